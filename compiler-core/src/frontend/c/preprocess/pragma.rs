//! Sorts pragmas into those that the preprocessor obeys, those that it hands to the parser, and the rest.

use super::preprocessor::{Origin, Preprocessor};
use crate::frontend::c::lexer::Lexer;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::{Token, TokenKind, spell};
use crate::source::Span;

/// The constructs that share a loop among threads or devices, and can be combined with `simd`.
const WORK_SHARING: [&str; 8] = ["parallel", "for", "target", "teams", "distribute", "taskloop", "master", "masked"];

impl<'a> Preprocessor<'a, '_> {
    /// operator = "_Pragma" "(" string ")"
    pub(super) fn pragma_operator(&mut self, keyword: Token<'a>) -> Checked<()> {
        let mut operand = [keyword; 3];
        for (token, wanted) in operand.iter_mut().zip(["`(`", "a string", "`)`"]) {
            *token = self.next_expanded()?;
            if wanted.trim_matches('`') != if token.kind == TokenKind::String { "a string" } else { token.text } {
                return Err(self.reporter.fatal(Token { span: keyword.span, ..*token }.unexpected(wanted)));
            }
        }
        let span = keyword.span.to(operand[2].span);
        let text = unquote(operand[1].text).replace("\\\"", "\"").replace("\\\\", "\\");
        let mut lexer = Lexer::of_line(self.arena.alloc_str(&text), span.file);
        let line: Vec<_> = std::iter::from_fn(|| lexer.next_in_line()).map(|token| Token { span, ..token }).collect();
        self.pragma(span, &line)
    }

    pub(super) fn pragma(&mut self, start: Span, line: &[Token<'a>]) -> Checked<()> {
        let span = line.last().map_or(start, |last| start.to(last.span));
        // OpenMP has macros replaced in the directive's name too.
        let is_openmp = line.first().is_some_and(|first| first.text == "omp");
        let expanded =
            if is_openmp { [&line[..1], &self.expand_all(line[1..].to_vec())?].concat() } else { Vec::new() };
        let line = if is_openmp { &expanded } else { line };
        let words: Vec<&str> = line.iter().map(|token| token.text).collect();
        let sharing = words.iter().skip(1).take_while(|word| WORK_SHARING.contains(word)).count();
        let (name, length) = match words[..] {
            ["omp", ..] if words.get(1 + sharing) == Some(&"simd") => {
                (&*self.arena.alloc_str(&words[..2 + sharing].join(" ")), 2 + sharing)
            }
            ["omp", "declare", "simd", ..] => ("omp declare simd", 3),
            ["omp", "declare", "reduction", ..] => ("omp declare reduction", 3),
            ["omp", "declare_simd", ..] => ("omp declare simd", 2),
            ["omp", "declare_reduction", ..] => ("omp declare reduction", 2),
            ["omp", "scan", ..] => ("omp scan", 2),
            ["omp", "ordered", ..] => ("omp ordered", words.len()),
            ["omp", "atomic", ..] => ("omp atomic", words.len()),
            ["omp", "critical", ..] => ("omp critical", words.len()),
            ["GCC", "ivdep"] => ("GCC ivdep", 2),
            ["GCC", "novector"] => ("GCC novector", 2),
            ["clang", "loop", ..] => ("clang loop", 2),
            ["pack", ..] => ("pack", 1),
            ["lanewise", "builtins"] if self.file().origin == Origin::BuiltIn => ("lanewise builtins", 2),
            ["lanewise", ..] => ("lanewise", 1),
            _ => {
                self.obey(&words, span, line);
                return Ok(());
            }
        };
        let clauses = if is_openmp { line[length..].to_vec() } else { self.expand_all(line[length..].to_vec())? };
        self.emit(Token { starts_line: true, ..Token::new(TokenKind::Pragma, name, span) })?;
        let had_lengths = std::mem::take(&mut self.has_lengths);
        clauses.into_iter().try_for_each(|token| self.emit(token))?;
        self.has_lengths = had_lengths || name == "lanewise builtins";
        self.emit(Token::new(TokenKind::PragmaEnd, "", Span { start: span.end, ..span }))
    }

    fn obey(&mut self, words: &[&'a str], span: Span, line: &[Token]) {
        match *words {
            ["once"] => {
                let file = self.file().id;
                self.once.insert(file);
            }
            ["push_macro", "(", name, ")"] => {
                let name = unquote(name);
                self.saved_macros.entry(name).or_default().push(self.macros.get(name).copied());
            }
            ["pop_macro", "(", name, ")"] => {
                let name = unquote(name);
                match self.saved_macros.get_mut(name).and_then(Vec::pop) {
                    Some(Some(saved)) => self.macros.insert(name, saved),
                    Some(None) => self.macros.remove(name),
                    None => None,
                };
            }
            [] | ["GCC" | "clang", "diagnostic" | "system_header", ..] => {}
            ["omp", "barrier" | "flush" | "taskwait" | "taskyield" | "section" | "master" | "nothing"]
            | ["omp", "unroll" | "tile" | "assume" | "assumes" | "requires", ..]
            | ["omp", "declare", "target", ..]
            | ["omp", "begin" | "end", "declare", "target", ..] => {
                let message = format!("`#pragma {}` is ignored: on one thread it changes no result", spell(line));
                self.reporter.note(span, message);
            }
            ["omp", ..] => {
                let outcome = "the code runs as if it were not there, on one thread";
                self.reporter.warning(span, format!("`#pragma {}` is ignored: {outcome}", spell(line)));
            }
            _ => self.reporter.note(span, format!("unknown `#pragma {}` is ignored", spell(line))),
        }
    }
}

fn unquote(string: &str) -> &str {
    string.split_once('"').and_then(|(_, rest)| rest.strip_suffix('"')).unwrap_or(string)
}

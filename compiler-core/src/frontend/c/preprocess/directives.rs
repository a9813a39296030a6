//! Directives, and the skipping of conditional groups.

use super::preprocessor::{Conditional, Preprocessor};
use crate::frontend::c::lexer::Problem;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::token::{Token, TokenKind, spell};

impl<'a> Preprocessor<'a, '_> {
    /// Runs the directive after `hash`. It fails only if preprocessing cannot go on.
    pub(super) fn directive(&mut self, hash: Token<'a>) -> Checked<()> {
        if let Some(name) = self.file().lexer.next_in_line() {
            let name = Token { span: hash.span.to(name.span), ..name };
            // A faulty directive has been reported, and costs only its own line.
            let _ = self.run_directive(name);
        }
        if self.reporter.has_stopped() { Err(Reported) } else { Ok(()) }
    }

    fn run_directive(&mut self, name: Token<'a>) -> Checked<()> {
        if matches!(name.text, "include" | "include_next") {
            return self.include(name);
        }
        let line = self.rest_of_line();
        match name.text {
            "define" => self.define(name, &line)?,
            "undef" => {
                let name = self.macro_name(name, &line)?;
                self.macros.remove(name.text);
            }
            "if" | "ifdef" | "ifndef" => {
                self.file().conditionals.push(Conditional { span: name.span, taken: false, has_else: false });
                if !self.enters_group(name, &line)? {
                    self.skip_groups()?;
                }
            }
            "elif" | "elifdef" | "elifndef" | "else" => {
                self.enters_group(name, &line)?;
                self.skip_groups()?;
            }
            "endif" => {
                self.file()
                    .conditionals
                    .pop()
                    .ok_or_else(|| self.reporter.error(name.span, "`#endif` without `#if`"))?;
            }
            "error" => return Err(self.reporter.error(name.span, format!("#error {}", spell(&line)))),
            "warning" => self.reporter.warning(name.span, format!("#warning {}", spell(&line))),
            "pragma" => self.pragma(name.span, &line)?,
            "line" => self.set_line(name, line)?,
            "ident" | "sccs" => {}
            "embed" => return Err(self.reporter.error(name.span, "`#embed` is not supported")),
            // The line markers in another preprocessor's output.
            _ if name.kind == TokenKind::Number => {}
            _ if name.kind == TokenKind::Stray => return Err(self.reporter.report(name.unexpected("a directive"))),
            other => return Err(self.reporter.error(name.span, format!("unknown directive `#{other}`"))),
        }
        Ok(())
    }

    /// Whether the group that this directive starts is the one to compile.
    fn enters_group(&mut self, name: Token<'a>, line: &[Token<'a>]) -> Checked<bool> {
        let Some(open) = self.file().conditionals.last_mut() else {
            return Err(self.reporter.error(name.span, format!("`#{}` without `#if`", name.text)));
        };
        let (taken, had_else) = (open.taken, open.has_else);
        open.has_else |= name.text == "else";
        if had_else {
            self.reporter.error(name.span, format!("`#{}` after `#else`", name.text));
        }
        let holds = match name.text {
            _ if taken => return Ok(false),
            "else" => Ok(true),
            "if" | "elif" => self.condition(name, line.to_vec()),
            test => self.macro_name(name, line).map(|m| self.macros.contains_key(m.text) != test.ends_with("ndef")),
        };
        let holds = holds.unwrap_or(false);
        if let Some(open) = self.file().conditionals.last_mut() {
            open.taken = holds;
        }
        Ok(holds)
    }

    /// Skips to the group of the innermost conditional that holds, or else past its `#endif`.
    fn skip_groups(&mut self) -> Checked<()> {
        self.report_lexer_problem();
        let mut depth = 0usize;
        loop {
            let lexer = &mut self.file().lexer;
            let token = lexer.next_token();
            lexer.problem.take_if(|problem| matches!(problem, Problem::Invisible(..)));
            if token.kind == TokenKind::End {
                return Ok(());
            }
            let Some(name) = (token.starts_line && token.text == "#").then(|| lexer.next_in_line()).flatten() else {
                continue;
            };
            let (name, line) = (Token { span: token.span.to(name.span), ..name }, self.rest_of_line());
            match name.text {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "endif" if depth > 0 => depth -= 1,
                "endif" => {
                    self.file().conditionals.pop();
                    return Ok(());
                }
                "elif" | "elifdef" | "elifndef" | "else" if depth == 0 && self.enters_group(name, &line)? => {
                    return Ok(());
                }
                _ => {}
            }
        }
    }

    /// `#line` changes `__LINE__` and `__FILE__`. Diagnostics and the report keep the true places.
    fn set_line(&mut self, name: Token<'a>, line: Vec<Token<'a>>) -> Checked<()> {
        let line = self.expand_all(line)?;
        let Some(number) = line.first().and_then(|number| number.text.parse::<u32>().ok()) else {
            return Err(self.reporter.error(name.span, "`#line` needs a line number"));
        };
        let shift = i64::from(number) - i64::from(self.sources.line(name.span)) - 1;
        let file = self.file();
        file.line_shift = shift;
        let name = line.get(1).filter(|name| name.kind == TokenKind::String);
        file.presumed_name = name.map(|name| name.text).or(file.presumed_name);
        Ok(())
    }
}

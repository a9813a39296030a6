//! The pragmas that reach the parser, other than OpenMP's clauses.

use super::Parser;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::{Token, TokenKind};
use crate::frontend::c::tree::{Clause, Stmt};
use crate::ir::{SimdLoop, Tuning};
use crate::source::Span;

/// What the pragmas before a loop ask of it.
pub struct Directive<'a> {
    pub span: Span,
    pub simd: Option<SimdLoop>,
    pub is_openmp: bool,
    /// Its place among the function's tunings.
    pub tuning: Option<usize>,
    pub clauses: Vec<Clause<'a>>,
    /// How many loops of the nest are still to come, where the nest starts, and how many braces are open in it.
    pub collapse: u32,
    pub nest: Span,
    pub open_braces: usize,
}

const ONE_LANE: SimdLoop = SimdLoop { simdlen: Some(1), safelen: Some(1) };

impl<'a> Parser<'a, '_> {
    pub(super) fn skip_pragma(&mut self) {
        while !matches!(self.advance().kind, TokenKind::PragmaEnd | TokenKind::End) {}
    }

    pub(super) fn at_pragma_end(&self) -> bool {
        matches!(self.peek().kind, TokenKind::PragmaEnd | TokenKind::End)
    }

    /// Reads a pragma's clauses with `read`. An error in them costs only the rest of their line.
    pub(super) fn clauses(&mut self, mut read: impl FnMut(&mut Self) -> Checked<()>) {
        let start = self.at;
        while !self.at_pragma_end() && read(self).is_ok() {
            self.eat(",");
        }
        self.at = start;
        self.skip_pragma();
    }

    pub(super) fn sees_declaration_pragma(&self) -> bool {
        self.peek().kind == TokenKind::Pragma
            && matches!(self.peek().text, "pack" | "omp declare simd" | "lanewise builtins")
    }

    pub(super) fn declaration_pragma(&mut self) -> Checked<()> {
        let pragma = self.advance();
        match pragma.text {
            "pack" => self.pack()?,
            "lanewise builtins" => self.has_lanewise_header = true,
            "omp declare simd" => self.declare_simd.push(self.at - 1),
            _ => return Err(self.error(pragma.span, format!("{} belongs before a statement", pragma.describe()))),
        }
        self.skip_pragma();
        Ok(())
    }

    /// pack = "(" ("pop" | "push" ("," constant)? | constant)? ")"
    fn pack(&mut self) -> Checked<()> {
        let open = self.expect("(")?;
        let mut limit = self.pack.pop().flatten();
        if self.eat("pop") {
            return self.expect(")").map(drop);
        }
        let pushes = self.eat("push");
        self.pack.extend(pushes.then_some(limit));
        if !pushes || self.eat(",") {
            limit = match if self.sees(")") { 0 } else { self.integer_constant("the packing")? } {
                0 => None,
                bytes @ (1 | 2 | 4 | 8 | 16) => Some(bytes as u32),
                _ => return Err(self.error(self.since(open), "the packing must be 1, 2, 4, 8 or 16")),
            };
        }
        self.pack.push(limit);
        self.expect(")").map(drop)
    }

    pub(super) fn statement_after_pragmas(&mut self) -> Checked<Stmt<'a>> {
        match self.loop_pragmas()? {
            Some(directive) => self.loop_statement(Some(directive)),
            None if self.sees("}") || self.starts_declaration() => Ok(Stmt::Block(&[])),
            None => self.substatement(),
        }
    }

    /// Gives a directive only if the loop that it is for comes next.
    fn loop_pragmas(&mut self) -> Checked<Option<Box<Directive<'a>>>> {
        let (span, clauses) = (self.peek().span, Vec::new());
        let mut directive = Directive {
            span,
            simd: None,
            is_openmp: false,
            tuning: None,
            clauses,
            collapse: 1,
            nest: Span::NONE,
            open_braces: 0,
        };
        let (mut last, mut hints) = (None, Hints::default());
        let mut tuning = Tuning::default();
        while self.peek().kind == TokenKind::Pragma {
            if self.sees_declaration_pragma() {
                self.declaration_pragma()?;
                continue;
            }
            let pragma = self.advance();
            match pragma.text {
                "omp simd" => self.simd_directive(pragma, &mut directive),
                "lanewise" => self.clauses(|this| this.tuning_clause(&mut tuning)),
                "clang loop" => self.clauses(|this| this.clang_hint(&mut hints)),
                "GCC ivdep" | "GCC novector" => {
                    hints.safe |= pragma.text == "GCC ivdep";
                    hints.disabled |= pragma.text == "GCC novector";
                    self.skip_pragma();
                }
                _ => {
                    self.function.ordering = Some(*pragma);
                    self.skip_pragma();
                    continue;
                }
            }
            last = Some(pragma);
        }
        let Some(pragma) = last else { return Ok(None) };
        if tuning != Tuning::default() {
            directive.tuning = Some(self.function.tunings.len());
            self.function.tunings.push(tuning);
        }
        if hints.disabled || hints.width == Some(1) {
            directive.simd = Some(ONE_LANE);
        } else if hints.safe && !directive.is_openmp {
            directive.simd = Some(SimdLoop { simdlen: hints.width, safelen: None });
        }
        Ok(self.check_loop_follows(pragma, directive.is_openmp).then(|| Box::new(directive)))
    }

    fn check_loop_follows(&mut self, pragma: &Token, is_openmp: bool) -> bool {
        let follows = self.sees("for") || (!is_openmp && matches!(self.peek().text, "while" | "do"));
        if !follows {
            let wanted = if is_openmp { "a `for` loop" } else { "a loop" };
            let error = Diagnostic::error(pragma.span, format!("{} must be followed by {wanted}", pragma.describe()));
            self.reporter.report(error.with_related(self.peek().span, format!("found {}", self.peek().describe())));
        }
        follows
    }

    /// hint = name "(" token* ")"
    fn clang_hint(&mut self, hints: &mut Hints) -> Checked<()> {
        let name = self.identifier("a loop hint, such as `vectorize`")?;
        match name.text {
            "vectorize" | "interleave" => {
                self.expect("(")?;
                match self.peek().text {
                    "assume_safety" => hints.safe = true,
                    "disable" => hints.disabled |= name.text == "vectorize",
                    // It asks for vectorization, but promises nothing: the loop is treated like one with no pragma.
                    "enable" => {}
                    _ => return Err(self.expected("`enable`, `disable` or `assume_safety`")),
                }
                self.advance();
                self.expect(")").map(drop)
            }
            "vectorize_width" => self.positive_argument("a width").map(|width| hints.width = Some(width)),
            _ => {
                self.reporter.note(name.span, format!("the loop hint `{}` is ignored", name.text));
                self.skip_arguments()
            }
        }
    }
}

/// What the loop pragmas of GCC and Clang say.
#[derive(Default)]
struct Hints {
    safe: bool,
    disabled: bool,
    width: Option<u32>,
}

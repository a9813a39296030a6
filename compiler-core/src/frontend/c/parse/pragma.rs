//! The pragmas that reach the parser, other than OpenMP's clauses.

use super::parser::Parser;
use super::state::directive::Directive;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::{Token, TokenKind};
use crate::frontend::c::tree::Stmt;
use crate::ir::{SimdLoop, Tuning, Withdrawal};
use crate::options::MAX_WIDTH;
use crate::source::Span;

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
        self.eat(",");
        while !self.at_pragma_end() && read(self).is_ok() {
            self.eat(",");
        }
        self.at = start;
        self.skip_pragma();
    }

    pub(super) fn sees_pragma(&self, name: &str) -> bool {
        self.peek().kind == TokenKind::Pragma && self.sees(name)
    }

    pub(super) fn sees_declaration_pragma(&self) -> bool {
        ["pack", "omp declare simd", "omp declare reduction", "lanewise builtins"]
            .iter()
            .any(|name| self.sees_pragma(name))
    }

    pub(super) fn declaration_pragma(&mut self) -> Checked<()> {
        let pragma = self.advance();
        match pragma.text {
            "pack" => self.pack()?,
            "lanewise builtins" => self.has_lanewise_header = true,
            "omp declare simd" => self.declare_simd.push(self.at - 1),
            "omp declare reduction" => self.declare_reduction()?,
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
        let (vector_nodes, mut statements) = (self.vecimp.vector_nodes.get(), Vec::new());
        let statement = match self.loop_pragmas(&mut statements)? {
            Some(directive) => self.loop_statement(Some(directive))?,
            None if self.sees("}") || self.starts_declaration() => Stmt::Block(&[]),
            None => self.substatement()?,
        };
        match statements.first() {
            Some(&Stmt::Turn(_, span)) if self.vecimp.vector_nodes.get() != vector_nodes => {
                let error = Diagnostic::error(span, "the lanes of a vector cannot take turns");
                Err(self.reporter.report(error.with_help("loop over the lanes in a `scalar` statement")))
            }
            Some(_) => {
                statements.push(statement);
                Ok(Stmt::Block(self.arena.alloc_slice_copy(&statements)))
            }
            None => Ok(statement),
        }
    }

    /// Gives a directive only if the loop that it is for comes next. `turns` gets the constructs that take turns.
    fn loop_pragmas(&mut self, turns: &mut Vec<Stmt<'a>>) -> Checked<Option<Box<Directive<'a>>>> {
        let mut directive = Directive::new(self.peek().span);
        let (mut last, mut hints, mut tuning) = (None, Hints::default(), Tuning::default());
        while self.peek().kind == TokenKind::Pragma {
            if self.sees_declaration_pragma() {
                self.declaration_pragma()?;
            } else if self.sees_pragma("omp scan") {
                self.scan_directive(None);
            } else if let Some(turn) = self.turn_pragma() {
                turns.push(turn);
            } else {
                last = Some(self.peek());
                self.loop_pragma(&mut directive, &mut hints, &mut tuning);
            }
        }
        let Some(pragma) = last else { return Ok(None) };
        self.apply_hints(&hints, &mut directive, &mut tuning);
        if tuning != Tuning::default() {
            directive.tuning = Some(self.function.tunings.len());
            self.function.tunings.push(tuning);
        }
        Ok(self.check_loop_follows(pragma, directive.is_openmp).then(|| Box::new(directive)))
    }

    fn loop_pragma(&mut self, directive: &mut Directive<'a>, hints: &mut Hints, tuning: &mut Tuning) {
        let pragma = self.advance();
        match pragma.text {
            "lanewise" => self.clauses(|this| this.tuning_clause(tuning, &mut directive.reordered)),
            "clang loop" => self.clauses(|this| this.clang_hint(hints)),
            "GCC ivdep" | "GCC novector" => {
                hints.safe |= pragma.text == "GCC ivdep";
                hints.disabled |= pragma.text == "GCC novector";
                self.skip_pragma();
            }
            _ => self.simd_directive(pragma, directive),
        }
    }

    fn turn_pragma(&mut self) -> Option<Stmt<'a>> {
        let pragma = self.peek();
        let construct = match pragma.text {
            "omp atomic" => Withdrawal::Atomic,
            "omp critical" => Withdrawal::Critical,
            "omp ordered" => Withdrawal::Ordered,
            _ => return None,
        };
        // The threads that `ordered` speaks of are those of its loop, which has had its warning.
        if construct != Withdrawal::Ordered {
            let message = format!("{} holds among the lanes of one thread, but not among threads", pragma.describe());
            self.reporter.warning(pragma.span, message);
        }
        self.skip_pragma();
        Some(Stmt::Turn(construct, pragma.span))
    }

    fn apply_hints(&mut self, hints: &Hints, directive: &mut Directive, tuning: &mut Tuning) {
        match hints.width {
            _ if hints.disabled => directive.simd = Some(ONE_LANE),
            Some((1, _)) => directive.simd = Some(ONE_LANE),
            width if hints.safe && !directive.is_openmp => {
                directive.simd = Some(SimdLoop { simdlen: width.map(|(width, _)| width), safelen: None });
            }
            Some((width, _)) if width.is_power_of_two() && width <= MAX_WIDTH => _ = tuning.width.get_or_insert(width),
            Some((_, span)) => {
                self.reporter.warning(span, format!("this width is ignored: it is no power of two up to {MAX_WIDTH}"));
            }
            None => {}
        }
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
                    "enable" | "disable" if name.text == "interleave" => self.ignore_hint(name),
                    "disable" => hints.disabled = true,
                    // It asks for vectorization, but promises nothing: the loop is treated like one with no pragma.
                    "enable" => {}
                    _ => return Err(self.expected("`enable`, `disable` or `assume_safety`")),
                }
                self.advance();
                self.expect(")").map(drop)
            }
            "vectorize_width" => {
                hints.width = Some((self.positive_argument("a width")?, self.since(name.span)));
                Ok(())
            }
            _ => {
                self.ignore_hint(name);
                self.skip_arguments()
            }
        }
    }

    fn ignore_hint(&mut self, name: &Token) {
        self.reporter.note(name.span, format!("the loop hint `{}` is ignored", name.text));
    }
}

/// What the loop pragmas of GCC and Clang say.
#[derive(Default)]
struct Hints {
    safe: bool,
    disabled: bool,
    width: Option<(u32, Span)>,
}

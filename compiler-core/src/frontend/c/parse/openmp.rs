//! The clauses of `#pragma omp simd`.

use super::Parser;
use super::pragma::Directive;
use super::scope::Meaning;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{Clause, Role, Variable};
use crate::frontend::c::types::{Int, Type};
use crate::ir::{ReductionOp, SimdLoop};
use crate::source::Span;

/// Clauses that concern threads, devices or speed, and mean nothing for the lanes of one thread.
const IGNORED: &str = "schedule dist_schedule num_threads num_teams thread_limit shared default firstprivate copyin \
    nowait proc_bind order nontemporal allocate map device grainsize num_tasks nogroup ordered";

/// A variable in a clause's list.
struct Item<'a> {
    variable: Variable,
    ty: Type<'a>,
    span: Span,
    is_section: bool,
}

impl<'a, 'r> Parser<'a, 'r> {
    pub(super) fn simd_directive(&mut self, pragma: &Token, directive: &mut Directive<'a>) {
        (directive.span, directive.is_openmp, directive.simd) = (pragma.span, true, Some(SimdLoop::default()));
        self.clauses(|this| this.simd_clause(directive));
        if let Some(SimdLoop { simdlen: Some(simdlen), safelen: Some(safelen) }) = directive.simd
            && simdlen > safelen
        {
            self.error(pragma.span, format!("`simdlen({simdlen})` is more than `safelen({safelen})` allows"));
        }
    }

    /// Says that a marked loop is treated as unmarked, which is always correct, since C runs its iterations in order.
    pub(super) fn withdraw_promise(&mut self, span: Span, cause: &str) {
        self.reporter
            .warning(span, format!("{cause} is not supported in an `omp simd` loop, so the loop counts as unmarked"));
    }

    fn simd_clause(&mut self, directive: &mut Directive<'a>) -> Checked<()> {
        let name = self.peek();
        let read = match name.text {
            "simdlen" | "safelen" | "collapse" => return self.length_clause(directive),
            "reduction" => Self::reduction_clause,
            "linear" => Self::linear_clause,
            "private" => |this: &mut Self, directive: &mut _| this.private_clause(directive, Role::Private),
            "lastprivate" => |this: &mut Self, directive: &mut _| this.private_clause(directive, Role::LastPrivate),
            "aligned" => |this: &mut Self, _: &mut _| this.aligned_clause(),
            "if" => Self::if_clause,
            _ if IGNORED.split(' ').any(|ignored| ignored == name.text) => {
                self.advance();
                return self.skip_arguments();
            }
            _ if name.is_identifier() => {
                let known =
                    "`simdlen`, `safelen`, `reduction`, `linear`, `private`, `lastprivate`, `aligned` and `collapse`";
                let error = Diagnostic::error(name.span, format!("`omp simd` has no clause `{}`", name.text));
                return Err(self.reporter.report(error.with_help(format!("its clauses are {known}"))));
            }
            _ => return Err(self.expected("a clause")),
        };
        self.advance();
        self.expect("(")?;
        read(self, directive)?;
        self.expect(")").map(drop)
    }

    /// length = ("simdlen" | "safelen" | "collapse") "(" constant ")"
    fn length_clause(&mut self, directive: &mut Directive) -> Checked<()> {
        let name = self.advance();
        let value = self.positive_argument(&name.describe())?;
        match (name.text, &mut directive.simd) {
            ("collapse", _) => directive.collapse = value,
            ("simdlen", Some(simd)) => simd.simdlen = Some(value),
            (_, Some(simd)) => simd.safelen = Some(value),
            (_, None) => {}
        }
        Ok(())
    }

    /// argument = "(" constant ")"
    pub(super) fn positive_argument(&mut self, what: &str) -> Checked<u32> {
        self.expect("(")?;
        let start = self.peek().span;
        let value = u32::try_from(self.integer_constant(what)?).ok().filter(|&value| value > 0);
        let value =
            value.ok_or_else(|| self.error(self.since(start), format!("{what} must be a positive 32-bit number")))?;
        self.expect(")").map(|_| value)
    }

    /// list = item ("," item)*
    /// item = name ("[" token* "]")*
    fn items(&mut self) -> Checked<Vec<Item<'a>>> {
        let mut items = Vec::new();
        loop {
            let name = self.identifier("a variable")?;
            let variable = match self.lookup(name.text) {
                Some(Meaning::Variable(variable)) if self.unit.describe(variable).1.function().is_none() => variable,
                Some(Meaning::Unknown) => return Err(Reported),
                Some(_) => return Err(self.error(name.span, format!("`{}` is not a variable", name.text))),
                None => return Err(self.undeclared(name, "name")),
            };
            let (ty, is_section, mut depth) = (self.unit.describe(variable).1, self.sees("["), 0);
            while (depth > 0 || self.sees("[")) && !self.at_pragma_end() {
                depth += i32::from(self.sees("[")) - i32::from(self.sees("]"));
                self.advance();
            }
            self.require_complete(ty.innermost(), name.span, "a variable in a clause")?;
            items.push(Item { variable, ty, span: self.since(name.span), is_section });
            if !self.eat(",") {
                return Ok(items);
            }
        }
    }

    /// Takes `word ":"` or `word ","` off the front of a clause's arguments.
    fn modifier(&mut self, words: &[&str], separator: &str) -> Option<&'r Token<'a>> {
        let word = (words.contains(&self.peek().text) && self.ahead(1).text == separator).then(|| self.advance())?;
        self.advance();
        Some(word)
    }

    fn add_clause(&mut self, directive: &mut Directive<'a>, item: &Item<'a>, role: Role<'a>) -> Checked<()> {
        let name = self.unit.describe(item.variable).0;
        if let Some(first) = directive.clauses.iter().find(|clause| clause.variable == item.variable) {
            let error = Diagnostic::error(item.span, format!("`{name}` is in two clauses"));
            return Err(self.reporter.report(error.with_related(first.span, "first here")));
        } else if item.ty.innermost().qualifiers.constant {
            return Err(self.error(item.span, format!("`{name}` is `const`, so the loop cannot have its own copy")));
        } else if item.is_section || self.unit.types.size_of(item.ty).is_none() || item.ty.qualifiers.volatile {
            directive.simd = None;
            self.withdraw_promise(item.span, "a copy of an array section, a variable-length array or a `volatile`");
        } else {
            directive.clauses.push(Clause { variable: item.variable, role, span: item.span });
        }
        Ok(())
    }

    fn misfit(&mut self, item: &Item, clause: &str, wanted: &str) -> Reported {
        let (name, ty) = self.unit.describe(item.variable);
        self.error(item.span, format!("{clause} needs {wanted}, but `{name}` is {}", self.unit.types.quote(ty)))
    }

    /// reduction = (modifier ",")? ("+" | "-" | "*" | "&" | "|" | "^" | "&&" | "||" | "min" | "max") ":" list
    fn reduction_clause(&mut self, directive: &mut Directive<'a>) -> Checked<()> {
        self.modifier(&["default", "inscan", "task"], ",");
        let operator = self.peek();
        let op = |signed| {
            Some(match operator.text {
                "+" | "-" => ReductionOp::Sum,
                "*" => ReductionOp::Product,
                "&" => ReductionOp::And,
                "|" => ReductionOp::Or,
                "^" => ReductionOp::Xor,
                "&&" => ReductionOp::LogicalAnd,
                "||" => ReductionOp::LogicalOr,
                "min" => ReductionOp::Min { signed },
                "max" => ReductionOp::Max { signed },
                _ => return None,
            })
        };
        if op(true).is_none() {
            return Err(self.expected("one of `+ - * & | ^ && || min max`"));
        }
        self.advance();
        self.expect(":")?;
        for item in self.items()? {
            let clause = format!("a `{}` reduction", operator.text);
            match op(item.ty.is_signed() || item.ty.is_floating()).ok_or(Reported)? {
                _ if item.is_section || item.ty.array().is_some() => {
                    directive.simd = None;
                    self.withdraw_promise(item.span, "a reduction over an array");
                }
                _ if !item.ty.is_arithmetic() => return Err(self.misfit(&item, &clause, "a number")),
                ReductionOp::And | ReductionOp::Or | ReductionOp::Xor if !item.ty.is_int() => {
                    return Err(self.misfit(&item, &clause, "an integer"));
                }
                // A `_Bool` does not count past 1.
                ReductionOp::Sum if item.ty.is_bool() => {
                    self.add_clause(directive, &item, Role::Reduction(ReductionOp::Or))?
                }
                op => self.add_clause(directive, &item, Role::Reduction(op))?,
            }
        }
        Ok(())
    }

    /// linear = list (":" assignment)?
    fn linear_clause(&mut self, directive: &mut Directive<'a>) -> Checked<()> {
        let items = self.items()?;
        let step = if self.eat(":") { self.assignment()? } else { self.integer(1, Int::INT, self.previous()) };
        let step = self.integer_operand(step, "a step")?;
        for item in items {
            match item.ty.pointee() {
                Some(element) => self.require_stride(element, item.span)?,
                None if item.ty.is_int() => {}
                None => return Err(self.misfit(&item, "`linear`", "an integer or a pointer")),
            }
            self.add_clause(directive, &item, Role::Linear(step))?;
        }
        Ok(())
    }

    /// private = ("conditional" ":")? list
    fn private_clause(&mut self, directive: &mut Directive<'a>, role: Role<'a>) -> Checked<()> {
        self.modifier(&["conditional"], ":");
        self.items()?.iter().try_for_each(|item| self.add_clause(directive, item, role))
    }

    /// It changes nothing, since no access assumes any alignment.
    ///
    /// aligned = list (":" constant)?
    pub(super) fn aligned_clause(&mut self) -> Checked<()> {
        if let Some(item) = self.items()?.iter().find(|item| !item.ty.is_pointer() && item.ty.array().is_none()) {
            return Err(self.misfit(item, "`aligned`", "a pointer or an array"));
        }
        let start = self.ahead(1).span;
        if self.eat(":") && self.integer_constant("an alignment")?.count_ones() != 1 {
            return Err(self.error(self.since(start), "an alignment must be a power of two"));
        }
        Ok(())
    }

    /// if = (directive-name ":")? assignment
    fn if_clause(&mut self, directive: &mut Directive<'a>) -> Checked<()> {
        let applies =
            self.modifier(&["simd", "parallel", "target", "taskloop"], ":").is_none_or(|word| word.text == "simd");
        let condition = self.assignment()?;
        let condition = self.truth_operand(condition)?;
        if applies && !self.unit.evaluate(condition).is_some_and(|constant| constant.is_true()) {
            directive.simd = None;
            self.withdraw_promise(condition.span, "an `if` clause that may be false");
        }
        Ok(())
    }
}

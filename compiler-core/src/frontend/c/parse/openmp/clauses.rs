//! The clauses of `#pragma omp simd`, and of the constructs that are combined with it.

use crate::diagnostic::Diagnostic;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::directive::{Directive, Sharing};
use crate::frontend::c::parse::state::scope::Meaning;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{Role, Variable};
use crate::frontend::c::types::Int;
use crate::ir::{Aligned, SimdLoop, Withdrawal};

/// They concern only threads, tasks and devices, and are lost with those.
const THREAD_CLAUSES: &str = "allocate copyin defaultmap depend device dist_schedule filter final grainsize \
    has_device_addr is_device_ptr map mergeable nogroup nowait num_tasks num_teams num_threads ordered priority \
    proc_bind schedule shared thread_limit untied uses_allocators";

impl<'a> Parser<'a, '_> {
    pub fn simd_directive(&mut self, pragma: &Token, directive: &mut Directive<'a>) {
        (directive.span, directive.is_openmp, directive.simd) = (pragma.span, true, Some(SimdLoop::default()));
        let is_combined = pragma.text != "omp simd";
        if is_combined {
            self.warn_of_lost_threads(pragma);
        }
        self.clauses(|this| this.simd_clause(directive, is_combined));
        if let Some(SimdLoop { simdlen: Some(simdlen), safelen: Some(safelen) }) = directive.simd
            && simdlen > safelen
        {
            self.error(pragma.span, format!("`simdlen({simdlen})` is more than `safelen({safelen})` allows"));
        }
        self.pair_first_private(directive);
    }

    fn warn_of_lost_threads(&mut self, pragma: &Token) {
        let has = |construct| pragma.text.split(' ').any(|word| word == construct);
        let (lost, data) = match (has("target"), has("taskloop")) {
            (true, _) => ("the device and threads", ", and copies only the variables that a clause makes private"),
            (_, true) => ("the tasks", ", and copies only the variables that a clause makes private"),
            _ => ("the threads", ""),
        };
        let message =
            format!("{lost} of {} are lost: the thread that reaches the loop runs all of it{data}", pragma.describe());
        let help = "write `#pragma omp simd` here, and share the work out in the code that calls this function";
        self.reporter.report(Diagnostic::warning(pragma.span, message).with_help(help));
    }

    fn simd_clause(&mut self, directive: &mut Directive<'a>, is_combined: bool) -> Checked<()> {
        let name = self.peek();
        let read = match name.text {
            "simdlen" | "safelen" | "collapse" => return self.length_clause(directive),
            "reduction" | "in_reduction" => Self::reduction_clause,
            "linear" => Self::linear_clause,
            "private" => Self::private_clause,
            "firstprivate" => Self::first_private_clause,
            "lastprivate" => Self::last_private_clause,
            "aligned" => |this: &mut Self, _: &mut _| this.aligned_clause().map(drop),
            "nontemporal" => Self::nontemporal_clause,
            "order" => Self::order_clause,
            "default" => Self::default_clause,
            "if" => Self::if_clause,
            _ if THREAD_CLAUSES.split_whitespace().any(|clause| clause == name.text) => {
                if !is_combined {
                    let message = format!("{} is ignored: `omp simd` has no threads", name.describe());
                    self.reporter.warning(name.span, message);
                }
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
    pub fn positive_argument(&mut self, what: &str) -> Checked<u32> {
        self.expect("(")?;
        let start = self.peek().span;
        let value = u32::try_from(self.integer_constant(what)?).ok().filter(|&value| value > 0);
        let value =
            value.ok_or_else(|| self.error(self.since(start), format!("{what} must be a positive 32-bit number")))?;
        self.expect(")").map(|_| value)
    }

    fn linear_clause(&mut self, directive: &mut Directive<'a>) -> Checked<()> {
        let (items, step) = self.linear_arguments(Self::items, Self::assignment)?;
        let step = step.unwrap_or_else(|| self.integer(1, Int::INT, self.previous()));
        let step = self.integer_operand(step, "a step")?;
        for item in items {
            match item.ty.pointee() {
                Some(element) => self.require_stride(element, item.span)?,
                None if item.ty.is_int() && !item.ty.is_bool() => {}
                None => return Err(self.misfit(&item, "`linear`", "an integer or a pointer")),
            }
            self.add_clause(directive, item, Role::Linear { step, left: None })?;
        }
        Ok(())
    }

    /// Gives the list and the step, as `list` and `step` read them.
    ///
    /// linear   = (list | "val" "(" list ")") (":" modifier ("," modifier)*)?
    /// modifier = "val" | "step" "(" step ")" | step
    pub(super) fn linear_arguments<List, Step>(
        &mut self,
        list: impl FnOnce(&mut Self) -> Checked<List>,
        mut step: impl FnMut(&mut Self) -> Checked<Step>,
    ) -> Checked<(List, Option<Step>)> {
        let is_wrapped = self.ahead(1).text == "(" && self.eat_linear_modifier()?;
        let list = self.parenthesized_if(is_wrapped, list)?;
        let (mut found, mut more) = (None, self.eat(":"));
        while more {
            if self.lookup(self.peek().text).is_some() || !self.eat_linear_modifier()? {
                let names_function = |meaning| matches!(meaning, Meaning::Variable(named) if self.unit.describe(named).1.function().is_some());
                let (start, is_call) = (self.peek().span, self.lookup("step").is_some_and(names_function));
                let is_wrapped = !is_call && self.ahead(1).text == "(" && self.eat("step");
                if found.replace(self.parenthesized_if(is_wrapped, &mut step)?).is_some() {
                    return Err(self.error(self.since(start), "`linear` takes only one step"));
                }
            }
            more = self.eat(",");
        }
        Ok((list, found))
    }

    fn eat_linear_modifier(&mut self) -> Checked<bool> {
        let word = self.peek();
        if matches!(word.text, "ref" | "uval") {
            return Err(self.error(word.span, format!("{} is for references, which C does not have", word.describe())));
        }
        Ok(self.eat("val"))
    }

    fn parenthesized_if<T>(&mut self, wrapped: bool, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if !wrapped {
            return read(self);
        }
        self.expect("(")?;
        let inside = read(self)?;
        self.expect(")").map(|_| inside)
    }

    fn private_clause(&mut self, directive: &mut Directive<'a>) -> Checked<()> {
        self.items()?.into_iter().try_for_each(|item| self.add_clause(directive, item, Role::Private))
    }

    fn first_private_clause(&mut self, directive: &mut Directive<'a>) -> Checked<()> {
        for item in self.items()? {
            if let Some(first) = directive.first_private.iter().find(|first| first.variable == item.variable) {
                return Err(self.listed_twice(&item, first.span));
            }
            self.require_complete(item.ty, item.span, "a variable in a clause")?;
            directive.first_private.push(item);
        }
        Ok(())
    }

    /// A variable that is copied in and out again needs no copy for the thread. Nor may an aggregate have one for
    /// each iteration, which would start without its value.
    fn pair_first_private(&mut self, directive: &mut Directive<'a>) {
        for item in std::mem::take(&mut directive.first_private) {
            match directive.listed.iter().find(|listed| listed.item.variable == item.variable) {
                None => directive.first_private.push(item),
                Some(listed) if listed.sharing != Sharing::LastPrivate => {
                    self.listed_twice(&item, listed.item.span);
                }
                Some(_) if item.ty.is_aggregate() => {
                    directive.clauses.retain(|clause| clause.variable != item.variable);
                    self.withdraw(directive, Withdrawal::Copy, item.span);
                }
                Some(_) => {}
            }
        }
    }

    /// A scalar always ends with the last value that any iteration assigned, as `conditional` asks.
    ///
    /// lastprivate = ("conditional" ":")? list
    fn last_private_clause(&mut self, directive: &mut Directive<'a>) -> Checked<()> {
        let is_conditional = self.modifier(&["conditional"], ":").is_some();
        for item in self.items()? {
            if is_conditional && !item.ty.is_scalar() {
                return Err(self.misfit(&item, "`conditional`", "a number or a pointer"));
            }
            self.add_clause(directive, item, Role::LastPrivate)?;
        }
        Ok(())
    }

    /// It changes nothing, since no access assumes any alignment.
    ///
    /// aligned = list (":" constant)?
    pub(super) fn aligned_clause(&mut self) -> Checked<(Vec<Variable>, Aligned)> {
        let items = self.items()?;
        if let Some(item) = items.iter().find(|item| !item.ty.is_pointer() && item.ty.array().is_none()) {
            return Err(self.misfit(item, "`aligned`", "a pointer or an array"));
        }
        let start = self.ahead(1).span;
        let aligned =
            if self.eat(":") { Aligned::To(self.integer_constant("an alignment")? as u64) } else { Aligned::ByDefault };
        if matches!(aligned, Aligned::To(bytes) if !bytes.is_power_of_two()) {
            return Err(self.error(self.since(start), "an alignment must be a power of two"));
        }
        Ok((items.iter().map(|item| item.variable).collect(), aligned))
    }

    fn nontemporal_clause(&mut self, _: &mut Directive<'a>) -> Checked<()> {
        let start = self.peek().span;
        self.items()?;
        self.reporter.warning(self.since(start), "`nontemporal` is ignored: these accesses go through the cache");
        Ok(())
    }

    /// It allows any order, and so the one that the lanes take.
    ///
    /// order = (("reproducible" | "unconstrained") ":")? "concurrent"
    fn order_clause(&mut self, _: &mut Directive<'a>) -> Checked<()> {
        self.modifier(&["reproducible", "unconstrained"], ":");
        self.expect("concurrent").map(drop)
    }

    /// default = "shared" | "none"
    fn default_clause(&mut self, _: &mut Directive<'a>) -> Checked<()> {
        let word = self.peek();
        if matches!(word.text, "private" | "firstprivate") {
            let error = Diagnostic::error(word.span, format!("`default({})` is not supported", word.text));
            return Err(self.reporter.report(error.with_help(format!("list the variables in `{}(…)`", word.text))));
        }
        if self.eat("shared") || self.eat("none") { Ok(()) } else { Err(self.expected("`shared` or `none`")) }
    }

    /// if = (directive-name ":")? assignment
    fn if_clause(&mut self, directive: &mut Directive<'a>) -> Checked<()> {
        let construct = self.modifier(&["simd", "parallel", "target", "taskloop", "teams"], ":");
        let condition = self.assignment()?;
        let condition = self.truth_operand(condition)?;
        directive.conditions.push(condition);
        let is_true = self.unit.evaluate(condition).is_some_and(|constant| constant.is_true());
        if construct.is_none_or(|name| name == "simd") && !is_true {
            self.withdraw(directive, Withdrawal::Condition, condition.span);
        }
        Ok(())
    }
}

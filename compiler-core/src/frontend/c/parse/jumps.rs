//! Labels, `goto` and `switch`, and the scopes that no jump may enter.

use std::collections::BTreeMap;

use super::parser::Parser;
use super::state::flow::Jump;
use super::state::function::{Goto, Guard, GuardKind, LabelState, SwitchState};
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{Case, LabelId, Stmt, Switch};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    /// It lasts to the end of the current scope.
    pub(super) fn open_guard(&mut self, kind: GuardKind, span: Span) {
        self.function.open_guards.push(self.function.guards.len());
        self.function.guards.push(Guard { kind, span, tokens: self.at..self.at });
    }

    pub(super) fn close_guards(&mut self, kept: usize) {
        for guard in self.function.open_guards.drain(kept.min(self.function.open_guards.len())..) {
            self.function.guards[guard].tokens.end = self.at;
        }
    }

    fn enters_guard(&mut self, jump: Span, guard: usize) -> Reported {
        let Guard { kind, span, .. } = self.function.guards[guard];
        let what = match kind {
            GuardKind::VariableArray => "the scope of a variable-length array",
            GuardKind::StatementExpression => "a statement expression",
            GuardKind::SimdLoop => "an `omp simd` loop",
        };
        self.reporter
            .report(Diagnostic::error(jump, format!("cannot jump into {what}")).with_related(span, "it starts here"))
    }

    pub(super) fn check_gotos(&mut self) {
        for Goto { label, token, span } in std::mem::take(&mut self.function.gotos) {
            let LabelState { name, defined, guard, .. } = self.function.labels[label];
            if defined.is_none() {
                self.error(span, format!("this function has no label `{name}`"));
            } else if let Some(guard) = guard.filter(|&guard| !self.function.guards[guard].tokens.contains(&token)) {
                self.enters_guard(span, guard);
            }
        }
    }

    fn new_label(&mut self, name: &'a str) -> LabelId {
        self.function.labels.push(LabelState { name, defined: None, guard: None, depth: 0 })
    }

    fn find_label(&mut self, name: &'a str) -> LabelId {
        let local = self.scopes.iter().rev().find_map(|scope| scope.labels.get(name));
        local.or(self.function.label_names.get(name)).copied().unwrap_or_else(|| {
            let id = self.new_label(name);
            self.function.label_names.insert(name, id);
            id
        })
    }

    /// local-labels = "__label__" name ("," name)* ";"
    pub(super) fn local_labels(&mut self) -> Checked<()> {
        while self.eat("__label__") || self.eat(",") {
            let name = self.identifier("a label")?.text;
            let id = self.new_label(name);
            self.scope().labels.insert(name, id);
        }
        self.semicolon()
    }

    pub(super) fn sees_label(&self) -> bool {
        let named = self.peek().is_identifier() && self.ahead(1).text == ":" && self.ahead(2).text != ":";
        named || matches!(self.peek().text, "case" | "default")
    }

    /// label = (name | "case" constant ("..." constant)? | "default") ":"
    pub(super) fn label(&mut self) -> Checked<Stmt<'a>> {
        let token = self.advance();
        let id = if token.is_identifier() { self.find_label(token.text) } else { self.switch_label(token)? };
        let span = self.since(token.span);
        self.expect(":")?;
        if token.is_identifier() { self.require_structured("a label", span) } else { self.check_case(span) }?;
        let (open, label) = (&self.function.open_guards, &mut self.function.labels[id]);
        (label.guard, label.depth) = (open.last().copied(), open.len());
        if let Some(first) = label.defined.replace(span) {
            self.redefinition(token.text, span, first);
        }
        Ok(Stmt::Label(id, span))
    }

    fn switch_label(&mut self, keyword: &Token) -> Checked<LabelId> {
        let mut values = None;
        if keyword.text == "case" {
            let low = self.integer_constant("a `case` value")?;
            values = Some((low, if self.eat("...") { self.integer_constant("a `case` value")? } else { low }));
        }
        let (span, label) =
            (self.since(keyword.span), self.new_label(if values.is_some() { "switch.case" } else { "switch.default" }));
        let Some(switch) = self.function.switches.last_mut() else {
            return Err(self.error(span, format!("this `{}` is not in a `switch`", keyword.text)));
        };
        let repeated = match (values, switch.int) {
            (None, _) => switch.default.replace((label, span)).map(|(_, first)| first),
            (Some((low, high)), Some(int)) => {
                let [low, high] = [low, high].map(|value| int.value(int.wrap(value as u64)));
                let below = switch.cases.range(..=high).next_back().map(|(_, case)| *case);
                switch.cases.extend((low <= high).then_some((low, Case { low, high, label, span })));
                below.filter(|case| case.high >= low && low <= high).map(|case| case.span)
            }
            (Some(_), None) => None,
        };
        if let Some(&guard) = self.function.open_guards.get(switch.guards) {
            self.enters_guard(span, guard);
        }
        if let Some(first) = repeated {
            let error = Diagnostic::error(span, "the `switch` has this case twice");
            self.reporter.report(error.with_related(first, "first here"));
        }
        Ok(label)
    }

    /// switch = "switch" "(" expression ")" statement
    pub(super) fn switch_statement(&mut self) -> Checked<Stmt<'a>> {
        self.advance();
        let value =
            self.header(|this| this.expression().and_then(|value| this.integer_operand(value, "a `switch`")))?;
        value.into_iter().for_each(|value| self.open_context(value));
        let (int, guards) = (value.and_then(|value| value.ty.int()), self.function.open_guards.len());
        self.function.switches.push(SwitchState { int, cases: BTreeMap::new(), default: None, guards });
        let body = self.substatement();
        let (Some(value), Some(state)) = (value, self.function.switches.pop()) else { return body };
        let (cases, default) = (self.arena.alloc_slice_fill_iter(state.cases.into_values()), state.default);
        Ok(Stmt::Switch(self.arena.alloc(Switch { value, cases, default: default.map(|(id, _)| id), body: body? })))
    }

    /// jump = ("goto" name | "break" | "continue") ";"
    pub(super) fn jump_statement(&mut self) -> Checked<Stmt<'a>> {
        let (token, keyword) = (self.at, self.advance());
        let statement = match keyword.text {
            "goto" if self.sees("*") => return Err(self.unsupported(keyword.span, "a computed `goto`")),
            "goto" => {
                let name = self.identifier("a label")?;
                let (label, span) = (self.find_label(name.text), keyword.span.to(name.span));
                self.require_structured("`goto`", span)?;
                self.function.gotos.push(Goto { label, token, span });
                Stmt::Goto(label, span)
            }
            "break" if self.function.loops + self.function.switches.len() > 0 => {
                self.note_jump(Jump::Break, keyword.span).map(|()| Stmt::Break(keyword.span))?
            }
            "break" => return Err(self.error(keyword.span, "this `break` is not in a loop or a `switch`")),
            _ if self.function.loops > 0 => {
                self.check_continue(keyword.span)?;
                self.note_jump(Jump::Continue, keyword.span).map(|()| Stmt::Continue(keyword.span))?
            }
            _ => return Err(self.error(keyword.span, "this `continue` is not in a loop")),
        };
        self.semicolon().map(|()| statement)
    }
}

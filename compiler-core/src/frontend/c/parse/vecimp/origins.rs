//! The error for two lengths that do not match, which traces each back to where it was written.

use crate::diagnostic::Diagnostic;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::flow::Context;
use crate::frontend::c::parse::state::vecimp::Origin;
use crate::frontend::c::reporter::Reported;
use crate::frontend::c::tree::{Builtin, ExprKind, Node, Variable, VectorOp};
use crate::frontend::c::types::{Binding, Type};
use crate::source::Span;

/// A trace that is longer than this keeps only its two ends.
const MOST_STEPS: usize = 6;

/// One of the two things whose lengths differ.
pub struct Side {
    name: String,
    pub lanes: u16,
    /// From the thing itself back to the source of its length.
    steps: Vec<(Span, String)>,
}

impl<'a> Parser<'a, '_> {
    pub(super) fn on_line(&self, span: Span) -> String {
        if span.is_in_main_file() { format!(" on line {}", self.sources.line(span)) } else { String::new() }
    }

    pub(super) fn length_error(&mut self, span: Span, problem: &str, sides: [Side; 2], help: Option<&str>) -> Reported {
        let clauses = sides.each_ref().map(|Side { name, lanes, steps }| {
            let steps: Vec<_> = steps.iter().map(|(span, text)| format!("{text}{}", self.on_line(*span))).collect();
            let trace = if steps.is_empty() { String::new() } else { format!(" ({})", steps.join(", ")) };
            format!("{name} has length {lanes}{trace}")
        });
        let mut error = Diagnostic::error(span, format!("{problem}: {}, but {}", clauses[0], clauses[1]));
        for Side { lanes, steps, .. } in &sides {
            error.related.extend(steps.last().map(|&(span, _)| (span, format!("length {lanes} comes from here"))));
        }
        error.help = help.map(str::to_owned);
        self.vecimp.current.into_iter().for_each(|index| self.vecimp.instances[index].has_length_error = true);
        self.reporter.report(error)
    }

    pub(super) fn side(&self, value: Node<'a>, lanes: u16) -> Side {
        let name = self.sources.quote(value.span).unwrap_or_else(|| "this value".to_owned());
        Side { name, lanes, steps: self.trace(value, lanes) }
    }

    pub(super) fn variable_side(&self, variable: Variable, lanes: u16) -> Side {
        let name = format!("`{}`", self.unit.describe(variable).0);
        Side { name, lanes, steps: self.trace(self.variable(variable, Span::NONE), lanes) }
    }

    pub(super) fn type_side(&self, ty: Type<'a>, lanes: u16) -> Side {
        Side { name: self.unit.types.quote(ty), lanes, steps: Vec::new() }
    }

    pub(super) fn result_side(&self, result: Type<'a>) -> Side {
        let steps = match (self.vecimp.flow.assumed.result, self.vecimp.current) {
            (Some(value), _) => {
                [(value.span, "inferred".to_owned())].into_iter().chain(self.trace(value, result.lanes)).collect()
            }
            (None, Some(index)) => {
                vec![(self.unit.symbols[self.vecimp.instances[index].symbol].span, "declared".to_owned())]
            }
            (None, None) => Vec::new(),
        };
        Side { name: format!("the result of `{}`", self.function.name), lanes: result.lanes, steps }
    }

    pub(super) fn context_side(&self, Context { lanes, opened_by }: Context<'a>) -> Side {
        let call = self.vecimp.current.and_then(|index| self.vecimp.instances[index].call);
        let steps = match opened_by {
            Some(condition) => {
                let opened = (condition.span, "opened by the condition".to_owned());
                [opened].into_iter().chain(self.trace(condition, lanes)).collect()
            }
            None => call.map(|call| (call.span, "that of the call".to_owned())).into_iter().collect(),
        };
        Side { name: "the context".to_owned(), lanes, steps }
    }

    fn trace(&self, value: Node<'a>, lanes: u16) -> Vec<(Span, String)> {
        let (mut steps, mut next) = (Vec::new(), Some(value));
        while let Some(value) = next {
            let step;
            (step, next) = self.step_back(value, lanes);
            steps.extend(step);
        }
        if steps.len() > MOST_STEPS {
            steps.drain(MOST_STEPS / 2..steps.len() - MOST_STEPS / 2);
        }
        steps
    }

    /// What there is to say of where `value` got `lanes`, and the expression that it got them from.
    fn step_back(&self, value: Node<'a>, lanes: u16) -> (Option<(Span, String)>, Option<Node<'a>>) {
        use ExprKind::*;
        let has_them = |operand: &Node<'a>| {
            operand.ty.levels().any(|level| level.lanes == lanes || self.unit.types.lengths(level) & lanes != 0)
        };
        let written = |what: &str| Some((value.span, what.to_owned()));
        let operands = match value.kind {
            Variable(variable) => return self.variable_step(variable),
            Member(_, member) if member.field.ty.innermost().binding == Binding::Fixed => {
                let name = member.field.name.unwrap_or_default();
                return (Some((member.field.span, format!("the member `{name}` is declared"))), None);
            }
            Builtin(self::Builtin::Vector(VectorOp::Literal), _) => return (written("a vector literal"), None),
            Call(..) => return (written("the result of a call"), None),
            Deref(a) | Member(a, _) | Load(a) | Address(a) | Convert(a) | Assign(a, _) => vec![a],
            Negate(a) | Complement(a) | Not(a) | Bind(_, a) => vec![a],
            Update(update) => vec![update.target],
            Binary(_, a, b) => vec![a, b],
            And(list) | Or(list) | Builtin(_, list) => list.to_vec(),
            Comma(list) => list.last().into_iter().copied().collect(),
            Conditional(arms, last) => arms.iter().flat_map(|&(a, b)| [a, b]).chain([last]).collect(),
            Constant(_) | Literal(..) | SizeOf(_) | Statements(..) => Vec::new(),
        };
        match operands.into_iter().find(has_them) {
            None if lanes > 1 => (written("as written"), None),
            next => (None, next),
        }
    }

    fn variable_step(&self, variable: Variable) -> (Option<(Span, String)>, Option<Node<'a>>) {
        let (name, ty) = self.unit.describe(variable);
        let (span, origin) = match variable {
            Variable::Local(id) => {
                (self.unit.locals[id].span, self.vecimp.origins.get(&id).filter(|_| ty.is_polymorphic()))
            }
            Variable::Static(id) => (self.unit.symbols[id].span, None),
        };
        let (span, text, next) = match origin {
            Some(&Origin::Initializer(value)) => (span, "takes it from its initializer", Some(value)),
            Some(&Origin::Argument(value)) => (value.span, "takes it from the argument", Some(value)),
            Some(&Origin::Context(context)) => (span, "takes it from the context", context.opened_by),
            None => (span, "is declared", None),
        };
        (Some((span, format!("`{name}` {text}"))), next)
    }
}

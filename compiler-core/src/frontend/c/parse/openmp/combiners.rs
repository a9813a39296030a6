//! Recognizes a declared reduction that is, member by member, one of OpenMP's own. The lanes can then each keep
//! their own total, as they do for those.

use rustc_hash::FxHashMap;

use super::reductions::built_in;
use crate::frontend::c::library;
use crate::frontend::c::tree::{
    Constant, Expr, ExprKind, Initial, InitialValue, Node, Operator, Part, Unit, Update, Variable,
};
use crate::frontend::c::types::Int;
use crate::ir::{ReductionOp, Scalar};

/// The expression that combines `copy` into `original`.
pub struct Combiner<'a, 'u> {
    pub unit: &'u Unit<'a>,
    pub expression: Node<'a>,
    pub original: Variable,
    pub copy: Variable,
}

/// A number in a variable.
#[derive(Clone, Copy, PartialEq)]
struct Member {
    variable: Variable,
    offset: u64,
    scalar: Scalar,
}

impl<'a> Combiner<'a, '_> {
    /// The scalars of the copy, unless it has too many.
    pub fn parts(&self) -> Option<Vec<Part>> {
        let operations = self.operations().unwrap_or_default();
        let part = |(offset, scalar)| Part { offset, scalar, op: operations.get(&(offset, scalar)).copied() };
        Some(self.unit.types.scalars(self.unit.describe(self.copy).1)?.into_iter().map(part).collect())
    }

    /// What each member is combined by, if that is all that the expression does.
    fn operations(&self) -> Option<FxHashMap<(u64, Scalar), ReductionOp>> {
        let found: Vec<_> = match self.expression.kind {
            ExprKind::Comma(terms) => terms.iter().map(|term| self.term(term)).collect::<Option<_>>()?,
            ExprKind::Assign(whole, &Expr { kind: ExprKind::Load(literal), .. }) if whole.ty.is_aggregate() => {
                let (ExprKind::Variable(target), ExprKind::Literal(_, initials)) = (whole.kind, literal.kind) else {
                    return None;
                };
                initials.iter().map(|initial| self.initial(target, initial)).collect::<Option<_>>()?
            }
            _ => vec![self.term(self.expression)?],
        };
        let operations: FxHashMap<_, _> = found.iter().map(|(total, op)| ((total.offset, total.scalar), *op)).collect();
        (operations.len() == found.len() && found.iter().all(|(total, _)| total.variable == self.original))
            .then_some(operations)
    }

    fn term(&self, term: Node<'a>) -> Option<(Member, ReductionOp)> {
        match term.kind {
            ExprKind::Assign(target, value) => self.assigned(self.member(target)?, value),
            ExprKind::Update(&Update { target, op, operand, .. }) => {
                let total = self.member(target).filter(|&total| self.read(operand) == Some(self.own(total)))?;
                Some((total, built_in(symbol(op)?, target.ty)?))
            }
            _ => None,
        }
    }

    fn initial(&self, variable: Variable, initial: &Initial<'a>) -> Option<(Member, ReductionOp)> {
        let InitialValue::Value(value) = initial.value else { return None };
        self.assigned(Member { variable, offset: initial.offset, scalar: value.ty.scalar() }, value)
    }

    /// The copy's member that goes with one of the original's.
    fn own(&self, total: Member) -> Member {
        Member { variable: self.copy, ..total }
    }

    /// `value` has the type of the member that it is assigned to.
    fn assigned(&self, total: Member, value: Node<'a>) -> Option<(Member, ReductionOp)> {
        let both = [Some(total), Some(self.own(total))];
        let are_both = |a, b| [self.read(a), self.read(b)] == both || [self.read(b), self.read(a)] == both;
        let computed = if let ExprKind::Convert(computed) = value.kind { computed } else { value };
        let identifier = match computed.kind {
            ExprKind::Binary(op, a, b) if are_both(a, b) => symbol(op)?,
            ExprKind::Call(callee, &[a, b]) if are_both(a, b) => self.library_extreme(callee)?,
            ExprKind::Conditional(&[(test, chosen)], other) if are_both(chosen, other) => {
                let ExprKind::Binary(comparison, left, right) = test.kind else { return None };
                extreme(comparison, self.read(left) == self.read(chosen)).filter(|_| are_both(left, right))?
            }
            _ => return None,
        };
        Some((total, built_in(identifier, value.ty)?))
    }

    fn member(&self, place: Node) -> Option<Member> {
        let (mut whole, mut offset) = (place, 0);
        let variable = loop {
            let (outer, within) = match whole.kind {
                ExprKind::Variable(variable) => break variable,
                ExprKind::Member(record, member) => (record, member.offset),
                ExprKind::Deref(&Expr { kind: ExprKind::Binary(Operator::Add, first, index), .. }) => {
                    let (ExprKind::Address(array), ExprKind::Constant(Constant::Int(index))) = (first.kind, index.kind)
                    else {
                        return None;
                    };
                    (array, index.checked_mul(self.unit.types.size_of(whole.ty)?)?)
                }
                _ => return None,
            };
            (whole, offset) = (outer, within.checked_add(offset)?);
        };
        (place.ty.is_arithmetic() && place.bit_field().is_none()).then(|| Member {
            variable,
            offset,
            scalar: place.ty.scalar(),
        })
    }

    /// The member that a value is, promoted or not.
    fn read(&self, value: Node) -> Option<Member> {
        let value = match value.kind {
            ExprKind::Convert(narrow) if narrow.ty.int().map(Int::promoted) == value.ty.int() && value.ty.is_int() => {
                narrow
            }
            _ => value,
        };
        if let ExprKind::Load(place) = value.kind { self.member(place) } else { None }
    }

    fn library_extreme(&self, callee: Node<'a>) -> Option<&'static str> {
        let ExprKind::Address(function) = callee.kind else { return None };
        let ExprKind::Variable(Variable::Static(id)) = function.kind else { return None };
        let symbol = &self.unit.symbols[id];
        library::source(symbol, &self.unit.types)?;
        match symbol.name {
            "fmin" | "fminf" => Some("min"),
            "fmax" | "fmaxf" => Some("max"),
            _ => None,
        }
    }
}

fn symbol(op: Operator) -> Option<&'static str> {
    Some(match op {
        Operator::Add => "+",
        Operator::Mul => "*",
        Operator::And => "&",
        Operator::Or => "|",
        Operator::Xor => "^",
        _ => return None,
    })
}

/// What `a < b ? a : b` and its like compute.
fn extreme(comparison: Operator, chooses_left: bool) -> Option<&'static str> {
    let left_is_less = match comparison {
        Operator::Lt | Operator::Le => true,
        Operator::Gt | Operator::Ge => false,
        _ => return None,
    };
    Some(if left_is_less == chooses_left { "min" } else { "max" })
}

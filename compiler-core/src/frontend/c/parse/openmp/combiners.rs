//! Recognizes a declared reduction that is, member by member, one of OpenMP's own. The lanes can then each keep
//! their own total, as they do for those.

use rustc_hash::FxHashMap;

use super::reductions::built_in;
use crate::frontend::c::library;
use crate::frontend::c::tree::{ExprKind, Node, Operator, Part, Unit, Update, Variable};
use crate::frontend::c::types::{Int, Type};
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
        let terms = if let ExprKind::Comma(terms) = self.expression.kind { terms } else { &[self.expression] };
        let operations: FxHashMap<_, _> = terms.iter().map(|term| self.operation(term)).collect::<Option<_>>()?;
        (operations.len() == terms.len()).then_some(operations)
    }

    fn operation(&self, term: Node<'a>) -> Option<((u64, Scalar), ReductionOp)> {
        let (ExprKind::Assign(target, _) | ExprKind::Update(&Update { target, .. })) = term.kind else {
            return None;
        };
        let total = member(target).filter(|total| total.variable == self.original && !target.ty.is_bool())?;
        let own = Member { variable: self.copy, ..total };
        let are_both =
            |a, b| [read(a), read(b)] == [Some(total), Some(own)] || [read(b), read(a)] == [Some(total), Some(own)];
        let identifier = match term.kind {
            ExprKind::Update(update) if read(update.operand) == Some(own) => symbol(update.op)?,
            ExprKind::Assign(_, value) => match before_conversion(value, target.ty).kind {
                ExprKind::Binary(op, a, b) if are_both(a, b) => symbol(op)?,
                ExprKind::Call(callee, &[a, b]) if are_both(a, b) => self.library_extreme(callee)?,
                ExprKind::Conditional(&[(test, chosen)], other) if are_both(chosen, other) => {
                    let ExprKind::Binary(comparison, left, right) = test.kind else { return None };
                    extreme(comparison, read(left) == read(chosen)).filter(|_| are_both(left, right))?
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(((total.offset, total.scalar), built_in(identifier, target.ty)?))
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

fn member(place: Node) -> Option<Member> {
    let (mut whole, mut offset) = (place, 0);
    while let ExprKind::Member(record, member) = whole.kind {
        (whole, offset) = (record, offset + member.offset);
    }
    let ExprKind::Variable(variable) = whole.kind else { return None };
    (place.ty.is_arithmetic() && place.bit_field().is_none()).then(|| Member {
        variable,
        offset,
        scalar: place.ty.scalar(),
    })
}

/// The member that a value is, promoted or not.
fn read(value: Node) -> Option<Member> {
    let value = match value.kind {
        ExprKind::Convert(narrow) if narrow.ty.int().map(Int::promoted) == value.ty.int() && value.ty.is_int() => {
            narrow
        }
        _ => value,
    };
    if let ExprKind::Load(place) = value.kind { member(place) } else { None }
}

/// A value that is assigned to a place of type `ty`, as it was computed.
fn before_conversion<'a>(value: Node<'a>, ty: Type) -> Node<'a> {
    match value.kind {
        ExprKind::Convert(computed) if value.ty.is_like(ty) => computed,
        _ => value,
    }
}

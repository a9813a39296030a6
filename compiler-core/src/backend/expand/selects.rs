//! Selects as logic, where a mask is a vector of all ones and all zeros; and extremes as selects.

use crate::ir::{BinaryOp, Builder, Cast, Comparison, Inst, Op, UnaryOp, Value};

/// `mask ? x + y : x` is `x + (mask & y)`, and a count under a mask is `x - mask`.
pub fn as_logic(builder: &mut Builder, inst: &Inst) -> Option<Value> {
    let (Op::Select, &[mask, then, otherwise]) = (&inst.op, &inst.args[..]) else { return None };
    if !builder.ty(mask).is_vector() || !inst.ty.scalar.is_int() {
        return None;
    }
    let (update, holds) = match update_of(builder, then, otherwise) {
        Some(update) => (update, true),
        None => (update_of(builder, otherwise, then)?, false),
    };
    let (x, mask) = if holds { (otherwise, mask) } else { (then, builder.unary(UnaryOp::Not, mask)) };
    let ones = builder.cast(Cast::SignExtend, mask, inst.ty.scalar);
    Some(match update {
        (BinaryOp::Add, step) if builder.as_int(step) == Some(1) => builder.binary(BinaryOp::Sub, x, ones),
        (op, step) => {
            let step = builder.binary(BinaryOp::And, step, ones);
            builder.binary(op, x, step)
        }
    })
}

/// A minimum or maximum, as a comparison and a choice.
pub fn extreme(builder: &mut Builder, op: BinaryOp, a: Value, b: Value) -> Option<Value> {
    let comparison = match op {
        BinaryOp::SMin => Comparison::SLt,
        BinaryOp::SMax => Comparison::SGt,
        BinaryOp::UMin => Comparison::ULt,
        BinaryOp::UMax => Comparison::UGt,
        BinaryOp::FMin => Comparison::FLt,
        BinaryOp::FMax => Comparison::FGt,
        _ => return None,
    };
    let first_wins = builder.compare(comparison, a, b);
    Some(builder.select(first_wins, a, b))
}

/// The operation and operand that make `new` of `old`, if zero in place of the operand would leave `old` as it is.
fn update_of(builder: &Builder, new: Value, old: Value) -> Option<(BinaryOp, Value)> {
    let Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Or | BinaryOp::Xor)) = builder[new].op else {
        return None;
    };
    match builder[new].args[..] {
        [a, b] if a == old => Some((op, b)),
        [a, b] if b == old && op.is_commutative() => Some((op, a)),
        _ => None,
    }
}

//! Selects that are cheaper as logic, where a mask is a vector of all ones and all zeros.

use crate::ir::{BinaryOp, Builder, Cast, Inst, Op, UnaryOp, Value};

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

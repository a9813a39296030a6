//! Shifts by a count per lane and counts of zeros, which 128-bit vector units lack.

use super::{constant_lanes, is_uniform};
use crate::ir::{BinaryOp, Builder, Cast, Comparison, Inst, Op, Scalar, UnaryOp, Value};

/// Lanes of 64 bits are left to be shifted one at a time.
pub fn shift_by_lane(builder: &mut Builder, inst: &Inst) -> Option<Value> {
    let Op::Binary(op @ (BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr)) = inst.op else { return None };
    let (x, count) = (inst.args[0], inst.args[1]);
    if !inst.ty.is_vector() || inst.ty.scalar == Scalar::I64 || is_uniform(builder, count) {
        return None;
    }
    let bits = inst.ty.scalar.constant_bits();
    if op == BinaryOp::Shl
        && let Some(factor) = power_of_two(builder, count, bits)
    {
        return Some(builder.binary(BinaryOp::Mul, x, factor));
    }
    // One conditional shift for each bit of the count.
    Some((0..bits.ilog2()).fold(x, |x, bit| {
        let at_sign = builder.binary_with(BinaryOp::Shl, count, (bits - 1 - bit).into());
        let is_set = builder.compare_with(Comparison::SLt, at_sign, 0);
        let shifted = builder.binary_with(op, x, 1 << bit);
        builder.select(is_set, shifted, x)
    }))
}

fn power_of_two(builder: &mut Builder, count: Value, bits: u32) -> Option<Value> {
    let ty = builder.ty(count);
    if let Some(counts) = constant_lanes(builder, count) {
        return Some(builder.constant_vector(ty.scalar, counts.iter().map(|count| 1 << (count % u64::from(bits)))));
    }
    // The count becomes the exponent of -1.0. The negative power fits a signed lane even when the count is 31.
    (ty.scalar == Scalar::I32).then(|| {
        let count = builder.binary_with(BinaryOp::And, count, 31);
        let exponent = builder.binary_with(BinaryOp::Shl, count, 23);
        let float = builder.binary_with(BinaryOp::Add, exponent, (-1f32).to_bits().into());
        let float = builder.cast(Cast::Bits, float, Scalar::F32);
        let negative = builder.cast(Cast::FloatToSigned, float, Scalar::I32);
        let zero = builder.int(ty, 0);
        builder.binary(BinaryOp::Sub, zero, negative)
    })
}

/// Turns the zeros in question into the only ones, and counts those.
pub fn count_zeros(builder: &mut Builder, inst: &Inst) -> Option<Value> {
    let x = *inst.args.first().filter(|_| inst.ty.is_vector())?;
    let ones = match inst.op {
        Op::Unary(UnaryOp::LeadingZeros) => {
            let smeared = (0..inst.ty.scalar.constant_bits().ilog2()).fold(x, |x, step| {
                let shifted = builder.binary_with(BinaryOp::LShr, x, 1 << step);
                builder.binary(BinaryOp::Or, x, shifted)
            });
            builder.unary(UnaryOp::Not, smeared)
        }
        Op::Unary(UnaryOp::TrailingZeros) => {
            let below = builder.binary_with(BinaryOp::Sub, x, 1);
            let inverse = builder.unary(UnaryOp::Not, x);
            builder.binary(BinaryOp::And, below, inverse)
        }
        _ => return None,
    };
    Some(builder.unary(UnaryOp::Popcount, ones))
}

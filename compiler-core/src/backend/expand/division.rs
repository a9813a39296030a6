//! Vector division, which no target has for integers. Lanes of 64 bits are left to be divided one at a time.

use super::constant_lanes;
use crate::ir::{BinaryOp, Builder, Cast, Inst, Op, Scalar, Value, sign_extend};

struct Division {
    dividend: Value,
    divisor: Value,
    is_signed: bool,
    wants_remainder: bool,
}

impl Division {
    fn of(inst: &Inst) -> Option<Self> {
        let Op::Binary(op) = inst.op else { return None };
        (op.is_division() && inst.ty.is_vector()).then(|| Self {
            dividend: inst.args[0],
            divisor: inst.args[1],
            is_signed: matches!(op, BinaryOp::SDiv | BinaryOp::SRem),
            wants_remainder: matches!(op, BinaryOp::SRem | BinaryOp::URem),
        })
    }

    fn finish(&self, builder: &mut Builder, quotient: Value) -> Value {
        if !self.wants_remainder {
            return quotient;
        }
        let product = builder.binary(BinaryOp::Mul, quotient, self.divisor);
        builder.binary(BinaryOp::Sub, self.dividend, product)
    }
}

/// Divides by a variable in floats, whose significand is so much longer that rounding never reaches the next integer.
pub fn by_variable(builder: &mut Builder, inst: &Inst) -> Option<Value> {
    let division = Division::of(inst).filter(|division| builder.as_const(division.divisor).is_none())?;
    let (float, is_signed) = match inst.ty.scalar {
        Scalar::I8 | Scalar::I16 => (Scalar::F32, true),
        Scalar::I32 => (Scalar::F64, division.is_signed),
        _ => return None,
    };
    let (to_float, to_int) = match is_signed {
        true => (Cast::SignedToFloat, Cast::FloatToSigned),
        false => (Cast::UnsignedToFloat, Cast::FloatToUnsigned),
    };
    let [dividend, divisor] = [division.dividend, division.divisor].map(|int| {
        let int = builder.resize(int, Scalar::I32, division.is_signed);
        builder.cast(to_float, int, float)
    });
    let quotient = builder.binary(BinaryOp::FDiv, dividend, divisor);
    let quotient = builder.cast(to_int, quotient, Scalar::I32);
    let quotient = builder.resize(quotient, inst.ty.scalar, division.is_signed);
    Some(division.finish(builder, quotient))
}

/// Divides by a constant with shifts, or by multiplying with its reciprocal (Granlund and Montgomery, 1994).
pub fn by_constant(builder: &mut Builder, inst: &Inst) -> Option<Value> {
    let division = Division::of(inst).filter(|division| builder.as_const(division.divisor).is_some())?;
    let divisor = constant_lanes(builder, division.divisor)?[0];
    let bits = inst.ty.scalar.constant_bits();
    let signed = sign_extend(divisor, bits);
    let magnitude = if division.is_signed { signed.unsigned_abs() } else { divisor };
    if magnitude == 0 || (bits == 64 && !magnitude.is_power_of_two()) {
        return None;
    }
    let x = division.dividend;
    let mut quotient = match (division.is_signed, magnitude.is_power_of_two()) {
        (false, true) if division.wants_remainder => {
            return Some(builder.binary_with(BinaryOp::And, x, magnitude.wrapping_sub(1) as i64));
        }
        _ if magnitude == 1 => x,
        (false, true) => builder.binary_with(BinaryOp::LShr, x, magnitude.ilog2().into()),
        (true, true) => signed_by_power_of_two(builder, x, magnitude.ilog2(), bits),
        (false, false) => unsigned_by_reciprocal(builder, x, magnitude, bits),
        (true, false) => signed_by_reciprocal(builder, x, magnitude, bits),
    };
    if division.is_signed && signed < 0 {
        let zero = builder.int(inst.ty, 0);
        quotient = builder.binary(BinaryOp::Sub, zero, quotient);
    }
    Some(division.finish(builder, quotient))
}

fn signed_by_power_of_two(builder: &mut Builder, x: Value, power: u32, bits: u32) -> Value {
    let sign = if power == 1 { x } else { builder.binary_with(BinaryOp::AShr, x, (bits - 1).into()) };
    let bias = builder.binary_with(BinaryOp::LShr, sign, (bits - power).into());
    let biased = builder.binary(BinaryOp::Add, x, bias);
    builder.binary_with(BinaryOp::AShr, biased, power.into())
}

fn unsigned_by_reciprocal(builder: &mut Builder, x: Value, divisor: u64, bits: u32) -> Value {
    let log = divisor.ilog2();
    let scale = 1u128 << (bits + log);
    let short = scale.div_ceil(divisor.into());
    if short * u128::from(divisor) - scale <= 1 << log {
        let high = multiply_high(builder, x, short as i64, false);
        return builder.binary_with(BinaryOp::LShr, high, log.into());
    }
    // The reciprocal has one bit more than a lane. That bit adds `x`, in halves so as not to overflow.
    let high = multiply_high(builder, x, (2 * scale).div_ceil(divisor.into()) as i64, false);
    let difference = builder.binary(BinaryOp::Sub, x, high);
    let half = builder.binary_with(BinaryOp::LShr, difference, 1);
    let sum = builder.binary(BinaryOp::Add, half, high);
    builder.binary_with(BinaryOp::LShr, sum, log.into())
}

fn signed_by_reciprocal(builder: &mut Builder, x: Value, magnitude: u64, bits: u32) -> Value {
    let log = magnitude.ilog2();
    // The reciprocal's top bit is set, so the signed product lacks one `x`.
    let high = multiply_high(builder, x, (1u128 << (bits + log)).div_ceil(magnitude.into()) as i64, true);
    let high = builder.binary(BinaryOp::Add, high, x);
    let rounded_down = builder.binary_with(BinaryOp::AShr, high, log.into());
    let is_negative = builder.binary_with(BinaryOp::LShr, x, (bits - 1).into());
    builder.binary(BinaryOp::Add, rounded_down, is_negative)
}

/// The upper half of the product with `factor`, of which as many bits count as a lane has.
fn multiply_high(builder: &mut Builder, x: Value, factor: i64, is_signed: bool) -> Value {
    let ty = builder.ty(x);
    let bits = ty.scalar.constant_bits();
    let double = Scalar::int_of_bytes(bits / 4).expect("lanes of 64 bits are not multiplied");
    let factor = builder.int(ty, factor);
    let [x, factor] = [x, factor].map(|half| builder.resize(half, double, is_signed));
    let product = builder.binary(BinaryOp::Mul, x, factor);
    let high = builder.binary_with(BinaryOp::LShr, product, bits.into());
    builder.resize(high, ty.scalar, false)
}

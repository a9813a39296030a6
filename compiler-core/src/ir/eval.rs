//! What each lane-wise operation computes: the one definition, shared by the interpreter and the constant folder.
//!
//! A value is its bits, zero-extended to 64. Operands must be in that form, and results are.

use super::{BinaryOp, Cast, Comparison, Scalar, UnaryOp, sign_extend, truncate};

/// Evaluates `$body` with the named operands as `f32` or `f64`, and gives the result's bits.
macro_rules! in_float {
    ($ty:expr, |$($operand:ident),+| $body:expr) => {
        if $ty == Scalar::F32 {
            $(let $operand = f32::from_bits($operand as u32);)+
            u64::from($body.to_bits())
        } else {
            $(let $operand = f64::from_bits($operand);)+
            $body.to_bits()
        }
    };
}

#[inline]
pub fn unary(op: UnaryOp, ty: Scalar, a: u64) -> u64 {
    let bits = ty.constant_bits();
    match op {
        UnaryOp::Not => truncate(!a, bits),
        UnaryOp::Popcount => u64::from(a.count_ones()),
        UnaryOp::LeadingZeros => (a.leading_zeros() - (64 - bits)).into(),
        UnaryOp::TrailingZeros => a.trailing_zeros().min(bits).into(),
        UnaryOp::FNeg => in_float!(ty, |a| (-a)),
        UnaryOp::FAbs => in_float!(ty, |a| a.abs()),
        UnaryOp::Sqrt => in_float!(ty, |a| a.sqrt()),
        UnaryOp::Floor => in_float!(ty, |a| a.floor()),
        UnaryOp::Ceil => in_float!(ty, |a| a.ceil()),
        UnaryOp::Trunc => in_float!(ty, |a| a.trunc()),
        UnaryOp::Nearest => in_float!(ty, |a| a.round_ties_even()),
    }
}

/// `None` if the operation traps.
#[inline]
pub fn binary(op: BinaryOp, ty: Scalar, a: u64, b: u64) -> Option<u64> {
    let bits = ty.constant_bits();
    let signed = |value| sign_extend(value, bits);
    let count = || b as u32 & (bits - 1);
    let result = match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::SDiv | BinaryOp::SRem if a == 1 << (bits - 1) && signed(b) == -1 => return None,
        BinaryOp::SDiv => signed(a).checked_div(signed(b))? as u64,
        BinaryOp::SRem => signed(a).checked_rem(signed(b))? as u64,
        BinaryOp::UDiv => a.checked_div(b)?,
        BinaryOp::URem => a.checked_rem(b)?,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => a << count(),
        BinaryOp::LShr => a >> count(),
        BinaryOp::AShr => (signed(a) >> count()) as u64,
        BinaryOp::SMin => signed(a).min(signed(b)) as u64,
        BinaryOp::SMax => signed(a).max(signed(b)) as u64,
        BinaryOp::UMin => a.min(b),
        BinaryOp::UMax => a.max(b),
        BinaryOp::FAdd => in_float!(ty, |a, b| (a + b)),
        BinaryOp::FSub => in_float!(ty, |a, b| (a - b)),
        BinaryOp::FMul => in_float!(ty, |a, b| (a * b)),
        BinaryOp::FDiv => in_float!(ty, |a, b| (a / b)),
        BinaryOp::FMin => in_float!(ty, |a, b| (if a < b { a } else { b })),
        BinaryOp::FMax => in_float!(ty, |a, b| (if a > b { a } else { b })),
    };
    Some(truncate(result, bits))
}

pub fn fma(ty: Scalar, a: u64, b: u64, c: u64) -> u64 {
    in_float!(ty, |a, b, c| a.mul_add(b, c))
}

/// `bits` is the size of the operands.
#[inline]
pub fn compare(comparison: Comparison, bits: u32, a: u64, b: u64) -> bool {
    let signed = |value| sign_extend(value, bits);
    let float = |value| to_f64(if bits == 32 { Scalar::F32 } else { Scalar::F64 }, value);
    match comparison {
        Comparison::Eq => a == b,
        Comparison::Ne => a != b,
        Comparison::SLt => signed(a) < signed(b),
        Comparison::SLe => signed(a) <= signed(b),
        Comparison::SGt => signed(a) > signed(b),
        Comparison::SGe => signed(a) >= signed(b),
        Comparison::ULt => a < b,
        Comparison::ULe => a <= b,
        Comparison::UGt => a > b,
        Comparison::UGe => a >= b,
        Comparison::FEq => float(a) == float(b),
        Comparison::FNe => float(a) != float(b),
        Comparison::FLt => float(a) < float(b),
        Comparison::FLe => float(a) <= float(b),
        Comparison::FGt => float(a) > float(b),
        Comparison::FGe => float(a) >= float(b),
    }
}

/// A float that is out of an integer's range saturates here. The back ends may give any other value.
#[inline]
pub fn cast(cast: Cast, from: Scalar, to: Scalar, a: u64) -> u64 {
    let signed = || sign_extend(a, from.constant_bits());
    let greatest = truncate(u64::MAX, to.constant_bits());
    let result = match cast {
        Cast::SignExtend => signed() as u64,
        Cast::ZeroExtend | Cast::Truncate | Cast::Bits => a,
        Cast::FloatResize => from_f64(to, to_f64(from, a)),
        // By way of `f64`, these would round twice.
        Cast::SignedToFloat if to == Scalar::F32 => (signed() as f32).to_bits().into(),
        Cast::UnsignedToFloat if to == Scalar::F32 => (a as f32).to_bits().into(),
        Cast::SignedToFloat => (signed() as f64).to_bits(),
        Cast::UnsignedToFloat => (a as f64).to_bits(),
        Cast::FloatToSigned => (to_f64(from, a) as i64).clamp(!(greatest / 2) as i64, (greatest / 2) as i64) as u64,
        Cast::FloatToUnsigned => (to_f64(from, a) as u64).min(greatest),
    };
    result & greatest
}

/// The number that the bits of an `f32` or `f64` stand for.
pub fn to_f64(ty: Scalar, bits: u64) -> f64 {
    if ty == Scalar::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

/// The bits of the nearest `f32` or `f64`.
pub fn from_f64(ty: Scalar, value: f64) -> u64 {
    if ty == Scalar::F32 { (value as f32).to_bits().into() } else { value.to_bits() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_agree_with_native_arithmetic() {
        for (a, b) in (0..=255u8).flat_map(|a| (0..=255u8).map(move |b| (a, b))) {
            let (x, y) = (a as i8, b as i8);
            let expected = [
                (BinaryOp::Sub, Some(a.wrapping_sub(b))),
                (BinaryOp::Mul, Some(a.wrapping_mul(b))),
                (BinaryOp::SDiv, x.checked_div(y).map(i8::cast_unsigned)),
                (BinaryOp::SRem, x.checked_rem(y).map(i8::cast_unsigned)),
                (BinaryOp::URem, a.checked_rem(b)),
                (BinaryOp::Shl, Some(a.wrapping_shl(b.into()))),
                (BinaryOp::AShr, Some(x.wrapping_shr(b.into()) as u8)),
                (BinaryOp::SMin, Some(x.min(y) as u8)),
            ];
            for (op, result) in expected {
                assert_eq!(binary(op, Scalar::I8, a.into(), b.into()), result.map(u64::from), "{op:?} {a} {b}");
            }
            assert_eq!(compare(Comparison::SLt, 8, a.into(), b.into()), x < y);
            assert_eq!(unary(UnaryOp::LeadingZeros, Scalar::I8, a.into()), u64::from(a.leading_zeros()));
            assert_eq!(unary(UnaryOp::TrailingZeros, Scalar::I8, a.into()), u64::from(a.trailing_zeros()));
        }
    }

    #[test]
    fn conversions_round_once_and_saturate() {
        let just_above_a_tie = (1 << 60) + (1 << 36) + 1;
        let rounded = cast(Cast::SignedToFloat, Scalar::I64, Scalar::F32, just_above_a_tie);
        assert_eq!(to_f64(Scalar::F32, rounded), ((1u64 << 60) + (1 << 37)) as f64);
        assert_eq!(cast(Cast::FloatToSigned, Scalar::F64, Scalar::I8, (-1e9f64).to_bits()), 0x80);
        assert_eq!(cast(Cast::SignExtend, Scalar::Bool, Scalar::I16, 1), 0xffff);
    }
}

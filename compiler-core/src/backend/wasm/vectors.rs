//! The SIMD128 instructions.

use super::function::Writer;
use super::scalars::choose;
use crate::backend::legalize::{Inst, Step};
use crate::ir::Scalar::{F32, F64, I8, I16, I32, I64};
use crate::ir::{BinaryOp, Cast, Comparison, Scalar, UnaryOp};

impl Writer<'_> {
    pub fn vector_operation(&mut self, inst: &Inst) {
        match (&inst.step, &inst.args[..]) {
            (Step::Blend, &[mask, then, otherwise]) => self.push_all(&[then, otherwise, mask]),
            // `pmin` and `pmax` give their first operand unless the second wins.
            (Step::Binary(BinaryOp::FMin | BinaryOp::FMax), &[a, b]) => self.push_all(&[b, a]),
            (_, args) => self.push_all(args),
        }
        let lane = inst.ty.scalar;
        match inst.step {
            Step::Unary(op) => self.vector_unary(op, lane),
            Step::Binary(op) => self.vector_binary(op, lane),
            Step::Compare(comparison, ty) => self.vector_compare(comparison, ty.scalar),
            Step::Cast(cast, _) => choose!(self, cast, {
                Cast::SignedToFloat => f32x4_convert_i32x4_s, Cast::UnsignedToFloat => f32x4_convert_i32x4_u,
                Cast::FloatToSigned => i32x4_trunc_sat_f32x4_s, Cast::FloatToUnsigned => i32x4_trunc_sat_f32x4_u,
            }),
            Step::Widen { upper, signed } => choose!(self, (lane, upper, signed), {
                (I16, false, true) => i16x8_extend_low_i8x16_s, (I16, false, false) => i16x8_extend_low_i8x16_u,
                (I16, true, true) => i16x8_extend_high_i8x16_s, (I16, true, false) => i16x8_extend_high_i8x16_u,
                (I32, false, true) => i32x4_extend_low_i16x8_s, (I32, false, false) => i32x4_extend_low_i16x8_u,
                (I32, true, true) => i32x4_extend_high_i16x8_s, (I32, true, false) => i32x4_extend_high_i16x8_u,
                (I64, false, true) => i64x2_extend_low_i32x4_s, (I64, false, false) => i64x2_extend_low_i32x4_u,
                (I64, true, true) => i64x2_extend_high_i32x4_s, (I64, true, false) => i64x2_extend_high_i32x4_u,
            }),
            Step::Splat | Step::FromScalar => choose!(self, lane, {
                I8 => i8x16_splat, I16 => i16x8_splat, I32 => i32x4_splat, I64 => i64x2_splat,
                F32 => f32x4_splat, F64 => f64x2_splat,
            }),
            Step::Extract(at) => choose!(self, lane, {
                I8 => i8x16_extract_lane_u(at), I16 => i16x8_extract_lane_u(at),
                I32 => i32x4_extract_lane(at), I64 => i64x2_extract_lane(at),
                F32 => f32x4_extract_lane(at), F64 => f64x2_extract_lane(at),
            }),
            Step::Insert(at) => choose!(self, lane, {
                I8 => i8x16_replace_lane(at), I16 => i16x8_replace_lane(at),
                I32 => i32x4_replace_lane(at), I64 => i64x2_replace_lane(at),
                F32 => f32x4_replace_lane(at), F64 => f64x2_replace_lane(at),
            }),
            Step::Signs(ty) => choose!(self, ty.scalar, {
                I8 => i8x16_bitmask, I16 => i16x8_bitmask, I32 => i32x4_bitmask, I64 => i64x2_bitmask,
            }),
            ref step => choose!(self, (step, lane), {
                (Step::Blend, _) => v128_bitselect,
                (Step::Pack, I8) => i8x16_narrow_i16x8_s, (Step::Pack, I16) => i16x8_narrow_i32x4_s,
                (Step::Promote, _) => f64x2_promote_low_f32x4, (Step::Demote, _) => f32x4_demote_f64x2_zero,
                (Step::IntsToDoubles { signed: true }, _) => f64x2_convert_low_i32x4_s,
                (Step::IntsToDoubles { signed: false }, _) => f64x2_convert_low_i32x4_u,
                (Step::DoublesToInts { signed: true }, _) => i32x4_trunc_sat_f64x2_s_zero,
                (Step::DoublesToInts { signed: false }, _) => i32x4_trunc_sat_f64x2_u_zero,
                (Step::Shuffle(pattern), _) => i8x16_shuffle(*pattern), (Step::Swizzle, _) => i8x16_swizzle,
                (Step::Any, _) => v128_any_true, (Step::All, _) => i8x16_all_true,
            }),
        }
    }

    fn vector_unary(&mut self, op: UnaryOp, lane: Scalar) {
        use UnaryOp::*;
        choose!(self, (op, lane), {
            (Not, _) => v128_not, (Popcount, I8) => i8x16_popcnt,
            (FNeg, F32) => f32x4_neg, (FNeg, F64) => f64x2_neg,
            (FAbs, F32) => f32x4_abs, (FAbs, F64) => f64x2_abs,
            (Sqrt, F32) => f32x4_sqrt, (Sqrt, F64) => f64x2_sqrt,
            (Floor, F32) => f32x4_floor, (Floor, F64) => f64x2_floor,
            (Ceil, F32) => f32x4_ceil, (Ceil, F64) => f64x2_ceil,
            (Trunc, F32) => f32x4_trunc, (Trunc, F64) => f64x2_trunc,
            (Nearest, F32) => f32x4_nearest, (Nearest, F64) => f64x2_nearest,
        });
    }

    fn vector_binary(&mut self, op: BinaryOp, lane: Scalar) {
        use BinaryOp::*;
        choose!(self, (op, lane), {
            (And, _) => v128_and, (Or, _) => v128_or, (Xor, _) => v128_xor,
            (Add, I8) => i8x16_add, (Add, I16) => i16x8_add, (Add, I32) => i32x4_add, (Add, I64) => i64x2_add,
            (Sub, I8) => i8x16_sub, (Sub, I16) => i16x8_sub, (Sub, I32) => i32x4_sub, (Sub, I64) => i64x2_sub,
            (Mul, I16) => i16x8_mul, (Mul, I32) => i32x4_mul, (Mul, I64) => i64x2_mul,
            (Shl, I8) => i8x16_shl, (Shl, I16) => i16x8_shl, (Shl, I32) => i32x4_shl, (Shl, I64) => i64x2_shl,
            (LShr, I8) => i8x16_shr_u, (LShr, I16) => i16x8_shr_u, (LShr, I32) => i32x4_shr_u, (LShr, I64) => i64x2_shr_u,
            (AShr, I8) => i8x16_shr_s, (AShr, I16) => i16x8_shr_s, (AShr, I32) => i32x4_shr_s, (AShr, I64) => i64x2_shr_s,
            (SMin, I8) => i8x16_min_s, (SMin, I16) => i16x8_min_s, (SMin, I32) => i32x4_min_s,
            (SMax, I8) => i8x16_max_s, (SMax, I16) => i16x8_max_s, (SMax, I32) => i32x4_max_s,
            (UMin, I8) => i8x16_min_u, (UMin, I16) => i16x8_min_u, (UMin, I32) => i32x4_min_u,
            (UMax, I8) => i8x16_max_u, (UMax, I16) => i16x8_max_u, (UMax, I32) => i32x4_max_u,
            (FAdd, F32) => f32x4_add, (FAdd, F64) => f64x2_add,
            (FSub, F32) => f32x4_sub, (FSub, F64) => f64x2_sub,
            (FMul, F32) => f32x4_mul, (FMul, F64) => f64x2_mul,
            (FDiv, F32) => f32x4_div, (FDiv, F64) => f64x2_div,
            (FMin, F32) => f32x4_pmin, (FMin, F64) => f64x2_pmin,
            (FMax, F32) => f32x4_pmax, (FMax, F64) => f64x2_pmax,
        });
    }

    fn vector_compare(&mut self, comparison: Comparison, lane: Scalar) {
        use Comparison::*;
        choose!(self, (comparison, lane), {
            (Eq, I8) => i8x16_eq, (Eq, I16) => i16x8_eq, (Eq, I32) => i32x4_eq, (Eq, I64) => i64x2_eq,
            (SLt, I8) => i8x16_lt_s, (SLt, I16) => i16x8_lt_s, (SLt, I32) => i32x4_lt_s, (SLt, I64) => i64x2_lt_s,
            (SGt, I8) => i8x16_gt_s, (SGt, I16) => i16x8_gt_s, (SGt, I32) => i32x4_gt_s, (SGt, I64) => i64x2_gt_s,
            (ULt, I8) => i8x16_lt_u, (ULt, I16) => i16x8_lt_u, (ULt, I32) => i32x4_lt_u,
            (ULe, I8) => i8x16_le_u, (ULe, I16) => i16x8_le_u, (ULe, I32) => i32x4_le_u,
            (UGt, I8) => i8x16_gt_u, (UGt, I16) => i16x8_gt_u, (UGt, I32) => i32x4_gt_u,
            (UGe, I8) => i8x16_ge_u, (UGe, I16) => i16x8_ge_u, (UGe, I32) => i32x4_ge_u,
            (FEq, F32) => f32x4_eq, (FEq, F64) => f64x2_eq,
            (FNe, F32) => f32x4_ne, (FNe, F64) => f64x2_ne,
            (FLt, F32) => f32x4_lt, (FLt, F64) => f64x2_lt,
            (FLe, F32) => f32x4_le, (FLe, F64) => f64x2_le,
            (FGt, F32) => f32x4_gt, (FGt, F64) => f64x2_gt,
            (FGe, F32) => f32x4_ge, (FGe, F64) => f64x2_ge,
        });
    }
}

//! Scalar operations and memory accesses. An `i8` or `i16` is an `i32` whose high bits are zero.

use wasm_encoder::{Ieee32, Ieee64, MemArg, MemArgTarget};

use super::function::Writer;
use crate::backend::legalize::{Inst, Reg, Step};
use crate::ir::Scalar::{F32, F64, I8, I16, I32, I64};
use crate::ir::{BinaryOp, Cast, Comparison, Scalar, Type, UnaryOp, truncate};

/// Writes the instruction that `$key` selects from a table.
macro_rules! choose {
    ($writer:expr, $key:expr, { $($pattern:pat => $($instruction:ident $(($($argument:expr),*))?).+,)+ }) => {{
        let (key, mut sink) = ($key, $writer.sink());
        #[allow(unreachable_patterns, reason = "some tables are complete")]
        match key {
            $($pattern => _ = sink$(.$instruction($($($argument),*)?))+,)+
            _ => unreachable!("legalization leaves no {key:?}"),
        }
    }};
}
pub(super) use choose;

/// The type that WebAssembly computes in.
fn held_as(scalar: Scalar) -> Scalar {
    scalar.max(I32)
}

impl Writer<'_> {
    /// Pushes the operands, and leaves the result.
    pub fn operation(&mut self, inst: &Inst) {
        let scalar = inst.ty.scalar;
        match (&inst.step, &inst.args[..]) {
            (Step::Const(bits), _) => self.constant(*bits, inst.ty),
            (Step::Undefined, _) => self.constant(0, inst.ty),
            (Step::Param(index), _) => {
                self.sink().local_get(*index);
                self.clear_high_bits(inst.ty);
            }
            (Step::Address(symbol), _) => {
                let address = self.linker.address(*symbol);
                self.sink().i32_const(address as i32);
            }
            (Step::Slot(slot), _) => {
                let (base, offset) = self.frame.as_ref().map_or((0, 0), |frame| (frame.base, frame.offsets[*slot]));
                self.sink().local_get(base).i32_const(offset as i32).i32_add();
            }
            (Step::Select, &[condition, then, otherwise]) => {
                self.push_all(&[then, otherwise, condition]);
                self.sink().select();
            }
            (Step::Load { .. } | Step::Store { .. } | Step::Copy | Step::Fill, _) => self.access(inst),
            _ if inst.ty.is_vector() || self.code.regs[inst.args[0]].ty.is_vector() => self.vector_operation(inst),
            (Step::Unary(op), &[a]) => self.unary(*op, a, scalar),
            (Step::Binary(op), &[a, b]) => self.binary(*op, a, b, scalar),
            (Step::Compare(comparison, ty), &[a, b]) => self.compare(*comparison, a, b, ty.scalar),
            (Step::Cast(cast, from), &[a]) => self.cast(*cast, a, from.scalar, scalar),
            (step, _) => unreachable!("WebAssembly has no {step:?}"),
        }
    }

    pub fn push_all(&mut self, regs: &[Reg]) {
        regs.iter().for_each(|&reg| self.push(reg));
    }

    fn push_extended(&mut self, reg: Reg, signed: bool) {
        self.push(reg);
        if signed {
            self.extend_sign(self.code.regs[reg].ty);
        }
    }

    pub fn extend_sign(&mut self, ty: Type) {
        if is_narrow(ty) {
            choose!(self, ty.scalar, { I8 => i32_extend8_s, I16 => i32_extend16_s, });
        }
    }

    pub fn clear_high_bits(&mut self, ty: Type) {
        if is_narrow(ty) {
            self.sink().i32_const((1 << ty.scalar.constant_bits()) - 1).i32_and();
        }
    }

    fn constant(&mut self, bits: u128, ty: Type) {
        choose!(self, (ty.is_vector(), held_as(ty.scalar)), {
            (true, _) => v128_const(bits as i128),
            (_, I32) => i32_const(bits as i32),
            (_, I64) => i64_const(bits as i64),
            (_, F32) => f32_const(Ieee32::new(bits as u32)),
            (_, F64) => f64_const(Ieee64::new(bits as u64)),
        });
    }

    fn access(&mut self, inst: &Inst) {
        self.push_all(&inst.args);
        let ty = inst.args.get(1).map_or(inst.ty, |&data| self.code.regs[data].ty);
        // The alignment is only a hint, and the natural one is the one that the text leaves out.
        let align = (ty.lanes * ty.scalar.constant_bits() / 8).ilog2();
        let at = |offset: u32| MemArg { offset: offset.into(), align, target: MemArgTarget::Memory(0), ordering: None };
        match inst.step {
            Step::Load { offset, .. } => choose!(self, (ty.is_vector(), ty.scalar), {
                (true, _) => v128_load(at(offset)),
                (_, I8) => i32_load8_u(at(offset)), (_, I16) => i32_load16_u(at(offset)),
                (_, I32) => i32_load(at(offset)), (_, I64) => i64_load(at(offset)),
                (_, F32) => f32_load(at(offset)), (_, F64) => f64_load(at(offset)),
            }),
            Step::Store { offset, .. } => choose!(self, (ty.is_vector(), ty.scalar), {
                (true, _) => v128_store(at(offset)),
                (_, I8) => i32_store8(at(offset)), (_, I16) => i32_store16(at(offset)),
                (_, I32) => i32_store(at(offset)), (_, I64) => i64_store(at(offset)),
                (_, F32) => f32_store(at(offset)), (_, F64) => f64_store(at(offset)),
            }),
            Step::Copy => _ = self.sink().memory_copy(0, 0),
            _ => _ = self.sink().memory_fill(0),
        }
    }

    fn unary(&mut self, op: UnaryOp, a: Reg, ty: Scalar) {
        use UnaryOp::*;
        self.push(a);
        let bits = ty.constant_bits();
        choose!(self, (op, ty), {
            (Not, I64) => i64_const(-1).i64_xor, (Not, _) => i32_const(truncate(u64::MAX, bits) as i32).i32_xor,
            (Popcount, I64) => i64_popcnt, (Popcount, _) => i32_popcnt,
            (LeadingZeros, I64) => i64_clz, (LeadingZeros, I32) => i32_clz,
            (LeadingZeros, _) => i32_clz.i32_const(32 - bits as i32).i32_sub,
            (TrailingZeros, I64) => i64_ctz, (TrailingZeros, I32) => i32_ctz,
            (TrailingZeros, _) => i32_const(1 << bits).i32_or.i32_ctz,
            (FNeg, F32) => f32_neg, (FNeg, F64) => f64_neg,
            (FAbs, F32) => f32_abs, (FAbs, F64) => f64_abs,
            (Sqrt, F32) => f32_sqrt, (Sqrt, F64) => f64_sqrt,
            (Floor, F32) => f32_floor, (Floor, F64) => f64_floor,
            (Ceil, F32) => f32_ceil, (Ceil, F64) => f64_ceil,
            (Trunc, F32) => f32_trunc, (Trunc, F64) => f64_trunc,
            (Nearest, F32) => f32_nearest, (Nearest, F64) => f64_nearest,
        });
    }

    fn binary(&mut self, op: BinaryOp, a: Reg, b: Reg, ty: Scalar) {
        use BinaryOp::*;
        self.push_extended(a, matches!(op, SDiv | SRem | AShr));
        self.push_extended(b, matches!(op, SDiv | SRem));
        if is_narrow(ty.into()) && matches!(op, Shl | LShr | AShr) {
            self.sink().i32_const(ty.constant_bits() as i32 - 1).i32_and();
        }
        choose!(self, (op, held_as(ty)), {
            (Add, I32) => i32_add, (Add, I64) => i64_add,
            (Sub, I32) => i32_sub, (Sub, I64) => i64_sub,
            (Mul, I32) => i32_mul, (Mul, I64) => i64_mul,
            (SDiv, I32) => i32_div_s, (SDiv, I64) => i64_div_s,
            (UDiv, I32) => i32_div_u, (UDiv, I64) => i64_div_u,
            (SRem, I32) => i32_rem_s, (SRem, I64) => i64_rem_s,
            (URem, I32) => i32_rem_u, (URem, I64) => i64_rem_u,
            (And, I32) => i32_and, (And, I64) => i64_and,
            (Or, I32) => i32_or, (Or, I64) => i64_or,
            (Xor, I32) => i32_xor, (Xor, I64) => i64_xor,
            (Shl, I32) => i32_shl, (Shl, I64) => i64_shl,
            (LShr, I32) => i32_shr_u, (LShr, I64) => i64_shr_u,
            (AShr, I32) => i32_shr_s, (AShr, I64) => i64_shr_s,
            (FAdd, F32) => f32_add, (FAdd, F64) => f64_add,
            (FSub, F32) => f32_sub, (FSub, F64) => f64_sub,
            (FMul, F32) => f32_mul, (FMul, F64) => f64_mul,
            (FDiv, F32) => f32_div, (FDiv, F64) => f64_div,
        });
        if matches!(op, Add | Sub | Mul | SDiv | SRem | Shl | AShr) {
            self.clear_high_bits(ty.into());
        }
    }

    fn compare(&mut self, comparison: Comparison, a: Reg, b: Reg, ty: Scalar) {
        use Comparison::*;
        [a, b].into_iter().for_each(|reg| self.push_extended(reg, comparison.is_signed()));
        choose!(self, (comparison, held_as(ty)), {
            (Eq, I32) => i32_eq, (Eq, I64) => i64_eq,
            (Ne, I32) => i32_ne, (Ne, I64) => i64_ne,
            (SLt, I32) => i32_lt_s, (SLt, I64) => i64_lt_s,
            (SLe, I32) => i32_le_s, (SLe, I64) => i64_le_s,
            (SGt, I32) => i32_gt_s, (SGt, I64) => i64_gt_s,
            (SGe, I32) => i32_ge_s, (SGe, I64) => i64_ge_s,
            (ULt, I32) => i32_lt_u, (ULt, I64) => i64_lt_u,
            (ULe, I32) => i32_le_u, (ULe, I64) => i64_le_u,
            (UGt, I32) => i32_gt_u, (UGt, I64) => i64_gt_u,
            (UGe, I32) => i32_ge_u, (UGe, I64) => i64_ge_u,
            (FEq, F32) => f32_eq, (FEq, F64) => f64_eq,
            (FNe, F32) => f32_ne, (FNe, F64) => f64_ne,
            (FLt, F32) => f32_lt, (FLt, F64) => f64_lt,
            (FLe, F32) => f32_le, (FLe, F64) => f64_le,
            (FGt, F32) => f32_gt, (FGt, F64) => f64_gt,
            (FGe, F32) => f32_ge, (FGe, F64) => f64_ge,
        });
    }

    fn cast(&mut self, cast: Cast, a: Reg, from: Scalar, to: Scalar) {
        use Cast::*;
        self.push_extended(a, cast == SignExtend);
        if held_as(from) != held_as(to) {
            choose!(self, (cast, held_as(from), held_as(to)), {
                (SignExtend, ..) => i64_extend_i32_s, (ZeroExtend, ..) => i64_extend_i32_u, (Truncate, ..) => i32_wrap_i64,
                (FloatResize, F32, _) => f64_promote_f32, (FloatResize, F64, _) => f32_demote_f64,
                (SignedToFloat, I32, F32) => f32_convert_i32_s, (UnsignedToFloat, I32, F32) => f32_convert_i32_u,
                (SignedToFloat, I64, F32) => f32_convert_i64_s, (UnsignedToFloat, I64, F32) => f32_convert_i64_u,
                (SignedToFloat, I32, F64) => f64_convert_i32_s, (UnsignedToFloat, I32, F64) => f64_convert_i32_u,
                (SignedToFloat, I64, F64) => f64_convert_i64_s, (UnsignedToFloat, I64, F64) => f64_convert_i64_u,
                (FloatToSigned, F32, I32) => i32_trunc_sat_f32_s, (FloatToUnsigned, F32, I32) => i32_trunc_sat_f32_u,
                (FloatToSigned, F64, I32) => i32_trunc_sat_f64_s, (FloatToUnsigned, F64, I32) => i32_trunc_sat_f64_u,
                (FloatToSigned, F32, I64) => i64_trunc_sat_f32_s, (FloatToUnsigned, F32, I64) => i64_trunc_sat_f32_u,
                (FloatToSigned, F64, I64) => i64_trunc_sat_f64_s, (FloatToUnsigned, F64, I64) => i64_trunc_sat_f64_u,
                (Bits, I32, _) => f32_reinterpret_i32, (Bits, F32, _) => i32_reinterpret_f32,
                (Bits, I64, _) => f64_reinterpret_i64, (Bits, F64, _) => i64_reinterpret_f64,
            });
        }
        if cast != ZeroExtend {
            self.clear_high_bits(to.into());
        }
    }
}

fn is_narrow(ty: Type) -> bool {
    ty == Type::I8 || ty == Type::I16
}

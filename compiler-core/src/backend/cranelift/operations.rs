//! The pure operations, in the forms that Cranelift turns into single instructions.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::{self as clif, InstBuilder, Value, types};

use super::clif_types::clif_type;
use super::function::Translator;
use crate::backend::legalize::{Inst, Step};
use crate::ir::{BinaryOp, Cast, Comparison, UnaryOp};
use crate::target::Architecture;

impl Translator<'_, '_> {
    pub fn operation(&mut self, inst: &Inst) -> Value {
        let ty = clif_type(inst.ty);
        if inst.step == Step::Blend {
            // x86 blends integers only.
            let lanes = if self.is_x86() { ty.as_int() } else { ty };
            let [mask, then, otherwise] = [0, 1, 2].map(|at| self.read(inst.args[at], lanes));
            let blended = self.blend(mask, then, otherwise, lanes);
            return self.bitcast(blended, ty);
        }
        let operand = self.operand_type(inst);
        let args: Vec<_> = inst.args.iter().map(|&arg| self.read(arg, operand)).collect();
        let ins = self.cursor.ins();
        match (&inst.step, &args[..]) {
            (Step::Const(bits), _) => self.constant(*bits, ty),
            (Step::Undefined, _) => self.constant(0, ty),
            (Step::Unary(op), &[a]) => self.unary(*op, a),
            (Step::Binary(op), &[a, b]) => self.binary(*op, a, b, ty),
            (Step::Fma, &[a, b, c]) => ins.fma(a, b, c),
            (Step::Compare(comparison, _), &[a, b]) => self.compare(*comparison, a, b),
            (Step::Cast(cast, _), &[a]) => self.cast(*cast, a, ty),
            (Step::Select, &[condition, then, otherwise]) => ins.select(condition, then, otherwise),
            (Step::Widen { upper: false, signed: false }, &[a]) => ins.uwiden_low(a),
            (Step::Widen { upper: false, signed: true }, &[a]) => ins.swiden_low(a),
            (Step::Widen { upper: true, signed: false }, &[a]) => ins.uwiden_high(a),
            (Step::Widen { upper: true, signed: true }, &[a]) => ins.swiden_high(a),
            (Step::Pack, &[a, b]) => ins.snarrow(a, b),
            (Step::Promote, &[a]) => ins.fvpromote_low(a),
            (Step::Demote, &[a]) => ins.fvdemote(a),
            (&Step::IntsToDoubles { signed }, &[a]) => {
                let wide = if signed { ins.swiden_low(a) } else { ins.uwiden_low(a) };
                self.cast(if signed { Cast::SignedToFloat } else { Cast::UnsignedToFloat }, wide, ty)
            }
            (&Step::DoublesToInts { signed }, &[a]) => {
                let wide = self.cast(if signed { Cast::FloatToSigned } else { Cast::FloatToUnsigned }, a, types::I64X2);
                let zero = self.constant(0, types::I64X2);
                if signed { self.cursor.ins().snarrow(wide, zero) } else { self.cursor.ins().uunarrow(wide, zero) }
            }
            (Step::Splat, &[a]) => ins.splat(ty, a),
            (Step::FromScalar, &[a]) => ins.scalar_to_vector(ty, a),
            (Step::Extract(lane), &[vector]) => ins.extractlane(vector, *lane),
            (Step::Insert(lane), &[vector, scalar]) => ins.insertlane(vector, scalar, *lane),
            (Step::Shuffle(pattern), &[a, b]) => {
                let pattern = self.cursor.func.dfg.immediates.push(pattern[..].into());
                self.cursor.ins().shuffle(a, b, pattern)
            }
            (Step::Swizzle, &[bytes, indices]) => ins.swizzle(bytes, indices),
            (Step::Any, &[mask]) => ins.vany_true(mask),
            (Step::All, &[mask]) => ins.vall_true(mask),
            (Step::Signs(_), &[mask]) => ins.vhigh_bits(ty, mask),
            (step, _) => unreachable!("{step:?} is not a pure operation"),
        }
    }

    /// What the instruction reads its vector operands as.
    fn operand_type(&self, inst: &Inst) -> clif::Type {
        let ty = clif_type(inst.ty);
        let register_of = |bits: u32| clif::Type::int(bits as u16).and_then(|lane| lane.by(128 / bits)).unwrap_or(ty);
        match inst.step {
            Step::Compare(_, operand) | Step::Cast(_, operand) | Step::Signs(operand) => clif_type(operand),
            Step::Widen { .. } => register_of(ty.lane_bits() / 2),
            Step::Pack => register_of(ty.lane_bits() * 2),
            Step::Promote => types::F32X4,
            Step::IntsToDoubles { .. } => types::I32X4,
            Step::Demote | Step::DoublesToInts { .. } => types::F64X2,
            Step::Extract(_) => ty.by(128 / ty.bits()).unwrap_or(ty),
            Step::Any | Step::All => clif_type(self.code.regs[inst.args[0]].ty).as_int(),
            _ => ty,
        }
    }

    fn is_x86(&self) -> bool {
        self.symbols.module.target.architecture() == Architecture::X86
    }

    fn blend(&mut self, mask: Value, then: Value, otherwise: Value, ty: clif::Type) -> Value {
        if !self.is_x86() {
            return self.cursor.ins().bitselect(mask, then, otherwise);
        }
        let ty = if ty == types::I16X8 { types::I8X16 } else { ty };
        let [mask, then, otherwise] = [mask, then, otherwise].map(|value| self.bitcast(value, ty));
        self.cursor.ins().blendv(mask, then, otherwise)
    }

    fn constant(&mut self, bits: u128, ty: clif::Type) -> Value {
        match ty {
            types::F32 => self.cursor.ins().f32const(Ieee32::with_bits(bits as u32)),
            types::F64 => self.cursor.ins().f64const(Ieee64::with_bits(bits as u64)),
            _ if ty.is_vector() => {
                let constant = self.cursor.func.dfg.constants.insert(bits.to_le_bytes()[..].into());
                self.cursor.ins().vconst(ty, constant)
            }
            _ => self.cursor.ins().iconst(ty, bits as i64),
        }
    }

    fn unary(&mut self, op: UnaryOp, a: Value) -> Value {
        let ins = self.cursor.ins();
        match op {
            UnaryOp::Not => ins.bnot(a),
            UnaryOp::Popcount => ins.popcnt(a),
            UnaryOp::LeadingZeros => ins.clz(a),
            UnaryOp::TrailingZeros => ins.ctz(a),
            UnaryOp::FNeg => ins.fneg(a),
            UnaryOp::FAbs => ins.fabs(a),
            UnaryOp::Sqrt => ins.sqrt(a),
            UnaryOp::Floor => ins.floor(a),
            UnaryOp::Ceil => ins.ceil(a),
            UnaryOp::Trunc => ins.trunc(a),
            UnaryOp::Nearest => ins.nearest(a),
        }
    }

    fn binary(&mut self, op: BinaryOp, a: Value, b: Value, ty: clif::Type) -> Value {
        let ins = self.cursor.ins();
        match op {
            BinaryOp::Add => ins.iadd(a, b),
            BinaryOp::Sub => ins.isub(a, b),
            BinaryOp::Mul => ins.imul(a, b),
            BinaryOp::SDiv => ins.sdiv(a, b),
            BinaryOp::UDiv => ins.udiv(a, b),
            BinaryOp::SRem => ins.srem(a, b),
            BinaryOp::URem => ins.urem(a, b),
            BinaryOp::And => ins.band(a, b),
            BinaryOp::Or => ins.bor(a, b),
            BinaryOp::Xor => ins.bxor(a, b),
            BinaryOp::Shl => ins.ishl(a, b),
            BinaryOp::LShr => ins.ushr(a, b),
            BinaryOp::AShr => ins.sshr(a, b),
            BinaryOp::SMin => ins.smin(a, b),
            BinaryOp::SMax => ins.smax(a, b),
            BinaryOp::UMin => ins.umin(a, b),
            BinaryOp::UMax => ins.umax(a, b),
            BinaryOp::FAdd => ins.fadd(a, b),
            BinaryOp::FSub => ins.fsub(a, b),
            BinaryOp::FMul => ins.fmul(a, b),
            BinaryOp::FDiv => ins.fdiv(a, b),
            // Cranelift's own `fmin` propagates NaNs. This form is x86's `minps` and `maxps`.
            BinaryOp::FMin | BinaryOp::FMax => {
                let (smaller, larger) = if op == BinaryOp::FMin { (a, b) } else { (b, a) };
                let takes_a = ins.fcmp(FloatCC::LessThan, smaller, larger);
                let takes_a = self.bitcast(takes_a, ty);
                self.cursor.ins().bitselect(takes_a, a, b)
            }
        }
    }

    fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        let ins = self.cursor.ins();
        match comparison {
            Comparison::Eq => ins.icmp(IntCC::Equal, a, b),
            Comparison::Ne => ins.icmp(IntCC::NotEqual, a, b),
            Comparison::SLt => ins.icmp(IntCC::SignedLessThan, a, b),
            Comparison::SLe => ins.icmp(IntCC::SignedLessThanOrEqual, a, b),
            Comparison::SGt => ins.icmp(IntCC::SignedGreaterThan, a, b),
            Comparison::SGe => ins.icmp(IntCC::SignedGreaterThanOrEqual, a, b),
            Comparison::ULt => ins.icmp(IntCC::UnsignedLessThan, a, b),
            Comparison::ULe => ins.icmp(IntCC::UnsignedLessThanOrEqual, a, b),
            Comparison::UGt => ins.icmp(IntCC::UnsignedGreaterThan, a, b),
            Comparison::UGe => ins.icmp(IntCC::UnsignedGreaterThanOrEqual, a, b),
            Comparison::FEq => ins.fcmp(FloatCC::Equal, a, b),
            Comparison::FNe => ins.fcmp(FloatCC::NotEqual, a, b),
            Comparison::FLt => ins.fcmp(FloatCC::LessThan, a, b),
            Comparison::FLe => ins.fcmp(FloatCC::LessThanOrEqual, a, b),
            Comparison::FGt => ins.fcmp(FloatCC::GreaterThan, a, b),
            Comparison::FGe => ins.fcmp(FloatCC::GreaterThanOrEqual, a, b),
        }
    }

    fn cast(&mut self, cast: Cast, a: Value, to: clif::Type) -> Value {
        let may_skip_saturation = self.is_x86() && to.is_vector();
        let ins = self.cursor.ins();
        match cast {
            Cast::SignExtend => ins.sextend(to, a),
            Cast::ZeroExtend => ins.uextend(to, a),
            Cast::Truncate => ins.ireduce(to, a),
            Cast::FloatResize if to == types::F64 => ins.fpromote(to, a),
            Cast::FloatResize => ins.fdemote(to, a),
            Cast::SignedToFloat => ins.fcvt_from_sint(to, a),
            Cast::UnsignedToFloat => ins.fcvt_from_uint(to, a),
            Cast::FloatToSigned if may_skip_saturation => ins.x86_cvtt2dq(to, a),
            Cast::FloatToSigned => ins.fcvt_to_sint_sat(to, a),
            Cast::FloatToUnsigned => ins.fcvt_to_uint_sat(to, a),
            Cast::Bits => self.bitcast(a, to),
        }
    }
}

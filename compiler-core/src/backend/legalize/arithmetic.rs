//! Lane-wise arithmetic, comparisons and selects.

use super::{Legalizer, Parts, Reg, Step, bytes, part_type, register_of};
use crate::backend::masks::int_like;
use crate::ir::{BinaryOp, Comparison, Op, Scalar, Type, UnaryOp, Value};
use crate::target::Architecture;

impl Legalizer<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, a: Value, ty: Type) -> Parts {
        let is_truth_value = self.func.ty(a) == Type::BOOL;
        let a = self.get_as(a, ty.scalar);
        self.zip(ty, [a], |this, [a]| match op {
            UnaryOp::Not if is_truth_value => this.apply_with(BinaryOp::Xor, ty, a, 1),
            UnaryOp::Not => this.not(a, part_type(ty)),
            UnaryOp::Popcount if ty.is_vector() => this.popcount(a, part_type(ty)),
            _ => this.emit(Step::Unary(op), [a], part_type(ty)),
        })
    }

    fn not(&mut self, a: Reg, ty: Type) -> Reg {
        self.inverted(a).unwrap_or_else(|| self.emit(Step::Unary(UnaryOp::Not), [a], ty))
    }

    /// What `a` is the inverse of.
    fn inverted(&self, a: Reg) -> Option<Reg> {
        let inst = &self.code.regs[a];
        (inst.step == Step::Unary(UnaryOp::Not)).then(|| inst.args[0])
    }

    /// Counts in each byte, and sums a lane's bytes into its highest.
    fn popcount(&mut self, a: Reg, ty: Type) -> Reg {
        let counts = self.emit(Step::Unary(UnaryOp::Popcount), [a], register_of(Scalar::I8));
        let sums = (0..bytes(ty.scalar).ilog2()).fold(counts, |sums, step| {
            let shifted = self.apply_with(BinaryOp::Shl, ty, sums, 8 << step);
            self.apply(BinaryOp::Add, ty, sums, shifted)
        });
        self.apply_with(BinaryOp::LShr, ty, sums, (8 * bytes(ty.scalar) - 8).into())
    }

    pub(super) fn binary(&mut self, op: BinaryOp, a: Value, b: Value, ty: Type) -> Parts {
        let a = self.get_as(a, ty.scalar);
        if is_shift(op)
            && ty.is_vector()
            && let Some(count) = self.uniform_count(b)
        {
            return self.zip(ty, [a], |this, [a]| this.apply(op, part_type(ty), a, count));
        }
        let b = self.get_as(b, ty.scalar);
        self.combine(op, a, b)
    }

    fn uniform_count(&mut self, count: Value) -> Option<Reg> {
        match self.func[count].op {
            Op::Const(bits) => Some(self.constant(Type::I32, bits as i64)),
            Op::Splat => {
                let count = self.get(self.func[count].args[0]);
                Some(self.resize(count, Scalar::I32, false).regs[0])
            }
            _ => None,
        }
    }

    pub(super) fn combine(&mut self, op: BinaryOp, a: Parts, b: Parts) -> Parts {
        let ty = a.ty;
        if ty.is_vector() && (op.is_division() || is_shift(op)) {
            return self.each_lane(ty, [a, b], |this, [a, b]| this.apply(op, ty.element(), a, b));
        }
        self.zip(ty, [a, b], |this, [a, b]| this.apply(op, part_type(ty), a, b))
    }

    /// An operation on one register. A vector's shift count is a scalar.
    pub(super) fn apply(&mut self, op: BinaryOp, ty: Type, a: Reg, b: Reg) -> Reg {
        let (less, [smaller, larger]) = match op {
            BinaryOp::Mul if ty == register_of(Scalar::I8) => return self.multiply_bytes(a, b),
            BinaryOp::SMin => (Comparison::SLt, [a, b]),
            BinaryOp::UMin => (Comparison::ULt, [a, b]),
            BinaryOp::FMin => (Comparison::FLt, [a, b]),
            BinaryOp::SMax => (Comparison::SLt, [b, a]),
            BinaryOp::UMax => (Comparison::ULt, [b, a]),
            BinaryOp::FMax => (Comparison::FLt, [b, a]),
            _ => return self.emit(Step::Binary(op), [a, b], ty),
        };
        if ty.is_vector() && ty.scalar != Scalar::I64 {
            return self.emit(Step::Binary(op), [a, b], ty);
        }
        let takes_a = self.test(less, ty, smaller, larger);
        self.emit(if ty.is_vector() { Step::Blend } else { Step::Select }, [takes_a, a, b], ty)
    }

    pub(super) fn apply_with(&mut self, op: BinaryOp, ty: Type, a: Reg, constant: i64) -> Reg {
        if is_shift(op) && constant == 0 {
            return a;
        }
        let b = self.constant(if is_shift(op) && ty.is_vector() { Type::I32 } else { ty }, constant);
        self.apply(op, ty, a, b)
    }

    /// Multiplies the even bytes and the odd ones, in lanes of 16 bits.
    fn multiply_bytes(&mut self, a: Reg, b: Reg) -> Reg {
        let pairs = register_of(Scalar::I16);
        let even = self.apply(BinaryOp::Mul, pairs, a, b);
        let even = self.apply_with(BinaryOp::And, pairs, even, 0x00ff);
        let odd_a = self.apply_with(BinaryOp::LShr, pairs, a, 8);
        let odd_b = self.apply_with(BinaryOp::And, pairs, b, 0xff00);
        let odd = self.apply(BinaryOp::Mul, pairs, odd_a, odd_b);
        self.apply(BinaryOp::Or, register_of(Scalar::I8), even, odd)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Parts {
        let a = self.get(a);
        let b = self.get_as(b, a.ty.scalar);
        let operand = part_type(a.ty);
        let ty = if a.ty.is_vector() { a.ty.with_scalar(int_like(a.ty.scalar, self.target)) } else { Type::I8 };
        self.zip(ty, [a, b], |this, [a, b]| this.test(comparison, operand, a, b))
    }

    pub(super) fn test(&mut self, comparison: Comparison, ty: Type, a: Reg, b: Reg) -> Reg {
        use Comparison::*;
        if !ty.is_vector() {
            return self.emit(Step::Compare(comparison, ty), [a, b], Type::I8);
        }
        let mask = ty.with_scalar(int_like(ty.scalar, self.target));
        let is_neon = self.target.architecture() == Architecture::Aarch64;
        let (opposite, signed) = match comparison {
            // The inverse is free in a blend or an and-not.
            Ne => (true, Eq),
            SLe if !is_neon => (true, SGt),
            SGe if !is_neon => (true, SLt),
            ULt | UGe if !is_neon && ty.scalar == Scalar::I64 => (comparison == UGe, SLt),
            UGt | ULe if !is_neon && ty.scalar == Scalar::I64 => (comparison == ULe, SGt),
            _ => return self.emit(Step::Compare(comparison, ty), [a, b], mask),
        };
        let needs_bias = matches!(comparison, ULt | ULe | UGt | UGe);
        let operands = [a, b].map(|x| if needs_bias { self.apply_with(BinaryOp::Xor, ty, x, i64::MIN) } else { x });
        let compared = self.emit(Step::Compare(signed, ty), operands, mask);
        if opposite { self.not(compared, mask) } else { compared }
    }

    pub(super) fn select(&mut self, condition: Value, then: Value, otherwise: Value, ty: Type) -> Parts {
        let [then, otherwise] = [then, otherwise].map(|value| self.get_as(value, ty.scalar));
        if !self.func.ty(condition).is_vector() {
            let condition = self.scalar(condition);
            return self
                .zip(ty, [then, otherwise], |this, [a, b]| this.emit(Step::Select, [condition, a, b], part_type(ty)));
        }
        let mask = self.get_as(condition, int_like(ty.scalar, self.target));
        self.zip(ty, [mask, then, otherwise], |this, [mask, a, b]| this.blend(mask, a, b, part_type(ty)))
    }

    fn blend(&mut self, mask: Reg, then: Reg, otherwise: Reg, ty: Type) -> Reg {
        let ints = ty.with_scalar(int_like(ty.scalar, self.target));
        match [then, otherwise].map(|reg| &self.code.regs[reg].step) {
            [_, Step::Undefined] => then,
            [Step::Undefined, _] => otherwise,
            [_, Step::Const(0)] => self.apply(BinaryOp::And, ints, then, mask),
            [Step::Const(u128::MAX), _] => self.apply(BinaryOp::Or, ints, otherwise, mask),
            [Step::Const(0), _] => {
                let inverse = self.not(mask, ints);
                self.apply(BinaryOp::And, ints, otherwise, inverse)
            }
            _ => match self.inverted(mask) {
                Some(inverse) => self.emit(Step::Blend, [inverse, otherwise, then], ty),
                None => self.emit(Step::Blend, [mask, then, otherwise], ty),
            },
        }
    }

    pub(super) fn offset(&mut self, base: Value, index: Value, scale: i64, ty: Type) -> Parts {
        let bytes = match self.func.as_int(index) {
            Some(index) => self.constant_parts(ty.element(), &[index.wrapping_mul(scale) as u64]),
            None => {
                let index = self.get(index);
                let index = self.resize(index, ty.scalar, true);
                let part = part_type(index.ty);
                self.zip(index.ty, [index], |this, [index]| this.scale(index, part, scale))
            }
        };
        let base = self.get(base);
        let [base, bytes] =
            [base, bytes].map(|parts| if parts.ty == ty { parts } else { self.splat(parts.regs[0], ty) });
        self.combine(BinaryOp::Add, base, bytes)
    }

    pub(super) fn scale(&mut self, index: Reg, ty: Type, scale: i64) -> Reg {
        match u32::try_from(scale) {
            Ok(scale) if scale.is_power_of_two() => self.apply_with(BinaryOp::Shl, ty, index, scale.ilog2().into()),
            _ => self.apply_with(BinaryOp::Mul, ty, index, scale),
        }
    }
}

fn is_shift(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr)
}

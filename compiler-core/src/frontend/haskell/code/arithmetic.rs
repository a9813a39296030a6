//! Builds arithmetic, and keeps an interval for each integer.
//!
//! Folding here is what lets the library decide at compile time, and drop the checks that cannot fail. `Int` has 64
//! bits, which vector units divide and convert slowly, so an operation whose operands fit in 32 is done in 32.

use super::pool::Code;
use super::range::Range;
use crate::ir::{BinaryOp, Cast, Comparison, Op, Scalar, Type, UnaryOp, Value, eval};

impl Code {
    pub fn int(&mut self, value: i64) -> Value {
        self.pool.int(Type::I64, value)
    }

    fn scalar(&self, value: Value) -> Scalar {
        self.pool.ty(value).scalar
    }

    pub fn range(&self, value: Value) -> Range {
        match self.pool.as_int(value) {
            Some(constant) => Range { low: constant.into(), high: constant.into() },
            None => self.ranges.get(&value).copied().unwrap_or_else(|| Range::of_type(self.scalar(value))),
        }
    }

    pub fn assume(&mut self, value: Value, range: Range) -> Value {
        if self.scalar(value).is_int() && range.fits(self.scalar(value)) {
            self.ranges.insert(value, range);
        }
        value
    }

    /// Notes that `counter` counts from 0 and stays below `bound`.
    pub fn assume_counter(&mut self, counter: Value, bound: Value) {
        self.assume(counter, Range { low: 0, high: (self.range(bound).high - 1).max(0) });
        self.bounds.insert(counter, bound);
    }

    pub fn unary(&mut self, op: UnaryOp, a: Value) -> Value {
        let ty = self.pool.ty(a);
        if let Some(bits) = self.pool.as_const(a) {
            return self.pool.constant(ty, eval::unary(op, ty.scalar, bits));
        }
        let result = self.build().unary(op, a);
        if op == UnaryOp::Not { result } else { self.assume(result, Range { low: 0, high: 64 }) }
    }

    pub fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        let ty = self.pool.ty(a);
        if let (Some(x), Some(y)) = (self.pool.as_const(a), self.pool.as_const(b))
            && let Some(bits) = eval::binary(op, ty.scalar, x, y)
        {
            return self.pool.constant(ty, bits);
        }
        if let Some(operand) =
            self.identity(op, a, b).or_else(|| self.identity(op, b, a).filter(|_| op.is_commutative()))
        {
            return operand;
        }
        if op.is_division() {
            return self.divide(op, a, b);
        }
        self.ranged(op, a, b)
    }

    fn ranged(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        let (result, scalar) = (self.build().binary(op, a, b), self.scalar(a));
        let range =
            scalar.is_int().then(|| Range::of(op, self.range(a), self.range(b), scalar.constant_bits())).flatten();
        let Some(range) = range.filter(|range| range.fits(scalar)) else { return result };
        self.pool[result].flags.no_signed_wrap =
            matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl);
        self.assume(result, range)
    }

    fn identity(&self, op: BinaryOp, a: Value, b: Value) -> Option<Value> {
        use BinaryOp::*;
        let is_one = |bits| eval::to_f64(self.scalar(b), bits) == 1.0;
        match (op, self.pool.as_int(b)) {
            (Add | Sub | Or | Xor | Shl | LShr | AShr, Some(0)) | (Mul | SDiv | UDiv, Some(1)) | (And, Some(-1)) => {
                Some(a)
            }
            (Mul | And, Some(0)) | (Or, Some(-1)) => Some(b),
            (FMul, _) if self.pool.as_const(b).is_some_and(is_one) => Some(a),
            (SMin, _) if a == b || self.range(a).high <= self.range(b).low => Some(a),
            (SMax, _) if a == b || self.range(a).low >= self.range(b).high => Some(a),
            _ => None,
        }
    }

    fn divide(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        use BinaryOp::*;
        let (dividend, divisor, scalar) = (self.range(a), self.range(b), self.scalar(a));
        self.here().is_risky |= divisor.low <= 0 && divisor.high >= -1;
        let natural = dividend.low >= 0 && divisor.low >= 0;
        let op = match op {
            SDiv if natural => UDiv,
            SRem if natural => URem,
            _ => op,
        };
        let is_small = dividend.magnitude().max(divisor.magnitude()) <= i32::MAX.into();
        if scalar == Scalar::I64 && is_small && (natural || matches!(op, SDiv | SRem)) {
            let [a, b] = [a, b].map(|operand| self.resize(operand, Scalar::I32, true));
            let narrow = self.ranged(op, a, b);
            return self.resize(narrow, scalar, true);
        }
        self.ranged(op, a, b)
    }

    pub fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        match self.decide(comparison, a, b) {
            Some(outcome) => self.pool.bool(outcome),
            None => self.build().compare(comparison, a, b),
        }
    }

    fn decide(&self, comparison: Comparison, a: Value, b: Value) -> Option<bool> {
        use Comparison::*;
        if let (Some(x), Some(y)) = (self.pool.as_const(a), self.pool.as_const(b)) {
            return Some(eval::compare(comparison, self.scalar(a).constant_bits(), x, y));
        }
        let (x, y) = self.scalar(a).is_int().then(|| (self.range(a), self.range(b)))?;
        match comparison {
            Ne | SLe | ULe => self.decide(comparison.negated()?.swapped(), b, a).map(|outcome| !outcome),
            Eq if a == b => Some(true),
            Eq => (x.high < y.low || y.high < x.low).then_some(false),
            SLt | ULt if self.bounds.get(&a) == Some(&b) => Some(true),
            ULt if y.low == 0 && y.high == 0 => Some(false),
            ULt if x.low < 0 || y.low < 0 => None,
            SLt | ULt if x.high < y.low => Some(true),
            SLt | ULt => (a == b || x.low >= y.high).then_some(false),
            _ => None,
        }
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        match self.pool.as_const(condition) {
            Some(holds) => [otherwise, then][holds as usize],
            None if then == otherwise => then,
            None => {
                let chosen = self.build().select(condition, then, otherwise);
                self.assume(chosen, self.range(then).union(self.range(otherwise)))
            }
        }
    }

    pub fn cast(&mut self, cast: Cast, a: Value, to: Scalar) -> Value {
        match self.pool.as_const(a) {
            Some(bits) => self.pool.constant(to.into(), eval::cast(cast, self.scalar(a), to, bits)),
            None => self.build().cast(cast, a, to),
        }
    }

    /// Extends or truncates an integer or a truth value.
    pub fn resize(&mut self, a: Value, to: Scalar, signed: bool) -> Value {
        let (from, range) = (self.scalar(a), self.range(a));
        if from == to {
            return a;
        }
        if let Op::Cast(cast @ (Cast::SignExtend | Cast::ZeroExtend)) = self.pool[a].op
            && to < from
        {
            return self.resize(self.pool[a].args[0], to, cast == Cast::SignExtend);
        }
        let (cast, range) = match (to < from, signed) {
            (true, _) => (Cast::Truncate, range),
            (_, true) => (Cast::SignExtend, range),
            _ if range.low >= 0 => (Cast::ZeroExtend, range),
            _ => (Cast::ZeroExtend, Range { low: 0, high: (1 << from.constant_bits()) - 1 }),
        };
        let resized = self.cast(cast, a, to);
        self.assume(resized, range)
    }

    pub fn int_to_float(&mut self, a: Value, signed: bool, to: Scalar) -> Value {
        let wide = self.resize(a, Scalar::I64, signed);
        let range = self.range(wide);
        if !signed && range.low < 0 {
            return self.cast(Cast::UnsignedToFloat, wide, to);
        }
        let narrowest = if range.fits(Scalar::I32) { self.resize(wide, Scalar::I32, true) } else { wide };
        self.cast(Cast::SignedToFloat, narrowest, to)
    }
}

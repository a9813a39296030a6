//! Short sequences on masks and vectors that several passes build.

use super::{BinaryOp, Builder, Cast, Comparison, Op, Scalar, Type, UnaryOp, Value};

impl Builder<'_> {
    /// The first lane that is set in a mask, as an `i32`. Unspecified if none is.
    pub fn first_lane(&mut self, mask: Value) -> Value {
        if self.ty(mask).lanes > 64 {
            return self.extreme_lane(BinaryOp::UMin, mask, -1);
        }
        let bits = self.push(Op::MaskBits, [mask], Type::I64);
        let zeros = self.unary(UnaryOp::TrailingZeros, bits);
        self.resize(zeros, Scalar::I32, false)
    }

    /// The last lane that is set in a mask, as an `i32`. Unspecified if none is.
    pub fn last_lane(&mut self, mask: Value) -> Value {
        if self.ty(mask).lanes > 64 {
            return self.extreme_lane(BinaryOp::UMax, mask, 0);
        }
        let bits = self.push(Op::MaskBits, [mask], Type::I64);
        let zeros = self.unary(UnaryOp::LeadingZeros, bits);
        let zeros = self.resize(zeros, Scalar::I32, false);
        self.binary_with(BinaryOp::Xor, zeros, 63)
    }

    fn extreme_lane(&mut self, op: BinaryOp, mask: Value, neutral: i64) -> Value {
        let ty = self.ty(mask).with_scalar(Scalar::I32);
        let (lanes, neutral) = (self.steps(ty, 1), self.int(ty, neutral));
        let chosen = self.select(mask, lanes, neutral);
        self.reduce(op, chosen)
    }

    /// The number of lanes that are set in a mask, as an `i32`.
    pub fn count_lanes(&mut self, mask: Value) -> Value {
        if self.ty(mask).lanes > 64 {
            let ones = self.cast(Cast::ZeroExtend, mask, Scalar::I32);
            return self.reduce(BinaryOp::Add, ones);
        }
        let bits = self.push(Op::MaskBits, [mask], Type::I64);
        let count = self.unary(UnaryOp::Popcount, bits);
        self.resize(count, Scalar::I32, false)
    }

    /// A mask of `width` lanes in which the first `count` are set. The count is at most the width.
    pub fn first_lanes(&mut self, count: Value, width: u32) -> Value {
        let count = self.resize(count, Scalar::I32, false);
        let (lanes, count) = (self.steps(Scalar::I32.lanes(width), 1), self.splat(count, width));
        self.compare(Comparison::SLt, lanes, count)
    }

    /// One vector from a power of two of equal parts.
    pub fn join(&mut self, mut parts: Vec<Value>) -> Value {
        while parts.len() > 1 {
            let lanes = 2 * self.ty(parts[0]).lanes;
            parts = parts.chunks(2).map(|pair| self.shuffle(pair[0], pair[1], 0..lanes)).collect();
        }
        parts[0]
    }

    /// `base + count * stride`, for an integer or a pointer. The count is an `i32`.
    pub fn step(&mut self, base: Value, count: Value, stride: i64) -> Value {
        let scalar = self.ty(base).scalar;
        if stride == 0 {
            return base;
        }
        if scalar == Scalar::Ptr {
            return self.offset(base, count, stride);
        }
        let count = self.resize(count, scalar, false);
        let distance = self.binary_with(BinaryOp::Mul, count, stride);
        self.binary(BinaryOp::Add, base, distance)
    }
}

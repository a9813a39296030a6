//! The instructions that each builtin becomes.

use super::lowering::Lowering;
use crate::frontend::c::tree::{Builtin, Expr, Node, Operator};
use crate::frontend::c::types::Type;
use crate::ir::{self, BinaryOp, Cast, Comparison, LaneOp, Op, Scalar, Terminator, UnaryOp, Value};

impl<'a> Lowering<'a, '_, '_> {
    pub(super) fn builtin(&mut self, expr: &Expr<'a>, builtin: Builtin, args: &[Node<'a>]) -> Value {
        if let Builtin::Vector(op) = builtin {
            return self.vector_op(expr, op, args);
        }
        let is_vote = matches!(builtin, Builtin::Lane(LaneOp::Any | LaneOp::All | LaneOp::Ballot));
        let mut values = Vec::with_capacity(args.len());
        for arg in args {
            values.push(if is_vote { self.truth(arg) } else { self.value(arg) });
        }
        self.b.span = expr.span;
        values.iter_mut().for_each(|value| *value = self.broadcast(*value, expr.ty.ir().lanes));
        let result = self.expand_builtin(expr.ty, builtin, args, &values);
        if self.b.ty(result).scalar == Scalar::Bool {
            self.b.cast(Cast::ZeroExtend, result, expr.ty.scalar())
        } else {
            result
        }
    }

    /// It may give a truth value where C has a number.
    fn expand_builtin(&mut self, ty: Type<'a>, builtin: Builtin, args: &[Node<'a>], values: &[Value]) -> Value {
        let (result, operands) = (ty.ir(), values.iter().copied());
        match builtin {
            Builtin::Unary(op) => self.b.unary(op, values[0]),
            Builtin::Fma => self.b.push(Op::Fma, operands, result),
            Builtin::Abs => {
                let negated = self.negated(values[0]);
                self.b.binary(BinaryOp::SMax, values[0], negated)
            }
            Builtin::FindFirstSet => {
                let zeros = self.b.unary(UnaryOp::TrailingZeros, values[0]);
                let (any, position) = (self.test(values[0]), self.b.binary_with(BinaryOp::Add, zeros, 1));
                self.b.select(any, position, values[0])
            }
            Builtin::Parity => {
                let ones = self.b.unary(UnaryOp::Popcount, values[0]);
                self.b.binary_with(BinaryOp::And, ones, 1)
            }
            Builtin::SwapBytes => self.swap_bytes(values[0]),
            Builtin::IsNan => self.b.compare(Comparison::FNe, values[0], values[0]),
            Builtin::InfinitySign => {
                let [above, below] = [f64::INFINITY, f64::NEG_INFINITY].map(|bound| {
                    let reached = self.compare_float(Comparison::FEq, values[0], bound);
                    self.b.cast(Cast::ZeroExtend, reached, Scalar::I32)
                });
                self.b.binary(BinaryOp::Sub, above, below)
            }
            Builtin::IsFinite => {
                let size = self.b.unary(UnaryOp::FAbs, values[0]);
                self.compare_float(Comparison::FLt, size, f64::INFINITY)
            }
            Builtin::SignBit => {
                let int = if self.b.ty(values[0]).scalar == Scalar::F32 { Scalar::I32 } else { Scalar::I64 };
                let bits = self.b.cast(Cast::Bits, values[0], int);
                self.b.compare_with(Comparison::SLt, bits, 0)
            }
            Builtin::BitCast if self.b.ty(values[0]) != result => self.b.cast(Cast::Bits, values[0], ty.scalar()),
            Builtin::BitCast | Builtin::Expect(_) => values[0],
            Builtin::Overflow(op) => self.overflows(op, args, values),
            // Other lanes may be waiting further on.
            Builtin::Unreachable if self.body.diverges => self.undefined(ty),
            Builtin::Unreachable => {
                self.end_block(Terminator::Unreachable);
                self.undefined(ty)
            }
            Builtin::Copy | Builtin::Fill => {
                let (op, source) = match builtin {
                    Builtin::Copy => (Op::Copy, values[1]),
                    _ => (Op::Fill, self.resize(values[1], Scalar::I8, false)),
                };
                self.b.push(op, [values[0], source, values[2]], ir::Type::VOID);
                values[0]
            }
            Builtin::VaStart => self.b.push(Op::VaStart, operands, ir::Type::VOID),
            Builtin::VaArg => self.next_argument(values[0], ty),
            Builtin::Vector(_) => unreachable!("its operands are not all values"),
            Builtin::Lane(op) if args.first().is_some_and(|condition| condition.ty.is_vector()) => {
                self.vote(op, values[0])
            }
            Builtin::Lane(op @ (LaneOp::Any | LaneOp::All)) => self.b.push(Op::Lane(op), operands, ir::Type::BOOL),
            Builtin::Lane(op) => self.b.push(Op::Lane(op), operands, result),
        }
    }

    fn negated(&mut self, value: Value) -> Value {
        let ty = self.b.ty(value);
        let zero = self.b.int(ty, 0);
        self.b.binary(BinaryOp::Sub, zero, value)
    }

    fn compare_float(&mut self, comparison: Comparison, value: Value, constant: f64) -> Value {
        let ty = self.b.ty(value);
        let constant = self.b.float(ty, constant);
        self.b.compare(comparison, value, constant)
    }

    /// Exchanges neighbouring bytes, then pairs of them, and so on.
    fn swap_bytes(&mut self, mut value: Value) -> Value {
        let bits = self.b.ty(value).scalar.constant_bits();
        for (width, mask) in [(8, 0x00ff_00ff_00ff_00ff), (16, 0x0000_ffff_0000_ffff), (32, 0xffff_ffff)] {
            if width < bits.into() {
                let (low, high) =
                    (self.b.binary_with(BinaryOp::And, value, mask), self.b.binary_with(BinaryOp::LShr, value, width));
                let (up, down) =
                    (self.b.binary_with(BinaryOp::Shl, low, width), self.b.binary_with(BinaryOp::And, high, mask));
                value = self.b.binary(BinaryOp::Or, up, down);
            }
        }
        value
    }

    /// A number in 128 bits, as its low and its high half.
    fn widened(&mut self, value: Value, ty: Type) -> [Value; 2] {
        let low = self.resize(value, Scalar::I64, ty.is_signed());
        [low, if ty.is_signed() { self.b.binary_with(BinaryOp::AShr, low, 63) } else { self.b.int(ir::Type::I64, 0) }]
    }

    fn overflows(&mut self, op: Operator, args: &[Node<'a>], values: &[Value]) -> Value {
        let (a, b) = (self.widened(values[0], args[0].ty), self.widened(values[1], args[1].ty));
        let [low, high] = if op == Operator::Mul { self.wide_product(a, b) } else { self.wide_sum(op, a, b) };
        let ty = args[2].ty.pointee().expect("the parser has checked the result");
        let wrapped = self.b.resize(low, ty.scalar(), false);
        self.write(values[2], wrapped, ty);
        let [kept_low, kept_high] = self.widened(wrapped, ty);
        let differs = [(low, kept_low), (high, kept_high)].map(|(a, b)| self.b.compare(Comparison::Ne, a, b));
        self.b.binary(BinaryOp::Or, differs[0], differs[1])
    }

    fn wide_sum(&mut self, op: Operator, a: [Value; 2], b: [Value; 2]) -> [Value; 2] {
        let (op, carried) =
            if op == Operator::Add { (BinaryOp::Add, Comparison::ULt) } else { (BinaryOp::Sub, Comparison::UGt) };
        let (low, high) = (self.b.binary(op, a[0], b[0]), self.b.binary(op, a[1], b[1]));
        let carry = self.b.compare(carried, low, a[0]);
        let carry = self.b.cast(Cast::ZeroExtend, carry, Scalar::I64);
        [low, self.b.binary(op, high, carry)]
    }

    /// Where the magnitude needs more than 64 bits, the high half is only some value that no result has.
    fn wide_product(&mut self, a: [Value; 2], b: [Value; 2]) -> [Value; 2] {
        let [x, y] = [a, b].map(|[low, sign]| {
            let flipped = self.b.binary(BinaryOp::Xor, low, sign);
            self.b.binary(BinaryOp::Sub, flipped, sign)
        });
        let [most, zero, one] = [-1, 0, 1].map(|constant| self.b.int(ir::Type::I64, constant));
        let divisor = self.b.binary(BinaryOp::UMax, x, one);
        let room = self.b.binary(BinaryOp::UDiv, most, divisor);
        let (too_large, low) = (self.b.compare(Comparison::UGt, y, room), self.b.binary(BinaryOp::Mul, a[0], b[0]));
        let (is_nonzero, sign) = (self.test(low), self.b.binary(BinaryOp::Xor, a[1], b[1]));
        let high = self.b.select(is_nonzero, sign, zero);
        [low, self.b.select(too_large, one, high)]
    }
}

//! The shape of a lane-wise operation's result, from the shapes of its operands (Moll's thesis, §10.4).
//!
//! The thesis states its rules for unbounded integers. These hold for integers that wrap, and the tests check each
//! of them on every 8-bit input.

use super::Shape;
use crate::ir::{BinaryOp, Cast, Comparison, Flags, Op, UnaryOp};

#[derive(Clone, Copy)]
pub struct Operand {
    pub shape: Shape,
    /// Its value, if it is an integer constant.
    pub constant: Option<i64>,
    pub bits: u32,
}

/// What the rules need to know of the instruction, besides its operation and operands.
#[derive(Clone, Copy)]
pub struct Rules {
    pub width: u32,
    /// The size of the result.
    pub bits: u32,
    /// Floats and truth values have neither strides nor alignment.
    pub is_integer: bool,
    pub flags: Flags,
}

impl Rules {
    pub fn apply(self, op: &Op, operands: &[Operand]) -> Shape {
        let uniform = operands.iter().all(|operand| operand.shape.is_uniform());
        let precise = match (op, operands) {
            (Op::Select, [condition, a, b]) if condition.shape.is_uniform() => Some(a.shape.join(b.shape)),
            (Op::Select, [_, a, b]) => Some(a.shape.join(b.shape).to_varying()),
            (Op::Compare(comparison), &[a, b]) => self.compares_alike(*comparison, a, b).then_some(Shape::UNIFORM),
            _ if !self.is_integer => None,
            (Op::Unary(UnaryOp::Not), [a]) => Some(Shape { align: 0, ..scale(a.shape, -1) }),
            (Op::Binary(op), &[a, b]) => self.binary(*op, a, b),
            (Op::Cast(cast), &[a]) => self.cast(*cast, a),
            (Op::Offset { scale, .. }, &[base, index]) => Some(self.offset(base, index, *scale)),
            _ => None,
        };
        precise.unwrap_or(if uniform { Shape::UNIFORM } else { Shape::VARYING }).fitted(self.bits, self.width)
    }

    fn binary(self, op: BinaryOp, a: Operand, b: Operand) -> Option<Shape> {
        use BinaryOp::*;
        let wrapping = |shape: Shape| shape.exact(shape.signed_exact && self.flags.no_signed_wrap, false);
        // A sum or difference of numbers that do not wrap from lane to lane, and that itself does not wrap in any lane.
        let stays_unsigned = self.flags.no_unsigned_wrap && a.shape.unsigned_exact && b.shape.unsigned_exact;
        let sum = |shape: Shape| Shape { unsigned_exact: stays_unsigned && !shape.is_varying(), ..wrapping(shape) };
        let shift = b.constant.map(|count| count as u32 % self.bits);
        match (op, b.constant) {
            (Add, _) => Some(sum(add(a.shape, b.shape))),
            (Sub, _) => Some(sum(add(a.shape, scale(b.shape, -1)))),
            (Mul | And | Or | Xor, None) if a.constant.is_some() => self.binary(op, b, a),
            (Mul, Some(factor)) => Some(wrapping(scale(a.shape, factor))),
            (Mul, None) => Some(unrelated(a, b, a.shape.lane_align() + b.shape.lane_align())),
            (Shl, Some(_)) => Some(wrapping(scale(a.shape, 1 << shift?))),
            (Shl, None) => Some(unrelated(a, b, a.shape.lane_align())),
            (LShr | AShr, Some(_)) => self.shift_right(a.shape, shift?, op == AShr),
            (UDiv, Some(divisor)) if divisor > 0 && divisor.count_ones() == 1 => {
                self.shift_right(a.shape, divisor.ilog2(), false)
            }
            // Division rounds toward zero, so it is a shift only where nothing is cut off.
            (SDiv, Some(divisor))
                if divisor > 0 && divisor.count_ones() == 1 && divisor.ilog2() <= a.shape.lane_align().into() =>
            {
                self.shift_right(a.shape, divisor.ilog2(), true)
            }
            (And, _) => Some(self.and(a, b)),
            (Or | Xor, Some(low)) if low >= 0 && i64::BITS - low.leading_zeros() <= a.shape.lane_align().into() => {
                Some(Shape { align: a.shape.align.min(b.shape.align), ..a.shape })
            }
            (Or | Xor | SMin | SMax | UMin | UMax, _) => {
                Some(unrelated(a, b, a.shape.lane_align().min(b.shape.lane_align())))
            }
            _ => None,
        }
    }

    fn shift_right(self, shape: Shape, count: u32, signed: bool) -> Option<Shape> {
        let align = shape.align.saturating_sub(count as u8);
        let stride = shape.stride?;
        if shape.block_bits(self.width).is_some_and(|low| low <= count) {
            return Some(Shape::strided(0, align));
        }
        // The base of the result comes from an active lane, and may differ from lane 0's by the range of the type.
        let align = align.min((self.bits - count) as u8);
        let divides = shape.is_exact(signed) && stride.trailing_zeros() >= count;
        divides.then(|| Shape::strided(stride >> count, align).exact(signed, !signed))
    }

    fn and(self, a: Operand, b: Operand) -> Shape {
        let align = a.shape.lane_align().max(b.shape.lane_align());
        let (Some(stride), Some(mask)) = (a.shape.stride, b.constant) else { return unrelated(a, b, align) };
        let below_stride = mask >= 0 && i64::BITS - mask.leading_zeros() <= stride.trailing_zeros();
        match a.shape.block_bits(self.width) {
            _ if below_stride => Shape::strided(0, align),
            Some(low) if mask.trailing_zeros() >= low => Shape::strided(0, align),
            Some(low) if mask.trailing_ones() >= low => Shape::strided(stride, a.shape.align),
            _ => unrelated(a, b, align),
        }
    }

    fn cast(self, cast: Cast, a: Operand) -> Option<Shape> {
        match cast {
            Cast::Bits => Some(a.shape),
            Cast::Truncate => Some(a.shape.exact(false, false)),
            Cast::ZeroExtend if self.flags.lanes_in_range && !a.shape.is_varying() => Some(a.shape.exact(true, true)),
            Cast::SignExtend | Cast::ZeroExtend => Some(extend(a.shape, cast == Cast::SignExtend)),
            _ => None,
        }
    }

    fn offset(self, base: Operand, index: Operand, factor: i64) -> Shape {
        let index = if index.bits < self.bits { extend(index.shape, true) } else { index.shape };
        let bytes = scale(index, factor);
        // No object wraps around the end of the address space.
        add(base.shape, bytes).exact(false, base.shape.unsigned_exact && bytes.signed_exact)
    }

    fn compares_alike(self, comparison: Comparison, a: Operand, b: Operand) -> bool {
        use Comparison::*;
        let same_stride = a.shape.stride == b.shape.stride && !a.shape.is_varying();
        // A block of lanes lies wholly below an aligned bound or wholly not, though its first lane may equal it.
        let on_one_side = |lanes: Operand, bound: Operand| {
            let fits = |low| low < lanes.bits && low <= bound.shape.align.into();
            bound.shape.is_uniform() && lanes.shape.block_bits(self.width).is_some_and(fits)
        };
        let signed = comparison.is_signed();
        match comparison {
            Eq | Ne => same_stride,
            FEq | FNe | FLt | FLe | FGt | FGe => false,
            _ if same_stride && a.shape.is_exact(signed) && b.shape.is_exact(signed) => true,
            SLt | SGe | ULt | UGe => on_one_side(a, b),
            SGt | SLe | UGt | ULe => on_one_side(b, a),
        }
    }
}

fn unrelated(a: Operand, b: Operand, align: u8) -> Shape {
    if a.shape.is_uniform() && b.shape.is_uniform() { Shape::strided(0, align) } else { Shape::varying(align) }
}

/// The sum, as exact as both terms are if it does not overflow.
fn add(a: Shape, b: Shape) -> Shape {
    let (Some(first), Some(second)) = (a.stride, b.stride) else { return a.join(b).to_varying() };
    let (stride, overflow) = first.overflowing_add(second);
    Shape::strided(stride, a.align.min(b.align))
        .exact(a.signed_exact && b.signed_exact && !overflow, a.unsigned_exact && b.unsigned_exact && !overflow)
}

/// The product, as exact as the operand if it does not overflow.
fn scale(shape: Shape, factor: i64) -> Shape {
    let align = (shape.align + factor.trailing_zeros() as u8).min(64);
    let Some((stride, overflow)) = shape.stride.map(|stride| stride.overflowing_mul(factor)) else {
        return Shape::varying(align);
    };
    Shape::strided(stride, align).exact(shape.signed_exact && !overflow, shape.unsigned_exact && !overflow)
}

fn extend(shape: Shape, signed: bool) -> Shape {
    if shape.is_exact(signed) { shape.exact(true, !signed) } else { shape.to_varying() }
}

#[cfg(test)]
mod tests;

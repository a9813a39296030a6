//! Intervals of integers.

use crate::ir::{BinaryOp, Scalar};

/// Bounds on a value read as a signed number, wherever it is defined.
#[derive(Clone, Copy, PartialEq)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub fn of_type(scalar: Scalar) -> Self {
        let half = 1 << (scalar.constant_bits() - 1);
        Self { low: -half, high: half - 1 }
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn fits(self, scalar: Scalar) -> bool {
        self.union(Self::of_type(scalar)) == Self::of_type(scalar)
    }

    pub fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// The exact results of an operation, which may not fit its type.
    pub fn of(op: BinaryOp, a: Self, b: Self, bits: u32) -> Option<Self> {
        use BinaryOp::*;
        let natural = a.low >= 0 && b.low >= 0;
        let count = (b.low == b.high && (0..i128::from(bits) - 1).contains(&b.low)).then_some(b.low);
        let (low, high) = match op {
            Add => (a.low + b.low, a.high + b.high),
            Sub => (a.low - b.high, a.high - b.low),
            Mul => {
                let corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
                (*corners.iter().min()?, *corners.iter().max()?)
            }
            SMin => (a.low.min(b.low), a.high.min(b.high)),
            SMax => (a.low.max(b.low), a.high.max(b.high)),
            And if natural => (0, a.high.min(b.high)),
            And if a.low >= 0 || b.low >= 0 => (0, if a.low >= 0 { a.high } else { b.high }),
            Or | Xor if natural => (0, (a.high.max(b.high) as u128 + 1).next_power_of_two() as i128 - 1),
            Shl => (a.low << count?, a.high << count?),
            AShr => (a.low >> count?, a.high >> count?),
            LShr if a.low >= 0 => (a.low >> count?, a.high >> count?),
            LShr => (0, ((1 << bits) - 1) >> count?),
            UDiv if natural => (a.low / b.high.max(1), a.high / b.low.max(1)),
            URem if b.low >= 0 => (0, (b.high - 1).max(0)),
            SDiv => (-a.magnitude(), a.magnitude()),
            SRem => (if a.low >= 0 { 0 } else { -b.magnitude() }, b.magnitude()),
            _ => return None,
        };
        Some(Self { low, high })
    }
}

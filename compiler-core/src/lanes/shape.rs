//! The stride and alignment lattice (Moll's thesis, chapter 10), for integers that wrap.
//!
//! A shape speaks only of the lanes that are active where the value is computed. Alignments are powers of two, since
//! no other survives wrapping.

use crate::ir::{LaneParam, sign_extend};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// Lane `i` holds `base + i * stride`, wrapping. `None` if the lanes are unrelated.
    pub stride: Option<i64>,
    /// The base, or without a stride every lane, is a multiple of `2^align`.
    pub align: u8,
    /// Read as signed numbers, the lanes do not wrap from one to the next. Only then does a stride survive widening
    /// or division.
    pub signed_exact: bool,
    pub unsigned_exact: bool,
}

impl Default for Shape {
    fn default() -> Self {
        Self::UNIFORM
    }
}

impl Shape {
    pub const UNIFORM: Self = Self::strided(0, 0);
    pub const VARYING: Self = Self::varying(0);

    pub const fn strided(stride: i64, align: u8) -> Self {
        Self { stride: Some(stride), align, signed_exact: stride == 0, unsigned_exact: stride == 0 }
    }

    pub const fn varying(align: u8) -> Self {
        Self { stride: None, align, signed_exact: false, unsigned_exact: false }
    }

    pub fn constant(bits: u64) -> Self {
        Self::strided(0, bits.trailing_zeros() as u8)
    }

    pub fn exact(self, signed_exact: bool, unsigned_exact: bool) -> Self {
        Self { signed_exact, unsigned_exact, ..self }
    }

    pub fn is_uniform(self) -> bool {
        self.stride == Some(0)
    }

    pub fn is_varying(self) -> bool {
        self.stride.is_none()
    }

    pub fn is_exact(self, signed: bool) -> bool {
        if signed { self.signed_exact } else { self.unsigned_exact }
    }

    /// The alignment that every lane has.
    pub fn lane_align(self) -> u8 {
        self.align.min(self.stride.unwrap_or(0).trailing_zeros() as u8)
    }

    pub fn to_varying(self) -> Self {
        Self::varying(self.lane_align())
    }

    /// The least shape that covers both.
    pub fn join(self, other: Self) -> Self {
        if self.stride != other.stride {
            return Self::varying(self.lane_align().min(other.lane_align()));
        }
        Self { align: self.align.min(other.align), ..self }
            .exact(self.signed_exact && other.signed_exact, self.unsigned_exact && other.unsigned_exact)
    }

    /// If all lanes rise within one aligned block, the number of low bits in which they can differ.
    pub fn block_bits(self, width: u32) -> Option<u32> {
        let reach = u64::try_from(self.stride?).ok()?.checked_mul(u64::from(width - 1))?;
        Some(u64::BITS - reach.leading_zeros()).filter(|&bits| bits <= self.align.into())
    }

    /// Fits the shape to a type of `bits` bits, and draws what follows from its alignment.
    pub fn fitted(self, bits: u32, width: u32) -> Self {
        let align = self.align.min(bits as u8);
        let Some(wide) = self.stride else { return Self::varying(align) };
        let stride = sign_extend(wide as u64, bits);
        let shape = Self::strided(stride, align);
        let in_one_block = shape.block_bits(width).is_some_and(|low| low < bits);
        let keeps = |exact| in_one_block || (exact && stride == wide);
        shape.exact(keeps(self.signed_exact), keeps(self.unsigned_exact))
    }
}

impl From<LaneParam> for Shape {
    fn from(param: LaneParam) -> Self {
        match param {
            LaneParam::Uniform => Self::UNIFORM,
            LaneParam::Strided { stride, align, signed_exact, unsigned_exact } => {
                Self::strided(stride, align).exact(signed_exact, unsigned_exact)
            }
            LaneParam::Varying => Self::VARYING,
        }
    }
}

impl From<Shape> for LaneParam {
    fn from(Shape { stride, align, signed_exact, unsigned_exact }: Shape) -> Self {
        match stride {
            Some(0) => Self::Uniform,
            Some(stride) => Self::Strided { stride, align, signed_exact, unsigned_exact },
            None => Self::Varying,
        }
    }
}

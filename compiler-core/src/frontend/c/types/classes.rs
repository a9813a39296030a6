//! What the calling conventions see in a type.

use crate::ir::Scalar;

/// The kind of register for eight bytes, on x86-64. Where they hold several kinds, the greatest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Padding,
    Float,
    Integer,
}

/// The classes of the one or two words that an object touches.
pub type Words = [Class; 2];

/// Whether a type is what AArch64 calls homogeneous: floats of one type, with no padding.
#[derive(Clone, Copy, PartialEq)]
pub enum Floats {
    /// It holds nothing, and so fits with either type.
    Empty,
    Only(Scalar),
    Mixed,
}

impl Floats {
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Empty, both) | (both, Self::Empty) => both,
            _ if self == other => self,
            _ => Self::Mixed,
        }
    }
}

/// A record's own classes. They are kept so that nothing recurses through records.
pub struct Classes {
    /// For each byte of a word at which the record may start. `None` sends the whole argument to memory.
    pub words: [Option<Words>; 8],
    pub floats: Floats,
    /// The greatest alignment of a member, which an attribute on the record itself does not raise.
    pub member_align: u32,
}

//! How the lanes of one load or store lie in memory.

use super::Shape;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessPattern {
    Uniform,
    Contiguous,
    /// Contiguous, from high addresses to low.
    Reversed,
    /// Every n-th element, for an n small enough that wide accesses and shuffles can serve.
    Interleaved(u32),
    Scattered,
}

impl AccessPattern {
    const WIDEST_INTERLEAVING: i64 = 8;

    pub fn of(address: Shape, bytes: u64) -> Self {
        let bytes = bytes.max(1) as i64;
        match address.stride.filter(|stride| stride % bytes == 0).map(|stride| stride / bytes) {
            Some(0) => Self::Uniform,
            Some(1) => Self::Contiguous,
            Some(-1) => Self::Reversed,
            Some(factor @ 2..=Self::WIDEST_INTERLEAVING) => Self::Interleaved(factor as u32),
            _ => Self::Scattered,
        }
    }
}

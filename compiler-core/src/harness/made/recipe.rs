//! All the choices from which one set of inputs for one function follows.

use std::collections::BTreeMap;

use super::places::PlaceId;

#[derive(Clone, Debug)]
pub struct Recipe {
    /// An index into [`Made::callees`](super::model::Made::callees).
    pub callee: usize,
    pub seed: u64,
    pub flavor: Flavor,
    pub sizes: Sizes,
    /// For the arrays that have proved too short, by their element.
    pub extents: BTreeMap<PlaceId, Extent>,
    /// Room for what the function allocates.
    pub heap_bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sizes {
    /// About how long the vectorized loops run.
    pub vector: u64,
    /// About how long the others do.
    pub other: u64,
    /// Whether the sizes are exactly these, and not each a little different.
    pub are_alike: bool,
}

/// The elements before a pointer, and from it on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub before: u64,
    pub after: u64,
}

/// What the numbers are like that bound no loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Modest,
    Repeated,
    WholeRange,
    HalfRange,
    NearConstants,
    BothSigns,
    Positive,
    Extreme,
    /// Each index is greater than its own place, or ends the chain, so that following indices comes to an end.
    Chained,
}

impl Flavor {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Modest => "floats between -1 and 1 and integers from 1 to 60",
            Self::Repeated => "a few small values, repeated",
            Self::WholeRange => "values from the whole range of each type",
            Self::HalfRange => "values of up to half the bits of each type",
            Self::NearConstants => "values around the constants that the code compares with",
            Self::BothSigns => "values between -1000 and 1000",
            Self::Positive => "floats near 1 and integers from 1 to 1000",
            Self::Extreme => "the extreme values of each type",
            Self::Chained => "indices that lead onwards",
        }
    }
}

//! What was decided about a region that is vectorized.

use std::sync::Arc;

use super::obstacle::{LayoutObstacle, Name, RowObstacle};
use super::refusal::{Refusal, WidthReason};
use crate::ir::{LaneParam, ReductionOp, Sharing, Tail};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    pub span: Span,
    pub what: Decided,
}

impl Decision {
    pub fn new(span: Span, what: Decided) -> Self {
        Self { span, what }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Decided {
    // Why it gives the same results.
    Proved,
    TestedForOverlap {
        tests: usize,
    },
    TestedForWrapping,
    LooksAhead,
    TileProved,
    /// A scalar loop does the rest, since the whole loop met this refusal.
    Distributed {
        rest_comes_after: bool,
        refusal: Refusal,
    },

    // Tiles.
    BrushIgnored {
        sizes: usize,
        loops: usize,
    },
    OneRow(RowObstacle),
    Tile {
        rows: Vec<u32>,
        is_asked_for: bool,
    },
    ArrayTiled {
        name: String,
        rows: u32,
        line_bytes: u32,
    },
    ArrayKept {
        name: String,
        why: LayoutObstacle,
    },

    // The groups.
    Width {
        lanes: u32,
        why: WidthReason,
    },
    Refill {
        least_lanes: u32,
    },
    CannotRefill,
    Tail(Tail),
    Carried {
        name: Name,
        how: Carrying,
    },

    // Private memory.
    Split {
        name: Arc<str>,
    },
    Private {
        name: Arc<str>,
        sharing: Sharing,
    },

    // Control flow.
    StoresMerged,
    Irreducible,
    Skipped(SkipReason),
    Unmasked(UnmaskReason),

    // Calls.
    KnownTargets(Vec<String>),
    /// The callee has no name if the call goes through a pointer.
    CallPerLane {
        callee: Option<String>,
    },
    CallInLanes {
        callee: String,
        params: Vec<LaneParam>,
    },
    Exported {
        variants: Vec<String>,
    },
}

/// How the lanes compute a value that passes from one iteration to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Carrying {
    Reduction { op: ReductionOp, width: u32 },
    InOrder(ReductionOp),
    Last,
    FromNeighbour,
    Counter,
    Extreme { first_wins: bool },
    FromWinner,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SkipReason {
    /// The block does something once for all lanes that must not happen for none.
    Required,
    Asked,
    Expected(Expectation),
    Pays,
    Chance,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UnmaskReason {
    Expected(Expectation),
    EmulatedAccesses,
    SlowStores,
    Chance,
}

/// Why a branch is expected to go one way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expectation {
    Weights,
    /// It tests values with different strides for equality.
    StridesDiffer,
}

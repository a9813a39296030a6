//! Why a region is not vectorized.

use super::obstacle::Obstacle;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    /// Legality's answer. There is at least one obstacle.
    Illegal(Vec<Obstacle>),
    /// The planner's: scalar code is the best plan.
    Unprofitable(Loss),
    /// The loop on this span is around it, and is vectorized.
    InLanesOf(Span),
    /// The loop on this span is inside it, and is vectorized.
    InnerInstead(Span),
    /// Only vectorized loops call its function.
    OnlyCalledInLanes,
    PartOfTile,
    /// Simplification left no loop of it.
    Vanished,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Loss {
    OneLane(WidthReason),
    TooSlow { width: u32, gain: f32 },
    TooShort { count: u64 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WidthReason {
    Asked,
    Simdlen,
    FillsRegisters {
        registers: u32,
        register_bytes: u32,
        element_bytes: u32,
    },
    /// Narrower than the registers would allow, and estimated to be faster.
    Cheapest,
    ShortLoop,
    /// More lanes would make more code than the back ends compile quickly.
    LargeBody,
    Limit(WidthLimit),
    /// For the fuzzer.
    Chance,
}

/// What makes more lanes unsafe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WidthLimit {
    Supported,
    Safelen,
    Distance,
    Ballot,
    PrivateMemory,
}

impl From<Obstacle> for Refusal {
    fn from(obstacle: Obstacle) -> Self {
        Self::Illegal(vec![obstacle])
    }
}

//! The kinds of carried values that lanes can compute apart.

use crate::ir::{BinaryOp, Block, ReductionOp, Value};
use crate::loops::induction::Induction;
use crate::remark::Obstacle;

#[derive(Clone)]
pub struct Carried {
    /// A phi of the header.
    pub phi: Value,
    pub kind: Kind,
    /// Whether only a clause says that it is a reduction, and its uses do not show it.
    pub is_on_trust: bool,
}

#[derive(Clone)]
pub enum Kind {
    Induction(Induction),
    /// Each lane has its own accumulator.
    Reduction(ReductionOp),
    /// A float sum or product that keeps its order: the lanes compute its terms, and these are combined one by one.
    Ordered(ReductionOp),
    /// Never read in the loop; what was assigned last is wanted after it. These phis and selects pass it along.
    Last(Vec<Value>),
    /// What the iteration before computed without it.
    Recurrence,
    /// Goes up by a constant in the iterations that run `block`, and is read only there.
    Counter {
        block: Block,
        step: i64,
    },
    /// A running minimum or maximum whose ties matter. With `first`, the earliest of equal values wins.
    Extreme {
        op: BinaryOp,
        first: bool,
    },
    /// Assigned whenever the extreme at this position is.
    Companion(usize),
    /// Lanes cannot compute it. The rest of the loop can still be looked into, with a value of its own in each lane.
    Dependent(Obstacle),
}

impl Kind {
    /// Whether each lane has its own from one group to the next.
    pub fn is_accumulated(&self) -> bool {
        matches!(self, Self::Reduction(_) | Self::Extreme { .. } | Self::Companion(_) | Self::Dependent(_))
    }

    pub fn is_dependent(&self) -> bool {
        matches!(self, Self::Dependent(_))
    }

    /// How many of an iteration's results are for it: its value, whether it was assigned, or both.
    pub fn results(&self) -> usize {
        match self {
            Self::Induction(_) => 0,
            Self::Last(_) | Self::Extreme { .. } => 2,
            _ => 1,
        }
    }
}

//! Every choice about a region that changes its speed but not its results.

mod body;
mod cost;
mod latency;
mod loops;
mod skips;
mod stragglers;
mod tile;
mod weighing;
mod width;

pub use self::body::Request;
pub use self::cost::{Machine, TYPICAL_COUNT};
pub use self::loops::plan_loop;
pub use self::skips::{BlockPlan, plan_blocks};
pub use self::tile::{Reuse, rows_for, wants_tiles};
pub use self::weighing::Weighing;
use crate::ir::Tail;
use crate::report::DecisionKind;
use crate::source::Span;

pub struct LoopPlan {
    pub width: u32,
    pub tail: Tail,
    /// Whether to skip empty blocks for speed; `None` leaves it to the cost of each.
    pub skips: Option<bool>,
    /// With lane refill, the least number of lanes that keeps a group in its divergent loop.
    pub refill: Option<u32>,
    /// An unmarked loop with fewer iterations runs scalar.
    pub least_count: u32,
    /// The estimated gain per iteration, in simple operations.
    pub saving: f32,
    pub weighing: Weighing,
}

/// A choice, in the report's words.
#[derive(Clone)]
pub struct Decision {
    pub kind: DecisionKind,
    pub span: Span,
    pub text: String,
}

impl Decision {
    pub fn new(kind: DecisionKind, span: Span, text: impl Into<String>) -> Self {
        Self { kind, span, text: text.into() }
    }
}

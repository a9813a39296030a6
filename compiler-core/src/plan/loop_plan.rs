//! A loop's plan, and what the programmer asks of it.

use crate::ir::{Tail, Tuning};
use crate::remark::WidthReason;

/// An estimate is rough, so a loop that nothing asks for must promise this much.
const LEAST_GAIN: f32 = 1.4;

pub struct Request<'a> {
    pub tuning: &'a Tuning,
    pub simdlen: Option<u32>,
    /// In a tile, the iterations of each outer loop that the body covers, from the outermost.
    pub rows: &'a [u32],
    /// For each of those loops, whether it could have another number of rows.
    pub can_have_rows: &'a [bool],
}

#[derive(Clone, Debug)]
pub struct LoopPlan {
    pub width: u32,
    pub why_width: WidthReason,
    pub tail: Tail,
    /// Whether to skip empty blocks for speed; `None` leaves it to the cost of each.
    pub skips: Option<bool>,
    /// With lane refill, the least number of lanes that keeps a group in its divergent loop.
    pub refill: Option<u32>,
    /// A loop that is not marked, or has a test before it, runs scalar if it has fewer iterations.
    pub least_count: u32,
    pub estimate: Estimate,
}

/// The cost of one iteration, in simple operations.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub scalar: f32,
    pub vector: f32,
}

impl Estimate {
    pub fn gain(self) -> f32 {
        self.scalar / self.vector
    }

    pub fn pays(self) -> bool {
        self.gain() >= LEAST_GAIN
    }

    /// Never zero, since a loop that is asked for beats having none.
    pub fn saving(self) -> f32 {
        (self.scalar - self.vector).max(f32::MIN_POSITIVE)
    }
}

//! What a loop's plan is made from.

use super::Machine;
use crate::ir::{Function, Op, Tuning};
use crate::lanes::Analysis;

/// What the user has said about a loop, and what is known of it from outside its body.
pub struct Request<'a> {
    pub is_marked: bool,
    pub tuning: &'a Tuning,
    pub forced: Option<u32>,
    pub simdlen: Option<u32>,
    pub safelen: Option<u32>,
    /// That of the nearest dependence between iterations.
    pub distance: Option<u32>,
    pub count: Option<u64>,
    /// The number of values that each lane carries from group to group.
    pub accumulators: u32,
    /// The number of sums that must be added up in order.
    pub in_order: u32,
    pub searches: bool,
    /// The iterations of outer loops that the body covers.
    pub rows: u32,
    pub can_refill: bool,
    /// No iteration may be left to the scalar loop for the sake of speed.
    pub all_in_lanes: bool,
    /// The number of run-time tests before the loop.
    pub tests: u32,
}

/// One iteration, with no markers.
pub struct Body<'a> {
    pub code: &'a Function,
    pub analysis: &'a Analysis,
    pub machine: Machine,
    pub request: &'a Request<'a>,
}

impl Body<'_> {
    pub fn has(&self, wanted: impl Fn(&Op) -> bool) -> bool {
        self.code.insts().any(|(_, inst)| wanted(&self.code[inst].op))
    }

    pub fn has_loop(&self) -> bool {
        self.analysis.flow.loops.iter().next().is_some()
    }
}

//! One iteration, as the cost model sees it.

use crate::ir::Function;
use crate::lanes::Analysis;
use crate::legality::Examined;
use crate::loops::Kind;
use crate::machine::Machine;
use crate::simplify;

pub struct Body<'a> {
    /// With no markers.
    pub code: Function,
    pub analysis: &'a Analysis,
    pub machine: Machine,
    /// The number of values that each lane carries from group to group.
    pub accumulators: u32,
    /// The number of sums that must be added up in order.
    pub sums_in_order: u32,
    pub searches: bool,
    /// The iterations of outer loops that it covers.
    pub rows: u32,
    /// Prices each call as one operation, as if it had been rewritten in lanes.
    pub has_cheap_calls: bool,
}

impl<'a> Body<'a> {
    pub fn of(examined: &'a Examined, rows: u32, machine: Machine) -> Self {
        let count = |is: fn(&Kind) -> bool| examined.scalar.carried.iter().filter(|it| is(&it.kind)).count() as u32;
        Self {
            code: simplify::without_markers(&examined.iteration.func),
            analysis: &examined.analysis,
            machine,
            accumulators: count(Kind::is_accumulated),
            sums_in_order: count(|kind| matches!(kind, Kind::Ordered(_))),
            searches: examined.scalar.can_end_early(),
            rows,
            has_cheap_calls: false,
        }
    }

    pub fn has_loop(&self) -> bool {
        self.analysis.flow.loops.iter().next().is_some()
    }
}

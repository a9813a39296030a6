//! One iteration, as the cost model sees it.

use cranelift_entity::EntitySet;

use super::blocks::expectation;
use crate::ir::{Block, Function};
use crate::lanes::Analysis;
use crate::legality::Examined;
use crate::loops::Kind;
use crate::machine::Machine;
use crate::remark::Expectation;
use crate::simplify;

pub struct Body<'a> {
    /// With no markers.
    pub code: Function,
    pub analysis: &'a Analysis,
    pub machine: Machine,
    /// Those behind a branch whose weights say that it is seldom taken.
    pub rare_blocks: EntitySet<Block>,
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
            rare_blocks: rare_blocks(&examined.iteration.func, &examined.analysis),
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

fn rare_blocks(func: &Function, analysis: &Analysis) -> EntitySet<Block> {
    let mut rare = EntitySet::new();
    for &block in &analysis.flow.order.blocks {
        let is_behind_rare = analysis.flow.dominators.parent(block).is_some_and(|parent| rare.contains(parent));
        // A loop is left seldom for each of its iterations, and yet every time.
        let leaves_loop = analysis.flow.cfg.predecessors(block).iter().any(|&from| {
            analysis.flow.loops.innermost(from).is_some_and(|id| !analysis.flow.loops.contains(id, block))
        });
        if is_behind_rare || !leaves_loop && expectation(func, analysis, block) == Some((false, Expectation::Weights)) {
            rare.insert(block);
        }
    }
    rare
}

//! Chooses what becomes of groups that are not full: at the end of the loop, and when lanes leave a divergent loop.

use super::body::Body;
use crate::ir::{Access, Block, Function, Op, Tail};
use crate::lanes::{AccessPattern, Analysis};

/// A body of this many instructions takes too long to compile twice.
const LARGE_BODY: usize = 1500;
const SLOW_MASKED_GROUP: f32 = 64.0;

/// The header of the divergent loop that refill would serve: the largest outermost one.
pub fn loop_to_refill(func: &Function, analysis: &Analysis) -> Option<Block> {
    let loops = &analysis.flow.loops;
    let divergent =
        loops.iter().filter(|&id| loops[id].parent.is_none() && !analysis.schedule.divergent_exits[id].is_empty());
    let size = |&id: &_| loops[id].blocks.iter().map(|&block| func[block].insts.len()).sum::<usize>();
    divergent.max_by_key(size).map(|id| loops[id].header)
}

impl Body<'_> {
    /// A lane that goes through the queue loses its place in memory, which matters more where the loop gathers.
    pub fn least_lanes(&self, width: u32) -> u32 {
        let shapes = &self.analysis.shapes;
        let gathers = self.accesses_in_loops().any(|access| !access.is_store && shapes[access.address].is_varying());
        if gathers { (3 * width).div_ceil(8) } else { width / 2 }
    }

    /// Each tail that the loop would do well with, the best first. The last is a masked one.
    pub fn preferred_tails(&self, width: u32) -> impl Iterator<Item = Tail> {
        let Analysis { shapes, objects, schedule, .. } = self.analysis;
        let streams_in_loop = self.accesses_in_loops().any(|Access { address, .. }| {
            let is_private = objects.iter().any(|object| object.pointers.contains(&address));
            shapes[address].stride.is_some_and(|stride| stride != 0) && !is_private
        });
        let has_divergent_loop = schedule.divergent_exits.values().any(|exits| !exits.is_empty());
        let can_mask_stores = self.can_mask_stores();
        let preferences = [
            // A divergent loop has masks anyway.
            (Tail::Merged, has_divergent_loop && !streams_in_loop),
            (Tail::Merged, self.code.size() > LARGE_BODY && can_mask_stores),
            (Tail::Scalar, self.beats_masked_stores(width)),
            (Tail::Scalar, !can_mask_stores && !self.has_loop()),
            (Tail::Masked, true),
        ];
        preferences.into_iter().filter(|&(_, applies)| applies).map(|(tail, _)| tail)
    }

    pub fn accesses_in_loops(&self) -> impl Iterator<Item = Access> {
        let in_loops = self.code.insts().filter(|&(block, _)| self.analysis.flow.loops.innermost(block).is_some());
        in_loops.filter_map(|(_, inst)| self.code.access(inst))
    }

    fn can_mask_stores(&self) -> bool {
        let machine = self.machine;
        let mut stores = self.code.insts().filter_map(|(_, inst)| self.code.access(inst)).filter(|it| it.is_store);
        machine.has_masked_access()
            && stores.all(|store| {
                let bytes = store.bytes(machine.target);
                let pattern = AccessPattern::of(self.analysis.shapes[store.address], bytes.into());
                machine.masks_accesses_of(bytes) || matches!(pattern, AccessPattern::Uniform | AccessPattern::Scattered)
            })
    }

    /// Whether half a group of scalar iterations costs less than one group with slow masked stores.
    fn beats_masked_stores(&self, width: u32) -> bool {
        self.machine.has_slow_masked_stores
            && self.code.has(|op| matches!(op, Op::Store { .. }))
            && self.operations(1) * (width / 2) as f32 <= SLOW_MASKED_GROUP
    }
}

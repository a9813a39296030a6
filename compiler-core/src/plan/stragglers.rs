//! Chooses what becomes of groups that are not full: at the end of the loop, and when lanes leave a divergent loop.

use super::body::Body;
use crate::ir::{Op, Tail};
use crate::lanes::{AccessPattern, Analysis};

/// A body of this many instructions takes too long to compile twice.
const LARGE_BODY: usize = 1500;
const SLOW_MASKED_GROUP: f32 = 64.0;

impl Body<'_> {
    /// A lane that goes through the queue loses its place in memory, which matters more where the loop gathers.
    pub fn least_lanes(&self, width: u32) -> u32 {
        let Analysis { flow, shapes, .. } = self.analysis;
        let gathers = self.code.insts().any(|(block, inst)| {
            let is_load = matches!(self.code[inst].op, Op::Load { .. });
            is_load && shapes[self.code[inst].args[0]].is_varying() && flow.loops.innermost(block).is_some()
        });
        if gathers { (3 * width).div_ceil(8) } else { width / 2 }
    }

    pub fn tail(&self, width: u32) -> Tail {
        // Lane operations see their group, so the last iterations must be a group too. So must those of a search,
        // which ends a run of groups at each page.
        let needs_group =
            self.request.searches || self.request.is_marked && self.has(|op| matches!(op, Op::Lane(_) | Op::Call(_)));
        let (flow, shapes) = (&self.analysis.flow, &self.analysis.shapes);
        let streams_in_loop = self.code.insts().any(|(block, inst)| {
            let is_wide_access = matches!(self.code[inst].op, Op::Load { .. } | Op::Store { .. })
                && shapes[self.code[inst].args[0]].stride.is_some_and(|stride| stride != 0);
            let is_private =
                || self.analysis.objects.iter().any(|object| object.pointers.contains(&self.code[inst].args[0]));
            is_wide_access && flow.loops.innermost(block).is_some() && !is_private()
        });
        let has_divergent_loop = self.analysis.schedule.divergent_exits.values().any(|exits| !exits.is_empty());
        match self.request.tuning.tail {
            Some(tail) if tail != Tail::Scalar || !needs_group => tail,
            // A divergent loop has masks anyway.
            _ if has_divergent_loop && !streams_in_loop => Tail::Merged,
            _ if self.code.size() > LARGE_BODY && self.can_mask_stores() => Tail::Merged,
            _ if !needs_group && self.beats_masked_stores(width) => Tail::Scalar,
            _ if self.can_mask_stores() || needs_group || self.has_loop() => Tail::Masked,
            _ => Tail::Scalar,
        }
    }

    fn can_mask_stores(&self) -> bool {
        let (code, machine) = (self.code, self.machine);
        let mut stores = code.insts().filter(|&(_, inst)| matches!(code[inst].op, Op::Store { .. }));
        machine.has_masked_access
            && stores.all(|(_, store)| {
                let bytes = code.ty(code[store].args[1]).bytes(machine.target);
                let pattern = AccessPattern::of(self.analysis.shapes[code[store].args[0]], bytes.into());
                machine.masks_accesses_of(bytes) || matches!(pattern, AccessPattern::Uniform | AccessPattern::Scattered)
            })
    }

    /// Whether half a group of scalar iterations costs less than one group with slow masked stores.
    fn beats_masked_stores(&self, width: u32) -> bool {
        self.machine.has_slow_masked_stores()
            && self.has(|op| matches!(op, Op::Store { .. }))
            && self.machine.cost_per_iteration(self.code, self.analysis, 1) * (width / 2) as f32 <= SLOW_MASKED_GROUP
    }
}

//! The counts of Figure 13.1 in Moll's thesis.

use crate::ir::{Block, Function, Op, Terminator};
use crate::lanes;
use crate::report::{Statistics, Tally};
use crate::vectorize::Unit;

impl Tally {
    fn add(&mut self, divergent: bool) {
        *if divergent { &mut self.divergent } else { &mut self.uniform } += 1;
    }
}

pub fn count(func: &Function, unit: &Unit, statistics: &mut Statistics) {
    let lanes::Analysis { flow, shapes, objects, schedule, .. } = &unit.analysis;
    let end = flow.order.blocks.iter().copied().find(|&block| func.successors(block).is_empty());
    let always_runs = |block: Block| end.is_some_and(|end| flow.dominators.dominates(block, end));
    for &block in &flow.order.blocks {
        if let Terminator::Branch { .. } = func[block].terminator {
            statistics.branches.add(lanes::is_divergent(func, shapes, block));
        }
        let is_masked = schedule.get(block).is_some_and(|visit| visit.same_lanes_as != func.entry());
        for &inst in &func[block].insts {
            let tally = match func[inst].op {
                Op::Load { .. } => &mut statistics.loads,
                Op::Store { .. } => &mut statistics.stores,
                _ => continue,
            };
            *match (is_masked, always_runs(block)) {
                (true, _) => &mut tally.varying,
                (false, true) => &mut tally.unmasked,
                (false, false) => &mut tally.uniform,
            } += 1;
        }
    }
    for id in flow.loops.iter() {
        let waiting = &schedule.divergent_exits[id];
        statistics.loops.add(!waiting.is_empty());
        for (from, exit) in flow.loops.exits(func, id).into_iter().filter(|_| !waiting.is_empty()) {
            let leaves_at_once = schedule.get(from).is_some_and(|visit| {
                !lanes::is_divergent(func, shapes, from)
                    && visit.waiting.iter().all(|others| !flow.loops.contains(id, others.block))
            });
            statistics.loop_exits.add(!leaves_at_once && waiting.iter().any(|waiting| waiting.block == exit));
        }
    }
    for object in objects.iter().filter(|object| object.is_in_memory()) {
        object.slots.iter().for_each(|_| statistics.private_objects.add(object.varying.is_some()));
    }
}

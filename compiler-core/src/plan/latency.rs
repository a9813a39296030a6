//! How long one iteration of an inner loop must wait for the one before.

use rustc_hash::FxHashMap;

use crate::cfg::Loop;
use crate::ir::{Function, Op, Value};
use crate::lanes::Analysis;

/// In cycles: the longest chain from a varying value at the header to the same value in the next iteration.
pub fn of_recurrences(func: &Function, analysis: &Analysis, id: Loop) -> f32 {
    // Each costs a walk over the loop.
    const MOST_CHAINS: usize = 8;
    let Analysis { flow, shapes, .. } = analysis;
    let (header, latch) = (flow.loops[id].header, flow.loops[id].latches[0]);
    let chain = |&phi: &Value| {
        let mut ready = FxHashMap::from_iter([(phi, 0)]);
        let mut last_condition = None;
        for &block in flow.order.blocks.iter().filter(|&&block| flow.loops.contains(id, block)) {
            for &inst in func[block].insts.iter().filter(|inst| !func.phis(header).contains(inst)) {
                // A blend waits for its mask too.
                let mask = last_condition.filter(|_| matches!(func[inst].op, Op::Phi(_)));
                let start = func[inst].args.iter().filter_map(|arg| ready.get(arg).copied()).chain(mask).max();
                ready.extend(start.map(|start| (inst, start + cycles(func, inst))));
            }
            let conditions = func[block].terminator.operands().iter().filter_map(|value| ready.get(value).copied());
            last_condition = conditions.chain(last_condition).max();
        }
        ready.get(&func.incoming_from(phi, latch)).copied()
    };
    let varying = func.phis(header).iter().filter(|&&phi| shapes[phi].is_varying());
    varying.take(MOST_CHAINS).filter_map(chain).max().unwrap_or(0) as f32
}

fn cycles(func: &Function, inst: Value) -> u32 {
    match func[inst].op {
        Op::Load { .. } => 20,
        Op::Phi(_) | Op::Select => 2,
        Op::Compare(_) => 4,
        _ if func.ty(inst).scalar.is_float() => 4,
        _ => 1,
    }
}

//! Chooses the blocks to skip when no lane is in them, and those to run unmasked when all are (Moll's thesis, §9.2
//! and §9.3).

use cranelift_entity::{EntitySet, SecondaryMap};

use super::{Decision, Machine};
use crate::alias::Address;
use crate::ir::{Block, Comparison, Function, Module, Op, Sharing, Terminator, Value};
use crate::lanes::{self, AccessPattern, Analysis, Schedule};
use crate::report::DecisionKind;

/// Testing a mask costs about two operations, and now and then a wrong prediction.
const WORTH_SKIPPING: f32 = 24.0;

/// In a block of up to this many instructions, one slow store takes much of the time.
const SMALL_BLOCK: usize = 32;

pub struct BlockPlan {
    pub schedule: Schedule,
    /// The blocks that get a second, unmasked copy.
    pub versioned: EntitySet<Block>,
}

/// `func` has lost its markers since it was analysed.
pub fn plan_blocks(
    func: &Function,
    analysis: &Analysis,
    module: &Module,
    machine: Machine,
    skips: Option<bool>,
    decisions: &mut Vec<Decision>,
) -> BlockPlan {
    let Analysis { flow, shapes, .. } = analysis;
    let width = func.lanes.as_ref().expect("only lane functions are planned").width;
    let mut cost = SecondaryMap::<Block, f32>::new();
    for &block in flow.order.blocks.iter().rev() {
        cost[block] += func[block].insts.iter().map(|&inst| machine.cost(func, shapes, inst, width, true)).sum::<f32>();
        // What lies after a loop is not skipped with a block inside it.
        if let Some(parent) = flow
            .dominators
            .parent(block)
            .filter(|&parent| flow.loops.innermost(parent).is_none_or(|id| flow.loops.contains(id, block)))
        {
            cost[parent] += cost[block];
        }
    }

    let registers = (4 * width).div_ceil(machine.register_bytes) as f32;
    let has_slow_store = |block: Block| {
        let is_slow = |inst: Value| {
            matches!(func[inst].op, Op::Store { .. })
                && is_wide_access(func, analysis, inst, machine)
                && !matches!(func[Address::of(func, func[inst].args[0]).root].op, Op::Slot(_))
        };
        // Beside an inner loop, what runs once does not count.
        let is_hot = flow.loops.innermost(block).is_some() || flow.loops.iter().next().is_none();
        machine.has_slow_masked_stores() && is_hot && func[block].insts.iter().any(|&inst| is_slow(inst))
    };
    let reason_to_skip = |block: Block| {
        let starts_mask = analysis.schedule.get(block).is_some_and(|visit| visit.same_lanes_as == block);
        match expectation(func, analysis, block) {
            _ if func[block].insts.iter().any(|&inst| needs_active_lane(func, analysis, module, inst)) => {
                Some("since it does something once for all lanes that must not happen for none")
            }
            _ if skips == Some(false) => None,
            _ if skips == Some(true) && starts_mask => Some("as asked"),
            Some((false, why)) => Some(why),
            None if starts_mask && (cost[block] >= WORTH_SKIPPING * registers || has_slow_store(block)) => {
                Some("since that saves more than the test costs")
            }
            _ => None,
        }
    };
    let schedule = Schedule::new(
        func,
        flow,
        |block| lanes::is_divergent(func, shapes, block),
        |block| reason_to_skip(block).is_some(),
    );

    let mut versioned = EntitySet::new();
    for (block, visit) in flow.order.blocks.iter().filter_map(|&block| Some((block, schedule.get(block)?))) {
        let span = func[block].insts.iter().map(|&inst| func[inst].span).filter(|span| span.is_in_main_file()).min();
        let mut decide = |text| decisions.extend(span.map(|span| Decision::new(DecisionKind::Skip, span, text)));
        if let Some(reason) = visit.skip.and_then(|_| reason_to_skip(block)) {
            decide(format!("this block is skipped when no lane is in it, {reason}"));
        }
        let masked_accesses =
            func[block].insts.iter().filter(|&&inst| is_wide_access(func, analysis, inst, machine)).count();
        let reason = match expectation(func, analysis, visit.same_lanes_as) {
            _ if visit.same_lanes_as == func.entry() || masked_accesses == 0 => continue,
            Some((true, why)) => why,
            None if !machine.has_masked_access && masked_accesses > 2 => "since masked loads and stores are slow here",
            None if has_slow_store(block) && func[block].insts.len() <= SMALL_BLOCK => {
                "since masked stores can be slow here"
            }
            _ => continue,
        };
        decide(format!("this block drops its masks when all lanes are in it, {reason}"));
        versioned.insert(block);
    }
    BlockPlan { schedule, versioned }
}

/// Whether a lane at the branch before `block` is expected to enter it, and why.
pub fn expectation(func: &Function, analysis: &Analysis, block: Block) -> Option<(bool, &'static str)> {
    let &[from] = analysis.flow.cfg.predecessors(block) else { return None };
    let Terminator::Branch { condition, targets, weights } = func[from].terminator else { return None };
    let (holds, why) =
        match (weights.and_then(crate::ir::Weights::likely), &func[condition].op, &func[condition].args[..]) {
            (Some(likely), ..) => (likely, "as `__builtin_expect` says is usual"),
            (None, &Op::Compare(comparison @ (Comparison::Eq | Comparison::Ne)), &[a, b])
                if analysis.shapes[a].stride.zip(analysis.shapes[b].stride).is_some_and(|(a, b)| a != b) =>
            {
                (comparison == Comparison::Ne, "since values with different strides are seldom equal")
            }
            _ => return None,
        };
    Some((holds == (targets[0] == block), why))
}

fn is_wide_access(func: &Function, analysis: &Analysis, inst: Value, machine: Machine) -> bool {
    let data = match func[inst].op {
        Op::Load { .. } => inst,
        Op::Store { .. } => func[inst].args[1],
        _ => return false,
    };
    let pattern = AccessPattern::of(analysis.shapes[func[inst].args[0]], func.ty(data).bytes(machine.target).into());
    !matches!(pattern, AccessPattern::Uniform | AccessPattern::Scattered)
}

/// Whether the instruction's vector form takes no mask, and could trap, write or recurse when no lane is active.
fn needs_active_lane(func: &Function, analysis: &Analysis, module: &Module, value: Value) -> bool {
    let inst = &func[value];
    let is_uniform = |at: usize| analysis.shapes[inst.args[at]].is_uniform();
    match inst.op {
        Op::Binary(op) => {
            op.is_division()
                && is_uniform(1)
                && func.as_int(inst.args[1]).is_none_or(|divisor| matches!(divisor, 0 | -1))
        }
        Op::Load { .. } | Op::Store { .. } => {
            let Address { root, terms, constant } = Address::of(func, inst.args[0]);
            let is_load = matches!(inst.op, Op::Load { .. });
            let bytes = func.ty(if is_load { value } else { inst.args[1] }).bytes(module.target);
            let fits =
                |size: u64| terms.is_empty() && u64::try_from(constant).is_ok_and(|at| at + u64::from(bytes) <= size);
            let width = u64::from(func.lanes.as_ref().map_or(1, |spec| spec.width));
            let size = match func[root].op {
                Op::Slot(slot) => match func[slot].sharing {
                    Sharing::PerLane => return !fits(func[slot].size),
                    Sharing::Interleaved { element } => {
                        return !fits(func[slot].size * width - (width - 1) * u64::from(element));
                    }
                    Sharing::Shared => func[slot].size,
                },
                Op::Global(id) => module.globals[id].size,
                _ => 0,
            };
            is_uniform(0) && !(fits(size) && inst.op == Op::Load { volatile: false })
        }
        Op::Call(_) | Op::Copy | Op::Fill => true,
        _ => false,
    }
}

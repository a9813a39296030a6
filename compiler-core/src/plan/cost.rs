//! Roughly what code costs, in units of one simple operation.

use super::body::Body;
use super::groups::Groups;
use super::lowering::BlockInLanes;
use crate::ir::{BinaryOp, Block, Cast, Function, LaneOp, Op, Scalar, Terminator, UnaryOp, Value};
use crate::lanes::{self, Analysis, Shapes};

/// How often an inner loop is taken to run.
pub const TYPICAL_COUNT: f32 = 12.0;
/// A test on data, with its share of wrong predictions.
const DIVERGENT_BRANCH: f32 = 4.0;
/// Counting and jumping back.
const LOOP_OVERHEAD: f32 = 2.0;
/// How much longer a divergent loop runs for its slowest lane than for the average one, with each doubling of lanes.
const SLOWEST_LANE: f32 = 0.25;
/// The wait for a masked store, on a machine where those are slow.
const SLOW_MASKED_STORE: f32 = 48.0;
/// Scalar code runs only one side of a branch.
const SHARE_OF_ONE_SIDE: f32 = 0.5;
/// How often a block runs that the weights of its branch call rare. A group skips it when no lane is in it.
const RARELY: f32 = 1.0 / 256.0;
/// Adding one term to a sum that waits for the term before.
const TERM_IN_ORDER: f32 = 3.0;
const CALL: f32 = 10.0;
/// Taking a call's arguments out of one lane, and putting its result back.
const LANE_TRANSFER: f32 = 2.0;
const FLOAT_DIVISION: f32 = 10.0;

impl BlockInLanes<'_> {
    /// Each instruction with its cost in all lanes, some of which may be inactive if the block is `masked`.
    pub fn costs(&self, masked: bool) -> impl Iterator<Item = (Value, f32)> {
        let groups = if self.width > 1 { self.groups() } else { Groups::default() };
        self.func[self.block].insts.iter().map(move |&inst| {
            let lowering = (self.width > 1).then(|| self.lowering(inst, &groups, masked)).flatten();
            match self.func.access(inst).zip(lowering) {
                Some((access, lowering)) => (inst, self.price(access, &lowering, masked)),
                None => (inst, self.operation_cost(inst)),
            }
        })
    }

    pub fn cost(&self, masked: bool) -> f32 {
        self.costs(masked).map(|(_, cost)| cost).sum()
    }

    fn operation_cost(&self, value: Value) -> f32 {
        let Self { func, shapes, machine, width, .. } = *self;
        let (inst, costs, lanes) = (&func[value], machine.costs, width as f32);
        let is_wide = width > 1 && (shapes[value].is_varying() || inst.op.writes_memory());
        let bytes = inst.ty.scalar.bytes(machine.target);
        let resizes = matches!(inst.op, Op::Cast(_) | Op::Compare(_));
        let operand_bytes = inst.args.iter().filter(|_| resizes).map(|&arg| func.ty(arg).bytes(machine.target));
        let registers = if is_wide { machine.registers_for(operand_bytes.fold(bytes, u32::max), width) } else { 1 };
        let per_register = match inst.op {
            Op::Mark(_) | Op::LoopMark(_) | Op::Fresh(_) | Op::Phi(_) | Op::Result(_) => 0.0,
            // These become part of the access that uses them.
            Op::Offset { .. } | Op::Lane(LaneOp::Rank) => 0.0,
            Op::Call(_) | Op::Copy | Op::Fill => return lanes * (CALL + if is_wide { LANE_TRANSFER } else { 0.0 }),
            Op::Load { .. } | Op::Store { .. } if is_wide => return lanes * costs.scattered_lane,
            Op::Binary(op) if op.is_division() => match (is_wide, func.as_const(inst.args[1]).is_some()) {
                (true, false) => return 15.0 * lanes,
                (true, true) if bytes == 8 => return 6.0 * lanes,
                (true, true) => 8.0,
                (false, false) => 12.0,
                (false, true) => 4.0,
            },
            Op::Binary(BinaryOp::FDiv) | Op::Unary(UnaryOp::Sqrt) => FLOAT_DIVISION,
            _ if !is_wide => 1.0,
            Op::Binary(BinaryOp::Mul) if bytes == 8 => costs.long_multiply,
            Op::Binary(BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr) if !shapes[inst.args[1]].is_uniform() => {
                costs.varying_shift
            }
            Op::Unary(UnaryOp::Popcount) => costs.popcount,
            Op::Unary(UnaryOp::LeadingZeros | UnaryOp::TrailingZeros) => costs.count_zeros,
            Op::Cast(_) if let Some(cost) = costs.long_conversion_per_lane.filter(|_| converts_long(func, value)) => {
                return cost * lanes;
            }
            _ => 1.0,
        };
        per_register * registers as f32
    }
}

impl Body<'_> {
    pub fn in_lanes(&self, block: Block, width: u32) -> BlockInLanes<'_> {
        BlockInLanes { func: &self.code, shapes: &self.analysis.shapes, block, width, machine: self.machine }
    }

    /// Whether some of the group's lanes may be elsewhere when the block runs.
    pub fn is_masked(&self, block: Block) -> bool {
        self.analysis.schedule.get(block).is_some_and(|visit| visit.same_lanes_as != self.code.entry())
    }

    /// The operations of one iteration, run in `width` lanes. With a width of 1, those of the scalar loop.
    pub fn operations(&self, width: u32) -> f32 {
        let of_block = |&block: &Block| {
            let once = self.instructions(block, width) + self.store_waits(block, width) + self.control(block, width);
            once * self.frequency(block, width)
        };
        let of_group = self.analysis.flow.order.blocks.iter().map(of_block).sum::<f32>() + LOOP_OVERHEAD;
        of_group / width as f32 + TERM_IN_ORDER * self.sums_in_order as f32
    }

    /// The operations in a group's code, however often each runs.
    pub fn code_size(&self, width: u32) -> f32 {
        self.analysis.flow.order.blocks.iter().map(|&block| self.instructions(block, width)).sum()
    }

    fn instructions(&self, block: Block, width: u32) -> f32 {
        let is_waived = |inst: Value| self.has_cheap_calls && matches!(self.code[inst].op, Op::Call(_));
        let in_lanes = self.in_lanes(block, width);
        let as_arithmetic = if width > 1 { CALL * self.machine.mask_registers(width) } else { CALL };
        in_lanes
            .costs(self.is_masked(block))
            .map(|(inst, cost)| if is_waived(inst) { as_arithmetic } else { cost })
            .sum()
    }

    /// Only a mask that is always mixed counts. Others may well be full or empty, and then the store is a plain one or
    /// is skipped.
    fn store_waits(&self, block: Block, width: u32) -> f32 {
        let (code, Analysis { flow, shapes, schedule, .. }) = (&self.code, self.analysis);
        let is_always_mixed = schedule.get(block).is_some_and(
            |visit| matches!(flow.cfg.predecessors(visit.same_lanes_as), &[from] if is_periodic(code, shapes, from)),
        );
        if !is_always_mixed || width == 1 || !self.machine.has_slow_masked_stores {
            return 0.0;
        }
        let stores = code[block].insts.iter().filter(|&&inst| matches!(code[inst].op, Op::Store { .. }));
        stores.count() as f32 * SLOW_MASKED_STORE * self.machine.mask_registers(width)
    }

    /// The block's branch, and in lanes its mask and blends.
    fn control(&self, block: Block, width: u32) -> f32 {
        let (code, Analysis { flow, shapes, joins, .. }) = (&self.code, self.analysis);
        let is_divergent = lanes::is_divergent(code, shapes, block);
        let branch = code.successors(block).len().saturating_sub(1) as f32;
        if width == 1 {
            return if is_divergent && !is_periodic(code, shapes, block) { DIVERGENT_BRANCH } else { branch };
        }
        let is_join = !joins.sync[block].is_empty();
        let blends = if is_join { code.phis(block).len() * (flow.cfg.predecessors(block).len() - 1) } else { 0 };
        (blends + usize::from(is_divergent)) as f32 * self.machine.mask_registers(width) + branch
    }

    /// How often the block runs for each group.
    fn frequency(&self, block: Block, width: u32) -> f32 {
        let Analysis { flow, schedule, .. } = self.analysis;
        let rounds = |id| match schedule.divergent_exits[id].is_empty() {
            true => TYPICAL_COUNT,
            false => TYPICAL_COUNT * (1.0 + SLOWEST_LANE * width.ilog2() as f32),
        };
        let runs_each_round =
            flow.loops.innermost(block).is_some_and(|id| flow.dominators.dominates(block, flow.loops[id].latches[0]));
        let share = if width == 1 && self.is_masked(block) && !runs_each_round { SHARE_OF_ONE_SIDE } else { 1.0 };
        let share = if self.rare_blocks.contains(block) { share * RARELY } else { share };
        share * flow.loops.around(block).map(rounds).product::<f32>()
    }
}

/// Whether the block branches on a counter's remainder, as in `i % 2 == 0`, which a processor predicts.
fn is_periodic(func: &Function, shapes: &Shapes, block: Block) -> bool {
    let Terminator::Branch { condition, .. } = func[block].terminator else { return false };
    let is_remainder = |&value: &Value| match (&func[value].op, &func[value].args[..]) {
        (Op::Binary(BinaryOp::And | BinaryOp::SRem | BinaryOp::URem), &[counter, period]) => {
            shapes[counter].stride.is_some_and(|stride| stride != 0) && func.as_int(period).is_some_and(|n| n <= 8)
        }
        _ => false,
    };
    matches!(func[condition].op, Op::Compare(_)) && func[condition].args.iter().any(is_remainder)
}

/// Between floats and 64-bit integers.
fn converts_long(func: &Function, cast: Value) -> bool {
    let types = [func.ty(cast).scalar, func.ty(func[cast].args[0]).scalar];
    func[cast].op != Op::Cast(Cast::Bits) && types.contains(&Scalar::I64) && types.iter().any(|it| it.is_float())
}

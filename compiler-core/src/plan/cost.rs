//! What the machine can do, and roughly what code costs on it, in units of one simple operation.

use crate::ir::{BinaryOp, Block, Function, LaneOp, Op, Terminator, UnaryOp, Value};
use crate::lanes::{self, AccessPattern, Analysis, Group, Groups, Shapes};
use crate::options::Backend;
use crate::target::{Architecture, Target};

/// How often an inner loop is taken to run.
pub const TYPICAL_COUNT: f32 = 12.0;
/// A test on data, with its share of wrong predictions.
const DIVERGENT_BRANCH: f32 = 4.0;
/// Counting and jumping back.
const LOOP_OVERHEAD: f32 = 2.0;
/// How much longer a divergent loop runs for its slowest lane than for the average one, with each doubling of lanes.
const SLOWEST_LANE: f32 = 0.25;
/// One lane of a gather or scatter. It takes over a cycle, in which four simple operations would run.
const SCATTERED_LANE: f32 = 4.5;
/// Finding out that a masked load may be a plain one.
const PAGE_TEST: f32 = 8.0;
/// See [`Machine::has_slow_masked_stores`].
const SLOW_MASKED_STORE: f32 = 48.0;

/// A target, as far as one back end can use it.
#[derive(Clone, Copy)]
pub struct Machine {
    pub target: Target,
    pub backend: Backend,
    pub register_bytes: u32,
    /// The number of vector registers.
    pub registers: u32,
    /// Whether loads and stores of words can take a mask. Otherwise they are emulated.
    pub has_masked_access: bool,
}

impl Machine {
    pub fn new(target: Target, backend: Backend) -> Self {
        let full_width = backend == Backend::Llvm && target.architecture() != Architecture::Wasm;
        let register_bytes = if full_width { target.vector_bytes() } else { 16 };
        let registers = if register_bytes == 64 || target.architecture() == Architecture::Aarch64 { 32 } else { 16 };
        Self { target, backend, register_bytes, registers, has_masked_access: register_bytes > 16 }
    }

    /// AVX2 has no masked access to bytes and shorts.
    pub fn masks_accesses_of(self, bytes: u32) -> bool {
        self.has_masked_access && self.target.masks_accesses_of(bytes)
    }

    /// AVX2's masked store takes over ten cycles on AMD's processors, whatever its mask.
    pub fn has_slow_masked_stores(self) -> bool {
        self.register_bytes == 32
    }

    /// Whether masked stores beat a store for each lane, where only some members of each struct are written.
    pub fn stores_around_gaps(self) -> bool {
        self.has_masked_access && !self.has_slow_masked_stores()
    }

    /// NEON has no instruction that turns a mask into bits.
    pub fn counts_lanes_cheaply(self) -> bool {
        self.target.architecture() != Architecture::Aarch64
    }

    pub fn groups(self, func: &Function, shapes: &Shapes, block: Block, width: u32) -> Groups {
        Groups::find(func, shapes, block, self.target, self.register_bytes, width)
    }

    /// One member's share of moving each lane's row at once, and of turning the rows in registers.
    fn cost_in_row(self, row: &Group, width: u32) -> f32 {
        let shuffles = row.factor * row.factor.ilog2() * (row.bytes * width).div_ceil(self.register_bytes);
        (SCATTERED_LANE * width as f32 + shuffles as f32) / row.members.len() as f32
    }

    /// The cost of an instruction in `width` lanes, some of which may be inactive if it is `masked`.
    pub fn cost(self, func: &Function, shapes: &Shapes, value: Value, width: u32, masked: bool) -> f32 {
        let inst = &func[value];
        let data = if let Op::Store { .. } = inst.op { inst.args[1] } else { value };
        let bytes = func.ty(data).scalar.bytes(self.target);
        let widest = inst
            .args
            .iter()
            .filter(|_| matches!(inst.op, Op::Cast(_) | Op::Compare(_)))
            .map(|&arg| func.ty(arg).bytes(self.target));
        let is_wide = width > 1 && (shapes[value].is_varying() || inst.op.writes_memory());
        let registers =
            if is_wide { (widest.fold(bytes, u32::max) * width).div_ceil(self.register_bytes) as f32 } else { 1.0 };
        let lanes = width as f32;
        let is_constant = |at: usize| func.as_const(inst.args[at]).is_some();
        let per_register = match inst.op {
            Op::Mark(_)
            | Op::LoopMark(_)
            | Op::Fresh(_)
            | Op::Phi(_)
            | Op::Result(_)
            | Op::Offset { .. }
            | Op::Lane(LaneOp::Rank) => 0.0,
            Op::Call(_) | Op::Copy | Op::Fill => return 10.0 * lanes + if is_wide { 2.0 * lanes } else { 0.0 },
            Op::Load { .. } | Op::Store { .. } if is_wide => {
                let is_emulated = masked && !self.masks_accesses_of(bytes);
                match AccessPattern::of(shapes[inst.args[0]], bytes.into()) {
                    AccessPattern::Uniform => return 3.0,
                    AccessPattern::Scattered if lanes::is_compressed(func, shapes, value, self.target) => {
                        return if self.has_masked_access { 6.0 * registers } else { 3.0 * lanes };
                    }
                    AccessPattern::Scattered => return SCATTERED_LANE * lanes,
                    AccessPattern::Contiguous if is_emulated && data == value => return PAGE_TEST + registers,
                    _ if is_emulated => return SCATTERED_LANE * lanes,
                    AccessPattern::Contiguous => 1.0,
                    AccessPattern::Reversed => 2.0,
                    AccessPattern::Interleaved(factor) if data == value || self.stores_around_gaps() => {
                        factor as f32 + 1.0
                    }
                    AccessPattern::Interleaved(_) => return SCATTERED_LANE * lanes,
                }
            }
            Op::Binary(op) if op.is_division() && is_wide && (!is_constant(1) || bytes == 8) => {
                return if is_constant(1) { 6.0 } else { 15.0 } * lanes;
            }
            Op::Binary(op) if op.is_division() => {
                if !is_constant(1) {
                    12.0
                } else if is_wide {
                    8.0
                } else {
                    4.0
                }
            }
            Op::Binary(BinaryOp::Mul) if is_wide && bytes == 8 && self.register_bytes < 64 => 6.0,
            Op::Binary(BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr)
                if is_wide && !shapes[inst.args[1]].is_uniform() && !self.has_masked_access =>
            {
                10.0
            }
            Op::Binary(BinaryOp::FDiv) | Op::Unary(UnaryOp::Sqrt) => 10.0,
            Op::Unary(UnaryOp::Popcount | UnaryOp::LeadingZeros | UnaryOp::TrailingZeros) if is_wide => 10.0,
            Op::Cast(_) if is_wide && self.register_bytes < 64 && is_slow_conversion(func, value) => {
                return 3.0 * lanes;
            }
            _ => 1.0,
        };
        per_register * registers
    }

    /// The cost of one iteration of a loop, run in `width` lanes. With a width of 1, that of the scalar loop.
    pub fn cost_per_iteration(self, func: &Function, analysis: &Analysis, width: u32) -> f32 {
        let Analysis { flow, shapes, schedule, .. } = analysis;
        let mask_registers = (4 * width).div_ceil(self.register_bytes) as f32;
        let of_block = |block: Block| {
            let masked = schedule.get(block).is_some_and(|visit| visit.same_lanes_as != func.entry());
            let groups = if width > 1 { self.groups(func, shapes, block, width) } else { Groups::default() };
            let of_inst = |&inst: &Value| match groups.of(inst) {
                Some(row) if row.is_scattered => self.cost_in_row(&row, width),
                Some(group) if group.is_dense() && (!masked || self.masks_accesses_of(group.bytes)) => {
                    ((group.factor + 1) * (group.bytes * width).div_ceil(self.register_bytes)) as f32
                }
                _ => self.cost(func, shapes, inst, width, masked),
            };
            let insts: f32 = func[block].insts.iter().map(of_inst).sum();
            // Other masks may well be full or empty, and then the store is a plain one or is skipped.
            let is_always_mixed = schedule.get(block).is_some_and(|visit| {
                matches!(flow.cfg.predecessors(visit.same_lanes_as), &[from] if is_periodic(func, shapes, from))
            });
            let stores = func[block].insts.iter().filter(|&&inst| matches!(func[inst].op, Op::Store { .. }));
            let waits = match is_always_mixed && width > 1 && self.has_slow_masked_stores() {
                true => stores.count() as f32 * SLOW_MASKED_STORE * mask_registers,
                false => 0.0,
            };
            let blends = if !analysis.joins.sync[block].is_empty() {
                func.phis(block).len() * (flow.cfg.predecessors(block).len() - 1)
            } else {
                0
            };
            let control = match (lanes::is_divergent(func, shapes, block), width) {
                (true, 1) if !is_periodic(func, shapes, block) => DIVERGENT_BRANCH,
                (_, 1) => func.successors(block).len().saturating_sub(1) as f32,
                (divergent, _) => {
                    (blends + usize::from(divergent)) as f32 * mask_registers
                        + func.successors(block).len().saturating_sub(1) as f32
                }
            };
            let rounds = |id| {
                if width > 1 && !schedule.divergent_exits[id].is_empty() {
                    TYPICAL_COUNT * (1.0 + SLOWEST_LANE * width.ilog2() as f32)
                } else {
                    TYPICAL_COUNT
                }
            };
            // Scalar code runs only one side of a branch.
            let is_conditional = masked
                && flow
                    .loops
                    .innermost(block)
                    .is_none_or(|id| !flow.dominators.dominates(block, flow.loops[id].latches[0]));
            (insts + waits + control)
                * flow.loops.around(block).map(rounds).product::<f32>()
                * if width == 1 && is_conditional { 0.5 } else { 1.0 }
        };
        (flow.order.blocks.iter().map(|&block| of_block(block)).sum::<f32>() + LOOP_OVERHEAD) / width as f32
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
fn is_slow_conversion(func: &Function, cast: Value) -> bool {
    let types = [func.ty(cast).scalar, func.ty(func[cast].args[0]).scalar];
    func[cast].op != Op::Cast(crate::ir::Cast::Bits)
        && types.contains(&crate::ir::Scalar::I64)
        && types.iter().any(|scalar| scalar.is_float())
}

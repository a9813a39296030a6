//! The part of the cost model that counting operations misses: too few registers at work leave the processor waiting,
//! and too many spill.

use rustc_hash::FxHashSet;

use super::blocks::expectation;
use super::body::Body;
use super::latency;
use crate::cfg::Loop;
use crate::ir::{Block, LaneOp, Op, Scalar, Value};
use crate::lanes::{self, Analysis};
use crate::remark::WidthReason;

/// A block of this cost is skipped when it is empty.
const DEAR_BLOCK: f32 = 12.0;
/// Beyond this cost, the processor no longer overlaps one group with the next by itself.
const LONG_CHAIN: f32 = 60.0;
const VECTOR_UNITS: f32 = 4.0;
const SPARE_REGISTERS: u32 = 2;
/// At this width every value takes one register, so a block's cost is its number of vector operations.
const NARROW: u32 = 2;

/// The share of its speed that a loop keeps for each halving of the registers that it works on at once, and for each
/// doubling past those that it has room for. They are rounded means of what `--width` gives on x86.
const KEPT_WHEN_WAITING: f32 = 0.75;
const KEPT_WHEN_SPILLING: f32 = 0.6;
const KEPT_WITH_NOTHING_TO_SPILL: f32 = 0.95;

#[derive(Clone, Copy)]
pub struct RegisterUse {
    register_bytes: u32,
    /// The size of the most common varying type.
    element_bytes: u32,
    /// The width at which the loop neither waits nor spills.
    pub busy_width: u32,
    /// Whether values stay in registers through an inner loop.
    holds_values: bool,
}

impl RegisterUse {
    /// The share of its speed that the loop keeps at this width.
    pub fn efficiency(self, width: u32) -> f32 {
        let doublings = |from: u32, to: u32| to.ilog2().saturating_sub(from.ilog2()) as i32;
        let one_register = self.register_bytes / self.element_bytes;
        let spilling = if self.holds_values { KEPT_WHEN_SPILLING } else { KEPT_WITH_NOTHING_TO_SPILL };
        KEPT_WHEN_WAITING.powi(doublings(width.max(one_register), self.busy_width))
            * spilling.powi(doublings(self.busy_width, width))
    }

    pub fn reason(self) -> WidthReason {
        let Self { register_bytes, element_bytes, busy_width, .. } = self;
        WidthReason::FillsRegisters {
            registers: busy_width * element_bytes / register_bytes,
            register_bytes,
            element_bytes,
        }
    }
}

impl Body<'_> {
    /// Fills a register with the most common varying type, and takes several where each step waits for the last.
    pub fn register_use(&self) -> RegisterUse {
        let (register_bytes, element_bytes) = (self.machine.register_bytes, self.commonest_size());
        let registers = self.registers_at_once();
        let widest = if registers > 4 { 128 } else { 64 };
        let busy_width = (register_bytes / element_bytes * registers).min(widest);
        RegisterUse { register_bytes, element_bytes, busy_width, holds_values: self.has_loop() }
    }

    fn commonest_size(&self) -> u32 {
        let code = &self.code;
        let mut uses = [0usize; 9];
        for (_, inst) in code.insts() {
            let stored = code.access(inst).filter(|access| access.is_store).map(|store| store.ty);
            let varying = self.analysis.shapes[inst].is_varying().then(|| code.ty(inst));
            if let Some(ty) =
                stored.or(varying).filter(|ty| !matches!(ty.scalar, Scalar::Void | Scalar::Bool | Scalar::Ptr))
            {
                uses[ty.scalar.bytes(self.machine.target) as usize] += 1;
            }
        }
        // Of equally common ones, the last wins.
        [1, 2, 8, 4].into_iter().max_by_key(|&bytes| uses[bytes as usize]).unwrap_or(4)
    }

    /// More registers hide more latency, until they run out, or until so many lanes share a group that no branch is
    /// ever skipped.
    fn registers_at_once(&self) -> u32 {
        let (machine, carried) = (self.machine, self.carried_vectors());
        if self.rows == 1 && self.mostly_waits() {
            return 1 << (3 * machine.registers / 4 / carried.max(1)).clamp(1, 8).ilog2();
        }
        // Each loop needs its own values, and a few more for what it computes.
        let room = machine.registers / (carried + SPARE_REGISTERS);
        let at_least = if carried < machine.registers / 2 { 2 } else { 1 };
        self.registers_wanted().min(1 << room.max(at_least).ilog2())
    }

    fn registers_wanted(&self) -> u32 {
        let (mut all, mut skipped) = (0.0, 0.0);
        for &block in &self.analysis.flow.order.blocks {
            let cost = self.in_lanes(block, NARROW).cost(false);
            all += cost;
            if cost >= DEAR_BLOCK && self.is_skipped_by_chance(block) {
                skipped += cost;
            }
        }
        let votes = self.code.has(|op| matches!(op, Op::Lane(LaneOp::Any | LaneOp::All))) && !self.searches;
        match () {
            _ if self.rows >= 8 => 1,
            _ if self.rows > 1 || 2.0 * skipped > all && !self.has_loop() => 2,
            // Without an instruction to compress, each group of a filter has a fixed cost.
            _ if !self.machine.has_compress && all <= LONG_CHAIN && self.filters_words() => 8,
            // A vote serves the whole group, which pays while its values fit the registers and its lanes still agree.
            _ if votes && (self.machine.has_mask_registers || !self.loops_fit_registers(4)) => 2,
            _ if self.has_loop() || self.accumulators > 0 || all > LONG_CHAIN => 4,
            _ => 2,
        }
    }

    /// Whether the block is skipped only if it happens that no lane of the group needs it.
    fn is_skipped_by_chance(&self, block: Block) -> bool {
        self.is_masked(block)
            && self.analysis.flow.loops.innermost(block).is_none()
            && expectation(&self.code, self.analysis, block).is_none()
    }

    /// The most vectors that a nest of inner loops carries; without one, those that the groups do.
    fn carried_vectors(&self) -> u32 {
        let (code, Analysis { flow, shapes, .. }) = (&self.code, self.analysis);
        let is_vector = |phi: &&Value| shapes[**phi].is_varying() && code.ty(**phi).scalar != Scalar::Bool;
        let own = |id: Loop| code.phis(flow.loops[id].header).iter().filter(is_vector).count() as u32;
        let with_outer = |id: Loop| flow.loops.around(flow.loops[id].header).map(own).sum();
        flow.loops.iter().map(with_outer).max().unwrap_or(self.accumulators)
    }

    fn filters_words(&self) -> bool {
        let (code, target) = (&self.code, self.machine.target);
        code.insts().any(|(_, inst)| {
            lanes::is_compressed(code, &self.analysis.shapes, inst, target)
                && code.access(inst).is_some_and(|store| store.bytes(target) >= 4)
        })
    }

    /// Whether there are inner loops, and room for the vectors that they carry or take from outside, at so many
    /// registers for each.
    fn loops_fit_registers(&self, each: u32) -> bool {
        let (code, Analysis { flow, shapes, .. }) = (&self.code, self.analysis);
        let in_loops =
            || code.insts().filter(|&(block, _)| flow.loops.innermost(block).is_some()).map(|(_, inst)| inst);
        let inside: FxHashSet<_> = in_loops().collect();
        let operands =
            in_loops().filter(|&inst| !matches!(code[inst].op, Op::Phi(_))).flat_map(|inst| &code[inst].args);
        let carried = flow.loops.iter().flat_map(|id| code.phis(flow.loops[id].header));
        let held = operands.filter(|value| !inside.contains(value)).chain(carried);
        let held: FxHashSet<_> = held.filter(|&&value| shapes[value].is_varying()).collect();
        self.has_loop() && held.len() as u32 * each <= self.machine.registers
    }

    /// Whether the body is one uniform loop whose steps wait for each other so long that four registers leave the
    /// processor idle.
    fn mostly_waits(&self) -> bool {
        let (code, Analysis { flow, shapes, schedule, .. }) = (&self.code, self.analysis);
        let [id] = flow.loops.iter().collect::<Vec<_>>()[..] else { return false };
        if !schedule.divergent_exits[id].is_empty() || code.has(|op| matches!(op, Op::Lane(_))) {
            return false;
        }
        let vector_operations = |&block: &Block| {
            let in_lanes = self.in_lanes(block, NARROW);
            in_lanes.costs(false).filter(|&(inst, _)| shapes[inst].is_varying()).map(|(_, cost)| cost).sum::<f32>()
        };
        let operations: f32 = flow.loops[id].blocks.iter().map(vector_operations).sum();
        latency::of_recurrences(code, self.analysis, id) * VECTOR_UNITS > 5.0 * operations.max(4.0)
    }
}

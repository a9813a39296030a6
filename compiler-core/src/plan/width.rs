//! Chooses a loop's width.

use rustc_hash::FxHashSet;

use super::body::Body;
use super::latency;
use super::skips::expectation;
use super::weighing::Comfort;
use crate::ir::{Block, LaneOp, Module, Op, Scalar, Value};
use crate::lanes::{self, Analysis};
use crate::options::MAX_WIDTH;

/// All lanes' private arrays must fit comfortably on a thread's stack.
const MOST_PRIVATE_BYTES: u64 = 1 << 20;
/// A block of this cost is skipped when it is empty.
const DEAR_BLOCK: f32 = 12.0;
/// Beyond this cost, the processor no longer overlaps one group with the next by itself.
const LONG_CHAIN: f32 = 60.0;
const VECTOR_UNITS: f32 = 4.0;
const SPARE_REGISTERS: u32 = 2;

impl Body<'_> {
    pub fn width(&self, module: &Module) -> (u32, String) {
        let request = self.request;
        let asked = request.forced.or(request.tuning.width).map(|width| (width, "as asked".to_owned()));
        let asked = asked.or(request.simdlen.map(|width| (width, "as `simdlen` asks".to_owned())));
        let count = request.count.filter(|_| asked.is_none()).map(|count| count.min(MAX_WIDTH.into()) as u32);
        let (mut width, mut why) = asked.unwrap_or_else(|| {
            let (comfort, why) = self.estimate();
            (comfort.best, why)
        });

        let is_ballot = |op: &Op| *op == Op::Lane(LaneOp::Ballot);
        let called_ballot =
            || module.functions.values().any(|func| func.values.values().any(|inst| is_ballot(&inst.op)));
        let has_ballot = self.has(is_ballot) || self.has(|op| matches!(op, Op::Call(_))) && called_ballot();
        let private =
            self.analysis.objects.iter().filter(|object| object.varying.is_some()).flat_map(|object| &object.slots);
        let private_bytes: u64 = private.map(|&slot| self.code[slot].size).sum();
        let limits = [
            (Some(MAX_WIDTH), "the most that Lanewise supports"),
            (
                count.map(|count| if request.is_marked { count.next_power_of_two().max(2) } else { count }),
                "since the loop is that short",
            ),
            (request.safelen, "the most that `safelen` allows"),
            (request.distance, "since an iteration depends on one that is not much further back"),
            (has_ballot.then_some(64), "since a ballot has 64 bits"),
            (
                MOST_PRIVATE_BYTES.checked_div(private_bytes).map(|lanes| lanes as u32),
                "since each lane needs much private memory",
            ),
        ];
        for (limit, reason) in limits {
            if let Some(limit) = limit.filter(|&limit| limit < width) {
                (width, why) = (limit, reason.to_owned());
            }
        }
        (1 << width.max(1).ilog2(), why)
    }

    /// Fills a register with the most common varying type, and takes several where each step waits for the last.
    pub fn estimate(&self) -> (Comfort, String) {
        let (code, machine) = (self.code, self.machine);
        let mut by_size = [0usize; 4];
        for (_, inst) in code.insts() {
            let value = if let Op::Store { .. } = code[inst].op { code[inst].args[1] } else { inst };
            let scalar = code.ty(value).scalar;
            if (value != inst || self.analysis.shapes[value].is_varying())
                && !matches!(scalar, Scalar::Void | Scalar::Bool | Scalar::Ptr)
            {
                by_size[scalar.bytes(machine.target).ilog2() as usize] += 1;
            }
        }
        let bytes = 1 << [0, 1, 3, 2].into_iter().max_by_key(|&size| by_size[size]).unwrap_or(2);
        let registers = self.registers_at_once();
        let width = (machine.register_bytes / bytes * registers).min(if registers > 4 { 128 } else { 64 });
        let (register, value) = (8 * machine.register_bytes, 8 * bytes);
        let comfort =
            Comfort { one_register: machine.register_bytes / bytes, best: width, holds_values: self.has_loop() };
        match width * bytes / machine.register_bytes {
            0 | 1 => (comfort, format!("which fill a {register}-bit register with {value}-bit values")),
            registers => (
                comfort,
                format!(
                    "which fill {registers} {register}-bit registers with {value}-bit values, so that one computes while another waits"
                ),
            ),
        }
    }

    /// More registers hide more latency, until they run out, or until so many lanes share a group that no branch is
    /// ever skipped.
    fn registers_at_once(&self) -> u32 {
        let (code, Analysis { flow, shapes, schedule, .. }) = (self.code, self.analysis);
        let cost = |&block: &Block| {
            code[block].insts.iter().map(|&inst| self.machine.cost(code, shapes, inst, 2, false)).sum::<f32>()
        };
        let is_skipped = |block: &&Block| {
            let is_masked = schedule.get(**block).is_some_and(|visit| visit.same_lanes_as != code.entry());
            is_masked
                && flow.loops.innermost(**block).is_none()
                && cost(block) >= DEAR_BLOCK
                && expectation(code, self.analysis, **block).is_none()
        };
        let (all, skipped): (f32, f32) =
            (flow.order.blocks.iter().map(cost).sum(), flow.order.blocks.iter().filter(is_skipped).map(cost).sum());
        let is_vector = |value: &&Value| shapes[**value].is_varying() && code.ty(**value).scalar != Scalar::Bool;
        let carried = |id| {
            flow.loops
                .around(flow.loops[id].header)
                .map(|id| code.phis(flow.loops[id].header).iter().filter(is_vector).count())
                .sum::<usize>()
        };
        let carried = flow.loops.iter().map(carried).max().map_or(self.request.accumulators, |most| most as u32);

        if self.request.rows == 1 && self.mostly_waits() {
            return 1 << (3 * self.machine.registers / 4 / carried.max(1)).clamp(1, 8).ilog2();
        }
        let votes = self.has(|op| matches!(op, Op::Lane(LaneOp::Any | LaneOp::All))) && !self.request.searches;
        let wanted = match () {
            _ if 2.0 * skipped > all && !self.has_loop() => 2,
            _ if self.request.rows > 1 => 2,
            // Without an instruction to compress, each group of a filter has a fixed cost.
            _ if self.machine.register_bytes < 64 && all <= LONG_CHAIN && self.filters() => 8,
            // A vote serves the whole group, which pays while its values fit the registers and its lanes still agree.
            _ if votes && (self.machine.register_bytes > 32 || !self.loops_fit_registers(4)) => 2,
            _ if self.has_loop() || self.request.accumulators > 0 || all > LONG_CHAIN => 4,
            _ => 2,
        };
        // Each loop needs its own values, and a few more for what it computes.
        let room = self.machine.registers / (carried + SPARE_REGISTERS);
        let wanted = if self.request.rows >= 8 { 1 } else { wanted };
        wanted.min(1 << room.max(if carried < self.machine.registers / 2 { 2 } else { 1 }).ilog2())
    }

    fn filters(&self) -> bool {
        let (code, target) = (self.code, self.machine.target);
        code.insts().any(|(_, inst)| {
            lanes::is_compressed(code, &self.analysis.shapes, inst, target)
                && code.ty(code[inst].args[1]).bytes(target) >= 4
        })
    }

    /// Whether there are inner loops, and room for the vectors that they carry or take from outside, at so many
    /// registers for each.
    fn loops_fit_registers(&self, each: u32) -> bool {
        let (code, Analysis { flow, shapes, .. }) = (self.code, self.analysis);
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
        let (code, Analysis { flow, shapes, schedule, .. }) = (self.code, self.analysis);
        let mut loops = flow.loops.iter();
        let Some(id) = loops.next().filter(|&id| loops.next().is_none() && schedule.divergent_exits[id].is_empty())
        else {
            return false;
        };
        let insts = flow.loops[id].blocks.iter().flat_map(|&block| &code[block].insts);
        let operations: f32 = insts
            .filter(|&&inst| shapes[inst].is_varying())
            .map(|&inst| self.machine.cost(code, shapes, inst, 2, false))
            .sum();
        !self.has(|op| matches!(op, Op::Lane(_)))
            && latency::of_recurrences(code, self.analysis, id) * VECTOR_UNITS > 5.0 * operations.max(4.0)
    }
}

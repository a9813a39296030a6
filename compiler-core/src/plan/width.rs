//! Chooses a loop's width and its tail, and whether to refill its lanes.

use super::skips::expectation;
use super::weighing::{Comfort, Weighing, gains_around};
use super::{Decision, LoopPlan, Machine, latency};
use crate::analysis::Analysis;
use crate::ir::{Block, Function, LaneOp, Module, Op, Scalar, Tail, Tuning, Value};
use crate::options::MAX_WIDTH;
use crate::report::DecisionKind;
use crate::simplify;

/// What the user has said about a loop, and what is known of it from outside its body.
pub struct Request<'a> {
    pub is_marked: bool,
    pub tuning: &'a Tuning,
    pub forced: Option<u32>,
    pub simdlen: Option<u32>,
    pub safelen: Option<u32>,
    /// That of the nearest dependence between iterations.
    pub distance: Option<u32>,
    pub count: Option<u64>,
    /// Whether each lane carries a value from group to group.
    pub accumulates: bool,
    /// The number of sums that must be added up in order.
    pub in_order: u32,
    pub searches: bool,
    /// The iterations of outer loops that the body covers.
    pub rows: u32,
    pub can_refill: bool,
    /// The number of run-time tests before the loop.
    pub tests: u32,
}

/// A body of this many instructions takes too long to compile twice.
const LARGE_BODY: usize = 1500;
/// All lanes' private arrays must fit comfortably on a thread's stack.
const MOST_PRIVATE_BYTES: u64 = 1 << 20;
/// A block of this cost is skipped when it is empty.
const DEAR_BLOCK: f32 = 12.0;
/// Beyond this cost, the processor no longer overlaps one group with the next by itself.
const LONG_CHAIN: f32 = 60.0;
const VECTOR_UNITS: f32 = 4.0;
const SPARE_REGISTERS: u32 = 2;
/// An estimate is rough, so an unmarked loop must promise this much.
const LEAST_GAIN: f32 = 1.4;
/// The back ends unroll a loop with fewer, and then it has no overhead to save.
const FEWEST_ITERATIONS: u32 = 8;
const ENTRY: f32 = 12.0;

/// Gives the reason, if the loop is better left scalar.
pub fn plan_loop(
    func: &Function,
    analysis: &Analysis,
    module: &Module,
    machine: Machine,
    request: &Request,
    decisions: &mut Vec<Decision>,
) -> Result<LoopPlan, String> {
    let code = simplify::without_markers(func);
    let body = Body { code: &code, analysis, machine, request };
    let (width, why) = body.width(module);
    if width == 1 {
        return Err(format!("it would have 1 lane, {why}"));
    }
    let cost = |width| machine.cost_per_iteration(&code, analysis, width) + 3.0 * request.in_order as f32;
    let gain = cost(1) / cost(width);
    let is_asked_for = request.is_marked || request.forced.or(request.tuning.width).is_some();
    if !is_asked_for && gain < LEAST_GAIN {
        return Err(format!("it would not pay: {width} lanes are estimated at {gain:.1} times the scalar speed"));
    }
    // Entering the vector loop costs a few operations, and each test a few more.
    let saving = (cost(1) - cost(width)).max(f32::MIN_POSITIVE);
    let break_even = ((ENTRY + 4.0 * request.tests as f32 + if request.accumulates { ENTRY } else { 0.0 }) / saving)
        .ceil()
        .min(64.0) as u32;
    if let Some(count) =
        request.count.filter(|&count| !is_asked_for && count < break_even.max(FEWEST_ITERATIONS).into())
    {
        return Err(format!("it would not pay for only {count} iterations"));
    }
    let mut decide = |kind, text: String| decisions.push(Decision::new(kind, func.span, text));
    decide(DecisionKind::Width, format!("{width} lanes, {why}"));

    let wants_refill = request.tuning.refill.unwrap_or(machine.counts_lanes_cheaply() && request.tuning.tail.is_none());
    let refill = (wants_refill && request.can_refill && width <= 64).then(|| body.least_lanes(width));
    match refill {
        Some(least) => decide(DecisionKind::Refill, format!("when fewer than {least} lanes are left in the divergent loop, they queue up and go on later in a full group")),
        None if request.tuning.refill == Some(true) => decide(
            DecisionKind::Refill,
            "lanes are not refilled: that needs a divergent loop, at most 64 lanes, and iterations with no calls, lane operations, private arrays or shared data".to_owned(),
        ),
        None => {}
    }
    let tail = if refill.is_some() { Tail::Merged } else { body.tail() };
    decide(DecisionKind::Tail, describe(tail).to_owned());
    let least_count = match tail {
        Tail::Scalar => width,
        _ if is_asked_for => 1,
        // A group costs the same however few of its lanes are active.
        _ => break_even.max((width as f32 / gain).ceil() as u32).max(2),
    };
    let widest = Body { request: &Request { forced: Some(MAX_WIDTH), ..*request }, ..body }.width(module).0;
    let (comfort, _) = body.estimate();
    let allows = |lanes| request.forced.is_none() && lanes <= widest;
    let gains = gains_around(width, allows, |lanes| comfort.adjust(lanes, cost));
    let weighing = Weighing { gains, refill: (request.can_refill && width <= 64).then_some(refill.is_some()), tail };
    Ok(LoopPlan { width, tail, skips: request.tuning.skips, refill, least_count, saving, weighing })
}

fn describe(tail: Tail) -> &'static str {
    match tail {
        Tail::Merged => "every group runs under a mask, which leaves out the lanes past the last iteration",
        Tail::Masked => "the last iterations run as one more group, under a mask",
        Tail::Scalar => "the last iterations run in the scalar loop",
    }
}

struct Body<'a> {
    code: &'a Function,
    analysis: &'a Analysis,
    machine: Machine,
    request: &'a Request<'a>,
}

impl Body<'_> {
    fn has(&self, wanted: impl Fn(&Op) -> bool) -> bool {
        self.code.insts().any(|(_, inst)| wanted(&self.code[inst].op))
    }

    fn has_loop(&self) -> bool {
        self.analysis.flow.loops.iter().next().is_some()
    }

    fn width(&self, module: &Module) -> (u32, String) {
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
    fn estimate(&self) -> (Comfort, String) {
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
        let carried = flow.loops.iter().map(carried).max().unwrap_or(0) as u32;

        if self.request.rows == 1 && self.mostly_waits() {
            return 1 << (3 * self.machine.registers / 4 / carried.max(1)).clamp(1, 8).ilog2();
        }
        let wanted = match () {
            _ if 2.0 * skipped > all && !self.has_loop() => 2,
            _ if self.request.rows > 1
                || self.has(|op| matches!(op, Op::Lane(LaneOp::Any | LaneOp::All))) && !self.request.searches =>
            {
                2
            }
            _ if self.has_loop() || self.request.accumulates || all > LONG_CHAIN => 4,
            _ => 2,
        };
        // Each loop needs its own values, and a few more for what it computes.
        let room = self.machine.registers / (carried + SPARE_REGISTERS);
        let wanted = if self.request.rows >= 8 { 1 } else { wanted };
        wanted.min(1 << room.max(if carried < self.machine.registers / 2 { 2 } else { 1 }).ilog2())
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

    /// A lane that goes through the queue loses its place in memory, which matters more where the loop gathers.
    fn least_lanes(&self, width: u32) -> u32 {
        let Analysis { flow, shapes, .. } = self.analysis;
        let gathers = self.code.insts().any(|(block, inst)| {
            let is_load = matches!(self.code[inst].op, Op::Load { .. });
            is_load && shapes[self.code[inst].args[0]].is_varying() && flow.loops.innermost(block).is_some()
        });
        if gathers { (3 * width).div_ceil(8) } else { width / 2 }
    }

    fn tail(&self) -> Tail {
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
            _ if self.code.size() > LARGE_BODY && self.machine.has_masked_access => Tail::Merged,
            _ if self.machine.has_masked_access || needs_group || self.has_loop() => Tail::Masked,
            _ => Tail::Scalar,
        }
    }
}

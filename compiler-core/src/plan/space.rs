//! All the plans that are legal for one loop, each with its price.

use std::cell::OnceCell;

use super::body::Body;
use super::loop_plan::{Estimate, LoopPlan, Request};
use super::planner::Planner;
use super::registers::RegisterUse;
use super::stragglers;
use crate::ir::{Tail, Tuning};
use crate::legality::{Examined, WIDEST_REFILL};
use crate::options::MAX_WIDTH;
use crate::remark::{Loss, WidthReason};

/// The back ends unroll a loop with fewer, and then it has no overhead to save.
const FEWEST_ITERATIONS: u32 = 8;
/// Entering the vector loop; and as much again for combining its accumulators.
const ENTRY: f32 = 12.0;
const RUN_TIME_TEST: f32 = 4.0;
const LATEST_BREAK_EVEN: f32 = 64.0;
/// Below this cost, less than a group of iterations does not pay for a group's masks.
const LIGHT_ITERATION: f32 = 32.0;
/// In simple operations. A body is narrowed to fit, but not below a few lanes.
const LARGEST_GROUP: f32 = 25_000.0;
const FEW_LANES: u32 = 8;

pub struct PlanSpace<'a> {
    pub body: &'a Body<'a>,
    pub examined: &'a Examined<'a>,
    pub request: &'a Request<'a>,
    pub planner: &'a Planner,
    registers: RegisterUse,
    /// The body's operations, by the logarithm of the width.
    operations: [OnceCell<f32>; MAX_WIDTH.ilog2() as usize + 1],
}

impl<'a> PlanSpace<'a> {
    pub fn new(body: &'a Body, examined: &'a Examined, request: &'a Request, planner: &'a Planner) -> Self {
        Self { body, examined, request, planner, registers: body.register_use(), operations: Default::default() }
    }

    /// The legal widths, rising. Scalar code is not among them.
    pub fn widths(&self) -> impl DoubleEndedIterator<Item = u32> + use<> {
        let (most_lanes, _) = self.examined.constraints.most_lanes;
        (1..=most_lanes.max(1).ilog2()).map(|bits| 1 << bits)
    }

    pub fn can_refill(&self, width: u32) -> bool {
        let has_divergent_loop = stragglers::loop_to_refill(&self.body.code, self.body.analysis).is_some();
        self.examined.constraints.may_refill
            && width <= WIDEST_REFILL
            && has_divergent_loop
            && !self.planner.plain_vectors
    }

    pub fn allows(&self, tail: Tail) -> bool {
        let is_all_in_lanes = self.planner.plain_vectors && self.examined.scalar.is_marked;
        tail != Tail::Scalar || !self.examined.constraints.needs_group_tail && !is_all_in_lanes
    }

    pub fn estimate(&self, width: u32) -> Estimate {
        let operations =
            |width: u32| *self.operations[width.ilog2() as usize].get_or_init(|| self.body.operations(width));
        // Once the processor is busy, more lanes save nothing.
        let vector = operations(width.min(self.registers.busy_width)) / self.registers.efficiency(width);
        Estimate { scalar: operations(1), vector }
    }

    /// The cheapest plan that does as the programmer asks. Scalar code wins only where nothing asks for lanes.
    pub fn best(&self) -> Result<LoopPlan, Loss> {
        let (width, why) = self.best_width();
        if width == 1 {
            return Err(Loss::OneLane(why));
        }
        let plan = self.plan(width, why, self.request.tuning);
        match self.loss(&plan) {
            Some(loss) if !self.is_asked_for() => Err(loss),
            _ => Ok(plan),
        }
    }

    fn is_asked_for(&self) -> bool {
        self.examined.scalar.is_marked || self.planner.forced_width.or(self.request.tuning.width).is_some()
    }

    /// Why scalar code beats the plan, if it does.
    pub fn loss(&self, plan: &LoopPlan) -> Option<Loss> {
        if !plan.estimate.pays() {
            return Some(Loss::TooSlow { width: plan.width, gain: plan.estimate.gain() });
        }
        let count = self.examined.scalar.count()?;
        (count < self.break_even(plan.estimate).into()).then_some(Loss::TooShort { count })
    }

    fn best_width(&self) -> (u32, WidthReason) {
        let asked = self.planner.forced_width.or(self.request.tuning.width).map(|width| (width, WidthReason::Asked));
        let asked = asked.or(self.request.simdlen.map(|width| (width, WidthReason::Simdlen)));
        let (most_lanes, limit) = self.examined.constraints.most_lanes;
        let wishes = match asked {
            Some(asked) => [Some(asked), None, None],
            None => [
                Some((self.registers.busy_width, self.registers.reason())),
                self.lanes_of_short_loop(),
                self.lanes_of_large_body(),
            ],
        };
        let bounds = wishes.into_iter().flatten().chain([(most_lanes, WidthReason::Limit(limit))]);
        let (widest, why) = bounds.min_by_key(|&(lanes, _)| lanes).unwrap_or((1, WidthReason::Asked));
        let widest = 1 << widest.max(1).ilog2();
        if asked.is_some() {
            return (widest, why);
        }
        let cost = |width: &u32| self.estimate(*width).vector;
        match self.widths().rev().filter(|&width| width <= widest).min_by(|a, b| cost(a).total_cmp(&cost(b))) {
            Some(cheapest) if cheapest < widest => (cheapest, WidthReason::Cheapest),
            _ => (widest, why),
        }
    }

    /// A marked loop runs as one group under a mask, and any other needs a whole group.
    fn lanes_of_short_loop(&self) -> Option<(u32, WidthReason)> {
        let count = self.examined.scalar.count()?.min(MAX_WIDTH.into()) as u32;
        let lanes = if self.examined.scalar.is_marked { count.next_power_of_two().max(2) } else { count };
        Some((lanes, WidthReason::ShortLoop))
    }

    /// The most lanes at which a group's code is still of a size that the back ends compile in a few seconds.
    fn lanes_of_large_body(&self) -> Option<(u32, WidthReason)> {
        let halves = std::iter::successors(Some(self.registers.busy_width), |&width| Some(width / 2));
        let too_wide = halves.take_while(|&width| width > FEW_LANES && self.body.code_size(width) > LARGEST_GROUP);
        Some((too_wide.last()? / 2, WidthReason::LargeBody))
    }

    /// The plan of a legal width. It follows `tuning` as far as that is legal.
    pub fn plan(&self, width: u32, why_width: WidthReason, tuning: &Tuning) -> LoopPlan {
        let wants_refill = tuning.refill.unwrap_or(self.planner.machine.counts_lanes_cheaply && tuning.tail.is_none());
        let refill = (wants_refill && self.can_refill(width)).then(|| self.body.least_lanes(width));
        // Refill takes the place of the one launch of a merged tail.
        let wishes =
            refill.map(|_| Tail::Merged).into_iter().chain(tuning.tail).chain(self.body.preferred_tails(width));
        let tail = wishes.into_iter().find(|&tail| self.allows(tail)).unwrap_or(Tail::Masked);
        let estimate = self.estimate(width);
        let least_count = self.least_count(width, tail, estimate);
        LoopPlan { width, why_width, tail, skips: tuning.skips, refill, least_count, estimate }
    }

    fn least_count(&self, width: u32, tail: Tail, estimate: Estimate) -> u32 {
        match tail {
            Tail::Scalar => width,
            _ if self.is_asked_for() => 1,
            // Combining the lanes of several accumulators costs about as much again.
            _ if estimate.scalar < LIGHT_ITERATION => {
                self.break_even(estimate).max(width * self.body.accumulators.clamp(1, 2))
            }
            // A group costs the same however few of its lanes are active.
            _ => self.break_even(estimate).max((width as f32 / estimate.gain()).ceil() as u32),
        }
    }

    /// The number of iterations that pays for entering the vector loop.
    fn break_even(&self, estimate: Estimate) -> u32 {
        let tests = RUN_TIME_TEST * self.examined.constraints.guards.tests.len() as f32;
        let combining = if self.body.accumulators > 0 { ENTRY } else { 0.0 };
        let iterations = ((ENTRY + tests + combining) / estimate.saving()).ceil().min(LATEST_BREAK_EVEN);
        (iterations as u32).max(FEWEST_ITERATIONS)
    }
}

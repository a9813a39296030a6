//! Plans one loop, and decides whether vectorizing it pays.

use super::body::{Body, Request};
use super::weighing::{Weighing, gains_around};
use super::{Decision, LoopPlan, Machine};
use crate::ir::{Function, Module, Tail};
use crate::lanes::Analysis;
use crate::options::MAX_WIDTH;
use crate::report::DecisionKind;
use crate::simplify;

/// An estimate is rough, so an unmarked loop must promise this much.
const LEAST_GAIN: f32 = 1.4;
/// The back ends unroll a loop with fewer, and then it has no overhead to save.
const FEWEST_ITERATIONS: u32 = 8;
const ENTRY: f32 = 12.0;
/// Below this cost, less than a group of iterations does not pay for a group's masks.
const LIGHT_ITERATION: f32 = 32.0;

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
    let break_even = ((ENTRY + 4.0 * request.tests as f32 + if request.accumulators > 0 { ENTRY } else { 0.0 })
        / saving)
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
    let tail = match body.tail(width) {
        _ if refill.is_some() => Tail::Merged,
        Tail::Scalar if request.all_in_lanes => Tail::Merged,
        tail => tail,
    };
    decide(DecisionKind::Tail, describe(tail).to_owned());
    let least_count = match tail {
        Tail::Scalar => width,
        _ if is_asked_for => 1,
        // Combining the lanes of several accumulators costs about as much again.
        _ if cost(1) < LIGHT_ITERATION => {
            break_even.max(width * request.accumulators.clamp(1, 2)).max(FEWEST_ITERATIONS)
        }
        // A group costs the same however few of its lanes are active.
        _ => break_even.max((width as f32 / gain).ceil() as u32).max(FEWEST_ITERATIONS),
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

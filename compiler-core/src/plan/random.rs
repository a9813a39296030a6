//! Picks a legal plan by chance. Any such plan must be correct, which is what the fuzzer tests.

use fastrand::Rng;

use super::loop_plan::LoopPlan;
use super::space::PlanSpace;
use crate::ir::{Tail, Tuning};
use crate::remark::{Loss, WidthReason};

/// Wider code takes the back ends long, and has few faults of its own.
const USUAL_WIDEST: u32 = 16;
const WIDEST: u32 = 64;

pub fn any_plan(space: &PlanSpace, mut dice: Rng) -> Result<LoopPlan, Loss> {
    let widest = if dice.u8(..16) == 0 { WIDEST } else { USUAL_WIDEST };
    let widths: Vec<_> = space.widths().filter(|&width| width <= widest).collect();
    let stays_scalar = !space.examined.scalar.is_marked && dice.u8(..8) == 0;
    let width = dice.choice(widths).filter(|_| !stays_scalar).ok_or(Loss::OneLane(WidthReason::Chance))?;
    let tuning = Tuning {
        tail: dice.choice([Tail::Masked, Tail::Merged, Tail::Scalar]),
        skips: dice.choice([None, Some(true), Some(false)]).flatten(),
        refill: Some(dice.bool()),
        ..Tuning::default()
    };
    let mut plan = space.plan(width, WidthReason::Chance, &tuning);
    plan.refill = plan.refill.map(|_| dice.u32(1..=width));
    plan.least_count = dice.u32(1..=2 * width);
    // So that any loop of a nest may win.
    plan.estimate.vector = plan.estimate.scalar * (1.0 - dice.f32().powi(4)).max(0.01);
    Ok(plan)
}

//! Plans one loop: prices each width that is legal, takes the cheapest, and sees whether that beats scalar code.

use super::alternatives::Menu;
use super::body::Body;
use super::loop_plan::{LoopPlan, Request};
use super::planner::Planner;
use super::random;
use super::space::PlanSpace;
use crate::legality::Examined;
use crate::remark::{Decided, Decision, Loss};

pub struct Planned {
    pub plan: LoopPlan,
    /// Whether it would have been chosen had nothing asked for it.
    pub pays: bool,
    pub menu: Menu,
    pub decisions: Vec<Decision>,
}

pub fn plan_loop(examined: &Examined, request: &Request, planner: &Planner) -> Result<Planned, Loss> {
    let body = Body::of(examined, request.rows.iter().product(), planner.machine);
    let space = PlanSpace::new(&body, examined, request, planner);
    let plan = match planner.dice(&body.code, "loop") {
        Some(dice) => random::any_plan(&space, dice)?,
        None => space.best()?,
    };

    let mut decided = vec![Decided::Width { lanes: plan.width, why: plan.why_width }, Decided::Tail(plan.tail)];
    match plan.refill {
        Some(least_lanes) => decided.push(Decided::Refill { least_lanes }),
        None if request.tuning.refill == Some(true) => decided.push(Decided::CannotRefill),
        None => {}
    }
    let decisions = decided.into_iter().map(|what| Decision::new(body.code.span, what)).collect();
    Ok(Planned { pays: space.loss(&plan).is_none(), menu: Menu::around(&plan, &space), plan, decisions })
}

//! The plans next to the chosen one. Each is a real plan: its clauses in a `#pragma lanewise` give it.

use super::loop_plan::LoopPlan;
use super::space::PlanSpace;
use crate::ir::{Tail, Tuning};
use crate::lanes;
use crate::remark::WidthReason;

/// An alternative has up to this many times more or fewer lanes than the plan.
const FACTOR: u32 = 4;
/// Beyond this, one more doubling is all that is worth trying.
const WIDE: u32 = 64;
/// The rows that are worth trying in one loop of a tile, and in the whole tile.
const ROWS: [u32; 5] = [1, 2, 4, 8, 16];
const MOST_ROWS: u32 = 32;

#[derive(Clone)]
pub struct Menu {
    /// The clauses that ask for the chosen plan.
    pub chosen: Tuning,
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone)]
pub struct Alternative {
    pub clauses: Tuning,
    /// Its estimated speed-up, unless the difference depends on the data.
    pub gain: Option<f32>,
}

impl Menu {
    pub(super) fn around(plan: &LoopPlan, space: &PlanSpace) -> Self {
        let (rows, refills) = (space.request.rows, plan.refill.is_some());
        let chosen = clauses(space, rows, plan.width, refills);
        let widths: Vec<_> = near_widths(plan.width, space).collect();

        let mut alternatives = Vec::new();
        if space.planner.forced_width.is_none() {
            let scalar = clauses(space, &vec![1; rows.len()], 1, false);
            alternatives.push(Alternative { clauses: Tuning { refill: None, ..scalar }, gain: Some(1.0) });
        }
        for &width in widths.iter().filter(|&&width| width != plan.width) {
            let clauses = clauses(space, rows, width, refills);
            let gain = space.plan(width, WidthReason::Asked, &clauses).estimate.gain();
            alternatives.push(Alternative { clauses, gain: Some(gain) });
        }
        let unpriced = match rows {
            [] => other_stragglers(plan, space, &chosen, &widths),
            _ => other_tiles(plan, space, &chosen),
        };
        alternatives.extend(unpriced.into_iter().map(|clauses| Alternative { clauses, gain: None }));
        Self { chosen, alternatives }
    }
}

fn clauses(space: &PlanSpace, rows: &[u32], width: u32, refills: bool) -> Tuning {
    match rows {
        [] => Tuning { width: Some(width), refill: space.can_refill(width).then_some(refills), ..Tuning::default() },
        _ => Tuning { brush: [rows, &[width]].concat(), ..Tuning::default() },
    }
}

fn near_widths(own: u32, space: &PlanSpace) -> impl Iterator<Item = u32> {
    let near = own / FACTOR..=(own * FACTOR).min(WIDE.max(2 * own));
    let is_free = space.planner.forced_width.is_none();
    space.widths().filter(move |width| *width == own || is_free && near.contains(width))
}

/// Other ways to treat lanes that are idle.
fn other_stragglers(plan: &LoopPlan, space: &PlanSpace, chosen: &Tuning, widths: &[u32]) -> Vec<Tuning> {
    // The best width moves with refill, which takes away the cost of waiting for the slowest lane.
    let next_to_own = widths.iter().filter(|width| (plan.width / 2..=2 * plan.width).contains(width));
    let can_refill = next_to_own.filter(|&&width| space.can_refill(plan.width) && space.can_refill(width));
    let mut others: Vec<_> = can_refill.map(|&width| clauses(space, &[], width, plan.refill.is_none())).collect();

    let (code, analysis) = (&space.body.code, space.body.analysis);
    if code.layout.iter().any(|&block| lanes::is_divergent(code, &analysis.shapes, block)) {
        others.extend([true, false].map(|skips| Tuning { skips: Some(skips), ..chosen.clone() }));
    }
    for tail in [Tail::Masked, Tail::Merged, Tail::Scalar].into_iter().filter(|&tail| tail != plan.tail) {
        let clauses = Tuning { tail: Some(tail), ..chosen.clone() };
        if space.plan(plan.width, WidthReason::Asked, &clauses).tail == tail {
            others.push(clauses);
        }
    }
    others
}

fn other_tiles(plan: &LoopPlan, space: &PlanSpace, chosen: &Tuning) -> Vec<Tuning> {
    let rows = space.request.rows;
    let mut others = Vec::new();
    for level in (0..rows.len()).filter(|&level| space.request.can_have_rows[level]) {
        let tiles = ROWS.iter().map(|&size| [&rows[..level], &[size], &rows[level + 1..]].concat());
        let tiles = tiles.filter(|tile| tile != rows && tile.iter().product::<u32>() <= MOST_ROWS);
        others.extend(tiles.map(|tile| clauses(space, &tile, plan.width, false)));
    }
    others.extend([true, false].map(|tiles| Tuning { tiles: Some(tiles), ..chosen.clone() }));
    others
}

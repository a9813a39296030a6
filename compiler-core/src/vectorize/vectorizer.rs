//! What the passes share, and how one loop is examined and planned.

use rustc_hash::FxHashMap;

use super::region::Prospect;
use crate::audit::Violation;
use crate::diagnostic::Diagnostic;
use crate::ir::{FuncId, LoopId, Module, Op, Tuning};
use crate::iteration::ScalarProgram;
use crate::legality::{self, Depth, Examined, Illegal};
use crate::loops::{Candidate, Users};
use crate::options::{Language, Options};
use crate::plan::{self, Planned, Planner, Request};
use crate::remark::{Decision, Refusal};
use crate::source::Span;
use crate::transform::Tiling;

pub struct Vectorizer {
    pub program: ScalarProgram,
    pub planner: Planner,
    /// Whether a loop that stays scalar is looked into further, for the sake of advice.
    pub advises: bool,
    /// Whether the audit also simulates each loop's accesses, which takes time.
    pub simulates: bool,
    /// If present, only the functions with a loop that starts at one of these bytes of the main file are looked at.
    focus: Option<Vec<u32>>,
    /// What to report of the loops that have been distributed.
    pub distributed: FxHashMap<LoopId, Decision>,
    /// By their marked loop.
    pub nests: FxHashMap<LoopId, Nest>,
}

/// A nest that runs in tiles.
pub struct Nest {
    pub outermost: LoopId,
    /// The loops between that and the marked one.
    pub between: Vec<LoopId>,
    /// The rows of a tile in each loop around the marked one, outermost first; and whether it can have more than one.
    pub rows: Vec<u32>,
    pub can_have_rows: Vec<bool>,
    /// For the marked loop.
    pub tuning: Tuning,
    pub decisions: Vec<Decision>,
    pub tilings: Vec<Tiling>,
}

pub struct Assessed<'a> {
    pub examined: Examined<'a>,
    pub planned: Planned,
}

/// The verdict on one loop, taken by itself.
pub struct Assessment<'a> {
    pub outcome: Result<Assessed<'a>, Refusal>,
    pub prospect: Option<Prospect>,
}

impl Assessment<'_> {
    pub fn refused(refusal: Refusal) -> Self {
        Self { outcome: Err(refusal), prospect: None }
    }

    pub fn saving(&self) -> Option<f32> {
        self.outcome.as_ref().ok().map(|assessed| assessed.planned.plan.estimate.saving())
    }
}

impl Vectorizer {
    pub fn new(module: &mut Module, options: &Options, focus: Option<Vec<u32>>) -> Self {
        Self {
            program: ScalarProgram::snapshot(module),
            planner: Planner::new(options),
            // Behind the first obstacles of a Haskell loop lie only those of the runtime that it calls.
            advises: options.advise && options.language != Language::Haskell,
            simulates: options.keep_stages || cfg!(debug_assertions),
            focus,
            distributed: FxHashMap::default(),
            nests: FxHashMap::default(),
        }
    }

    pub fn looks_at(&self, id: FuncId) -> bool {
        let module = &self.program.module;
        let is_in = |starts: &[u32], span: Span| span.is_in_main_file() && starts.contains(&span.start);
        self.focus.as_ref().is_none_or(|starts| {
            module.functions[id].has(|op| matches!(*op, Op::LoopMark(id) if is_in(starts, module.loops[id].span)))
        })
    }

    /// The arrays that would be better off in tiles, in the order of the source.
    pub fn tilings(&self) -> Vec<Tiling> {
        let mut tilings: Vec<_> = self.nests.values().flat_map(|nest| nest.tilings.clone()).collect();
        tilings.sort_by_key(|tiling| tiling.nest);
        tilings
    }

    pub fn assess<'a>(&self, candidate: Candidate<'a>, id: LoopId, users: &Users, depth: Depth) -> Assessment<'a> {
        let (written, nest) = (&self.program.module.loops[id], self.nests.get(&id));
        let examined = match legality::examine(candidate, written, nest.is_some(), users, &self.program, depth) {
            Ok(examined) => examined,
            Err(Illegal { obstacles, as_if_legal }) => {
                let as_if_legal = as_if_legal.filter(|_| depth == Depth::AllObstacles);
                let would_pay = as_if_legal.is_some_and(|it| plan::pays_without_obstacles(&it, &self.planner));
                let prospect = would_pay.then_some(Prospect::WithoutObstacles);
                return Assessment { outcome: Err(Refusal::Illegal(obstacles)), prospect };
            }
        };
        let request = Request {
            tuning: nest.map_or(&written.tuning, |nest| &nest.tuning),
            simdlen: written.simd.and_then(|simd| simd.simdlen),
            rows: nest.map_or(&[], |nest| &nest.rows),
            can_have_rows: nest.map_or(&[], |nest| &nest.can_have_rows),
        };
        let planned = plan::plan_loop(&examined, &request, &self.planner);
        let looks_further = depth == Depth::AllObstacles && !planned.as_ref().is_ok_and(|planned| planned.pays);
        let votes = looks_further.then(|| plan::branches_to_vote_on(&examined, &self.planner)).flatten();
        let outcome = planned.map(|planned| Assessed { examined, planned }).map_err(Refusal::Unprofitable);
        Assessment { outcome, prospect: votes.map(Prospect::WithVotes) }
    }
}

pub fn unsafe_plan(span: Span, violation: Violation) -> Diagnostic {
    Diagnostic::internal(span, format!("the plan for this code fails its audit: {violation:?}"))
}

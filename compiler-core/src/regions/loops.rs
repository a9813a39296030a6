//! Chooses which loops of a function to vectorize: at most one in each chain of nested loops.

use std::cell::LazyCell;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::assess::{Assessed, assess};
use super::candidate::{self, Candidate};
use super::driver::Driver;
use super::{Origin, Refusal, Region, Source, Vectorized, refill};
use crate::cfg::{self, Flow, Loop};
use crate::ir::{FuncId, LoopId, Module};
use crate::plan::TYPICAL_COUNT;
use crate::simplify::{self, Context};

type Outcomes<'a> = Vec<Option<Result<Assessed<'a>, Refusal>>>;

/// Without `runs_scalar`, the function is only ever called in lanes, and its unmarked loops are left alone.
pub fn outline_loops(module: &mut Module, id: FuncId, source: &Source, runs_scalar: bool) -> Vec<Region> {
    let func = &source.module.functions[id];
    let flow = Flow::new(func);
    let users = LazyCell::new(|| cfg::users(func));
    let written: Vec<_> = flow
        .loops
        .iter()
        .filter_map(|natural| Some((natural, candidate::source_loop(func, &flow, natural)?)))
        .collect();
    let is_marked = |id: LoopId| source.module.loops[id].simd.is_some();
    let line = |id: LoopId| source.sources.line(source.module.loops[id].span);
    let refuse = |id: LoopId, reason| Err(Refusal::new(source.module.loops[id].span, reason));
    let mut choice = Choice { flow: &flow, chosen: SecondaryMap::new(), holds: SecondaryMap::new() };
    let mut outcomes: Outcomes = written.iter().map(|_| None).collect();

    // Marked loops go first, from the outside in. The others are assessed from the inside out, and then compared.
    for (at, &(natural, id)) in written.iter().enumerate().rev().filter(|(_, (_, id))| is_marked(*id)) {
        if choice.around(natural).is_none()
            && outcomes[at].insert(assess(Candidate::new(func, &flow, natural), id, &users, source)).is_ok()
        {
            choice.choose(natural, id);
        }
    }
    let mut savings = SecondaryMap::<Loop, f32>::new();
    let mut beats_inner = FxHashSet::default();
    for (at, &(natural, id)) in written.iter().enumerate() {
        if !is_marked(id) && runs_scalar && choice.rival(natural).is_none() {
            let saving = outcomes[at]
                .insert(assess(Candidate::new(func, &flow, natural), id, &users, source))
                .as_ref()
                .map(|assessed| assessed.plan.saving);
            if let Some(saving) = saving.ok().filter(|&saving| saving > savings[natural]) {
                savings[natural] = saving;
                beats_inner.insert(natural);
            }
        }
        if let Some(parent) = flow.loops[natural].parent {
            savings[parent] += savings[natural] * TYPICAL_COUNT;
        }
    }
    for &(natural, id) in written.iter().rev().filter(|(natural, _)| beats_inner.contains(natural)) {
        if choice.around(natural).is_none() {
            choice.choose(natural, id);
        }
    }

    let mut regions = Vec::new();
    for (&(natural, loop_id), outcome) in written.iter().zip(outcomes) {
        let outcome = match (choice.around(natural), choice.holds[natural], outcome) {
            (Some(outer), ..) => refuse(loop_id, format!("it runs in the lanes of the loop on line {}", line(outer))),
            (.., Some(Err(refusal))) if is_marked(loop_id) => Err(refusal),
            (_, Some(inner), _) => {
                refuse(loop_id, format!("the loop on line {} inside it is vectorized instead", line(inner)))
            }
            (.., Some(outcome)) => outcome,
            (.., None) => refuse(loop_id, "it runs only in the lanes of the vectorized loops that call it".to_owned()),
        };
        regions.push(outcome.map_or_else(
            |refusal| Region::refused(loop_id, refusal),
            |assessed| install(module, id, loop_id, assessed, source),
        ));
    }
    if regions.iter().any(|region| region.outcome.is_ok()) {
        module.rewrite(id, |func, module| {
            simplify::remove_unreachable(func);
            simplify::promote_slots(func, Context::of(module));
        });
    }
    regions
}

struct Choice<'a> {
    flow: &'a Flow,
    chosen: SecondaryMap<Loop, Option<LoopId>>,
    /// A chosen loop inside each loop.
    holds: SecondaryMap<Loop, Option<LoopId>>,
}

impl Choice<'_> {
    fn outer_loops(&self, natural: Loop) -> impl Iterator<Item = Loop> + use<'_> {
        self.flow.loops.around(self.flow.loops[natural].header).skip(1)
    }

    fn choose(&mut self, natural: Loop, id: LoopId) {
        self.chosen[natural] = Some(id);
        self.outer_loops(natural).collect::<Vec<_>>().into_iter().for_each(|outer| self.holds[outer] = Some(id));
    }

    fn around(&self, natural: Loop) -> Option<LoopId> {
        self.outer_loops(natural).find_map(|outer| self.chosen[outer])
    }

    fn rival(&self, natural: Loop) -> Option<LoopId> {
        self.around(natural).or(self.holds[natural])
    }
}

fn install(module: &mut Module, parent: FuncId, id: LoopId, assessed: Assessed, source: &Source) -> Region {
    let Assessed { form, iteration, guards, plan, decisions, warning } = assessed;
    let lanes = module.add_derived(iteration.func.clone());
    let is_marked = source.module.loops[id].simd.is_some();
    let driver = Driver {
        form: &form,
        iteration: &iteration,
        callee: lanes,
        guards: &guards,
        plan: &plan,
        is_marked,
        target: module.target,
    };
    let (launch, is_last) = driver.install(&mut module.functions[parent]);
    let refill = plan.refill.map(|least_lanes| refill::Site { parent, launch, is_last, least_lanes });
    Region {
        origin: Origin::Loop(id),
        outcome: Ok(Vectorized {
            skips: plan.skips,
            refill,
            warning,
            weighing: Some(plan.weighing),
            ..Vectorized::new(lanes)
        }),
        decisions,
    }
}

/// The loops that simplification left nothing of.
pub fn vanished_loops(module: &Module, found: &[Region]) -> Vec<Region> {
    let place = |id: LoopId| (&module.loops[id].function, module.loops[id].span);
    let found = found.iter().filter_map(|region| if let Origin::Loop(id) = region.origin { Some(id) } else { None });
    let found: FxHashSet<_> = found.map(place).collect();
    let reason =
        "no loop is left of it: it is unrolled whole, is never reached, never repeats, or has a jump into its body";
    let vanished = module.loops.iter().filter(|(id, _)| !found.contains(&place(*id)));
    vanished.map(|(id, written)| Region::refused(id, Refusal::new(written.span, reason))).collect()
}

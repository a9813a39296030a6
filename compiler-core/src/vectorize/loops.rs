//! Vectorizes the loops of one function.

use std::cell::LazyCell;

use cranelift_entity::EntitySet;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::region::{Origin, Region, Vectorized};
use super::vectorizer::{Assessed, Assessment, Vectorizer, unsafe_plan};
use crate::audit;
use crate::cfg::{self, Flow, Loop};
use crate::diagnostic::Diagnostic;
use crate::ir::{FuncId, LoopId, Module};
use crate::legality::{Depth, Examined};
use crate::loops::{self, Candidate, Carried, Kind};
use crate::plan::{self, Alternative};
use crate::remark::{Carrying, Decided, Decision, Refusal};
use crate::restructure::{Driver, Site};
use crate::simplify::{self, Context};

/// Without `runs_scalar`, the function is only ever called in lanes, and its unmarked loops are left alone.
pub fn outline_loops(
    module: &mut Module,
    id: FuncId,
    vectorizer: &Vectorizer,
    runs_scalar: bool,
) -> Result<Vec<Region>, Diagnostic> {
    let written = &vectorizer.program.module.loops;
    let func = &vectorizer.program.module.functions[id];
    let flow = Flow::new(func);
    let users = LazyCell::new(|| cfg::users(func));
    let in_source = |natural| Some((natural, loops::source_loop(func, &flow, natural)?));
    let source_loops: IndexMap<Loop, LoopId> = flow.loops.iter().filter_map(in_source).collect();
    let source_loop = |natural: Loop| &written[source_loops[&natural]];

    let mut assessments = FxHashMap::<Loop, Assessment>::default();
    // Of a loop around one that is vectorized, the report says only that.
    let mut holds_a_plan = EntitySet::new();
    let open =
        source_loops.keys().map(|&it| (it, source_loop(it).is_marked())).filter(|&(_, marked)| marked || runs_scalar);
    let choice = plan::choose_loops(&flow, &open.collect::<Vec<_>>(), |natural| {
        let is_told = vectorizer.advises && !holds_a_plan.contains(natural);
        let depth = if is_told { Depth::AllObstacles } else { Depth::FirstObstacles };
        let assessment = vectorizer.assess(Candidate::new(func, &flow, natural), source_loops[&natural], &users, depth);
        let saving = assessment.saving();
        holds_a_plan.extend(flow.loops.around(flow.loops[natural].header).filter(|_| saving.is_some()));
        assessments.insert(natural, assessment);
        saving
    });

    let best_plan = |(&natural, assessment): (&Loop, &Assessment)| {
        let planned = &assessment.outcome.as_ref().ok()?.planned;
        Some((natural, Alternative { clauses: planned.menu.chosen.clone(), gain: Some(planned.plan.estimate.gain()) }))
    };
    let best_plans: Vec<_> = assessments.iter().filter_map(best_plan).collect();

    let mut regions = Vec::new();
    for (&natural, &loop_id) in &source_loops {
        let assessment = assessments.remove(&natural);
        let is_refused_mark = written[loop_id].is_marked() && assessment.as_ref().is_some_and(|it| it.outcome.is_err());
        let inner = choice.inside(natural).filter(|_| !is_refused_mark);
        let Assessment { outcome, prospect } = match (choice.around(natural), inner, assessment) {
            (Some(outer), ..) => Assessment::refused(Refusal::InLanesOf(source_loop(outer).span)),
            (_, Some(inner), _) => Assessment::refused(Refusal::InnerInstead(source_loop(inner).span)),
            (.., Some(assessment)) => assessment,
            (.., None) => Assessment::refused(Refusal::OnlyCalledInLanes),
        };
        let mut decisions = Vec::new();
        let outcome = match outcome {
            Ok(assessed) => {
                let rivals = best_plans.iter().filter(|(other, _)| choice.are_nested(natural, *other));
                let rivals = rivals.map(|(other, plan)| (source_loop(*other).span, plan.clone())).collect();
                Ok(Vectorized { rivals, ..install(module, id, loop_id, assessed, vectorizer, &mut decisions)? })
            }
            Err(refusal) => Err(refusal),
        };
        regions.push(Region { origin: Origin::Loop(loop_id), outcome, decisions, prospect });
    }
    if regions.iter().any(|region| region.outcome.is_ok()) {
        module.rewrite(id, |func, module| {
            simplify::remove_unreachable(func);
            simplify::promote_slots(func, Context::of(module));
        });
    }
    Ok(regions)
}

/// Audits the plan, adds the iteration to the module, and puts its driver before the loop.
fn install(
    module: &mut Module,
    parent: FuncId,
    id: LoopId,
    Assessed { mut examined, planned }: Assessed,
    vectorizer: &Vectorizer,
    decisions: &mut Vec<Decision>,
) -> Result<Vectorized, Diagnostic> {
    let (written, plan) = (&vectorizer.program.module.loops[id], &planned.plan);
    audit::check_loop(&examined, written, plan)
        .and_then(|()| if vectorizer.simulates { audit::simulate_group(&examined, plan, module) } else { Ok(()) })
        .map_err(|violation| unsafe_plan(written.span, violation))?;

    decisions.extend(vectorizer.distributed.get(&id).cloned());
    decisions.extend(examined.decisions.iter().chain(&planned.decisions).cloned());
    decisions.extend(examined.scalar.carried.iter().filter_map(|it| how_carried(&examined, it, plan.width)));
    let has_rows = vectorizer.nests.get(&id).is_some_and(|nest| nest.rows.iter().any(|&rows| rows > 1));
    let warning = examined.warning(plan.width, has_rows);

    let Examined { scalar, iteration, constraints, .. } = &mut examined;
    iteration.func.lanes = Some(iteration.lane_spec(scalar, plan.width));
    let lanes = module.add_derived(iteration.func.clone());
    let driver = Driver { scalar, iteration, callee: lanes, guards: &constraints.guards, plan, target: module.target };
    let (launch, is_last) = driver.install(&mut module.functions[parent]);
    let refill = plan.refill.map(|least_lanes| Site { parent, launch, is_last, least_lanes });
    Ok(Vectorized { refill, warning, planned: Some(planned), ..Vectorized::new(lanes) })
}

fn how_carried(examined: &Examined, Carried { phi, kind, .. }: &Carried, width: u32) -> Option<Decision> {
    let how = match *kind {
        Kind::Induction(_) | Kind::Dependent(_) => return None,
        Kind::Reduction(op) => Carrying::Reduction { op, width },
        Kind::Ordered(op) => Carrying::InOrder(op),
        Kind::Last(_) => Carrying::Last,
        Kind::Recurrence => Carrying::FromNeighbour,
        Kind::Counter { .. } => Carrying::Counter,
        Kind::Extreme { first, .. } => Carrying::Extreme { first_wins: first },
        Kind::Companion(_) => Carrying::FromWinner,
    };
    let candidate = &examined.scalar.candidate;
    let name = candidate.func[*phi].name.clone();
    Some(Decision::new(candidate.func[candidate.next(*phi)].span, Decided::Carried { name, how }))
}

//! Takes the marked loops of a function, outermost first, from the source to their launch.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;

use super::candidate::{self, Candidate};
use super::carried::{self, Kind, Users};
use super::counter::TripCount;
use super::driver::Driver;
use super::{Decision, Origin, Refusal, Region, Source, outline, prepare};
use crate::cfg::{self, Flow};
use crate::ir::{FuncId, Module, SourceLoop};
use crate::plan::{self, Request};

/// Stands in for the width while the region is prepared, before the cost model can choose one.
const PROVISIONAL_WIDTH: u32 = 8;

pub fn outline_loops(module: &mut Module, id: FuncId, source: &Source) -> Vec<Region> {
    let func = &source.module.functions[id];
    let flow = Flow::new(func);
    let users = std::cell::LazyCell::new(|| cfg::users(func));
    let mut vectorized = EntitySet::new();
    let mut regions = Vec::new();
    for natural in flow.loops.iter().rev() {
        let Some(loop_id) = candidate::source_loop(func, &flow, natural) else { continue };
        let written = &source.module.loops[loop_id];
        if written.simd.is_none() {
            continue;
        }
        let mut decisions = Vec::new();
        let outcome = if flow.loops.around(flow.loops[natural].header).any(|outer| vectorized.contains(outer)) {
            Err(Refusal::new(written.span, "it runs in the lanes of the vectorized loop around it"))
        } else {
            Candidate::new(func, &flow, natural).and_then(|candidate| {
                Vectorizer { source, written, candidate: &candidate, users: &users }.run(module, id, &mut decisions)
            })
        };
        if outcome.is_ok() {
            vectorized.insert(natural);
        }
        regions.push(Region { origin: Origin::Loop(loop_id), outcome, decisions });
    }
    if !vectorized.is_empty() {
        crate::simplify::remove_unreachable(&mut module.functions[id]);
    }
    regions
}

struct Vectorizer<'a> {
    source: &'a Source<'a>,
    written: &'a SourceLoop,
    candidate: &'a Candidate<'a>,
    users: &'a Users,
}

impl Vectorizer<'_> {
    fn run(&self, module: &mut Module, parent: FuncId, decisions: &mut Vec<Decision>) -> Result<FuncId, Refusal> {
        let Self { source, written, candidate, users } = *self;
        Refusal::unless_scalar(candidate.func)?;
        let trip = TripCount::find(candidate)?;
        let carried = carried::classify(candidate, &trip, users, source)?;
        let mut iteration = outline::outline(candidate, &carried, users, format!("{}.lanes", candidate.func.name));
        iteration.func.span = written.span;
        iteration.func.lanes = Some(outline::lane_spec(candidate, &carried, &iteration, PROVISIONAL_WIDTH));
        let analysis = prepare::prepare(&mut iteration.func, source, decisions);

        let simd = written.simd.unwrap_or_default();
        let request = Request {
            forced: source.options.width,
            simdlen: simd.simdlen,
            safelen: simd.safelen,
            has_reduction: carried.iter().any(|carried| matches!(carried.kind, Kind::Reduction(_))),
        };
        let plan = plan::plan_loop(&iteration.func, &analysis, &source.module, source.machine(), request, decisions);
        if plan.width == 1 {
            return Err(Refusal::new(written.span, decisions.pop().map(|decision| decision.text).unwrap_or_default()));
        }
        decisions.extend(carried.iter().filter_map(|carried| carried.decision(candidate, plan.width)));

        let spec = outline::lane_spec(candidate, &carried, &iteration, plan.width);
        let widened = spec.widened(&iteration.func.signature);
        iteration.func.lanes = Some(spec);
        let id = module.add_derived(iteration.func);
        let driver = Driver {
            candidate,
            trip: &trip,
            carried: &carried,
            invariants: &iteration.invariants,
            iteration: id,
            widened,
            plan,
        };
        driver.install(&mut module.functions[parent], written.span, source.module.target);
        Ok(id)
    }
}

/// The marked loops that simplification left nothing of.
pub fn vanished_loops(module: &Module, found: &[Region]) -> Vec<Region> {
    let found: FxHashSet<_> =
        found.iter().filter_map(|region| if let Origin::Loop(id) = region.origin { Some(id) } else { None }).collect();
    let vanished = module.loops.iter().filter(|&(id, written)| written.simd.is_some() && !found.contains(&id));
    vanished
        .map(|(id, written)| {
            let refusal =
                Refusal::new(written.span, "it is never reached, never repeats, or is entered from the side by a jump");
            Region { origin: Origin::Loop(id), outcome: Err(refusal), decisions: Vec::new() }
        })
        .collect()
}

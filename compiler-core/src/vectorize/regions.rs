//! The pass that turns each region into a lane function, which scalar code launches.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;

use super::loops;
use super::region::{Origin, Region, Vectorized};
use super::vectorizer::Vectorizer;
use crate::diagnostic::Diagnostic;
use crate::ir::{FuncId, Inlining, Linkage, LoopId, Module};
use crate::remark::Refusal;
use crate::{iteration, restructure};

/// Callers come first, since vectorizing their loops may leave no scalar call of a function.
pub fn outline_regions(module: &mut Module, vectorizer: &Vectorizer) -> Result<Vec<Region>, Diagnostic> {
    let program = &vectorizer.program;
    // A front end makes a lane function for a call with vectors as arguments, and that may take its callee in.
    for func in module.functions.values_mut().filter(|func| func.lanes.is_some()) {
        iteration::prepare(func, program, &mut Vec::new());
    }
    let mut regions = Vec::new();
    let mut called = EntitySet::new();
    for &id in program.calls.callees_first().iter().rev() {
        let func = &program.module.functions[id];
        let is_root = func.linkage == Linkage::Exported || func.is_uncalled;
        let runs_scalar =
            is_root || called.contains(id) || program.calls.is_address_taken(id) || program.calls.is_recursive(id);
        if func.inlining != Inlining::Library && vectorizer.looks_at(id) {
            regions.extend(loops::outline_loops(module, id, vectorizer, runs_scalar)?);
            regions.extend(simd_variants(module, id, vectorizer));
        }
        let func = &module.functions[id];
        called.extend(func.insts().filter_map(|(_, inst)| func.callee(inst)).filter(|_| runs_scalar));
    }
    regions.extend(vanished_loops(module, &regions));
    regions.iter_mut().for_each(|region| report_nest_as_one(region, vectorizer));
    Ok(regions)
}

fn simd_variants(module: &mut Module, id: FuncId, Vectorizer { program, planner, .. }: &Vectorizer) -> Vec<Region> {
    let region = |declaration| {
        let mut decisions = Vec::new();
        let lanes = restructure::export_variants(module, id, declaration, program, planner.machine, &mut decisions);
        let outcome = lanes.map(Vectorized::new).map_err(Refusal::from);
        Region { origin: Origin::Function(id), outcome, decisions, prospect: None }
    };
    program.module.functions[id].simd.iter().map(region).collect()
}

/// The loops that simplification left nothing of.
fn vanished_loops(module: &Module, found: &[Region]) -> Vec<Region> {
    let found: FxHashSet<_> = found.iter().map(|region| region.place(module)).collect();
    let is_gone = |id: &LoopId| !found.contains(&(module.loops[*id].function.as_str(), module.loops[*id].span));
    module.loops.keys().filter(is_gone).map(|id| Region::refused(id, Refusal::Vanished)).collect()
}

/// A nest that runs in tiles is one region, at its outermost loop.
fn report_nest_as_one(region: &mut Region, Vectorizer { nests, .. }: &Vectorizer) {
    let Origin::Loop(id) = region.origin else { return };
    match (&mut region.outcome, nests.get(&id)) {
        (Err(refusal), _) if nests.values().any(|nest| nest.between.contains(&id)) => *refusal = Refusal::PartOfTile,
        (Ok(vectorized), Some(nest)) => {
            region.origin = Origin::Loop(nest.outermost);
            region.decisions.extend(nest.decisions.iter().cloned());
            vectorized.rows = nest.rows.clone();
        }
        _ => {}
    }
}

//! The passes over lane functions: analysis, refill and linearization.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::region::Region;
use super::vectorizer::{Vectorizer, unsafe_plan};
use crate::diagnostic::Diagnostic;
use crate::ir::{FuncId, Function, Module, Scalar};
use crate::lanes::{Analysis, Shapes};
use crate::plan::{self, BlockPlan, Planner};
use crate::remark::Decision;
use crate::restructure::{self, Specializer};
use crate::simplify::{self, Context};
use crate::{audit, legality, transform, widen};

/// What is known and decided of one lane function.
pub struct Unit {
    pub analysis: Analysis,
    pub plan: BlockPlan,
    pub decisions: Vec<Decision>,
    /// The lane functions that it calls.
    pub callees: Vec<FuncId>,
}

pub type Units = IndexMap<FuncId, Unit>;

/// Lays out each lane function's private memory, analyses it at its real width, and plans its blocks. Its calls give
/// rise to further lane functions.
pub fn analyze(module: &mut Module, vectorizer: &Vectorizer, regions: &[Region]) -> Result<Units, Diagnostic> {
    let vectorized = regions.iter().flat_map(|region| &region.outcome);
    let skips: FxHashMap<_, _> = vectorized.filter_map(|region| Some((region.lanes, region.skips()?))).collect();
    let mut specializer = Specializer::new(&vectorizer.program);
    let outlined = module.functions.iter().filter(|(_, func)| func.lanes.is_some());
    specializer.new.extend(outlined.map(|(id, _)| (id, Vec::new())));
    let mut units = Units::new();
    while let Some((id, decisions)) = specializer.new.pop() {
        let unit = analyze_one(module, id, &mut specializer, &vectorizer.planner, skips.get(&id).copied(), decisions)?;
        units.insert(id, unit);
    }
    Ok(units)
}

fn analyze_one(
    module: &mut Module,
    id: FuncId,
    specializer: &mut Specializer,
    planner: &Planner,
    skips: Option<bool>,
    mut decisions: Vec<Decision>,
) -> Result<Unit, Diagnostic> {
    let analysis =
        module.rewrite(id, |func, module| transform::lay_out_private_memory(func, Context::of(module), &mut decisions));
    let callees = specializer.specialize_calls(module, id, &analysis.shapes, &mut decisions);
    record_claims(&mut module.functions[id], &analysis.shapes);
    let code = simplify::without_markers(&module.functions[id]);
    let plan = plan::plan_blocks(&code, &analysis, module, planner, skips, &mut decisions);
    audit::check_blocks(&code, &analysis.shapes, &plan).map_err(|violation| unsafe_plan(code.span, violation))?;
    Ok(Unit { analysis, plan, decisions, callees })
}

/// Replaces the lane function of each region whose plan says so by the two that refill it.
pub fn refill(
    module: &mut Module,
    vectorizer: &Vectorizer,
    regions: &[Region],
    units: &mut Units,
) -> Result<(), Diagnostic> {
    let Vectorizer { program, planner, .. } = vectorizer;
    for region in regions.iter().flat_map(|region| &region.outcome) {
        let (func, analysis) = (&module.functions[region.lanes], &units[&region.lanes].analysis);
        // At its real width, the loop may have turned out uniform.
        let header = plan::loop_to_refill(func, analysis).filter(|_| legality::lanes_may_regroup(func, analysis));
        let Some((site, header)) = region.refill.as_ref().zip(header) else { continue };
        for id in restructure::refill(module, site, region.lanes, &analysis.flow, header, program) {
            let unit = analyze_one(module, id, &mut Specializer::new(program), planner, region.skips(), Vec::new())?;
            units.insert(id, unit);
        }
    }
    Ok(())
}

/// Makes all control flow uniform, and plans the accesses of the result.
pub fn linearize(module: &mut Module, units: &Units, planner: &Planner) -> FxHashMap<FuncId, widen::Planned> {
    let linearize = |(&id, Unit { analysis, plan, .. }): (&FuncId, &Unit)| {
        // The shapes come to cover the masks and blends too.
        let (func, mut shapes) = (&mut module.functions[id], analysis.shapes.clone());
        simplify::remove_markers(func);
        transform::linearize(func, &mut shapes, &analysis.flow, &plan.schedule);
        transform::add_unmasked_versions(func, &mut shapes, &plan.versioned);
        (id, widen::Planned { accesses: plan::plan_accesses(func, &shapes, planner), shapes })
    };
    units.iter().map(linearize).collect()
}

/// Lets the interpreter hold each shape against the lanes' real values.
fn record_claims(func: &mut Function, shapes: &Shapes) {
    let results = func.insts().map(|(_, inst)| inst).filter(|&inst| func.ty(inst).scalar != Scalar::Void);
    func.claims = results.filter_map(|inst| Some((inst, shapes[inst].stride?))).collect();
}

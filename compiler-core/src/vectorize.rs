//! Takes all lane functions through each stage of the region vectorizer.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::ir::{FuncId, Function, Module, Scalar};
use crate::lanes::{Analysis, Shapes};
use crate::plan::{self, BlockPlan, Decision};
use crate::regions::{self, Region, Source, Specializer};
use crate::simplify::{self, Context};
use crate::transform;

/// What is known and decided of one lane function.
pub struct Unit {
    pub analysis: Analysis,
    pub plan: BlockPlan,
    pub decisions: Vec<Decision>,
    /// The lane functions that it calls.
    pub callees: Vec<FuncId>,
}

pub type Units = IndexMap<FuncId, Unit>;

/// Analyses and plans each lane function, and those that their calls give rise to.
pub fn analyze(module: &mut Module, source: &Source, regions: &[Region]) -> Units {
    let skips: FxHashMap<_, _> =
        regions.iter().flat_map(|region| &region.outcome).map(|region| (region.lanes, region.skips)).collect();
    let mut specializer = Specializer::new(source);
    let outlined = module.functions.iter().filter(|(_, func)| func.lanes.is_some());
    specializer.new.extend(outlined.map(|(id, _)| (id, Vec::new())));
    let mut units = Units::new();
    while let Some((id, decisions)) = specializer.new.pop() {
        units.insert(
            id,
            analyze_one(module, id, &mut specializer, source, skips.get(&id).copied().flatten(), decisions),
        );
    }
    units
}

fn analyze_one(
    module: &mut Module,
    id: FuncId,
    specializer: &mut Specializer,
    source: &Source,
    skips: Option<bool>,
    mut decisions: Vec<Decision>,
) -> Unit {
    let analysis =
        module.rewrite(id, |func, module| transform::lay_out_private_memory(func, Context::of(module), &mut decisions));
    let callees = specializer.specialize_calls(module, id, &analysis.shapes, &mut decisions);
    record_claims(&mut module.functions[id], &analysis.shapes);
    let code = simplify::without_markers(&module.functions[id]);
    let plan = plan::plan_blocks(&code, &analysis, module, source.machine(), skips, &mut decisions);
    Unit { analysis, plan, decisions, callees }
}

/// Replaces the lane function of each region whose plan says so by the two that refill it.
pub fn refill(module: &mut Module, source: &Source, regions: &[Region], units: &mut Units) {
    for region in regions.iter().flat_map(|region| &region.outcome) {
        let Some(site) = &region.refill else { continue };
        for id in
            regions::refill(module, site, region.lanes, &units[&region.lanes].analysis, source).into_iter().flatten()
        {
            units.insert(id, analyze_one(module, id, &mut Specializer::new(source), source, region.skips, Vec::new()));
        }
    }
}

/// Returns the shapes, which now cover the masks and blends too.
pub fn linearize(module: &mut Module, units: Units) -> FxHashMap<FuncId, Shapes> {
    let linearize = |(id, Unit { analysis, plan, .. }): (FuncId, Unit)| {
        let (func, mut shapes) = (&mut module.functions[id], analysis.shapes);
        simplify::remove_markers(func);
        transform::linearize(func, &mut shapes, &analysis.flow, &plan.schedule);
        transform::add_unmasked_versions(func, &mut shapes, &plan.versioned);
        (id, shapes)
    };
    units.into_iter().map(linearize).collect()
}

/// Lets the interpreter hold each shape against the lanes' real values.
fn record_claims(func: &mut Function, shapes: &Shapes) {
    let results = func.insts().map(|(_, inst)| inst).filter(|&inst| func.ty(inst).scalar != Scalar::Void);
    func.claims = results.filter_map(|inst| Some((inst, shapes[inst].stride?))).collect();
}

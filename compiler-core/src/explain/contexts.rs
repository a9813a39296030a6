//! The report on the vector contexts of a VecIMP function. Its types already say what varies.

use rustc_hash::FxHashSet;

use super::blank::scalar_region;
use super::graph;
use crate::compilation::ContextLanes;
use crate::ir::{FactKind, FuncId, Function, Linkage, Module, Op};
use crate::lanes::{self, Analysis, Joins, Schedule};
use crate::plan::BlockPlan;
use crate::report::{self, AccessKind, Pattern, RegionKind};
use crate::source::Sources;
use crate::transform::Linearized;
use crate::vectorize::Unit;

/// One region for each function and length. Of a function's instances, the first stands for all.
pub fn explain_contexts(
    module: &Module,
    sources: &Sources,
    mut contexts: Vec<(FuncId, Linearized)>,
) -> Vec<(report::Region, ContextLanes)> {
    let key = |context: &Linearized| (context.before.span, context.lanes);
    contexts.retain(|(_, context)| sources.is_users(context.before.span));
    // Calls from the file itself may go to a twin of the exported instance, and only those can be traced.
    contexts.sort_by_key(|(_, context)| (key(context), context.before.linkage == Linkage::Exported));
    contexts.dedup_by_key(|(_, context)| key(context));
    contexts.into_iter().map(|(id, context)| explain_context(module, sources, id, context)).collect()
}

fn explain_context(
    module: &Module,
    sources: &Sources,
    id: FuncId,
    context: Linearized,
) -> (report::Region, ContextLanes) {
    let Linearized { before: func, lanes, flow, shapes, schedule, masks } = context;
    let divergent = |block| lanes::is_divergent(&func, &shapes, block);
    // An instance has a number after its function's name.
    let name = func.name.split('.').next().unwrap_or_default();
    let mut report = report::Region {
        file: sources.included_name(func.span.file),
        width: lanes,
        vectorized: true,
        ..scalar_region(RegionKind::Function, name, sources.locate(func.span), true)
    };
    add_facts(module, sources, &func, &mut report);

    let mut joins = Joins::default();
    for &block in flow.order.blocks.iter().filter(|&&block| divergent(block)) {
        joins.add_divergent_branch(&func, &flow, block);
    }
    for branch in &report.branches {
        let tally = &mut report.statistics.branches;
        *(if branch.divergent { &mut tally.divergent } else { &mut tally.uniform }) += 1;
    }
    for id in flow.loops.iter() {
        let tally = &mut report.statistics.loops;
        *(if schedule.divergent_exits[id].is_empty() { &mut tally.uniform } else { &mut tally.divergent }) += 1;
    }
    let unskipped = Schedule::new(&func, &flow, divergent, |_| false);
    let analysis =
        Analysis { flow, shapes, causes: Default::default(), joins, objects: Vec::new(), schedule: unskipped };
    let plan = BlockPlan { schedule, versioned: Default::default() };
    let unit = Unit { analysis, plan, decisions: Vec::new(), callees: Vec::new() };
    report.graph = Some(graph::graph(&func, &unit, sources, func.span.file));
    (report, ContextLanes { func: id, before: func, width: lanes as usize, masks })
}

fn add_facts(module: &Module, sources: &Sources, func: &Function, report: &mut report::Region) {
    let insts = || func.insts().map(|(_, inst)| &func[inst]);
    let is_vector = |value| func.ty(value).is_vector();
    let moves_vector = insts().filter(|inst| match inst.op {
        Op::Load { .. } | Op::MaskedLoad => inst.ty.is_vector(),
        Op::Store { .. } | Op::MaskedStore => is_vector(inst.args[1]),
        _ => false,
    });
    let holds_vector: FxHashSet<_> = moves_vector.map(|inst| inst.args[0]).collect();
    for inst in insts() {
        let (&Op::Mark(fact), Some(&operand)) = (&inst.op, inst.args.first()) else { continue };
        if !module.facts[fact].span.is_in(func.span.file) {
            continue;
        }
        let (location, cause) = (sources.locate(module.facts[fact].span), None);
        match &module.facts[fact].kind {
            FactKind::Variable { name, .. } | FactKind::Object { name } => {
                let varies = is_vector(operand) || holds_vector.contains(&operand);
                let shape = if varies { report::Shape::Varying } else { report::Shape::Uniform };
                report.variables.push(report::Variable { name: name.clone(), location, shape, stride: None, cause });
            }
            FactKind::Condition => {
                report.branches.push(report::Branch { location, divergent: is_vector(operand), cause })
            }
            &FactKind::Access { store, .. } => {
                let kind = if store { AccessKind::Store } else { AccessKind::Load };
                let pattern = match (is_vector(operand), store) {
                    (true, true) => Pattern::Scatter,
                    (true, false) => Pattern::Gather,
                    _ if holds_vector.contains(&operand) => Pattern::Contiguous,
                    _ => Pattern::Uniform,
                };
                report.accesses.push(report::Access { location, kind, pattern, private: false, cause });
            }
            FactKind::Reduction { .. }
            | FactKind::Reordered { .. }
            | FactKind::Linear { .. }
            | FactKind::Private { .. } => {}
        }
    }
    report.variables.sort_by_key(|variable| variable.location);
    report.accesses.sort_by_key(|access| access.location);
    report.branches.sort_by_key(|branch| (branch.location, !branch.divergent));
    report.branches.dedup_by_key(|branch| branch.location);
}

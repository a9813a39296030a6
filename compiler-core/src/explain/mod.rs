//! Turns what the passes found into the report's words and numbers. Nothing here changes the program.

mod causes;
mod contexts;
mod excerpts;
mod facts;
mod graph;
mod plan;
mod statistics;
mod steps;
mod withdrawal;

use std::cmp::Reverse;

use indexmap::IndexSet;

use self::causes::CauseList;
pub use self::contexts::explain_contexts;
use crate::ir::{FuncId, Module};
use crate::plan::Decision;
use crate::regions::{Origin, Refusal, Region, Vectorized};
use crate::report::{self, RegionKind};
use crate::source::{Sources, Span};
use crate::vectorize::Units;

/// Needs the lane functions as they were analysed, markers included.
pub fn explain(
    module: &Module,
    sources: &Sources,
    regions: &[Region],
    units: &Units,
) -> Vec<(report::Region, Option<FuncId>)> {
    let by_place = facts::FactsByPlace::new(module);
    let mut reports: Vec<_> = (regions.iter().filter(|region| sources.is_users(region.span(module))))
        .map(|region| {
            (
                explain_region(module, sources, region, units, &by_place),
                region.outcome.as_ref().ok().map(|vectorized| vectorized.lanes),
            )
        })
        .collect();
    // Inlining may copy a loop. The report shows it once, vectorized if any copy is.
    // One macro may put loops in several functions, all at the same place.
    // A tensorized nest has a copy for whole tiles, which is the larger, and one for the rows that are left.
    reports.sort_by_cached_key(|(report, lanes)| {
        let tile = lanes.filter(|_| !report.brush.is_empty()).map(|lanes| module.functions[lanes].size());
        (report.file.clone(), report.location, report.function.clone(), !report.vectorized, Reverse(tile))
    });
    reports.dedup_by_key(|(report, _)| (report.file.clone(), report.location, report.function.clone()));
    reports.sort_by_key(|(report, _)| !report.marked);
    reports
}

fn explain_region(
    module: &Module,
    sources: &Sources,
    region: &Region,
    units: &Units,
    by_place: &facts::FactsByPlace,
) -> report::Region {
    let span = region.span(module);
    let (kind, function, marked) = match &region.origin {
        Origin::Loop(id) => (
            RegionKind::Loop,
            &module.loops[*id].function,
            module.loops[*id].simd.is_some()
                || module.loops[*id].withdrawal.is_some()
                || module.loops[*id].tuning.tensor,
        ),
        Origin::Function(name, _) => (RegionKind::Function, name, true),
    };
    let mut report = scalar_region(kind, function, sources.locate(span), marked);
    report.file = sources.included_name(span.file);
    report.vectorized = region.outcome.is_ok();
    if let Origin::Loop(id) = region.origin {
        report.fused = combinators(&module.loops[id].fused, sources);
    }
    let Vectorized { lanes: root, rows, weighing, .. } = match &region.outcome {
        Ok(vectorized) => vectorized,
        Err(refusal) => {
            explain_refusal(refusal, span, sources, &mut report);
            let withdrawn = match &region.origin {
                Origin::Loop(id) => module.loops[*id].withdrawal,
                Origin::Function(name, _) => module.find_function(name).and_then(|id| module.functions[id].withdrawal),
            };
            report.help = withdrawn.map(withdrawal::describe).or(report.help);
            return report;
        }
    };

    let mut involved = IndexSet::from([*root]);
    let mut next = 0;
    while let Some(&id) = involved.get_index(next) {
        next += 1;
        involved.extend(&units[&id].callees);
    }
    let mut causes = CauseList::new(module, sources, units, span);
    facts::report_facts(
        module,
        sources,
        involved.iter().map(|id| (*id, &units[id])),
        (span, by_place),
        &mut causes,
        &mut report,
    );
    report.causes = causes.finish();
    report.width = module.functions[*root].lanes.as_ref().map_or(1, |spec| spec.width);
    report.brush = rows.iter().copied().chain((!rows.is_empty()).then_some(report.width)).collect();
    report.decisions =
        decisions(sources, span, region.decisions.iter().chain(involved.iter().flat_map(|id| &units[id].decisions)));
    involved.iter().for_each(|id| statistics::count(&module.functions[*id], &units[id], &mut report.statistics));
    report.plan = weighing.as_ref().map(|weighing| plan::describe(weighing, rows, &report));
    report.graph = Some(graph::graph(&module.functions[*root], &units[root], sources, span.file));
    report
}

fn scalar_region(kind: RegionKind, function: &str, location: report::Location, marked: bool) -> report::Region {
    report::Region {
        kind,
        function: function.to_owned(),
        location,
        file: None,
        marked,
        vectorized: false,
        width: 1,
        brush: Vec::new(),
        reason: None,
        help: None,
        dependence: None,
        fix: None,
        fused: Vec::new(),
        variables: Vec::new(),
        branches: Vec::new(),
        accesses: Vec::new(),
        causes: Vec::new(),
        decisions: Vec::new(),
        plan: None,
        statistics: report::Statistics::default(),
        graph: None,
    }
}

fn explain_refusal(refusal: &Refusal, region: Span, sources: &Sources, report: &mut report::Region) {
    let is_elsewhere = refusal.span.is_in(region.file) && sources.line(refusal.span) != report.location.line;
    let place = if is_elsewhere { format!(" (line {})", sources.line(refusal.span)) } else { String::new() };
    report.reason = Some(format!("{}{place}", refusal.reason));
    report.help = refusal.help.clone();
    let visible = refusal.dependence.filter(|(from, to, _)| from.is_in(region.file) && to.is_in(region.file));
    report.dependence = visible.map(|(from, to, distance)| report::Dependence {
        from: sources.locate(from),
        to: sources.locate(to),
        distance,
    });

    // A pragma needs a line of its own, and a `for` loop after it that has none yet.
    let Some((title, pragma)) =
        refusal.fix.as_ref().filter(|_| !report.marked && sources.text(region).starts_with("for"))
    else {
        return;
    };
    let before = sources.text(Span { start: 0, end: region.start, ..region });
    let line_start = before.rfind('\n').map_or(0, |at| at + 1);
    let (at, text) = if before[line_start..].trim().is_empty() {
        (line_start as u32, format!("{pragma}\n"))
    } else {
        (region.start, format!("\n{pragma}\n"))
    };
    report.fix = Some(report::Fix {
        title: title.clone(),
        location: sources.locate(Span { start: at, end: at, ..region }),
        text,
    });
}

/// Takes in those of the decisions, made after the report was, that are about this region.
pub fn add_decisions(region: &mut report::Region, made: &[Decision], sources: &Sources) {
    let place = (region.file.clone(), region.location);
    for decision in made.iter().filter(|it| (sources.included_name(it.span.file), sources.locate(it.span)) == place) {
        region.decisions.extend(decisions(sources, decision.span, std::iter::once(decision)));
    }
    region.decisions.sort_by_key(|decision| decision.kind);
}

fn decisions<'a>(sources: &Sources, region: Span, made: impl Iterator<Item = &'a Decision>) -> Vec<report::Decision> {
    // What is decided inside the built-in library is not the user's concern.
    let visible = made.filter(|decision| decision.span.is_none() || decision.span.file == region.file);
    let mut decisions: Vec<_> = visible
        .map(|Decision { kind, span, text }| report::Decision {
            kind: *kind,
            location: sources.locate(if span.is_none() { region } else { *span }),
            text: text.clone(),
        })
        .collect();
    decisions.sort_by(|a, b| (a.kind, a.location, &a.text).cmp(&(b.kind, b.location, &b.text)));
    decisions.dedup();
    decisions
}

fn combinators(uses: &[Span], sources: &Sources) -> Vec<report::Combinator> {
    const LONGEST_NAME: usize = 24;
    let combinator = |&span: &Span| {
        let text = sources.text(span);
        // A list comprehension or a stencil can fill several lines.
        let name = if text.len() > LONGEST_NAME && text.starts_with('[') { "[…]" } else { text };
        report::Combinator { name: name.to_owned(), location: sources.locate(span) }
    };
    uses.iter().map(combinator).collect()
}

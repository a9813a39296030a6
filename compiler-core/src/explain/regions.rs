//! The report on each loop and `simd` function.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::blank::scalar_region;
use super::causes::CauseList;
use super::facts::{self, FactsByPlace};
use super::refusals::{self, Speaker};
use super::{decisions, graph, help, plan, statistics, withdrawal};
use crate::advice::AdviceByPlace;
use crate::diagnostic::Diagnostic;
use crate::ir::{FuncId, Module};
use crate::options::Language;
use crate::remark::Decision;
use crate::report::{self, RegionKind};
use crate::source::{Sources, Span};
use crate::vectorize::{Origin, Region, Units, Vectorized};

/// All that the passes have found and decided.
pub struct Findings<'a> {
    /// With its lane functions as they were analysed, markers included.
    pub module: &'a Module,
    pub sources: &'a Sources,
    pub language: Language,
    pub regions: &'a [Region],
    pub units: &'a Units,
    /// On the layout of arrays, each at the place of its nest.
    pub layouts: &'a [Decision],
    pub advice: &'a AdviceByPlace<'a>,
}

impl Findings<'_> {
    /// Each with its lane function, if it is vectorized.
    pub fn reports(&self) -> Vec<(report::Region, Option<FuncId>)> {
        let facts = FactsByPlace::new(self.module);
        let of_users = self.regions.iter().filter(|region| self.sources.is_users(region.place(self.module).1));
        let lanes = |region: &Region| region.outcome.as_ref().ok().map(|vectorized| vectorized.lanes);
        let mut reports: Vec<_> = of_users.map(|region| (self.report(region, &facts), lanes(region))).collect();
        // Inlining may copy a loop. The report shows it once, vectorized if any copy is.
        // One macro may put loops in several functions, all at the same place.
        // A tensorized nest has a copy for whole tiles, which is the larger, and one for the rows that are left.
        let place = |report: &report::Region| (report.file.clone(), report.location, report.function.clone());
        reports.sort_by_cached_key(|(report, lanes)| {
            let tile = lanes.filter(|_| !report.brush.is_empty()).map(|lanes| self.module.functions[lanes].size());
            (place(report), !report.vectorized, Reverse(tile), Reverse(report.obstacles.len()))
        });
        reports.dedup_by_key(|(report, _)| place(report));
        // What a front end has picked comes first, as what a pragma marks does.
        let picked = self.module.loops.values().filter(|it| it.is_picked && self.language == Language::Haskell);
        let picked: BTreeSet<_> = picked.map(|written| self.sources.locate(written.span)).collect();
        reports.sort_by_key(|(report, _)| !report.marked && !picked.contains(&report.location));
        reports
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let found = self.regions.iter().flat_map(|region| &region.outcome).filter_map(|it| it.warning.as_ref());
        let mut warnings: Vec<_> = found.map(|warning| refusals::warning(warning, self.sources)).collect();
        warnings.sort_by_key(|warning| warning.span);
        warnings.dedup();
        warnings
    }

    fn report(&self, region: &Region, facts: &FactsByPlace) -> report::Region {
        let Self { module, sources, language, .. } = *self;
        let (function, span) = region.place(module);
        let (kind, has_pragma, withdrawn, fused) = match region.origin {
            Origin::Loop(id) => {
                let written = &module.loops[id];
                let has_pragma = written.simd.is_some() || written.withdrawal.is_some() || written.tuning.tensor;
                (RegionKind::Loop, has_pragma, written.withdrawal, &written.fused[..])
            }
            Origin::Function(id) => (RegionKind::Function, true, module.functions[id].withdrawal, &[][..]),
        };
        let mut report = scalar_region(kind, function, sources.locate(span), has_pragma);
        report.file = sources.included_name(span.file);
        report.fused = combinators(fused, sources);
        if let Some(advice) = self.advice.get(&(function, span)) {
            (report.help, report.fix) = (Some(help::help(advice, sources)), help::fix(advice, span, sources));
        }
        let speaker = Speaker { sources, language, region: span, is_fused: !fused.is_empty() };
        match &region.outcome {
            Ok(vectorized) => self.add_vectorized(vectorized, &region.decisions, speaker, facts, &mut report),
            Err(refusal) => {
                report.obstacles = speaker.obstacles(refusal);
                report.reason = Some(speaker.reason(&report.obstacles));
                report.dependence = speaker.dependence(refusal);
                if let Some(withdrawn) = withdrawn {
                    (report.help, report.fix) = (Some(withdrawal::describe(withdrawn)), None);
                }
            }
        }
        report
    }

    fn add_vectorized(
        &self,
        vectorized: &Vectorized,
        own_decisions: &[Decision],
        speaker: Speaker,
        facts: &FactsByPlace,
        report: &mut report::Region,
    ) {
        let Self { module, sources, units, .. } = *self;
        let (span, root, rows) = (speaker.region, vectorized.lanes, &vectorized.rows);
        let involved: Vec<_> = self.with_callees(root).into_iter().map(|id| (id, &units[&id])).collect();
        let mut causes = CauseList::new(module, sources, units, span);
        facts::report_facts(module, sources, involved.iter().copied(), (span, facts), &mut causes, report);
        report.causes = causes.finish();

        report.vectorized = true;
        report.width = module.functions[root].lanes.as_ref().map_or(1, |spec| spec.width);
        report.brush = rows.iter().copied().chain((!rows.is_empty()).then_some(report.width)).collect();
        let of_units = involved.iter().flat_map(|(_, unit)| &unit.decisions);
        let of_layouts = self.layouts.iter().filter(|decision| decision.span == span);
        report.decisions = decisions::tell(speaker, own_decisions.iter().chain(of_units).chain(of_layouts));
        involved.iter().for_each(|&(id, unit)| statistics::count(&module.functions[id], unit, &mut report.statistics));
        report.plan = plan::describe(vectorized, span, self.language, sources);
        report.graph = Some(graph::graph(&module.functions[root], &units[&root], sources, span.file));
    }

    fn with_callees(&self, root: FuncId) -> IndexSet<FuncId> {
        let mut involved = IndexSet::from([root]);
        let mut next = 0;
        while let Some(&id) = involved.get_index(next) {
            next += 1;
            involved.extend(&self.units[&id].callees);
        }
        involved
    }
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

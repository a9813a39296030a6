//! Reads each source fact at its markers.

use std::collections::BTreeMap;

use super::causes::CauseList;
use crate::ir::{FactId, FactKind, FuncId, Function, Module, Op, Sharing, Value};
use crate::lanes::{AccessPattern, Shape};
use crate::report::{self, AccessKind, Pattern};
use crate::source::{Sources, Span};
use crate::vectorize::Unit;

/// What one marker says.
#[derive(Clone, Copy)]
struct Reading {
    shape: Shape,
    /// The lane function and the value that the shape is of.
    subject: (FuncId, Value),
    /// For a pointer into a private object, how the lanes share that; `Some(None)` if it lives in registers.
    private: Option<Option<Sharing>>,
}

pub struct FactsByPlace(Vec<(Span, FactId)>);

impl FactsByPlace {
    pub fn new(module: &Module) -> Self {
        let mut facts: Vec<_> = module.facts.iter().map(|(id, fact)| (fact.span, id)).collect();
        facts.sort_unstable();
        Self(facts)
    }

    fn starting_in(&self, region: Span) -> &[(Span, FactId)] {
        let before = |offset| self.0.partition_point(|(span, _)| (span.file, span.start) < (region.file, offset));
        &self.0[before(region.start)..before(region.end + 1)]
    }
}

pub fn report_facts<'a>(
    module: &Module,
    sources: &Sources,
    units: impl Iterator<Item = (FuncId, &'a Unit)>,
    (region, facts): (Span, &FactsByPlace),
    causes: &mut CauseList,
    report: &mut report::Region,
) {
    let mut readings = BTreeMap::<(Span, FactId), Vec<Reading>>::new();
    for (id, unit) in units {
        let func = &module.functions[id];
        let private = private_pointers(func, unit);
        for (_, marker) in func.insts() {
            if let (Op::Mark(fact), Some(&value)) = (&func[marker].op, func[marker].args.last()) {
                let reading = Reading {
                    shape: unit.analysis.shapes[value],
                    subject: (id, value),
                    private: private.get(&value).copied(),
                };
                readings.entry((module.facts[*fact].span, *fact)).or_default().push(reading);
            }
        }
    }
    let inside = facts.starting_in(region);
    // Code that can never run has lost its markers. No two lanes differ in it. The loop's own line is not its body.
    let is_in_body = |span| region.contains(span) && sources.line(span) != sources.line(region);
    for &fact in inside.iter().filter(|(span, _)| is_in_body(*span)) {
        readings.entry(fact).or_default();
    }

    for ((span, fact), readings) in readings.iter().filter(|((span, _), _)| span.is_in(region.file)) {
        let location = sources.locate(*span);
        let joined = readings.iter().map(|reading| reading.shape).reduce(Shape::join).unwrap_or_default();
        let worst = readings
            .iter()
            .filter(|reading| !reading.shape.is_uniform())
            .min_by_key(|reading| !reading.shape.is_varying());
        let mut cause = || worst.and_then(|reading| causes.explain(reading.subject));
        match &module.facts[*fact].kind {
            FactKind::Variable { name, unit } => {
                let is_own_address =
                    readings.iter().any(|reading| reading.private.is_some() && !reading.shape.is_uniform());
                let unit = (*unit).max(1) as i64;
                let stride =
                    joined.stride.filter(|stride| stride % unit == 0 && !is_own_address).map(|stride| stride / unit);
                report.variables.push(variable(name, location, stride, cause()));
            }
            FactKind::Object { name } => {
                report.variables.push(variable(name, location, joined.stride.filter(|&stride| stride == 0), cause()))
            }
            FactKind::Condition => {
                report.branches.push(report::Branch { location, divergent: !joined.is_uniform(), cause: cause() })
            }
            FactKind::Access { store, bytes } => {
                let pattern =
                    readings.iter().map(|reading| pattern(reading, *store, *bytes)).max().unwrap_or(Pattern::Uniform);
                let kind = if *store { AccessKind::Store } else { AccessKind::Load };
                let private = readings.iter().any(|reading| reading.private.is_some());
                report.accesses.push(report::Access { location, kind, pattern, private, cause: cause() });
            }
            FactKind::Reduction { .. }
            | FactKind::Reordered { .. }
            | FactKind::Linear { .. }
            | FactKind::Private { .. } => {}
        }
    }
}

fn private_pointers(func: &Function, unit: &Unit) -> BTreeMap<Value, Option<Sharing>> {
    let mut pointers = BTreeMap::new();
    for object in &unit.analysis.objects {
        let sharing = object.is_in_memory().then(|| func[object.slots[0]].sharing);
        pointers.extend(object.pointers.iter().map(|&pointer| (pointer, sharing)));
    }
    pointers
}

fn variable(name: &str, location: report::Location, stride: Option<i64>, cause: Option<usize>) -> report::Variable {
    let shape = match stride {
        Some(0) => report::Shape::Uniform,
        Some(_) => report::Shape::Strided,
        None => report::Shape::Varying,
    };
    report::Variable { name: name.to_owned(), location, shape, stride: stride.filter(|&stride| stride != 0), cause }
}

fn pattern(reading: &Reading, store: bool, bytes: u64) -> Pattern {
    // A struct in an interleaved object is read one element at a time.
    let bytes = if let Some(Some(Sharing::Interleaved { element })) = reading.private { element.into() } else { bytes };
    match AccessPattern::of(reading.shape, bytes) {
        AccessPattern::Uniform => Pattern::Uniform,
        AccessPattern::Contiguous | AccessPattern::Reversed => Pattern::Contiguous,
        AccessPattern::Interleaved(_) => Pattern::Interleaved,
        AccessPattern::Scattered if store => Pattern::Scatter,
        AccessPattern::Scattered => Pattern::Gather,
    }
}

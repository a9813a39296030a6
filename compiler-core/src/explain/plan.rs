//! Spells a loop's plan, and the plans next to it, as clauses of `#pragma lanewise`.

use crate::ir::{Tail, Tuning};
use crate::options::Language;
use crate::plan::Alternative;
use crate::report;
use crate::source::{Sources, Span};
use crate::vectorize::Vectorized;

pub fn describe(vectorized: &Vectorized, region: Span, language: Language, sources: &Sources) -> Option<report::Plan> {
    let planned = vectorized.planned.as_ref()?;
    let tell = |Alternative { clauses, gain }: &Alternative, of_loop: Option<Span>| report::Alternative {
        clauses: spell(clauses),
        estimate: gain.map(rounded),
        other_loop: of_loop.map(|span| sources.locate(span)),
    };
    // Haskell has no pragmas, so a plan that only a measurement could tell from another is of no use there.
    let own = planned.menu.alternatives.iter().filter(|it| it.gain.is_some() || language != Language::Haskell);
    let mut rivals: Vec<_> =
        vectorized.rivals.iter().filter(|(span, _)| span.is_in(region.file) && *span != region).collect();
    rivals.sort_by_key(|(span, _)| *span);
    rivals.dedup_by_key(|(span, _)| *span);
    let alternatives = own.map(|it| tell(it, None)).chain(rivals.into_iter().map(|(span, it)| tell(it, Some(*span))));
    Some(report::Plan {
        clauses: spell(&planned.menu.chosen),
        estimate: rounded(planned.plan.estimate.gain()),
        alternatives: alternatives.collect(),
    })
}

fn rounded(gain: f32) -> f64 {
    (f64::from(gain) * 10.0).round() / 10.0
}

fn spell(Tuning { brush, width, tail, skips, refill, tiles, .. }: &Tuning) -> String {
    let switch =
        |name: &str, is_on: &Option<bool>| is_on.map(|on| format!("{name}({})", if on { "on" } else { "off" }));
    let sizes: Vec<_> = brush.iter().map(u32::to_string).collect();
    let tail = tail.map(|tail| match tail {
        Tail::Masked => "masked",
        Tail::Merged => "merged",
        Tail::Scalar => "scalar",
    });
    let clauses = [
        (!sizes.is_empty()).then(|| format!("brush({})", sizes.join(", "))),
        width.map(|width| format!("width({width})")),
        switch("refill", refill),
        switch("tiles", tiles),
        switch("skips", skips),
        tail.map(|tail| format!("tail({tail})")),
    ];
    clauses.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

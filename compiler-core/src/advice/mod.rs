//! Finds what would let a loop be vectorized, and tries it before it is offered.
//!
//! An edit is made on a copy of the source, which must compile, vectorize the loop and be estimated to pay. A change
//! that only the programmer can make is named only if every obstacle has a remedy, and the loop would then pay.

mod edits;
mod remedies;
mod trials;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

pub use self::edits::{Insertion, insertions, pragmas};
use self::remedies::Remedies;
pub use self::trials::Verdicts;
use self::trials::Waiting;
use crate::ir::Module;
use crate::remark::{Advice, Change, Edit, Obstacle, Reason, Refusal};
use crate::source::{Sources, Span};
use crate::vectorize::{Origin, Prospect, Region};

/// By the function that a region is written in, and its place.
pub type AdviceByPlace<'m> = FxHashMap<(&'m str, Span), Advice>;

/// For C. `vectorize` takes a changed text of the main file as far as the verdicts on the loops that start
/// at the given bytes.
pub fn advise<'m>(
    module: &'m Module,
    regions: &[Region],
    sources: &Sources,
    vectorize: impl Fn(&str, Vec<u32>) -> Option<Verdicts>,
) -> AdviceByPlace<'m> {
    let mut copies = IndexMap::<_, Vec<&Region>>::new();
    regions.iter().for_each(|region| copies.entry(region.place(module)).or_default().push(region));

    let (mut advice, mut waiting) = (AdviceByPlace::default(), Vec::new());
    for (&place, copies) in &copies {
        let (_, span) = place;
        if let Some(change) = copies.iter().find_map(|region| lone_change(region)) {
            advice.insert(place, Advice::Rewrite { changes: vec![change], edit: Edit::default() });
        } else if let Some(remedies) = remedies(copies, module) {
            if !remedies.changes.is_empty() {
                let edit = remedies.edits().into_iter().next().unwrap_or_default();
                advice.insert(place, Advice::Rewrite { changes: remedies.changes, edit });
            } else if span.is_in_main_file() {
                waiting.push(Waiting::new(place, remedies.edits()));
            }
        }
    }
    let size = module.functions.values().map(|func| func.values.len()).sum();
    let tried = trials::try_edits(waiting, sources, size, vectorize);
    advice.extend(tried.into_iter().map(|(place, edits)| (place, Advice::Tried(edits))));
    advice
}

fn lone_change(region: &Region) -> Option<Change> {
    match (&region.prospect, obstacles(region)) {
        (Some(Prospect::WithVotes(branches)), _) => Some(Change::Vote(branches.clone())),
        (_, [Obstacle { reason: Reason::StructByValue, .. }]) => Some(Change::PassMembers),
        _ => None,
    }
}

/// What one copy of an inlined loop shows holds for the advice on all: a caller may pass one array twice.
fn remedies(copies: &[&Region], module: &Module) -> Option<Remedies> {
    let Origin::Loop(id) = copies.first()?.origin else { return None };
    let would_pay = copies.iter().any(|region| matches!(region.prospect, Some(Prospect::WithoutObstacles)));
    let stays_scalar = copies.iter().all(|region| region.outcome.is_err());
    let has_promise = module.loops[id].simd.is_some() || module.loops[id].withdrawal.is_some();
    let remedies = Remedies::of(copies.iter().flat_map(|region| obstacles(region)), !has_promise);
    remedies.filter(|_| would_pay && stays_scalar)
}

fn obstacles(region: &Region) -> &[Obstacle] {
    if let Err(Refusal::Illegal(obstacles)) = &region.outcome { obstacles } else { &[] }
}

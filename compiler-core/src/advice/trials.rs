//! Tries edits on copies of the source. Edits that cannot help one another share a copy, so that a file takes a few
//! compilations however many loops it has.

use std::collections::VecDeque;

use super::edits::{self, Edited, Insertion};
use crate::ir::Module;
use crate::remark::{Edit, Refusal};
use crate::source::{FileId, Sources, Span};
use crate::vectorize::Region;

/// Edits that are still untried after so many copies are not offered. A large program gets fewer copies, so that all
/// together have about this many instructions.
const MOST_COPIES: usize = 12;
const FEWEST_COPIES: usize = 3;
const MOST_INSTRUCTIONS: usize = 200_000;

/// A program whose regions have been found.
pub struct Verdicts {
    pub module: Module,
    pub regions: Vec<Region>,
}

type Place<'m> = (&'m str, Span);

/// A loop with edits to try.
pub struct Waiting<'m> {
    place: Place<'m>,
    untried: VecDeque<Edit>,
    helpful: Vec<Edit>,
}

impl<'m> Waiting<'m> {
    pub fn new(place: Place<'m>, edits: Vec<Edit>) -> Self {
        Self { place, untried: edits.into(), helpful: Vec::new() }
    }

    /// A pragma concerns its own nest, and `restrict` its whole function.
    fn can_share_copy(&self, other: &Self) -> bool {
        let ((function, span), (other_function, other_span)) = (self.place, other.place);
        let restricts = |waiting: &Self| waiting.untried.front().is_some_and(|edit| !edit.restricted.is_empty());
        match (restricts(self), restricts(other)) {
            (true, true) => function != other_function,
            (false, false) => !span.contains(other_span) && !other_span.contains(span),
            _ => false,
        }
    }
}

enum Outcome {
    Helps,
    DoesNotHelp,
    /// Another edit of the copy may be to blame.
    Unclear,
}

/// Gives each loop's edits that help. They end with the first that is one insertion, and so can be a `fix`.
pub fn try_edits<'m>(
    mut waiting: Vec<Waiting<'m>>,
    sources: &Sources,
    instructions: usize,
    vectorize: impl Fn(&str, Vec<u32>) -> Option<Verdicts>,
) -> Vec<(Place<'m>, Vec<Edit>)> {
    let mut most_sharing = usize::MAX;
    for _ in 0..(MOST_INSTRUCTIONS / instructions.max(1)).clamp(FEWEST_COPIES, MOST_COPIES) {
        let sharing = next_copy(&mut waiting, sources, most_sharing);
        if sharing.is_empty() {
            break;
        }
        let all = sharing.iter().flat_map(|(_, insertions)| insertions.iter().cloned()).collect();
        let edited = Edited::new(&sources.file(FileId::MAIN).text, all);
        let starts = sharing.iter().map(|(at, _)| edited.moved(waiting[*at].place.1.start));
        let verdicts = vectorize(&edited.text, starts.collect());
        // An edit that does not compile is found by halving.
        let is_broken = verdicts.is_none() && sharing.len() > 1;
        most_sharing = if is_broken { sharing.len() / 2 } else { usize::MAX };

        let mut has_settled_any = false;
        for (at, insertions) in sharing.iter().filter(|_| !is_broken) {
            let Waiting { place: (function, span), untried, helpful } = &mut waiting[*at];
            let outcome = verdicts.as_ref().map(|verdicts| judge(verdicts, function, edited.moved(span.start)));
            match outcome.unwrap_or(Outcome::DoesNotHelp) {
                Outcome::Unclear if sharing.len() > 1 => continue,
                Outcome::Unclear | Outcome::DoesNotHelp => _ = untried.pop_front(),
                Outcome::Helps => {
                    helpful.extend(untried.pop_front());
                    untried.retain(|_| insertions.len() > 1);
                }
            }
            has_settled_any = true;
        }
        if !is_broken && !has_settled_any {
            most_sharing = 1;
        }
    }
    waiting.into_iter().filter(|it| !it.helpful.is_empty()).map(|it| (it.place, it.helpful)).collect()
}

/// The loops whose next edits go into one copy, by their places in `waiting`.
fn next_copy(waiting: &mut [Waiting], sources: &Sources, most: usize) -> Vec<(usize, Vec<Insertion>)> {
    let mut sharing = Vec::<(usize, Vec<Insertion>)>::new();
    for at in 0..waiting.len() {
        let (_, span) = waiting[at].place;
        waiting[at].untried.retain(|edit| edits::insertions(edit, span, sources).is_some());
        let fits =
            sharing.len() < most && sharing.iter().all(|(other, _)| waiting[at].can_share_copy(&waiting[*other]));
        let next = waiting[at].untried.front().filter(|_| fits);
        sharing.extend(next.and_then(|edit| edits::insertions(edit, span, sources)).map(|insertions| (at, insertions)));
    }
    sharing
}

fn judge(Verdicts { module, regions }: &Verdicts, function: &str, start: u32) -> Outcome {
    let is_the_loop = |region: &&Region| {
        let (own_function, span) = region.place(module);
        own_function == function && span.is_in_main_file() && span.start == start
    };
    let outcomes: Vec<_> = regions.iter().filter(is_the_loop).map(|region| region.outcome.as_ref()).collect();
    let vectorized = || outcomes.iter().flatten();
    let has_rival = |refusal: &Refusal| {
        matches!(refusal, Refusal::InLanesOf(_) | Refusal::InnerInstead(_) | Refusal::OnlyCalledInLanes)
    };
    if vectorized().any(|it| it.warning.is_some()) {
        Outcome::DoesNotHelp
    } else if vectorized().any(|it| it.planned.as_ref().is_some_and(|planned| planned.pays)) {
        Outcome::Helps
    } else if outcomes.iter().any(|outcome| outcome.is_err_and(has_rival)) {
        Outcome::Unclear
    } else {
        Outcome::DoesNotHelp
    }
}

//! Decides whether a program's time would mean anything, and how to give every timed call the same inputs.

use super::coverage::Coverage;
use super::made::{self, Image, Made};
use super::plan::Entry;
use super::probe::{Cell, Controls};
use super::protocol::{Failure, Refresh, Run, Timed};
use super::reference::Reference;
use super::session::{Observed, Session};
use super::verification::Verification;

/// Beside so many steps, fresh inputs cost too little to be worth finding out whether they are needed.
const LONG_WORK: u64 = 100_000_000;
/// Two calls whose steps differ by less than this share do the same work.
const SAME_WORK: f64 = 0.02;

/// The inner error says why there is no speed-up. Afterwards, the one timed set is that of all functions together.
pub fn plan(session: &mut Session, verification: &mut Verification) -> Result<Result<Timed, String>, Failure> {
    if let Some(reason) = &verification.untimed {
        return Ok(Err(reason.clone()));
    }
    let harness = session.harness;
    if let Some(made) = &harness.made {
        combine_sets(session, made, verification)?;
    }
    let Some(set) = verification.sets.iter().find(|set| set.is_timed) else { return Ok(Err("nothing ran".to_owned())) };
    let (prepare, refresh) = match harness.entry {
        Entry::Main => (Vec::new(), Ok(Refresh::Process)),
        Entry::Made => (vec![made::START, made::SAVE], Ok(refresh_of_made(session, &set.reference)?)),
        Entry::Run { has_setup } => {
            (Vec::from_iter(has_setup.then_some("setup")), refresh_of_own(session, &set.reference, has_setup)?)
        }
    };
    let prepare = Run { inputs: set.reference.inputs.clone(), calls: names(&prepare), ..Run::default() };
    Ok(refresh.map(|refresh| Timed { prepare, call: harness.work().to_owned(), refresh }))
}

/// Why there is no speed-up, if a call takes less time than starting the program does.
pub fn mostly_start(call_seconds: f64, start_seconds: f64) -> Option<String> {
    (call_seconds < start_seconds).then(|| "starting the program takes longer than its work does".to_owned())
}

/// Adds a set that calls all the functions. If they cannot share their globals, only the first is timed.
fn combine_sets(session: &mut Session, made: &Made, verification: &mut Verification) -> Result<(), Failure> {
    let timed = || verification.sets.iter().filter(|set| set.is_timed);
    let recipes: Vec<_> = timed().filter_map(|set| set.recipe.clone()).collect();
    if recipes.len() < 2 {
        return Ok(());
    }
    let fuel = timed().map(|set| set.reference.fuel).sum();
    let mut combined = None;
    if let Some(image) = Image::new(made, &recipes, session.executor.most_input_bytes())
        && let Some(probed) = probe(session, &image.bytes, fuel, &[made::START, made::RUN, made::COLLECT])?
    {
        let note = super::search::note(&image.calls.join("; "));
        let (reference, _) = Reference::new(session, image.bytes, &probed, fuel, Some(note))?;
        let mut coverage = Coverage::new(session.watch, Some(made));
        combined =
            Some(verification.hold(session, &mut coverage, reference, &probed.cells)?).filter(|set| set.has_launched);
    }
    let kept = verification.sets.iter().position(|set| set.is_timed && set.has_launched).filter(|_| combined.is_none());
    let kept = kept.or(verification.sets.iter().position(|set| set.is_timed).filter(|_| combined.is_none()));
    verification.sets.iter_mut().enumerate().for_each(|(index, set)| set.is_timed = Some(index) == kept);
    if let Some(recipe) = kept.and_then(|index| verification.sets[index].recipe.as_ref()) {
        let name = &made.callees[recipe.callee].name;
        verification
            .warnings
            .push(format!("only {name}() is timed, since no one set of inputs suits all the functions"));
    }
    verification.sets.extend(combined);
    Ok(())
}

fn refresh_of_made(session: &mut Session, reference: &Reference) -> Result<Refresh, Failure> {
    let allocates = session.harness.made.as_ref().is_some_and(|made| made.allocates);
    let twice = [made::START, made::RUN, made::RUN, made::COLLECT];
    let repeats = !allocates && reference.steps < LONG_WORK && repeat(session, reference, &twice)? == Repeat::Exactly;
    Ok(if repeats { Refresh::Nothing } else { Refresh::Call { function: made::RESTORE.to_owned(), may_leak: false } })
}

fn refresh_of_own(
    session: &mut Session,
    reference: &Reference,
    has_setup: bool,
) -> Result<Result<Refresh, String>, Failure> {
    let is_in_globals = !session.watch.uses_heap;
    if is_in_globals && reference.steps >= LONG_WORK {
        return Ok(Ok(Refresh::Globals));
    }
    let left_alone = repeat(session, reference, &["setup", "run", "run"][usize::from(!has_setup)..])?;
    if left_alone == Repeat::Exactly || is_in_globals {
        return Ok(Ok(if left_alone == Repeat::Exactly { Refresh::Nothing } else { Refresh::Globals }));
    }
    let set_up_again =
        if has_setup { repeat(session, reference, &["setup", "run", "setup", "run"])? } else { Repeat::Otherwise };
    Ok(match (left_alone, set_up_again) {
        (_, Repeat::Exactly) | (Repeat::Otherwise, Repeat::SameWork) => {
            Ok(Refresh::Call { function: "setup".to_owned(), may_leak: true })
        }
        (Repeat::SameWork, _) => Ok(Refresh::Nothing),
        _ => {
            Err("a second call of run() does other work than the first, and no setup() brings its inputs back"
                .to_owned())
        }
    })
}

/// How the last call of the work compares with a first one.
#[derive(Clone, Copy, PartialEq)]
enum Repeat {
    Exactly,
    /// In about as many steps, with other results.
    SameWork,
    Otherwise,
}

fn repeat(session: &mut Session, reference: &Reference, calls: &[&str]) -> Result<Repeat, Failure> {
    let Some(mut again) = probe(session, &reference.inputs, reference.fuel, calls)? else {
        return Ok(Repeat::Otherwise);
    };
    again.printed.clone_from(&reference.expected.printed);
    let steps = again.cells.get(Cell::Steps);
    Ok(if steps == reference.steps && session.compare_exactly(&reference.expected, &again).is_ok() {
        Repeat::Exactly
    } else if steps.abs_diff(reference.steps) as f64 <= SAME_WORK * reference.steps as f64 {
        Repeat::SameWork
    } else {
        Repeat::Otherwise
    })
}

/// `None` unless the calls all return.
fn probe(session: &mut Session, inputs: &[u8], fuel: u64, calls: &[&str]) -> Result<Option<Observed>, Failure> {
    match session.probe(inputs, Controls { fuel, nudge: 0.0, pattern: 0 }, names(calls)) {
        Err(Failure::Crash(_)) => Ok(None),
        probed => Ok(Some(probed?).filter(|probed| probed.exit.is_none())),
    }
}

fn names(functions: &[&str]) -> Vec<String> {
    functions.iter().map(|&name| name.to_owned()).collect()
}

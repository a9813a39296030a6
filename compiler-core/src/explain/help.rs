//! Advice, in words. Each says all that the programmer would promise by following it.

use super::words::{self, in_words};
use crate::advice::{self, Insertion};
use crate::remark::{Advice, Change, Edit, Generator};
use crate::report::Fix;
use crate::source::{Sources, Span};

pub fn help(advice: &Advice, sources: &Sources) -> String {
    match advice {
        Advice::Tried(edits) => edits.iter().map(instruction).collect::<Vec<_>>().join("; or, "),
        Advice::Rewrite { changes, edit } => {
            let edit = (!edit.is_empty()).then(|| instruction(edit));
            changes.iter().map(|it| change(it, sources)).chain(edit).collect::<Vec<_>>().join("; and ")
        }
    }
}

/// The first edit that has been tried and is one insertion.
pub fn fix(advice: &Advice, region: Span, sources: &Sources) -> Option<Fix> {
    let Advice::Tried(edits) = advice else { return None };
    edits.iter().find_map(|edit| {
        let [Insertion { at, text }] = <[_; 1]>::try_from(advice::insertions(edit, region, sources)?).ok()?;
        Some(Fix { title: title(edit), location: sources.locate(Span { start: at, end: at, ..region }), text })
    })
}

fn title(edit: &Edit) -> String {
    let reordered = words::list(edit.reordered.iter().map(|(name, _)| in_words(name)));
    let allow = format!("{reordered} to be computed in another order");
    match (promise(edit), edit.reordered.is_empty()) {
        (Some(promise), true) => format!("Promise that {promise}"),
        (Some(promise), false) => format!("Promise that {promise}, and allow {allow}"),
        (None, _) => format!("Allow {allow}"),
    }
}

fn promise(edit: &Edit) -> Option<String> {
    const INDEPENDENT: &str = "no iteration reads or writes what another one writes";
    let pointers = pointers(edit);
    match edit.restricted.len() {
        _ if edit.widens_lane_operations => {
            Some(format!("{INDEPENDENT}, and its lane operations are meant to span several"))
        }
        _ if edit.is_independent => Some(INDEPENDENT.into()),
        0 => None,
        1 => Some(format!("the function reaches what it writes through {pointers} in no other way")),
        _ => Some(format!("the function reaches what it writes through each of {pointers} in no other way")),
    }
}

fn pointers(edit: &Edit) -> String {
    const MOST_NAMED: usize = 6;
    if edit.restricted.len() > MOST_NAMED {
        return format!("the {} parameters that the loop stores through", edit.restricted.len());
    }
    words::list(edit.restricted.iter().map(|pointer| in_words(&pointer.name)))
}

fn instruction(edit: &Edit) -> String {
    let extremes = edit.reordered.iter().filter(|(_, op)| words::is_extreme(*op)).count();
    let tolerances = [
        (extremes < edit.reordered.len()).then(|| "the rounding may change".to_owned()),
        (extremes > 0).then(|| "NaNs and the sign of a zero do not matter".to_owned()),
    ];
    let conditions = promise(edit).into_iter().chain(tolerances.into_iter().flatten());

    let restrict = (!edit.restricted.is_empty()).then(|| format!("declare {} `restrict`", pointers(edit)));
    let pragmas = words::list(advice::pragmas(edit).iter().map(|pragma| format!("`{pragma}`")));
    let add = (!pragmas.is_empty()).then(|| format!("add {pragmas}"));
    format!("if {}, {}", words::list(conditions), words::list(restrict.into_iter().chain(add)))
}

fn change(change: &Change, sources: &Sources) -> String {
    const OWN_GENERATOR: &str = "give each iteration a generator of its own, seeded from the counter";
    let place = |span: &Span| words::access(*span, sources);
    match change {
        Change::GeneratorPerIteration(Generator::Function(name)) => {
            format!("if other random numbers will do, {OWN_GENERATOR}, in place of `{name}`")
        }
        Change::GeneratorPerIteration(Generator::Variable(name)) => {
            format!("if {} makes random numbers and others will do, {OWN_GENERATOR}", words::value(name))
        }
        Change::GeneratorPerIteration(Generator::Memory(store)) => {
            format!("if {} makes random numbers and others will do, {OWN_GENERATOR}", place(store))
        }
        Change::PrivateScratch(store) => {
            format!(
                "if each iteration reads only what it has itself put in {}, declare that inside the loop",
                place(store)
            )
        }
        Change::LocalAccumulator { store, is_float: false } => {
            format!("accumulate in a local variable, and store that in {} after the loop", place(store))
        }
        Change::LocalAccumulator { store, is_float: true } => format!(
            "if the rounding may change, accumulate in a local variable that `#pragma lanewise reorder(…)` names, and store that in {} after the loop",
            place(store)
        ),
        Change::SeparateOutput(store) => {
            format!(
                "if the iterations are not meant to see each other's results, let {} go to another array",
                place(store)
            )
        }
        Change::FindEndFirst => "work out the number of iterations before the loop, and count up to that".into(),
        Change::AddressOfAnother { name } => {
            format!("take the address of a variable declared inside the loop, and assign `{name}` from that")
        }
        Change::PassMembers => {
            "pass its members one by one; calls from marked loops in this file are vectorized either way".into()
        }
        Change::Vote(branches) => {
            let test = |&span: &Span| {
                sources.quote(span).unwrap_or_else(|| format!("the test on line {}", sources.line(span)))
            };
            format!(
                "if a lane may visit more than it needs to, let all lanes of a marked loop go where any must: decide {} with `any()` or `all()`, so that they share one stack",
                words::list(branches.iter().map(test))
            )
        }
    }
}

//! Brings a new lane function into the form that the analysis needs.

use rustc_hash::FxHashSet;

use super::{Source, devirtualize};
use crate::ir::{Function, Terminator, in_words};
use crate::lanes::{self, Analysis};
use crate::plan::Decision;
use crate::report::DecisionKind;
use crate::simplify;

/// Returns the analysis of the result.
pub fn prepare(func: &mut Function, source: &Source, decisions: &mut Vec<Decision>) -> Analysis {
    let context = source.context();
    simplify::copy_struct_params(func, context.target);
    take_in_calls(func, source);
    if devirtualize::test_known_targets(func, source, decisions) {
        take_in_calls(func, source);
    }
    while simplify::unroll_straight_loops(func) {
        simplify::simplify_function(func, context);
    }
    let merged = simplify::sink_stores(func);
    for &span in merged.iter().filter(|span| span.is_in_main_file()) {
        let text = "every side of the branch stores to this place, so one store after it takes the chosen value";
        decisions.push(Decision::new(DecisionKind::ControlFlow, span, text));
    }
    if simplify::narrow_arithmetic(func) || !merged.is_empty() {
        simplify::tidy(func, context.target);
    }
    for span in normalize(func, source) {
        let text = "this cycle has several entries, so it gets one header that dispatches to them";
        decisions.push(Decision::new(DecisionKind::ControlFlow, span, text));
    }

    // Splitting can leave some members uniform, and with them more branches; so the two alternate.
    loop {
        let analysis = lanes::analyze(func, context.target);
        let varying = analysis.objects.iter().filter(|object| object.varying.is_some());
        let varying: FxHashSet<_> = varying.flat_map(|object| object.slots.iter().copied()).collect();
        let split = simplify::split_slots(func, context, |slot| varying.contains(&slot));
        if split.is_empty() {
            // A stride may survive the signed division and not the unsigned one.
            simplify::drop_signs(func, &analysis.flow, |division| analysis.shapes[division].is_varying());
            return analysis;
        }
        decisions.extend(split.into_iter().map(|slot| {
            let text = format!(
                "{} is split into one array for each member, so that each has its own shape",
                in_words(&func[slot].name)
            );
            Decision::new(DecisionKind::PrivateMemory, func[slot].span, text)
        }));
        simplify::simplify_function(func, context);
        normalize(func, source);
    }
}

/// For a prepared function that has been changed since.
pub fn tidy_and_normalize(func: &mut Function, source: &Source) {
    simplify::tidy(func, source.module.target);
    normalize(func, source);
}

fn take_in_calls(func: &mut Function, source: &Source) {
    // Simplifying can show where a function pointer points.
    const ROUNDS: usize = 4;
    for round in 0..ROUNDS {
        if !simplify::inline_into_region(func, &source.module, &source.calls) && round > 0 {
            break;
        }
        simplify::simplify_function(func, source.context());
    }
}

/// Returns a place in each irreducible cycle.
fn normalize(func: &mut Function, source: &Source) -> Vec<crate::source::Span> {
    unify_returns(func);
    let irreducible = simplify::make_reducible(func);
    simplify::normalize_loops(func);
    simplify::close_loops(func, source.context());
    irreducible
}

/// Lanes that finish early wait at the one return for the others.
fn unify_returns(func: &mut Function) {
    let ends: Vec<_> = func.layout.iter().copied().filter(|&block| func.successors(block).is_empty()).collect();
    if ends.len() < 2 {
        return;
    }
    let exit = func.add_block("return");
    let (signature, span) = (func.signature.clone(), func.span);
    let phis: Vec<_> = signature.returns.iter().map(|result| func.add_phi(exit, result.ty, span)).collect();
    for end in ends {
        let returned = std::mem::replace(&mut func[end].terminator, Terminator::Jump(exit));
        for (at, &phi) in phis.iter().enumerate() {
            let value = returned.operands().get(at).copied().unwrap_or_else(|| func.undef(func.ty(phi)));
            func.add_incoming(phi, end, value);
        }
    }
    func[exit].terminator = Terminator::Return(phis.into());
}

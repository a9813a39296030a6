//! Brings a new lane function into the form that the analysis needs.

use rustc_hash::FxHashSet;

use super::devirtualize;
use super::program::ScalarProgram;
use crate::ir::{FuncId, Function, LaneSpec, Linkage, Terminator};
use crate::lanes::{self, Analysis};
use crate::remark::{Decided, Decision};
use crate::simplify;
use crate::source::Span;

/// A prepared copy of a whole function, to run in lanes.
pub fn lane_version(
    program: &ScalarProgram,
    scalar: FuncId,
    spec: LaneSpec,
    decisions: &mut Vec<Decision>,
) -> Function {
    let mut func = program.module.functions[scalar].clone();
    func.name += ".lanes";
    (func.linkage, func.lanes) = (Linkage::Internal, Some(spec));
    func.simd.clear();
    prepare(&mut func, program, decisions);
    func
}

/// Returns the analysis of the result.
pub fn prepare(func: &mut Function, program: &ScalarProgram, decisions: &mut Vec<Decision>) -> Analysis {
    let context = program.context();
    simplify::copy_struct_params(func, context.target);
    take_in_calls(func, program);
    if devirtualize::test_known_targets(func, program, decisions) {
        take_in_calls(func, program);
    }
    while simplify::unroll_straight_loops(func) {
        simplify::simplify_function(func, context);
    }
    let merged = simplify::sink_stores(func);
    decisions.extend(merged.iter().map(|&span| Decision::new(span, Decided::StoresMerged)));
    if simplify::narrow_arithmetic(func) || !merged.is_empty() {
        simplify::tidy(func, context.target);
    }
    decisions.extend(normalize(func, program).into_iter().map(|span| Decision::new(span, Decided::Irreducible)));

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
        let decision =
            |slot| Decision::new(func.slots[slot].span, Decided::Split { name: func.slots[slot].name.clone() });
        decisions.extend(split.into_iter().map(decision));
        simplify::simplify_function(func, context);
        normalize(func, program);
    }
}

/// For a prepared function that has been changed since.
pub fn tidy_and_normalize(func: &mut Function, program: &ScalarProgram) {
    simplify::tidy(func, program.module.target);
    normalize(func, program);
}

fn take_in_calls(func: &mut Function, program: &ScalarProgram) {
    // Simplifying can show where a function pointer points.
    const ROUNDS: usize = 4;
    for round in 0..ROUNDS {
        if !simplify::inline_into_region(func, &program.module, &program.calls) && round > 0 {
            break;
        }
        simplify::simplify_function(func, program.context());
    }
}

/// Returns a place in each irreducible cycle.
fn normalize(func: &mut Function, program: &ScalarProgram) -> Vec<Span> {
    unify_returns(func);
    let irreducible = simplify::make_reducible(func);
    simplify::normalize_loops(func);
    simplify::close_loops(func, program.context());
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

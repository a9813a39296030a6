//! Exports `declare simd` functions under the names and conventions of the Vector Function ABIs, so that loops which
//! gcc or clang vectorize can call them.

mod names;
mod variant;
mod wrapper;

use rustc_hash::FxHashMap;

use self::variant::Variant;
use crate::ir::{
    FuncId, Function, LaneParam, LaneSpec, LaunchMask, Linkage, Module, Passing, SimdDeclaration, SimdParam,
};
use crate::iteration::{ScalarProgram, lane_version};
use crate::machine::Machine;
use crate::remark::{Decided, Decision, Obstacle, Reason};

/// Returns the lane function to report on.
pub fn export_variants(
    module: &mut Module,
    id: FuncId,
    declaration: &SimdDeclaration,
    program: &ScalarProgram,
    machine: Machine,
    decisions: &mut Vec<Decision>,
) -> Result<FuncId, Obstacle> {
    let func = &program.module.functions[id];
    if let Some(reason) = why_no_variant(func) {
        return Err(Obstacle::new(func.span, reason));
    }
    let lanes = export(module, id, declaration, program, machine, decisions);
    if func.withdrawal.is_some() { Err(Obstacle::new(func.span, Reason::TakesTurns)) } else { Ok(lanes) }
}

fn why_no_variant(func: &Function) -> Option<Reason> {
    let is_struct = |passing: &Passing| matches!(passing, Passing::ByValue(_) | Passing::Returned(_));
    if func.signature.variadic_from.is_some() {
        Some(Reason::Variadic)
    } else if func.signature.params.iter().any(|param| is_struct(&param.passing)) {
        Some(Reason::StructByValue)
    } else {
        func.has_vectors().then_some(Reason::FunctionHasVectors)
    }
}

/// Returns the lane function for the target's own width.
fn export(
    module: &mut Module,
    id: FuncId,
    declaration: &SimdDeclaration,
    program: &ScalarProgram,
    machine: Machine,
    decisions: &mut Vec<Decision>,
) -> FuncId {
    let func = &program.module.functions[id];
    let mut variants = Variant::all(func, declaration, machine);
    let own = variant::natural_width(func, declaration, machine);
    variants.retain(|variant| func.linkage == Linkage::Exported && module.find_function(&variant.name).is_none());

    let spec = |width| LaneSpec { width, params: lane_params(func, declaration), launch: LaunchMask::Any };
    let mut by_width =
        FxHashMap::from_iter([(own, module.add_derived(lane_version(program, id, spec(own), decisions)))]);
    for variant in &variants {
        let lanes = *by_width
            .entry(variant.width)
            .or_insert_with(|| module.add_derived(lane_version(program, id, spec(variant.width), &mut Vec::new())));
        let widened = spec(variant.width).widened(&func.signature);
        module.functions.push(wrapper::wrap(variant, func, declaration, (lanes, &widened), program.module.target));
    }

    let variants = variants.into_iter().map(|variant| variant.name).collect();
    decisions.push(Decision::new(declaration.span, Decided::Exported { variants }));
    by_width[&own]
}

fn lane_params(func: &Function, declaration: &SimdDeclaration) -> Vec<LaneParam> {
    let lane_param = |(at, declared): (usize, &SimdParam)| match *declared {
        SimdParam::Uniform | SimdParam::Linear(0) => LaneParam::Uniform,
        // As in gcc's own variants, a linear `int` is taken not to overflow from one lane to the next.
        SimdParam::Linear(stride) => {
            let signed_exact =
                func.signature.params[at].ty.scalar.constant_bits() >= 32 && !declaration.details[at].unsigned;
            LaneParam::Strided { stride, align: 0, signed_exact, unsigned_exact: false }
        }
        SimdParam::Varying | SimdParam::LinearBy { .. } => LaneParam::Varying,
    };
    declaration.params.iter().enumerate().map(lane_param).collect()
}

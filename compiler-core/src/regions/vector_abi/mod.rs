//! Exports `declare simd` functions under the names and conventions of the Vector Function ABIs, so that loops which
//! gcc or clang vectorize can call them.

mod names;
mod variant;
mod wrapper;

use rustc_hash::FxHashMap;

use self::variant::Variant;
use super::{Origin, Refusal, Region, Source, Vectorized, specialize};
use crate::ir::{
    FuncId, Function, LaneParam, LaneSpec, LaunchMask, Linkage, Module, Passing, SimdDeclaration, SimdParam,
};
use crate::plan::Decision;
use crate::report::DecisionKind;

pub fn export_variants(module: &mut Module, id: FuncId, source: &Source) -> Vec<Region> {
    let func = &source.module.functions[id];
    let region = |declaration: &SimdDeclaration| {
        let mut decisions = Vec::new();
        let outcome =
            check_signature(func).map(|()| Vectorized::new(export(module, id, declaration, source, &mut decisions)));
        let outcome = outcome.and_then(|vectorized| match func.withdrawal {
            Some(_) => Err(Refusal::new(func.span, "its variants call the scalar code for one lane at a time")),
            None => Ok(vectorized),
        });
        Region { origin: Origin::Function(func.name.clone(), func.span), outcome, decisions }
    };
    func.simd.iter().map(region).collect()
}

fn check_signature(func: &Function) -> Result<(), Refusal> {
    let is_struct = |passing: &Passing| matches!(passing, Passing::ByValue(_) | Passing::Returned(_));
    if func.signature.variadic_from.is_some() {
        Err(Refusal::new(func.span, "a variadic function has no vector form"))
    } else if func.signature.params.iter().any(|param| is_struct(&param.passing)) {
        Err(Refusal::new(func.span, "the Vector Function ABI has no way to pass a struct by value")
            .with_help("pass its members one by one; calls from marked loops in this file are vectorized either way"))
    } else {
        Refusal::unless_scalar(func)
    }
}

/// Returns the lane function for the target's own width.
fn export(
    module: &mut Module,
    id: FuncId,
    declaration: &SimdDeclaration,
    source: &Source,
    decisions: &mut Vec<Decision>,
) -> FuncId {
    let func = &source.module.functions[id];
    let machine = source.machine();
    let mut variants = Variant::all(func, declaration, machine);
    let own = variant::natural_width(func, declaration, machine);
    variants.retain(|variant| func.linkage == Linkage::Exported && module.find_function(&variant.name).is_none());

    let spec = |width| LaneSpec { width, params: lane_params(func, declaration), launch: LaunchMask::Any };
    let mut by_width =
        FxHashMap::from_iter([(own, module.add_derived(specialize::lane_version(source, id, spec(own), decisions)))]);
    for variant in &variants {
        let lanes = *by_width.entry(variant.width).or_insert_with(|| {
            module.add_derived(specialize::lane_version(source, id, spec(variant.width), &mut Vec::new()))
        });
        let widened = spec(variant.width).widened(&func.signature);
        module.functions.push(wrapper::wrap(variant, func, declaration, (lanes, &widened), source.module.target));
    }

    let names: Vec<_> = variants.iter().map(|variant| format!("`{}`", variant.name)).collect();
    let text = match &names[..] {
        [] => "no variant is exported, for this function or on this target and back end; calls from marked loops in this file are vectorized".to_owned(),
        _ => format!("exported as {}", names.join(", ")),
    };
    decisions.push(Decision::new(DecisionKind::Call, declaration.span, text));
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

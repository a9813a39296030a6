//! Functions' names, parameters and results.

use super::syntax::{list, symbol, type_name};
use super::unit::Unit;
use crate::ir::{FuncId, Function, Linkage, Param, Passing, Signature, Type};
use crate::machine::Isa;

/// What follows `define` or `declare`, up to the attributes.
pub fn heading(unit: &Unit, id: FuncId, isa: Isa) -> String {
    let func = &unit.module.functions[id];
    let signature = &func.signature;
    let params = signature.params.iter().enumerate().map(|(at, param)| format!("{} %arg{at}", param_type(param, isa)));
    let params = list(params.chain(signature.variadic_from.map(|_| "...".to_owned())));
    let is_local = func.is_defined() && (func.linkage == Linkage::Internal || is_copy(unit, func, isa));
    let linkage = if is_local { "internal " } else { "" };
    format!(
        "{linkage}{}{} {}({params})",
        convention(func),
        result_with_attributes(signature, isa),
        name(unit, func, isa)
    )
}

fn is_copy(unit: &Unit, func: &Function, isa: Isa) -> bool {
    isa != unit.isa && Isa::of_vector_variant(func).is_none()
}

pub fn name(unit: &Unit, func: &Function, isa: Isa) -> String {
    if is_copy(unit, func, isa) { symbol(&format!("{}.{}", func.name, isa.name())) } else { symbol(&func.name) }
}

pub fn convention(func: &Function) -> &'static str {
    if Isa::of_vector_variant(func) == Some(Isa::Neon) { "aarch64_vector_pcs " } else { "" }
}

/// On AArch64 the bits above a narrow integer are unspecified, and gcc leaves them so.
fn extension(param: &Param, isa: Isa) -> Option<&'static str> {
    match param.passing {
        _ if isa == Isa::Neon => None,
        Passing::SignExtended => Some("signext"),
        Passing::ZeroExtended => Some("zeroext"),
        _ => (param.ty == Type::BOOL).then_some("zeroext"),
    }
}

pub fn param_type(param: &Param, isa: Isa) -> String {
    let attributes = match &param.passing {
        Passing::Plain | Passing::SignExtended | Passing::ZeroExtended => {
            extension(param, isa).map(|word| format!(" {word}")).unwrap_or_default()
        }
        Passing::Restrict => " noalias".to_owned(),
        Passing::ByValue(aggregate) => format!(" byval([{} x i8]) align {}", aggregate.size, aggregate.align.max(8)),
        Passing::Returned(aggregate) => format!(" noalias sret([{} x i8])", aggregate.size),
    };
    type_name(param.ty) + &attributes
}

pub fn result_type(signature: &Signature) -> String {
    match &signature.returns[..] {
        [] | [_] => type_name(signature.call_type()),
        several => format!("{{ {} }}", list(several.iter().map(|result| type_name(result.ty)))),
    }
}

pub fn result_with_attributes(signature: &Signature, isa: Isa) -> String {
    match &signature.returns[..] {
        [only] if let Some(word) = extension(only, isa) => format!("{word} {}", result_type(signature)),
        _ => result_type(signature),
    }
}

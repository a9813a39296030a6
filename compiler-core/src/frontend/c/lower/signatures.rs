//! How arguments and results are passed.

use std::sync::Arc;

use crate::frontend::c::tree::{Node, Symbol};
use crate::frontend::c::types::{FunctionType, Type, Types};
use crate::ir::{self, Param, Passing, Signature};

fn parameter(types: &Types, function: &FunctionType, ty: Type) -> Param {
    if types.holds_vectors(ty) {
        return vector_parameter(types, function, ty);
    }
    let passing = match ty.int() {
        Some(int) if int.bytes < 4 && int.signed => Passing::SignExtended,
        Some(int) if int.bytes < 4 => Passing::ZeroExtended,
        _ if ty.is_aggregate() => Passing::ByValue(Arc::new(types.passed(ty))),
        _ if ty.is_pointer() && ty.qualifiers.restrict => Passing::Restrict,
        _ => Passing::Plain,
    };
    // A function that takes a `long double` cannot be called, but its address can be taken.
    Param { ty: if ty.is_scalar() { ty.scalar().into() } else { ir::Type::PTR }, passing }
}

pub fn signature(types: &Types, function: &FunctionType) -> Signature {
    signature_with(types, function, function.params.iter().map(|param| param.ty))
}

pub fn signature_with<'t>(types: &Types, function: &FunctionType, params: impl Iterator<Item = Type<'t>>) -> Signature {
    let result = function.result;
    let in_memory = travels_in_memory(function, result);
    let returned = in_memory.then(|| match function.context {
        Some(_) => Passing::Plain,
        None => Passing::Returned(Arc::new(types.passed(result))),
    });
    let mask = function.context.filter(|&lanes| lanes > 1).map(|lanes| ir::Scalar::Bool.lanes(lanes.into()).into());
    let returned = returned.map(|passing| Param { ty: ir::Type::PTR, passing });
    Signature {
        variadic_from: function.variadic.then_some(function.params.len() as u32 + u32::from(returned.is_some())),
        params: returned.into_iter().chain(params.map(|ty| parameter(types, function, ty))).chain(mask).collect(),
        returns: (result.is_scalar() && !in_memory).then(|| parameter(types, function, result)).into_iter().collect(),
    }
}

pub fn called_type<'a>(callee: Node<'a>, direct: Option<&Symbol<'a>>) -> &'a FunctionType<'a> {
    let function = direct.map(|symbol| symbol.ty).or(callee.ty.pointee()).and_then(Type::function);
    function.expect("only functions are called")
}

/// Whether an argument or a result is passed by its address. To C, a vector is a struct around an array.
pub fn travels_in_memory(function: &FunctionType, ty: Type) -> bool {
    ty.is_aggregate() || (ty.is_vector() && function.context.is_none())
}

/// How a value with lanes is passed. An instance copies its struct arguments itself, a vector at a time.
fn vector_parameter(types: &Types, function: &FunctionType, ty: Type) -> Param {
    match function.context {
        Some(_) => ty.ir().into(),
        None => Param { ty: ir::Type::PTR, passing: Passing::ByValue(Arc::new(types.passed(ty))) },
    }
}

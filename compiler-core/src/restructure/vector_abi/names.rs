//! The part of a variant's name that describes its parameters.

use crate::ir::{Aligned, Function, Scalar, SimdDeclaration, SimdDetail, SimdParam, sign_extend, truncate};

/// What an `aligned` clause with no number means, in the AArch64 ABI and to clang.
const DEFAULT_ALIGNMENT: u64 = 16;

/// Compilers spell some clauses differently. A variant is exported under each spelling, so that any caller finds it.
#[derive(Clone, Copy)]
enum Spelling {
    Abi,
    /// It names no default alignment, and converts a step to the parameter's type.
    Gcc,
    /// For callers whose declaration has no `aligned` clause.
    Unaligned,
}

/// The distinct spellings, the ABI's own first.
pub fn parameter_spellings(func: &Function, declaration: &SimdDeclaration) -> Vec<String> {
    let mut spellings = Vec::new();
    for spelling in [Spelling::Abi, Spelling::Gcc, Spelling::Unaligned] {
        let params = declaration.params.iter().zip(&declaration.details).zip(&func.signature.params);
        let text: String = params
            .map(|((&shape, detail), param)| {
                kind(shape, param.ty.scalar, detail, spelling) + &alignment(detail, spelling)
            })
            .collect();
        if !spellings.contains(&text) {
            spellings.push(text);
        }
    }
    spellings
}

fn kind(shape: SimdParam, ty: Scalar, detail: &SimdDetail, spelling: Spelling) -> String {
    let step = match (shape, spelling) {
        (SimdParam::Varying, _) => return "v".to_owned(),
        (SimdParam::Uniform, _) => return "u".to_owned(),
        (SimdParam::LinearBy { param, .. }, _) => return format!("ls{param}"),
        (SimdParam::Linear(step), Spelling::Gcc) if detail.unsigned => truncate(step as u64, ty.constant_bits()) as i64,
        (SimdParam::Linear(step), Spelling::Gcc) => sign_extend(step as u64, ty.constant_bits()),
        (SimdParam::Linear(step), _) => step,
    };
    match step {
        1 => "l".to_owned(),
        ..=-1 => format!("ln{}", step.unsigned_abs()),
        _ => format!("l{step}"),
    }
}

fn alignment(detail: &SimdDetail, spelling: Spelling) -> String {
    match (detail.aligned, spelling) {
        (Aligned::No, _) | (_, Spelling::Unaligned) | (Aligned::ByDefault, Spelling::Gcc) => String::new(),
        (Aligned::ByDefault, Spelling::Abi) => format!("a{DEFAULT_ALIGNMENT}"),
        (Aligned::To(bytes), _) => format!("a{bytes}"),
    }
}

//! The vector types and macros that the code uses, and no others.
//!
//! A helper is a macro, since a function that took a vector wider than the compiler's flags allow would draw a warning.
//! `helpers.h` has the portable ones. Where a machine has an instruction for one, a form named after the type takes
//! that instruction if the flags allow it, and else falls back on the portable form.

use std::collections::BTreeSet;

use super::expression::CType;
use crate::ir::Scalar;
use crate::target::{Architecture, Target};

/// Paragraphs, each of which defines one macro and uses only those before it.
const PORTABLE: &str = include_str!("helpers.h");

/// The name of the best form of a helper for this type.
pub fn best(helper: &str, ty: CType, target: Target) -> String {
    if instruction(helper, ty, target).is_some() { format!("lw_{helper}_{ty}") } else { format!("lw_{helper}") }
}

pub fn support_for<'a>(code: impl Iterator<Item = &'a str>, target: Target) -> String {
    let words: BTreeSet<_> = code.flat_map(words_of).collect();
    let special: Vec<_> = words.iter().filter_map(|word| special_form(word, target)).collect();
    let mut needed: BTreeSet<_> = words.iter().copied().chain(special.iter().flat_map(|form| words_of(form))).collect();
    let mut paragraphs = Vec::new();
    for paragraph in PORTABLE.rsplit("\n\n") {
        let name = paragraph.split_once("#define ").and_then(|(_, definition)| words_of(definition).next());
        if name.is_some_and(|name| needed.contains(name)) {
            needed.extend(words_of(paragraph));
            paragraphs.push(format!("{}\n", paragraph.trim_end()));
        }
    }
    let vectors: BTreeSet<_> = needed.iter().filter_map(|word| CType::of_vector_name(word)).collect();
    let typedef = |ty: CType| format!("typedef {} {ty} __attribute__((vector_size({})));\n", ty.element(), ty.bytes());
    paragraphs.extend((!vectors.is_empty()).then(|| vectors.into_iter().map(typedef).collect()));
    paragraphs.reverse();
    paragraphs.extend(special);
    paragraphs.join("\n")
}

fn words_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The definition of a name that [`best`] gave.
fn special_form(name: &str, target: Target) -> Option<String> {
    let (helper, ty) = name.strip_prefix("lw_")?.rsplit_once('_')?;
    let (feature, expansion) = instruction(helper, CType::of_vector_name(ty)?, target)?;
    let builtin = words_of(&expansion).find(|word| word.starts_with("__builtin_"))?;
    let params = match helper {
        "load_masked" => "T, address, mask",
        "store_masked" => "T, address, v, mask",
        "compress" => "v, mask",
        "fma" => "v, b, c",
        "any" | "all" | "bits" => "mask",
        _ => "v",
    };
    let define = |body: &str| format!("#define {name}({params}) {body}\n");
    let mut text = format!("#if defined({feature}) && __has_builtin({builtin})\n{}", define(&expansion));
    if matches!(helper, "sqrt" | "floor" | "ceil" | "trunc" | "nearbyint" | "fma") {
        let builtin = format!("__builtin_elementwise_{helper}");
        text += &format!("#elif __has_builtin({builtin})\n{}", define(&format!("{builtin}({params})")));
    }
    Some(format!("{text}#else\n{}#endif\n", define(&format!("lw_{helper}({params})"))))
}

/// The macro that tells of an instruction set, and the helper in its instructions.
fn instruction(helper: &str, ty: CType, target: Target) -> Option<(&'static str, String)> {
    match (target.architecture(), ty.bytes()) {
        (Architecture::X86, 16 | 32) => sse_or_avx(helper, ty),
        (Architecture::X86, 64) => avx512(helper, ty).map(|expansion| ("__AVX512VL__", expansion)),
        (Architecture::Aarch64, 16) => neon(helper, ty).map(|expansion| ("__aarch64__", expansion)),
        _ => None,
    }
}

/// The suffix of x86's float instructions for lanes of this size, and C's float and integer types of that size.
fn x86_lanes(ty: CType) -> Option<(&'static str, &'static str, &'static str)> {
    match ty.element().bytes() {
        4 => Some(("ps", "float", "int")),
        8 => Some(("pd", "double", "long long")),
        _ => None,
    }
}

/// The operand of x86's rounding instructions, with exceptions suppressed.
fn x86_rounding(helper: &str) -> Option<usize> {
    ["nearbyint", "floor", "ceil", "trunc"].iter().position(|&name| name == helper).map(|mode| 8 + mode)
}

fn sse_or_avx(helper: &str, ty: CType) -> Option<(&'static str, String)> {
    let (size, feature) = if ty.bytes() == 32 { ("256", "__AVX__") } else { ("", "__SSE4_1__") };
    let Some((suffix, float, int)) = x86_lanes(ty) else {
        let bits = format!("(u32)__builtin_ia32_pmovmskb{}(lw_as(char, mask))", 8 * ty.bytes());
        let test = from_bits(helper, &bits, ty.bytes()).filter(|_| helper != "bits" || ty.scalar == Scalar::I8);
        return Some((if ty.bytes() == 32 { "__AVX2__" } else { "__SSE2__" }, test?));
    };
    let builtin = |name: &str| format!("__builtin_ia32_{name}{suffix}{size}");
    let (address, mask) = ("lw_opaque((void *)(address))", format!("lw_as({int}, mask)"));
    Some(match helper {
        "load_masked" => ("__AVX__", format!("((T){}({address}, {mask}))", builtin("maskload"))),
        "store_masked" => ("__AVX__", format!("{}({address}, {mask}, lw_as({float}, v))", builtin("maskstore"))),
        "sqrt" => (feature, format!("{}(v)", builtin("sqrt"))),
        "fma" => ("__FMA__", format!("{}(v, b, c)", builtin("vfmadd"))),
        _ if let Some(mode) = x86_rounding(helper) => (feature, format!("{}(v, {mode})", builtin("round"))),
        _ => (feature, from_bits(helper, &format!("{}(lw_as({float}, mask))", builtin("movmsk")), ty.lanes)?),
    })
}

fn avx512(helper: &str, ty: CType) -> Option<String> {
    let size = ty.element().bytes().ilog2() as usize;
    let (letter, int) = [("b", "char"), ("w", "short"), ("d", "int"), ("q", "long long")][size];
    let bits = format!("__builtin_ia32_cvt{letter}2mask512(lw_as({int}, mask))");
    if let Some(test) = from_bits(helper, &bits, ty.lanes) {
        return Some(test);
    }
    let (suffix, float, _) = x86_lanes(ty)?;
    let (address, v) = ("lw_opaque((void *)(address))", format!("lw_as({float}, v)"));
    let (zeros, all) = (format!("lw_as({float}, ({ty}){{0}})"), (1u32 << ty.lanes) - 1);
    Some(match helper {
        "load_masked" => format!("((T)__builtin_ia32_loadu{suffix}512_mask({address}, {zeros}, {bits}))"),
        "store_masked" => format!("__builtin_ia32_storeu{suffix}512_mask({address}, {v}, {bits})"),
        "compress" => format!("(({ty})__builtin_ia32_compress{}f512_mask({v}, {zeros}, {bits}))", &suffix[1..]),
        "sqrt" => format!("__builtin_ia32_sqrt{suffix}512_mask(v, {zeros}, {all}, 4)"),
        "fma" => format!("__builtin_ia32_vfmadd{suffix}512_mask(v, b, c, {all}, 4)"),
        _ => format!("__builtin_ia32_rndscale{suffix}_mask(v, {}, {zeros}, {all}, 4)", x86_rounding(helper)?),
    })
}

fn neon(helper: &str, ty: CType) -> Option<String> {
    let mode = if ty.scalar == Scalar::F32 { "v4sf" } else { "v2df" };
    match helper {
        "sqrt" | "floor" | "ceil" | "nearbyint" => Some(format!("__builtin_aarch64_{helper}{mode}(v)")),
        "trunc" => Some(format!("__builtin_aarch64_btrunc{mode}(v)")),
        "fma" => Some(format!("__builtin_aarch64_fma{mode}(v, b, c)")),
        _ => None,
    }
}

/// A test of a mask, from an integer with `count` of its sign bits.
fn from_bits(helper: &str, bits: &str, count: u32) -> Option<String> {
    match helper {
        "any" => Some(format!("({bits} != 0)")),
        "all" => Some(format!("({bits} == {:#x})", u64::MAX >> (64 - count))),
        "bits" => Some(format!("((u64){bits})")),
        _ => None,
    }
}

//! What the compiler knows of the C library: the standard prototypes, the functions that are single instructions,
//! and the functions that it has as source.

mod math;

pub use math::file;

use super::tree::{Builtin, Symbol};
use super::types::{Int, Kind, Qualifiers, Type, Types};
use crate::ir::UnaryOp;

/// A prototype as letters: the result, then the parameters. [`letter_type`] has the key, and `.` is `...`.
fn signature(name: &str) -> Option<(&'static str, bool)> {
    let plain = match name {
        "abort" => "v",
        "exit" => "vi",
        "abs" | "putchar" => "ii",
        "labs" => "ll",
        "llabs" => "LL",
        "rand" => "i",
        "malloc" => "pz",
        "calloc" => "pzz",
        "realloc" => "ppz",
        "free" => "vp",
        "memcpy" | "memmove" => "ppPz",
        "memset" => "ppiz",
        "memcmp" => "iPPz",
        "memchr" => "pPiz",
        "strlen" => "zS",
        "strcmp" => "iSS",
        "strncmp" => "iSSz",
        "strcpy" | "strcat" => "ssS",
        "strncpy" => "ssSz",
        "strchr" => "sSi",
        "puts" | "atoi" => "iS",
        "printf" => "iS.",
        "sprintf" => "isS.",
        "snprintf" => "iszS.",
        _ => {
            let single = || Some((math_signature(name.strip_suffix('f')?)?, true));
            return math_signature(name).map(|letters| (letters, false)).or_else(single);
        }
    };
    Some((plain, false))
}

fn math_signature(name: &str) -> Option<&'static str> {
    Some(match name {
        "acos" | "acosh" | "asin" | "asinh" | "atan" | "atanh" | "cbrt" | "ceil" | "cos" | "cosh" | "erf" | "erfc"
        | "exp" | "exp2" | "exp10" | "expm1" | "fabs" | "floor" | "lgamma" | "log" | "log10" | "log1p" | "log2"
        | "logb" | "nearbyint" | "rint" | "round" | "sin" | "sinh" | "sqrt" | "tan" | "tanh" | "tgamma" | "trunc" => {
            "rr"
        }
        "atan2" | "copysign" | "fdim" | "fmax" | "fmin" | "fmod" | "hypot" | "nextafter" | "pow" | "remainder" => "rrr",
        "fma" => "rrrr",
        "ldexp" | "scalbn" => "rri",
        "ilogb" => "ir",
        "lrint" | "lround" => "lr",
        "llrint" | "llround" => "Lr",
        _ => return None,
    })
}

fn letter_type<'a>(letter: u8, single: bool, types: &Types<'a>) -> Type<'a> {
    let pointer = |to: Type<'a>| {
        let constant = letter.is_ascii_uppercase();
        types.pointer_to(types.qualify(to, Qualifiers { constant, ..Qualifiers::default() }))
    };
    match letter {
        b'i' => Int::INT.into(),
        b'l' => Int::long(types.target).into(),
        b'L' => Int::LONG_LONG.into(),
        b'z' => types.size_t(),
        b'r' => if single { Kind::Float } else { Kind::Double }.into(),
        b'p' | b'P' => pointer(Kind::Void.into()),
        b's' | b'S' => pointer(Int::plain_char(types.target).into()),
        _ => Kind::Void.into(),
    }
}

pub fn is_standard(name: &str) -> bool {
    signature(name).is_some()
}

pub fn prototype<'a>(name: &str, types: &Types<'a>) -> Option<Type<'a>> {
    let (letters, single) = signature(name)?;
    let mut parts = letters.trim_end_matches('.').bytes().map(|letter| letter_type(letter, single, types));
    Some(types.function_of(parts.next()?, parts, letters.ends_with('.')))
}

/// Whether a symbol is the standard function of its name: declared like it, and not defined by the program.
fn is_standard_function<'a>(symbol: &Symbol<'a>, types: &Types<'a>) -> bool {
    symbol.external
        && !symbol.is_defined()
        && symbol.ty.function().is_some_and(|function| function.prototyped)
        && prototype(symbol.name, types).is_some_and(|standard| standard.is_like(symbol.ty))
}

/// The operation that a call of this function is.
pub fn as_builtin<'a>(symbol: &Symbol<'a>, types: &Types<'a>) -> Option<Builtin> {
    let builtin = match symbol.name {
        "sqrt" | "sqrtf" => Builtin::Unary(UnaryOp::Sqrt),
        "fabs" | "fabsf" => Builtin::Unary(UnaryOp::FAbs),
        "floor" | "floorf" => Builtin::Unary(UnaryOp::Floor),
        "ceil" | "ceilf" => Builtin::Unary(UnaryOp::Ceil),
        "trunc" | "truncf" => Builtin::Unary(UnaryOp::Trunc),
        "rint" | "rintf" | "nearbyint" | "nearbyintf" => Builtin::Unary(UnaryOp::Nearest),
        "fma" | "fmaf" if types.target.has_fma() => Builtin::Fma,
        "abs" | "labs" | "llabs" => Builtin::Abs,
        "memcpy" | "memmove" => Builtin::Copy,
        "memset" => Builtin::Fill,
        _ => return None,
    };
    is_standard_function(symbol, types).then_some(builtin)
}

/// The source that defines this function.
pub fn source<'a>(symbol: &Symbol<'a>, types: &Types<'a>) -> Option<&'static str> {
    file(&format!("{}.c", symbol.name)).filter(|_| is_standard_function(symbol, types))
}

//! Prints what both headers and bodies hold: signatures, symbols, names and constants.

use super::printer::comma_separated;
use crate::ir::syntax::is_word_char;
use crate::ir::{Aggregate, Convention, Module, Param, Passing, Scalar, Signature, Symbol, Type, eval, sign_extend};

pub fn signature(signature: &Signature, names: &[String]) -> String {
    let name = |at| names.get(at).map(|name| format!("%{name}: ")).unwrap_or_default();
    let mut params: Vec<_> = signature.params.iter().enumerate().map(|(at, each)| name(at) + &param(each)).collect();
    if let Some(named) = signature.variadic_from {
        params.insert(params.len().min(named as usize), "...".to_owned());
    }
    match &signature.returns[..] {
        [] => format!("({})", params.join(", ")),
        [only] => format!("({}) -> {}", params.join(", "), param(only)),
        several => format!("({}) -> ({})", params.join(", "), comma_separated(several.iter().map(param))),
    }
}

pub fn param(Param { ty, passing }: &Param) -> String {
    match passing {
        Passing::Plain => ty.to_string(),
        Passing::SignExtended => format!("{ty} signed"),
        Passing::ZeroExtended => format!("{ty} unsigned"),
        Passing::Restrict => format!("{ty} restrict"),
        Passing::ByValue(layout) => format!("{ty} byvalue {}", aggregate(layout)),
        Passing::Returned(layout) => format!("{ty} returned {}", aggregate(layout)),
    }
}

pub fn aggregate(Aggregate { size, align, fields, unusual }: &Aggregate) -> String {
    let passed = unusual.as_ref().map(|Convention { registers, align }| {
        format!(" passed {} align {align}", registers.as_deref().map_or("memory".to_owned(), scalars))
    });
    format!("size {size} align {align} {}{}", scalars(fields), passed.unwrap_or_default())
}

pub fn scalars(scalars: &[(u64, Scalar)]) -> String {
    let scalars = scalars.iter().map(|&(offset, scalar)| format!("{offset}: {}", Type::from(scalar)));
    format!("[{}]", comma_separated(scalars))
}

pub fn symbol(module: &Module, symbol: Symbol) -> String {
    let name = match symbol {
        Symbol::Function(id) => module.functions.get(id).map(|func| &func.name),
        Symbol::Global(id) => module.globals.get(id).map(|global| &global.name),
    };
    format!("@{}", name.map_or("?".to_owned(), |name| word(name)))
}

pub fn literal(ty: Scalar, bits: u64) -> String {
    match ty {
        Scalar::Bool => (bits != 0).to_string(),
        Scalar::F32 | Scalar::F64 if eval::to_f64(ty, bits).is_nan() => format!("{bits:#x}"),
        Scalar::F32 => format!("{:?}", f32::from_bits(bits as u32)),
        Scalar::F64 => format!("{:?}", f64::from_bits(bits)),
        Scalar::Ptr if bits == 0 => "null".to_owned(),
        _ => sign_extend(bits, ty.constant_bits()).to_string(),
    }
}

/// A name, in quotes if it needs them.
pub fn word(name: &str) -> String {
    if !name.is_empty() && name.chars().all(is_word_char) { name.to_owned() } else { quoted(name.as_bytes()) }
}

pub fn quoted(bytes: &[u8]) -> String {
    let escaped = bytes.iter().map(|&byte| match byte {
        0 => "\\0".to_owned(),
        b'\n' => "\\n".to_owned(),
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\x{byte:02x}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

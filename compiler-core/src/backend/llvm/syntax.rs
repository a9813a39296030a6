//! How LLVM spells types, names and constants.

use std::fmt::{self, Display, Write};

use crate::ir::{Scalar, Type, sign_extend};

/// A value's text and type. It displays as LLVM's typed operand.
#[derive(Clone)]
pub struct Operand {
    pub ty: Type,
    pub text: String,
}

impl Display for Operand {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", type_name(self.ty), self.text)
    }
}

impl Operand {
    pub fn constant(scalar: Scalar, lanes: &[u64]) -> Self {
        let text = match lanes {
            [only] => scalar_constant(scalar, *only),
            _ if lanes.iter().all(|&bits| bits == 0) => "zeroinitializer".to_owned(),
            _ => format!("<{}>", list(lanes.iter().map(|&bits| Self::constant(scalar, &[bits])))),
        };
        Self { ty: scalar.lanes(lanes.len() as u32), text }
    }

    pub fn int(ty: Type, value: i64) -> Self {
        Self::constant(ty.scalar, &vec![value as u64; ty.lanes as usize])
    }

    pub fn poison(ty: Type) -> Self {
        Self { ty, text: "poison".to_owned() }
    }
}

fn scalar_constant(scalar: Scalar, bits: u64) -> String {
    match scalar {
        Scalar::Bool => (bits != 0).to_string(),
        Scalar::Ptr if bits == 0 => "null".to_owned(),
        Scalar::Ptr => format!("inttoptr (i64 {} to ptr)", bits as i64),
        Scalar::F32 => decimal(f32::from_bits(bits as u32).into())
            .unwrap_or_else(|| format!("bitcast (i32 {} to float)", bits as i32)),
        Scalar::F64 => decimal(f64::from_bits(bits)).unwrap_or_else(|| format!("0x{bits:016X}")),
        _ => sign_extend(bits, scalar.constant_bits()).to_string(),
    }
}

/// LLVM wants a decimal point in every literal.
fn decimal(value: f64) -> Option<String> {
    let text = format!("{value:?}");
    value.is_finite().then(|| if text.contains('.') { text } else { text.replace('e', ".0e") })
}

fn scalar_name(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::Void => "void",
        Scalar::Bool => "i1",
        Scalar::I8 => "i8",
        Scalar::I16 => "i16",
        Scalar::I32 => "i32",
        Scalar::I64 => "i64",
        Scalar::F32 => "float",
        Scalar::F64 => "double",
        Scalar::Ptr => "ptr",
    }
}

pub fn type_name(ty: Type) -> String {
    let scalar = scalar_name(ty.scalar);
    if ty.is_vector() { format!("<{} x {scalar}>", ty.lanes) } else { scalar.to_owned() }
}

/// A type, as it stands in the name of an intrinsic.
pub fn type_suffix(ty: Type) -> String {
    let scalar = match ty.scalar {
        Scalar::F32 => "f32",
        Scalar::F64 => "f64",
        Scalar::Ptr => "p0",
        other => scalar_name(other),
    };
    if ty.is_vector() { format!("v{}{scalar}", ty.lanes) } else { scalar.to_owned() }
}

pub fn symbol(name: &str) -> String {
    let is_plain = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '.'));
    if is_plain { format!("@{name}") } else { format!("@{}", quoted(name.as_bytes())) }
}

/// What LLVM allows of a name from the source, for a label or a value.
pub fn local_name(name: &str) -> String {
    let name: String = name.chars().take(40).filter(|&c| c.is_ascii_alphanumeric() || matches!(c, '_' | '.')).collect();
    if name.starts_with(|c: char| !c.is_ascii_digit()) { name } else { format!("_{name}") }
}

pub fn quoted(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => text.push(byte.into()),
            _ => write!(text, "\\{byte:02X}").expect("a string takes any text"),
        }
    }
    text + "\""
}

pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

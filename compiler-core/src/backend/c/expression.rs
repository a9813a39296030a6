//! C's types and expressions, with only the casts and parentheses that are needed.

use std::fmt;

use crate::backend::masks::default_width;
use crate::ir::{Param, Passing, Scalar, Type, sign_extend, truncate};
use crate::options::MAX_WIDTH;

/// A vector has only numbers in it: masks are signed integers, and addresses unsigned ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct CType {
    pub lanes: u32,
    pub scalar: Scalar,
    pub unsigned: bool,
}

impl CType {
    pub const BOOL: Self = Self { scalar: Scalar::Bool, lanes: 1, unsigned: false };
    pub const POINTER: Self = Self { scalar: Scalar::Ptr, lanes: 1, unsigned: false };

    /// Integers are signed, and masks have the width that they travel in.
    pub fn of(ty: Type) -> Self {
        let (scalar, unsigned) = match ty.scalar {
            Scalar::Bool if ty.is_vector() => (default_width(ty.lanes), false),
            Scalar::Ptr if ty.is_vector() => (Scalar::I64, true),
            scalar => (scalar, false),
        };
        Self { scalar, lanes: ty.lanes, unsigned }
    }

    pub fn of_param(param: &Param) -> Self {
        let ty = Self::of(param.ty);
        ty.with_sign(ty.unsigned || param.passing == Passing::ZeroExtended)
    }

    pub fn of_vector_name(name: &str) -> Option<Self> {
        let (element, lanes) = name.split_once('x')?;
        let lanes =
            lanes.parse().ok().filter(|lanes: &u32| lanes.is_power_of_two() && (2..=4 * MAX_WIDTH).contains(lanes))?;
        Some(Self { lanes, ..Self::of_number_name(element)? })
    }

    pub fn of_number_name(name: &str) -> Option<Self> {
        let bytes = ["8", "16", "32", "64"].iter().position(|&bits| Some(bits) == name.get(1..)).map(|log| 1 << log)?;
        let scalar = match (name.as_bytes()[0], bytes) {
            (b'i' | b'u', _) => Scalar::int_of_bytes(bytes)?,
            (b'f', 4) => Scalar::F32,
            (b'f', 8) => Scalar::F64,
            _ => return None,
        };
        Some(Self { scalar, lanes: 1, unsigned: name.starts_with('u') })
    }

    pub fn with_sign(self, unsigned: bool) -> Self {
        Self { unsigned: unsigned && self.scalar.is_int(), ..self }
    }

    pub fn element(self) -> Self {
        Self { lanes: 1, ..self }
    }

    /// The signed integers of the same size, which is the type of a mask for these lanes.
    pub fn as_ints(self) -> Self {
        Self { scalar: Scalar::int_of_bytes(self.element().bytes()).unwrap_or(Scalar::I8), unsigned: false, ..self }
    }

    pub fn is_vector(self) -> bool {
        self.lanes > 1
    }

    pub fn bytes(self) -> u32 {
        self.scalar.constant_bits().div_ceil(8) * self.lanes
    }

    pub fn declare(self, name: &str) -> String {
        if self == Self::POINTER { format!("void *{name}") } else { format!("{self} {name}") }
    }
}

impl fmt::Display for CType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = match self.scalar {
            Scalar::Void => return out.write_str("void"),
            Scalar::Bool => return out.write_str("bool"),
            Scalar::Ptr => return out.write_str("void *"),
            Scalar::F32 | Scalar::F64 => 'f',
            _ if self.unsigned => 'u',
            _ => 'i',
        };
        write!(out, "{letter}{}", self.scalar.constant_bits())?;
        if self.is_vector() { write!(out, "x{}", self.lanes) } else { Ok(()) }
    }
}

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    /// Compilers warn where these operators meet others with no parentheses.
    Loose,
    Sum,
    Product,
    Prefix,
    Atom,
}

#[derive(Clone)]
pub struct Expr {
    pub text: String,
    pub ty: CType,
    pub binding: Binding,
    /// For a pointer, the bytes in a step of 1. It is 1 for `void *`, and more for the name of an array.
    pub step: u64,
    /// For a truth value, a better way to say the opposite than with `!`.
    pub opposite: Option<Box<Self>>,
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl Expr {
    pub fn new(text: impl Into<String>, ty: CType, binding: Binding) -> Self {
        Self { text: text.into(), ty, binding, step: 1, opposite: None }
    }

    pub fn atom(text: impl Into<String>, ty: CType) -> Self {
        Self::new(text, ty, Binding::Atom)
    }

    /// Commas in braces would part the arguments of a macro, so a vector literal gets parentheses.
    pub fn call(name: &str, args: &[&dyn fmt::Display], ty: CType) -> Self {
        let spell = |arg: &&dyn fmt::Display| {
            let text = arg.to_string();
            if has_bare_comma(&text) { format!("({text})") } else { text }
        };
        Self::atom(format!("{name}({})", list(args.iter().map(spell))), ty)
    }

    /// The text, as an operand that must hold together at least this well.
    pub fn within(&self, binding: Binding) -> String {
        if self.binding >= binding { self.text.clone() } else { format!("({self})") }
    }

    pub fn prefix(&self, operator: &str) -> Self {
        let binding = if self.text.starts_with(operator) { Binding::Atom } else { Binding::Prefix };
        Self::new(format!("{operator}{}", self.within(binding)), self.ty, Binding::Prefix)
    }

    pub fn negated(mut self) -> Self {
        let opposite = self.opposite.take().map_or_else(|| self.prefix("!"), |opposite| *opposite);
        Self { opposite: Some(self.into()), ..opposite }
    }

    pub fn infix(&self, operator: &str, right: &Self, ty: CType) -> Self {
        let (binding, on_left, on_right) = match operator {
            "*" | "/" | "%" => (Binding::Product, Binding::Product, Binding::Prefix),
            "+" | "-" => (Binding::Sum, Binding::Sum, Binding::Product),
            "<" | "<=" | ">" | ">=" | "==" | "!=" => (Binding::Loose, Binding::Sum, Binding::Sum),
            _ => (Binding::Loose, Binding::Prefix, Binding::Prefix),
        };
        Self::new(format!("{} {operator} {}", self.within(on_left), right.within(on_right)), ty, binding)
    }

    /// C's cast, which converts a scalar and keeps the bits of a vector.
    pub fn cast(&self, ty: CType) -> Self {
        Self::new(format!("({ty}){}", self.within(Binding::Prefix)), ty, Binding::Prefix)
    }

    /// The same value in another type. Vectors of two sizes convert lane by lane.
    pub fn convert(self, ty: CType) -> Self {
        match self.ty {
            from if from == ty => self,
            from if !from.is_vector() || from.scalar == ty.scalar => self.cast(ty),
            _ => Self::call("lw_convert", &[&ty, &self], ty),
        }
    }

    /// The address as a `void *`, even if it names an array.
    pub fn untyped(self) -> Self {
        if self.step == 1 { self } else { self.cast(CType::POINTER) }
    }

    pub fn constant(ty: CType, lanes: &[u64]) -> Self {
        let is_exact = |&bits: &u64| !ty.scalar.is_float() || !crate::ir::eval::to_f64(ty.scalar, bits).is_nan();
        match lanes {
            [only] => literal(ty, *only),
            _ if lanes.iter().all(|&bits| bits == 0) => Self::atom(format!("({ty}){{0}}"), ty),
            [first, rest @ ..] if is_exact(first) && rest.iter().all(|bits| bits == first) => {
                Self::call("lw_splat", &[&ty, &literal(ty.element(), *first)], ty)
            }
            _ => Self::atom(format!("({ty}){{{}}}", list(lanes.iter().map(|&bits| literal(ty.element(), bits)))), ty),
        }
    }
}

pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn has_bare_comma(text: &str) -> bool {
    let mut depth = 0;
    text.bytes().any(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        byte == b',' && depth == 0
    })
}

/// A string literal. Octal escapes end by themselves, and question marks could form trigraphs.
pub fn quoted(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'\n' => "\\n".to_owned(),
        b'"' | b'\\' | b'?' => format!("\\{}", byte as char),
        b' '..=b'~' => (byte as char).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", bytes.iter().map(escape).collect::<String>())
}

pub fn literal(ty: CType, bits: u64) -> Expr {
    let size = ty.scalar.constant_bits();
    let text = match ty.scalar {
        Scalar::Bool => (bits != 0).to_string(),
        Scalar::Ptr => return Expr::new(format!("(void *){}", unsigned_digits(bits)), ty, Binding::Prefix),
        Scalar::F32 | Scalar::F64 => float_literal(ty.scalar, bits),
        _ if ty.unsigned => unsigned_digits(truncate(bits, size)) + ["", "", "u", "UL"][size.ilog2() as usize - 3],
        _ => {
            let (value, suffix) = (sign_extend(bits, size), if size == 64 { "L" } else { "" });
            // The least number is the negation of one that its type cannot hold.
            if size >= 32 && truncate(bits, size) == 1 << (size - 1) {
                return Expr::atom(format!("({}{suffix} - 1)", value + 1), ty);
            }
            format!("{value}{suffix}")
        }
    };
    let binding = if text.starts_with('-') { Binding::Prefix } else { Binding::Atom };
    Expr::new(text, ty, binding)
}

fn unsigned_digits(value: u64) -> String {
    let is_pattern = value > 0xffff && matches!(value as u8, 0 | 0xff) || value > u32::MAX.into();
    if is_pattern { format!("{value:#x}") } else { value.to_string() }
}

/// The shortest decimal that reads back as the same number.
fn float_literal(scalar: Scalar, bits: u64) -> String {
    let value = crate::ir::eval::to_f64(scalar, bits);
    let (suffix, quiet_bit) = if scalar == Scalar::F32 { ("f", 1 << 22) } else { ("", 1 << 51) };
    let sign = if bits >> (scalar.constant_bits() - 1) & 1 == 1 { "-" } else { "" };
    match scalar {
        _ if value.is_infinite() => format!("{sign}__builtin_inf{suffix}()"),
        _ if value.is_nan() => {
            let signalling = if bits & quiet_bit == 0 { "s" } else { "" };
            format!("{sign}__builtin_nan{signalling}{suffix}(\"{:#x}\")", bits & (quiet_bit - 1))
        }
        Scalar::F32 => format!("{:?}f", value as f32),
        _ => format!("{value:?}"),
    }
}

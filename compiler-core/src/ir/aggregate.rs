//! Structs that are passed and returned by value, and where the C ABIs put them.

use super::types::Scalar;
use crate::target::Architecture;

/// A struct, union or array, flattened.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Aggregate {
    pub size: u64,
    pub align: u32,
    /// Each scalar in it, by rising offset; those of a union overlap. Empty if there are more than
    /// [`Aggregate::MAX_FIELDS`].
    pub fields: Vec<(u64, Scalar)>,
    /// Present where the ABI goes by something that the fields do not show, such as a member of no size.
    pub unusual: Option<Convention>,
}

/// The scalars that carry a struct, each with its offset. The last may reach past the struct, to a multiple of 8.
pub type Pieces = Vec<(u64, Scalar)>;

/// How the target's ABI passes a struct. Callers, callees, `va_arg` and the interpreter all go by this.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Convention {
    /// How it lies in registers, while enough are free. Without these, x86-64 copies it to the stack, and the other
    /// targets pass the address of a copy.
    pub registers: Option<Pieces>,
    /// Its alignment among the arguments, which is at least a word's.
    pub align: u32,
}

impl Aggregate {
    pub const MAX_FIELDS: usize = 32;

    /// One that is only bytes.
    pub fn opaque(size: u64, align: u32) -> Self {
        Self { size, align, fields: Vec::new(), unusual: None }
    }

    pub fn convention(&self, architecture: Architecture) -> Convention {
        self.unusual.clone().unwrap_or_else(|| match architecture {
            Architecture::X86 => Convention::system_v(self.size, self.align, self.eightbytes()),
            Architecture::Aarch64 => Convention::aapcs64(self.size, self.align, self.only_float()),
            Architecture::Wasm => Convention::BY_ADDRESS,
        })
    }

    /// Eight bytes that hold only floats go in a float register, and those that hold nothing in none.
    fn eightbytes(&self) -> Option<Pieces> {
        if self.size > 16 || self.fields.iter().any(|&(offset, scalar)| !offset.is_multiple_of(bytes(scalar))) {
            return None;
        }
        if self.fields.is_empty() {
            return Some(in_units(self.size, Scalar::I64));
        }
        let piece = |start: u64| {
            let inside = self.fields.iter().filter(|(offset, _)| offset / 8 == start / 8);
            let all_floats = inside.map(|(_, scalar)| scalar.is_float()).reduce(|a, b| a && b)?;
            Some((start, if all_floats { Scalar::F64 } else { Scalar::I64 }))
        };
        Some((0..self.size).step_by(8).filter_map(piece).collect())
    }

    /// The float type that fills it, with no padding.
    fn only_float(&self) -> Option<Scalar> {
        let mut fields = self.fields.clone();
        fields.dedup();
        let &(_, first) = fields.first()?;
        let is_filled = fields.len() as u64 * bytes(first) == self.size;
        (first.is_float() && is_filled && fields.iter().all(|&(_, other)| other == first)).then_some(first)
    }
}

impl Convention {
    pub const BY_ADDRESS: Self = Self { registers: None, align: 8 };

    /// On x86-64, a struct keeps its whole alignment on the stack.
    pub fn system_v(size: u64, align: u32, registers: Option<Pieces>) -> Self {
        Self { registers, align: if size == 0 { 8 } else { align.max(8) } }
    }

    /// On AArch64, only the members' alignment counts, and up to four floats of one type get a register each.
    pub fn aapcs64(size: u64, member_align: u32, only_float: Option<Scalar>) -> Self {
        let unit = match only_float {
            Some(float) if size <= 4 * bytes(float) => float,
            _ if size <= 16 => Scalar::I64,
            _ => return Self::BY_ADDRESS,
        };
        Self { registers: Some(in_units(size, unit)), align: if size == 0 { 8 } else { member_align.clamp(8, 16) } }
    }

    /// Whether the address of a copy travels in place of the struct.
    pub fn is_by_address(&self, architecture: Architecture) -> bool {
        self.registers.is_none() && architecture != Architecture::X86
    }
}

/// Cuts `size` bytes into pieces of one type.
pub fn in_units(size: u64, unit: Scalar) -> Pieces {
    (0..size).step_by(bytes(unit) as usize).map(|offset| (offset, unit)).collect()
}

fn bytes(scalar: Scalar) -> u64 {
    (scalar.constant_bits() / 8).max(1).into()
}

//! The types of the numbers that are made and compared, and how they lie in memory.

use serde::{Deserialize, Serialize};

use crate::ir::{sign_extend, truncate};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Number {
    pub kind: NumberKind,
    pub bits: u32,
    /// The bits before it in its first byte or bytes, if it is a bit-field.
    pub shift: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum NumberKind {
    Signed,
    Unsigned,
    Bool,
    Float,
}

/// A number in an element: its offset, its type, and what follows the element's name in its own.
pub type Field = (u64, Number, String);

impl Number {
    pub fn new(kind: NumberKind, bytes: u64) -> Self {
        Self { kind, bits: 8 * bytes.clamp(1, 8) as u32, shift: 0 }
    }

    pub fn is_float(self) -> bool {
        self.kind == NumberKind::Float
    }

    pub fn bytes(self) -> usize {
        (self.shift + self.bits).div_ceil(8) as usize
    }

    /// The least and the greatest value of an integer.
    pub fn range(self) -> (i128, i128) {
        match self.kind {
            NumberKind::Bool => (0, 1),
            NumberKind::Signed => (-1 << (self.bits - 1), (1 << (self.bits - 1)) - 1),
            NumberKind::Unsigned | NumberKind::Float => (0, (1 << self.bits) - 1),
        }
    }

    /// Memory that is not there reads as zeros.
    pub fn read(self, memory: &[u8], at: usize) -> u64 {
        truncate((self.unit(memory, at) >> self.shift) as u64, self.bits)
    }

    pub fn write(self, memory: &mut [u8], at: usize, bits: u64) {
        let mask = u128::from(truncate(u64::MAX, self.bits)) << self.shift;
        let unit = self.unit(memory, at) & !mask | u128::from(bits) << self.shift & mask;
        memory[at..][..self.bytes()].copy_from_slice(&unit.to_le_bytes()[..self.bytes()]);
    }

    fn unit(self, memory: &[u8], at: usize) -> u128 {
        let mut unit = [0; 16];
        if let Some(bytes) = memory.get(at..).and_then(|rest| rest.get(..self.bytes())) {
            unit[..bytes.len()].copy_from_slice(bytes);
        }
        u128::from_le_bytes(unit)
    }

    pub fn integer(self, bits: u64) -> i128 {
        if self.kind == NumberKind::Signed { sign_extend(bits, self.bits).into() } else { bits.into() }
    }

    pub fn float(self, bits: u64) -> f64 {
        if self.bits == 32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
    }

    pub fn bits_of_float(self, value: f64) -> u64 {
        if self.bits == 32 { (value as f32).to_bits().into() } else { value.to_bits() }
    }

    pub fn show(self, bits: u64) -> String {
        match (self.kind, self.bits) {
            (NumberKind::Float, 32) => format!("{:?}", f32::from_bits(bits as u32)),
            (NumberKind::Float, _) => format!("{:?}", f64::from_bits(bits)),
            _ => self.integer(bits).to_string(),
        }
    }

    pub fn type_name(self) -> String {
        match (self.kind, self.bits) {
            (NumberKind::Float, 32) => "float".to_owned(),
            (NumberKind::Float, _) => "double".to_owned(),
            (NumberKind::Bool, _) => "bool".to_owned(),
            (NumberKind::Signed, 32) => "int".to_owned(),
            (NumberKind::Signed, bits) => format!("int{bits}_t"),
            (NumberKind::Unsigned, bits) => format!("uint{bits}_t"),
        }
    }
}

/// The 64-bit word at an index.
pub fn word(memory: &[u8], index: usize) -> u64 {
    Number::new(NumberKind::Unsigned, 8).read(memory, 8 * index)
}

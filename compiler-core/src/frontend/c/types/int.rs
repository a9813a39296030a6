//! The integer types, and the rules that convert between them.

use crate::ir::{Scalar, sign_extend, truncate};
use crate::target::{Architecture, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rank {
    Bool,
    /// `char`, which is a type apart from both `signed char` and `unsigned char`.
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Int {
    pub rank: Rank,
    pub signed: bool,
    pub bytes: u8,
}

impl Int {
    pub const BOOL: Self = Self { rank: Rank::Bool, signed: false, bytes: 1 };
    pub const SIGNED_CHAR: Self = Self { rank: Rank::Char, signed: true, bytes: 1 };
    pub const SHORT: Self = Self { rank: Rank::Short, signed: true, bytes: 2 };
    pub const INT: Self = Self { rank: Rank::Int, signed: true, bytes: 4 };
    pub const LONG_LONG: Self = Self { rank: Rank::LongLong, signed: true, bytes: 8 };

    pub fn plain_char(target: Target) -> Self {
        Self { rank: Rank::PlainChar, signed: target.char_is_signed(), bytes: 1 }
    }

    pub fn wide_char(target: Target) -> Self {
        Self { signed: target.architecture() != Architecture::Aarch64, ..Self::INT }
    }

    /// It is as wide as a pointer on every target.
    pub fn long(target: Target) -> Self {
        Self { rank: Rank::Long, signed: true, bytes: target.pointer_bytes() as u8 }
    }

    pub fn unsigned(self) -> Self {
        Self { signed: false, ..self }
    }

    pub fn bits(self) -> u32 {
        8 * u32::from(self.bytes)
    }

    pub fn scalar(self) -> Scalar {
        Scalar::int_of_bytes(self.bytes.into()).expect("every integer type has a size that the IR has")
    }

    pub fn greatest(self) -> u64 {
        u64::MAX >> (64 - self.bits() + u32::from(self.signed))
    }

    /// Converts to this type. Constants are kept in this form: extended to 64 bits as their type says.
    pub fn wrap(self, value: u64) -> u64 {
        match self {
            Self::BOOL => (value != 0).into(),
            Self { signed: true, .. } => sign_extend(value, self.bits()) as u64,
            Self { signed: false, .. } => truncate(value, self.bits()),
        }
    }

    /// The number that a constant of this type stands for.
    pub fn value(self, constant: u64) -> i128 {
        if self.signed { (constant as i64).into() } else { constant.into() }
    }

    pub fn holds(self, value: i128) -> bool {
        self.value(self.wrap(value as u64)) == value
    }

    pub fn promoted(self) -> Self {
        if self.rank < Rank::Int { Self::INT } else { self }
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: Self) -> Self {
        let (a, b) = (self.promoted(), other.promoted());
        let (low, high) = if a.rank <= b.rank { (a, b) } else { (b, a) };
        Self { signed: high.signed && (low.signed || high.bytes > low.bytes), ..high }
    }

    pub fn name(self) -> &'static str {
        let (signed, unsigned) = match self.rank {
            Rank::Bool => ("_Bool", "_Bool"),
            Rank::PlainChar => ("char", "char"),
            Rank::Char => ("signed char", "unsigned char"),
            Rank::Short => ("short", "unsigned short"),
            Rank::Int => ("int", "unsigned int"),
            Rank::Long => ("long", "unsigned long"),
            Rank::LongLong => ("long long", "unsigned long long"),
        };
        if self.signed { signed } else { unsigned }
    }
}

//! The types of values: scalars, and vectors of them.

use crate::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Scalar {
    /// The type of an instruction that has no result, or several.
    Void,
    /// A truth value; a vector of them is a mask. It is never loaded or stored.
    Bool,
    I8,
    I16,
    I32,
    I64,
    F32,
    F64,
    Ptr,
}

impl Scalar {
    pub fn int_of_bytes(bytes: u32) -> Option<Self> {
        match bytes {
            1 => Some(Self::I8),
            2 => Some(Self::I16),
            4 => Some(Self::I32),
            8 => Some(Self::I64),
            _ => None,
        }
    }

    /// The integer type as wide as a pointer.
    pub fn pointer_sized(target: Target) -> Self {
        if target.pointer_bytes() == 4 { Self::I32 } else { Self::I64 }
    }

    pub fn is_int(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn bits(self, target: Target) -> u32 {
        if self == Self::Ptr { 8 * target.pointer_bytes() } else { self.constant_bits() }
    }

    pub fn bytes(self, target: Target) -> u32 {
        self.bits(target).div_ceil(8)
    }

    /// How many bits a constant of this type keeps. It is the type's size, but for pointers, which keep 64.
    pub fn constant_bits(self) -> u32 {
        match self {
            Self::Void => 0,
            Self::Bool => 1,
            Self::I8 => 8,
            Self::I16 => 16,
            Self::I32 | Self::F32 => 32,
            Self::I64 | Self::F64 | Self::Ptr => 64,
        }
    }

    pub const fn lanes(self, lanes: u32) -> Type {
        Type { scalar: self, lanes }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type {
    pub scalar: Scalar,
    /// A power of two; 1 for a scalar.
    pub lanes: u32,
}

impl Type {
    pub const VOID: Self = Scalar::Void.lanes(1);
    pub const BOOL: Self = Scalar::Bool.lanes(1);
    pub const I8: Self = Scalar::I8.lanes(1);
    pub const I16: Self = Scalar::I16.lanes(1);
    pub const I32: Self = Scalar::I32.lanes(1);
    pub const I64: Self = Scalar::I64.lanes(1);
    pub const F64: Self = Scalar::F64.lanes(1);
    pub const PTR: Self = Scalar::Ptr.lanes(1);

    pub fn is_vector(self) -> bool {
        self.lanes > 1
    }

    pub fn element(self) -> Self {
        self.scalar.lanes(1)
    }

    pub fn with_scalar(self, scalar: Scalar) -> Self {
        scalar.lanes(self.lanes)
    }

    pub fn with_lanes(self, lanes: u32) -> Self {
        self.scalar.lanes(lanes)
    }

    pub fn bytes(self, target: Target) -> u32 {
        self.scalar.bytes(target) * self.lanes
    }
}

impl From<Scalar> for Type {
    fn from(scalar: Scalar) -> Self {
        scalar.lanes(1)
    }
}

/// The low `bits` bits of `value`.
pub fn truncate(value: u64, bits: u32) -> u64 {
    if bits >= 64 { value } else { value & ((1 << bits) - 1) }
}

/// The low `bits` bits of `value`, read as a signed number.
pub fn sign_extend(value: u64, bits: u32) -> i64 {
    let unused = 64 - bits.clamp(1, 64);
    (value << unused) as i64 >> unused
}

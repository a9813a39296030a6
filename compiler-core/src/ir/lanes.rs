//! Lane functions: scalar code that several lanes run in lock step. Every region becomes one, and is then widened.

use super::{Scalar, Signature, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LaneSpec {
    pub width: u32,
    pub params: Vec<LaneParam>,
    pub launch: LaunchMask,
}

/// What the caller promises of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LaneParam {
    Uniform,
    /// Lane `i` has the argument plus `i * stride`.
    Strided {
        stride: i64,
        /// The argument is a multiple of `2^align`.
        align: u8,
        /// Read as signed numbers, the launched lanes do not wrap around.
        signed_exact: bool,
        /// Read as unsigned numbers, the launched lanes do not wrap around.
        unsigned_exact: bool,
    },
    Varying,
}

/// What the caller promises of the mask. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LaunchMask {
    Full,
    /// The first few lanes, as in a loop's tail.
    Prefix,
    Any,
}

impl LaneSpec {
    pub fn mask_type(&self) -> Type {
        Scalar::Bool.lanes(self.width)
    }

    /// The signature of a function's vector form, which is also what a launch takes: the mask, then the arguments.
    pub fn widened(&self, scalar: &Signature) -> Signature {
        let params = scalar.params.iter().zip(&self.params).map(|(param, shape)| match shape {
            LaneParam::Varying => param.ty.with_lanes(self.width),
            LaneParam::Uniform | LaneParam::Strided { .. } => param.ty,
        });
        let returns = scalar.returns.iter().map(|result| result.ty.with_lanes(self.width));
        Signature::new(std::iter::once(self.mask_type()).chain(params), returns)
    }
}

/// How the lanes of a lane function divide a stack slot among them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sharing {
    /// Each lane has its own copy, one after the other.
    #[default]
    PerLane,
    /// The slot takes `size * width` bytes, and lane `i` sees it start at `i * element`. The code has scaled its
    /// offsets by the width.
    Interleaved { element: u32 },
    /// All lanes see one copy.
    Shared,
}

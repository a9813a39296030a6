//! The operations. Each comment lists the operands; "lane-wise" operations take scalars or vectors alike.

use std::sync::Arc;

use super::{Block, FactId, FuncId, GlobalId, LoopId, Signature, SlotId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    // Leaves are in no block, have no operands, and exist once per function.
    /// The value's bits, zero-extended. With a vector type, they stand in every lane.
    Const(u64),
    /// One constant per lane.
    ConstVector(Arc<[u64]>),
    /// Some fixed value that the program does not care about.
    Undef,
    Param(u32),
    Global(GlobalId),
    Function(FuncId),
    /// The address of a stack slot.
    Slot(SlotId),

    /// One operand for each listed predecessor. Phis stand first in their block.
    Phi(Vec<Block>),

    // Lane-wise arithmetic.
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// `a, b, c`: `a * b + c`, rounded once. Only for targets that have the instruction.
    Fma,
    Compare(Comparison),
    Cast(Cast),
    /// `condition, then, otherwise`. A scalar condition may choose between vectors.
    Select,
    /// `base, index`: `base + index * scale`, wrapping. The index is any integer type and is sign-extended. Either
    /// operand may be a scalar while the other is a vector.
    Offset {
        scale: i64,
        /// Where `base` is an array inside a struct, its number of elements. Accesses through the result stay in it.
        length: Option<u32>,
    },

    // Memory. No access assumes any alignment.
    /// `address`. A vector type loads consecutive elements.
    Load {
        volatile: bool,
    },
    /// `address, value`.
    Store {
        volatile: bool,
    },
    /// `address, mask`. A lane that is off reads nothing that could fault, and its result is unspecified.
    MaskedLoad,
    /// `address, value, mask`. A lane that is off writes nothing, not even the old value.
    MaskedStore,
    /// `addresses, mask`. Lanes that are off behave as in [`Op::MaskedLoad`].
    Gather,
    /// `addresses, value, mask`. Where addresses collide, the highest lane wins.
    Scatter,
    /// `target, source, bytes`, which may overlap. The count is a pointer-sized integer.
    Copy,
    /// `target, byte, bytes`.
    Fill,
    /// The slot's lifetime starts here, and its contents are undefined.
    Fresh(SlotId),

    /// `callee, arguments…`. The signature is the call's own, with every variadic argument in it. A call with one
    /// result is that result; with several, it is void and [`Op::Result`] reads them.
    Call(Arc<Signature>),
    /// `callee, mask, arguments…`: runs a [lane function](super::LaneSpec) in lock step, in the lanes of the mask.
    /// A varying parameter takes a vector and any other a scalar, the value of lane 0. Every result is a vector.
    Launch,
    /// `call`: one of its results.
    Result(u32),
    /// `list`: fills in the target's `va_list`, so that it stands at this function's first unnamed argument. On wasm
    /// the list is a pointer to the arguments, each in an 8-byte cell, with a struct's address in place of the
    /// struct. A function that holds this is never inlined or vectorized.
    VaStart,

    // Whole vectors.
    /// `scalar`.
    Splat,
    /// `vector, lane`. The lane is an `i32`, taken modulo the length.
    Extract,
    /// `vector, scalar, lane`.
    Insert,
    /// `a, b`: lanes of the two, numbered as if joined. The result may have another length, but at least 2.
    Shuffle(Arc<[u32]>),
    /// `vector, lanes`: lane `i` gets `vector[lanes[i]]`. The lanes are `i32`, taken modulo the length.
    Permute,
    /// `vector, mask`: the lanes that are set, in order, then unspecified ones. Only for LLVM with AVX-512, and one
    /// register of 32- or 64-bit numbers.
    Compress,
    /// `vector`: combines the upper half with the lower, lane by lane, until one lane is left. On a mask, `Or` is
    /// "any" and `And` is "all".
    Reduce(BinaryOp),
    /// `mask` of at most 64 lanes: an `i64` with bit `i` set where lane `i` is.
    MaskBits,

    /// Depends on the lanes that run it together, so it is never moved, merged or copied across a branch. Outside a
    /// lane function there is one lane.
    Lane(LaneOp),

    // Markers generate no code.
    /// The place of a source fact. [`FactKind`](super::FactKind) gives the operands.
    Mark(FactId),
    /// Stands twice in a source loop: in its header, and at the end of the block that jumps back to it.
    LoopMark(LoopId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// On integers and truth values.
    Not,
    Popcount,
    /// The number of bits, for zero.
    LeadingZeros,
    /// The number of bits, for zero.
    TrailingZeros,
    FNeg,
    FAbs,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    /// To the nearest integer, ties to even.
    Nearest,
}

/// Both operands have the result's type. `And`, `Or` and `Xor` also take truth values. A shift count is taken modulo
/// the number of bits. Division traps on zero, and on the least signed number over -1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    SDiv,
    UDiv,
    SRem,
    URem,
    And,
    Or,
    Xor,
    Shl,
    LShr,
    AShr,
    SMin,
    SMax,
    UMin,
    UMax,
    FAdd,
    FSub,
    FMul,
    FDiv,
    /// `a < b ? a : b`.
    FMin,
    /// `a > b ? a : b`.
    FMax,
}

impl BinaryOp {
    pub fn is_division(self) -> bool {
        matches!(self, Self::SDiv | Self::UDiv | Self::SRem | Self::URem)
    }

    pub fn is_commutative(self) -> bool {
        use BinaryOp::*;
        matches!(self, Add | Mul | And | Or | Xor | SMin | SMax | UMin | UMax | FAdd | FMul)
    }
}

/// Integer comparisons also take pointers. With a NaN, only `FNe` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    SLt,
    SLe,
    SGt,
    SGe,
    ULt,
    ULe,
    UGt,
    UGe,
    FEq,
    FNe,
    FLt,
    FLe,
    FGt,
    FGe,
}

impl Comparison {
    /// The comparison that gives the same answer with the operands exchanged.
    pub fn swapped(self) -> Self {
        use Comparison::*;
        match self {
            Eq | Ne | FEq | FNe => self,
            SLt => SGt,
            SLe => SGe,
            SGt => SLt,
            SGe => SLe,
            ULt => UGt,
            ULe => UGe,
            UGt => ULt,
            UGe => ULe,
            FLt => FGt,
            FLe => FGe,
            FGt => FLt,
            FGe => FLe,
        }
    }

    /// The comparison that gives the opposite answer. An ordering of floats has none, because of NaN.
    pub fn negated(self) -> Option<Self> {
        use Comparison::*;
        Some(match self {
            Eq => Ne,
            Ne => Eq,
            SLt => SGe,
            SLe => SGt,
            SGt => SLe,
            SGe => SLt,
            ULt => UGe,
            ULe => UGt,
            UGt => ULe,
            UGe => ULt,
            FEq => FNe,
            FNe => FEq,
            FLt | FLe | FGt | FGe => return None,
        })
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::SLt | Self::SLe | Self::SGt | Self::SGe)
    }
}

/// No cast traps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cast {
    /// From a narrower integer, or a truth value.
    SignExtend,
    /// From a narrower integer, or a truth value.
    ZeroExtend,
    /// To a narrower integer. A truth value comes from a comparison instead.
    Truncate,
    FloatResize,
    SignedToFloat,
    UnsignedToFloat,
    FloatToSigned,
    FloatToUnsigned,
    /// Between integers, floats and pointers of one size, lane by lane.
    Bits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LaneOp {
    /// `condition`: whether it holds in some active lane.
    Any,
    /// `condition`: whether it holds in every active lane.
    All,
    /// `condition`: an `i64` with a bit for each active lane in which it holds.
    Ballot,
    /// This lane's number, as an `i32`.
    Index,
    /// The number of active lanes below this one, as an `i32`.
    Rank,
    /// The number of lanes, active or not, as an `i32`.
    Count,
    /// `value, lane`: the value in another lane, an `i32` taken modulo the width. Undefined if that lane is inactive.
    Read,
    /// The mask that the function was launched with: true in every lane that can see it.
    Launched,
}

impl Op {
    pub fn is_leaf(&self) -> bool {
        use Op::*;
        matches!(self, Const(_) | ConstVector(_) | Undef | Param(_) | Global(_) | Function(_) | Slot(_))
    }

    pub fn is_marker(&self) -> bool {
        matches!(self, Self::Mark(_) | Self::LoopMark(_))
    }

    pub fn reads_memory(&self) -> bool {
        use Op::*;
        matches!(self, Load { .. } | MaskedLoad | Gather | Copy | Call(_) | Launch)
    }

    pub fn writes_memory(&self) -> bool {
        use Op::*;
        matches!(self, Store { .. } | MaskedStore | Scatter | Copy | Fill | Fresh(_) | Call(_) | Launch | VaStart)
    }

    /// Whether the instruction must stay even when nothing uses its result.
    pub fn has_effect(&self) -> bool {
        self.writes_memory() || self.is_marker() || matches!(self, Self::Load { volatile: true })
    }

    /// Whether the result depends on nothing but the operands. A division is pure, and may still trap.
    pub fn is_pure(&self) -> bool {
        !self.has_effect() && !self.reads_memory() && !matches!(self, Self::Phi(_) | Self::Lane(_) | Self::Result(_))
    }
}

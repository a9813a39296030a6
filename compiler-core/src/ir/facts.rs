//! What the front ends record about the source, so that the report can speak of it after any optimization.

use cranelift_entity::entity_impl;

use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FactId(u32);
entity_impl!(FactId, "fact");

/// A place in the source that the report describes. Inlining, unrolling and splitting may give it several markers;
/// the report joins what they say.
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    pub kind: FactKind,
    pub span: Span,
}

/// A marker that points into a stack slot does not keep the slot from being split or promoted.
#[derive(Clone, Debug, PartialEq)]
pub enum FactKind {
    /// A variable is declared or assigned. Operand: its new value.
    Variable {
        name: String,
        /// The size of what a pointer points to, in which its stride is reported; 1 for other types.
        unit: u64,
    },
    /// An array or struct has been declared or assigned whole. Operand: its address. Splitting the slot marks each
    /// piece. Promoting a piece leaves `Undef` for the address, and adds the piece's value as a second operand.
    Object { name: String },
    /// The condition of a statement or operator. Operand: a truth value that it branches on, with one marker for
    /// each part of an `&&` or `||`, and each test of a `switch`.
    Condition,
    /// Operand: the address.
    Access { store: bool, bytes: u64 },
    /// A clause of the loop in whose header it stands. Operand: the variable's value there.
    Reduction { name: String, op: ReductionOp },
    /// As `Reduction`, for a float reduction that may be computed in another order. It promises nothing else.
    Reordered { name: String },
    /// As `Reduction`. Operands: the variable's value, and its step, in bytes for a pointer.
    Linear { name: String },
    /// As `Reduction`, for any other variable that lasts from one iteration to the next and is each lane's own.
    Private { name: String },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ReductionOp {
    Sum,
    Product,
    And,
    Or,
    Xor,
    LogicalAnd,
    LogicalOr,
    Min { signed: bool },
    Max { signed: bool },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LoopId(u32);
entity_impl!(LoopId, "loop");

/// A loop as it was written.
#[derive(Clone, Debug, PartialEq)]
pub struct SourceLoop {
    /// The function that it is written in.
    pub function: String,
    /// From the keyword to the end of the body. With `collapse`, the span of the whole nest.
    pub span: Span,
    /// Present if the programmer promises that the iterations are independent, and asks for lanes.
    pub simd: Option<SimdLoop>,
    /// Present if that promise was written, but cannot be used.
    pub withdrawal: Option<Withdrawal>,
    /// Whether the compiler itself knows them to be independent and has picked the loop: a front end, by the rules of
    /// its language, or the proof for a tile.
    pub is_picked: bool,
    /// Whether the language rules out a dependence through memory between its iterations.
    pub is_independent: bool,
    pub tuning: Tuning,
    /// The combinators whose work it does, if the front end has made it by fusing them.
    pub fused: Vec<Span>,
}

/// Why a loop or function counts as unmarked, though it has a pragma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Withdrawal {
    /// This and the next two: it reaches that OpenMP construct, in which the lanes would have to take turns.
    Atomic,
    Critical,
    Ordered,
    Scan,
    /// Over an array, or over a struct with too many members for registers.
    ArrayReduction,
    /// An `if` clause may be false.
    Condition,
    /// A clause names a variable of which the lanes can have no copies.
    Copy,
}

impl SourceLoop {
    /// A marked loop needs no proof of independence, and is vectorized whatever the estimate.
    pub fn is_marked(&self) -> bool {
        self.simd.is_some() || self.is_picked
    }
}

/// What `#pragma lanewise` says of a loop. The cost model decides what it leaves open.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tuning {
    /// The loop is vectorized together with those inside it, down to the marked one, and its iterations are
    /// independent.
    pub tensor: bool,
    /// If the nest is tensorized, the iterations in a tile, for each loop from this one inwards; or nothing.
    pub brush: Vec<u32>,
    pub width: Option<u32>,
    pub tail: Option<Tail>,
    /// Whether to test for empty blocks where that is a matter of speed alone.
    pub skips: Option<bool>,
    pub refill: Option<bool>,
    /// Whether the static arrays of a tensorized nest get the tiled layout.
    pub tiles: Option<bool>,
}

/// How the iterations after the last whole group run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tail {
    /// As one more group, in a masked copy of the body.
    Masked,
    /// Every group runs under a mask, so that there is only one copy of the body.
    Merged,
    /// In the scalar loop.
    Scalar,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SimdLoop {
    /// The preferred width.
    pub simdlen: Option<u32>,
    /// The most iterations that may run together.
    pub safelen: Option<u32>,
}

/// One `#pragma omp declare simd` on a function.
#[derive(Clone, Debug, PartialEq)]
pub struct SimdDeclaration {
    pub span: Span,
    pub simdlen: Option<u32>,
    /// One for each parameter of the signature.
    pub params: Vec<SimdParam>,
    /// Likewise.
    pub details: Vec<SimdDetail>,
    /// `Some(true)` for `inbranch`, `Some(false)` for `notinbranch`.
    pub masked: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SimdParam {
    Varying,
    Uniform,
    /// The step from lane to lane, in bytes for a pointer.
    Linear(i64),
    /// The step is the uniform parameter `param`, times `unit`.
    LinearBy {
        param: u32,
        unit: u64,
    },
}

/// What the Vector Function ABIs need to know of a parameter, and its type in the IR does not tell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SimdDetail {
    pub unsigned: bool,
    /// The size of the number or pointer that it points to.
    pub pointee_bytes: Option<u32>,
    pub aligned: Aligned,
}

/// What an `aligned` clause says of a parameter. It is part of a variant's name.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Aligned {
    #[default]
    No,
    ByDefault,
    To(u64),
}

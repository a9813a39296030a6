//! What would let a loop be vectorized.

use std::sync::Arc;

use super::dependence::Pointer;
use super::obstacle::Name;
use crate::ir::ReductionOp;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum Advice {
    /// Each of these alone was made on a copy of the source, which then compiled, was vectorized and was estimated to
    /// pay. The smallest promise comes first.
    Tried(Vec<Edit>),
    /// Together these remove every obstacle, and without its obstacles the loop is estimated to pay.
    Rewrite { changes: Vec<Change>, edit: Edit },
}

/// Promises that a pragma or a qualifier can make.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edit {
    /// The float reductions that may be computed in another order.
    pub reordered: Vec<(Arc<str>, ReductionOp)>,
    /// The parameters through which alone their arrays are reached.
    pub restricted: Vec<Pointer>,
    pub is_independent: bool,
    /// Whether the loop has lane operations, which would then see more than one lane.
    pub widens_lane_operations: bool,
}

impl Edit {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// What only the programmer can do.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    GeneratorPerIteration(Generator),
    /// Declare what this store writes inside the loop.
    PrivateScratch(Span),
    /// Keep what this store writes in a local variable.
    LocalAccumulator {
        store: Span,
        is_float: bool,
    },
    /// Let this store write to another array.
    SeparateOutput(Span),
    FindEndFirst,
    AddressOfAnother {
        name: String,
    },
    PassMembers,
    /// Let all lanes take these branches together.
    Vote(Vec<Span>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Generator {
    /// A function of the C library.
    Function(String),
    Variable(Name),
    /// What this store writes.
    Memory(Span),
}

//! What makes it unsafe, or impossible, to run a region in lanes.

use std::sync::Arc;

use super::dependence::{Dependence, Pointer};
use crate::ir::ReductionOp;
use crate::source::Span;

/// The source's name for a value, if it has one.
pub type Name = Option<Arc<str>>;

#[derive(Clone, Debug, PartialEq)]
pub struct Obstacle {
    pub span: Span,
    pub reason: Reason,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    // In the instructions.
    HasVectors,
    TooLarge,
    /// More jumps than this close cycles that have several entries.
    Tangled {
        most: usize,
    },
    LaneOperation,
    Volatile,
    /// A call that cannot be inlined. The callee has no name if the call goes through a pointer.
    Call {
        callee: Option<String>,
        may_have_state: bool,
    },

    // In what one iteration hands to the next.
    /// A variable of a clause has its address taken.
    ClauseInMemory {
        name: String,
    },
    /// `used` needs the value of the iteration before. A generator scrambles its bits, with no input from elsewhere.
    Carried {
        name: Name,
        used: Span,
        is_generator: bool,
    },
    /// A reduction of floats that nothing allows to be reordered.
    FloatOrder {
        name: Name,
        op: ReductionOp,
    },
    /// A variable of a `reduction` clause is used before it is complete.
    PartialResult {
        name: Name,
    },

    // In how the loop ends.
    Endless,
    UnknownCount,
    /// The loop can end early, and carries a value that needs whole groups.
    ExitWithCarried {
        name: Name,
    },
    /// The loop can end early, and iterations after that would do this.
    PastExit(Effect),

    // In its memory.
    TooManyAccesses {
        most: usize,
    },
    /// These are the parameters that are written through.
    TooManyTests {
        most: usize,
        written: Vec<Pointer>,
    },
    Dependence(Box<Dependence>),

    // In a function that is declared `simd`.
    FunctionHasVectors,
    Variadic,
    StructByValue,
    /// It reaches an OpenMP construct in which the lanes would have to take turns.
    TakesTurns,
}

/// What would leave a trace, in an iteration that the scalar loop never reaches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    InnerLoop,
    Call,
    Volatile,
    Division,
    Write,
    PrivateRead,
    Load,
}

impl Obstacle {
    pub fn new(span: Span, reason: Reason) -> Self {
        Self { span, reason }
    }
}

/// Why the iterations of an outer loop cannot run side by side, as the rows of a tile.
#[derive(Clone, Debug, PartialEq)]
pub enum RowObstacle {
    UnknownCount,
    Carried(Name),
    /// The inner loop's bounds, or whether it runs, differ from row to row.
    InnerLoopDiffers,
    TangledPaths,
}

/// Why an array cannot have the tiled layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LayoutObstacle {
    Exported,
    PointedTo,
    Initialized,
    RaggedRows,
    TooLarge,
    Escapes,
    ReadAhead,
    Unaligned,
}

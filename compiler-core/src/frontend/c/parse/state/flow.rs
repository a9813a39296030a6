//! VecIMP's contexts, as one reading of a function's body finds them.

use rustc_hash::FxHashMap;

use crate::frontend::c::tree::Node;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub lanes: u16,
    /// The condition in this function that opened it. Without one, it is the caller's.
    pub opened_by: Option<Node<'a>>,
}

impl Default for Context<'_> {
    fn default() -> Self {
        Self { lanes: 1, opened_by: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Jump {
    Continue,
    Break,
    Return,
}

/// A loop or `switch` that is open.
pub struct Target<'a> {
    pub is_loop: bool,
    /// The context of a loop's iterations, if an earlier reading has found one.
    pub assumed: Option<Context<'a>>,
    pub depth: u32,
    pub guards: usize,
    /// The jumps to it that leave a `scalar` statement.
    pub departures: Vec<(Jump, Span)>,
}

/// What one reading of a function's body knows.
#[derive(Default)]
pub struct Flow<'a> {
    pub context: Context<'a>,
    /// For each kind of [`Jump`], the context in which some lanes have taken one whose target is still ahead.
    pub escapes: [Option<Context<'a>>; 3],
    pub targets: Vec<Target<'a>>,
    /// How many `scalar` statements are open.
    pub depth: u32,
    /// Whether some condition is a vector.
    pub diverges: bool,
    pub assumed: Assumptions<'a>,
    /// Whether the assumptions have changed, so that this reading is void.
    pub again: bool,
}

/// What earlier readings have found out.
#[derive(Default)]
pub struct Assumptions<'a> {
    /// By their first token, the loops that are in a vector context as a whole, and the lengths of initializers.
    pub loops: FxHashMap<usize, Context<'a>>,
    pub initializers: FxHashMap<usize, u16>,
    /// The value or condition that gave the result its length.
    pub result: Option<Node<'a>>,
}

impl<'a> Flow<'a> {
    pub fn new(lanes: u16, assumed: Assumptions<'a>) -> Self {
        Self { context: Context { lanes, opened_by: None }, assumed, ..Self::default() }
    }
}

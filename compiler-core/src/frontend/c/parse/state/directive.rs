//! What the pragmas before a loop ask of it.

use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{Clause, LocalId, Node, Reordered, Variable};
use crate::frontend::c::types::Type;
use crate::ir::{ReductionOp, SimdLoop, Withdrawal};
use crate::source::Span;

pub struct Directive<'a> {
    pub span: Span,
    pub simd: Option<SimdLoop>,
    pub withdrawal: Option<Withdrawal>,
    pub is_openmp: bool,
    /// Its place among the function's tunings.
    pub tuning: Option<usize>,
    pub reordered: Vec<Reordered>,
    pub clauses: Vec<Clause<'a>>,
    /// Each variable that a clause other than `firstprivate` names.
    pub listed: Vec<Listed<'a>>,
    pub first_private: Vec<Item<'a>>,
    /// The reductions that are spelled out as statements.
    pub reductions: Vec<Reduction<'a>>,
    /// The others, whose copies belong to the lanes.
    pub lane_reductions: Vec<Reduction<'a>>,
    /// Those of `if` clauses, which may have effects.
    pub conditions: Vec<Node<'a>>,
    /// How many loops of the nest are still to come, where the nest starts, and how many braces are open in it.
    pub collapse: u32,
    pub nest: Span,
    pub open_braces: usize,
}

impl Directive<'_> {
    pub fn new(span: Span) -> Self {
        Self {
            span,
            simd: None,
            withdrawal: None,
            is_openmp: false,
            tuning: None,
            reordered: Vec::new(),
            clauses: Vec::new(),
            listed: Vec::new(),
            first_private: Vec::new(),
            reductions: Vec::new(),
            lane_reductions: Vec::new(),
            conditions: Vec::new(),
            collapse: 1,
            nest: Span::NONE,
            open_braces: 0,
        }
    }
}

/// A variable in a clause's list.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub variable: Variable,
    pub name: &'a str,
    pub ty: Type<'a>,
    pub span: Span,
    pub is_section: bool,
}

#[derive(Clone, Copy)]
pub struct Listed<'a> {
    pub item: Item<'a>,
    pub sharing: Sharing,
}

/// What becomes of the original of a listed variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// It keeps its value.
    Private,
    LastPrivate,
    /// By a reduction or a linear step.
    Updated,
}

#[derive(Clone, Copy)]
pub struct Reduction<'a> {
    pub item: Item<'a>,
    /// A variable like the item. In a scan or a declared reduction, the loop's body knows it by the item's name.
    pub copy: LocalId,
    pub operator: Token<'a>,
    pub reducer: Reducer<'a>,
    pub is_scan: bool,
}

#[derive(Clone, Copy)]
pub enum Reducer<'a> {
    BuiltIn(ReductionOp),
    Declared(DeclaredReduction<'a>),
}

/// What `omp declare reduction` says for one type. Its expressions are read again for each variable.
#[derive(Clone, Copy)]
pub struct DeclaredReduction<'a> {
    pub ty: Type<'a>,
    pub span: Span,
    /// The first token of each.
    pub combiner: usize,
    pub initializer: Option<usize>,
    /// How many scopes were open. Its names mean what they do in those.
    pub scopes: usize,
}

//! The tree of scopes that mirrors the control flow, and what staging notes in it for the later passes.

use cranelift_entity::entity_impl;

use crate::frontend::haskell::typed::ids;
use crate::ir::{Block, LoopId, Value};

ids!(ScopeId);

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// An exported function, or the code that reports an error.
    Function,
    /// A function that calls itself other than in tail position.
    Procedure,
    /// One way of a branch.
    Arm { sibling: Option<ScopeId> },
    /// Runs once, and frees what it allocates.
    Once,
    /// The body of a loop, which runs at least once.
    Loop,
    /// Computes a lazy value.
    Lazy,
    /// Computes a lazy value in a function of its own, the first time that it is asked for at run time.
    OnDemand,
}

impl Kind {
    pub fn repeats(self) -> bool {
        matches!(self, Self::Loop | Self::Procedure)
    }

    /// Whether the scope runs whenever its parent does.
    pub fn always_runs(self) -> bool {
        matches!(self, Self::Once | Self::Loop | Self::Lazy)
    }
}

pub struct Scope {
    pub kind: Kind,
    /// For a lazy value: where it was bound, until placement says where it is computed.
    pub parent: Option<ScopeId>,
    /// Its place in its parent. Code that is spliced in after this block runs before the scope.
    pub anchor: Block,
    pub entry: Block,
    /// How many scopes that repeat lie around it, itself included.
    pub repeats: u32,
    pub is_open: bool,
    /// It may fail, allocate or take long, so it must not run unless Haskell would run it.
    pub is_risky: bool,
    /// It allocates or prints.
    pub has_effect: bool,
    /// It puts arrays into an array that outlives it.
    pub stores_arrays: bool,
    /// The counted loop of the report that it is the body of.
    pub counted: Option<LoopId>,
}

/// A jump out of scopes, or back to the start of a loop.
pub struct Edge {
    pub block: Block,
    /// From the innermost out.
    pub leaves: Vec<ScopeId>,
    pub repeats: Option<ScopeId>,
    /// The arrays that go along.
    pub arrays: Vec<Value>,
}

pub struct CountedLoop {
    pub id: LoopId,
    pub scope: ScopeId,
    pub count: Value,
    /// The phis of its state.
    pub state: Vec<Value>,
    /// The values made while its body was.
    pub values: std::ops::Range<usize>,
}

/// A point in the code: a scope, and an anchor in it.
pub type Point = (ScopeId, Block);

pub struct Lazy {
    pub scope: ScopeId,
    pub exit: Block,
    pub demands: Vec<Point>,
}

//! The evaluator's values, and what it keeps of variables, joins and recursive functions.

use std::rc::Rc;

use cranelift_entity::entity_impl;

use crate::frontend::haskell::code::ScopeId;
use crate::frontend::haskell::typed::{ConstructorId, Group, Term, VariableId, ids};
use crate::frontend::haskell::types::Type;
use crate::ir::{Block, FuncId, Value};
use crate::source::Span;

ids!(Thunk Env JoinId);

/// A value in weak head normal form.
#[derive(Clone)]
pub enum Val {
    Scalar(Value),
    Data(ConstructorId, Rc<[Thunk]>),
    /// Built by a constructor that only run time knows: its tag, and the fields for each that it could be.
    Either(Value, Rc<[Vec<Thunk>]>),
    Buffer(Rc<Buffer>),
    /// With the arguments that it has so far.
    Function(Rc<Callee>, Rc<[Thunk]>),
    Producer(usize),
    /// The program has failed before this point.
    Bottom,
    /// The value has gone to the join that it was evaluated for.
    Delivered,
}

/// What the evaluator goes on with.
pub enum Step {
    Term(Rc<Term>, Env),
    Value(Val),
}

pub struct Buffer {
    pub length: Value,
    pub columns: Vec<Value>,
}

pub enum Callee {
    Lambda {
        params: Vec<VariableId>,
        body: Rc<Term>,
        env: Env,
    },
    Constructor(ConstructorId),
    Primitive {
        id: VariableId,
        types: Vec<Type>,
        site: Span,
    },
    Recursive(Recursive),
    /// One of two functions. The branch waits for the arguments, since only its results can be joined.
    Choice {
        condition: Value,
        arms: [Rc<Term>; 2],
        env: Env,
        ty: Type,
        span: Span,
    },
}

/// A delayed vector. It fuses into its consumer if that is the only one and does not run repeatedly.
pub struct Producer {
    pub site: Span,
    pub repeats: u32,
    pub is_fused: bool,
    pub is_stored: bool,
}

#[derive(Clone)]
pub enum State {
    Delayed(Rc<Term>, Env, ScopeId),
    /// A field of another thunk, which takes no code to select.
    Field(ConstructorId, usize, Thunk),
    /// Another thunk under a name that the report shows, and the scope in which it was last marked.
    Named(VariableId, Thunk, Option<ScopeId>),
    Running,
    /// With the lazy value that computes it, if its code was set aside.
    Done(Val, Option<usize>),
}

pub struct Frame {
    pub parent: Option<Env>,
    /// In library code, the place in the user's program that it works for.
    pub site: Span,
    pub entry: Entry,
}

#[derive(Clone, Copy)]
pub enum Entry {
    Value(VariableId, Thunk),
    Type(Type, Type),
    /// The variables of a group get their thunks when they are first used.
    Group(Option<Group>, ScopeId),
    Start,
}

pub struct Join {
    pub ty: Type,
    pub scope: ScopeId,
    /// How many values there were when the ways parted. Those are defined on all of them.
    pub older_values: usize,
    /// A way that has failed brings no values.
    pub arrivals: Vec<(Block, Option<Vec<Value>>)>,
}

pub struct Recursive {
    pub id: VariableId,
    pub body: Rc<Term>,
    pub env: Env,
    /// As many as its type has, however many its equations name.
    pub params: Vec<Type>,
    pub result: Type,
    pub span: Span,
}

/// A recursive function whose body is being evaluated.
pub struct Activation {
    pub callee: Rc<Callee>,
    /// The arguments that cannot be held at run time, such as functions. Every call must pass them on unchanged.
    pub fixed: Vec<Option<Thunk>>,
    /// Absent for the scope of a procedure.
    pub tail: Option<JoinId>,
    pub jumps: Vec<(Block, Vec<Value>)>,
    pub procedure: Option<FuncId>,
}

//! Specializes a checked program by running it: whatever is known at compile time is done now, and the rest is left
//! behind as code.
//!
//! Functions, tuples, records and the library's delayed arrays are values of this evaluator and never reach run time.
//! Only numbers and stored arrays do. That one rule inlines, monomorphizes and fuses.

mod buffers;
mod control;
mod evaluate;
mod exports;
mod flatten;
mod literals;
mod numbers;
mod primitives;
mod recursion;
mod symbols;
mod thunks;

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};

use self::control::Join;
use self::recursion::{Activation, Recursive};
use self::thunks::{Frame, State};
use super::Result;
use super::check::Checker;
use super::code::{Code, ScopeId};
use super::typed::{ConstructorId, Term, VariableId, ids};
use super::types::Type;
use crate::diagnostic::Diagnostic;
use crate::ir::{Fact, FactId, FactKind, GlobalId, Module, Value};
use crate::options::Options;
use crate::source::{Sources, Span};

ids!(Thunk Env JoinId);

/// A value in weak head normal form.
#[derive(Clone)]
enum Val {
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
enum Step {
    Term(Rc<Term>, Env),
    Value(Val),
}

struct Buffer {
    length: Value,
    columns: Vec<Value>,
}

enum Callee {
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
struct Producer {
    site: Span,
    repeats: u32,
    is_fused: bool,
    is_stored: bool,
}

struct Stager<'a> {
    checker: &'a mut Checker,
    sources: &'a Sources,
    options: &'a Options,
    code: Code,
    thunks: PrimaryMap<Thunk, State>,
    frames: PrimaryMap<Env, Frame>,
    /// The frame of the top-level variables. Each exported function has its own.
    top_level: Env,
    instances: FxHashMap<(Env, VariableId, Vec<Type>), Thunk>,
    lazy_of_scope: FxHashMap<ScopeId, usize>,
    joins: PrimaryMap<JoinId, Join>,
    activations: FxHashMap<ScopeId, Activation>,
    producers: Vec<Producer>,
    /// The producers that have several consumers, by exported function and place.
    shared: &'a mut FxHashSet<(VariableId, Span)>,
    exported: Option<VariableId>,
    /// The scopes in which an array is being filled, the innermost last.
    filling: Vec<ScopeId>,
    layouts: FxHashMap<Type, Option<Rc<[crate::ir::Type]>>>,
    constants: FxHashMap<Vec<u8>, GlobalId>,
    facts: FxHashMap<(Span, bool), FactId>,
    steps: usize,
    depth: usize,
}

/// Gives the module, which imports the runtime.
pub fn stage(checker: &mut Checker, sources: &Sources, options: &Options) -> Result<Module> {
    // A producer's second consumer turns up only after the first has fused with it. Starting over spares the double work.
    const MOST_ATTEMPTS: usize = 4;
    let mut shared = FxHashSet::default();
    for attempt in 1.. {
        let known = shared.len();
        let mut stager = Stager::new(checker, sources, options, &mut shared);
        stager.export_all()?;
        if stager.shared.len() == known || attempt == MOST_ATTEMPTS {
            return Ok(stager.code.finish(options.fast_math));
        }
    }
    unreachable!("the last attempt returns")
}

impl<'a> Stager<'a> {
    fn new(
        checker: &'a mut Checker,
        sources: &'a Sources,
        options: &'a Options,
        shared: &'a mut FxHashSet<(VariableId, Span)>,
    ) -> Self {
        Self {
            checker,
            sources,
            options,
            code: Code::new(Module::new(options.target)),
            thunks: PrimaryMap::new(),
            frames: PrimaryMap::new(),
            top_level: Env(0),
            instances: FxHashMap::default(),
            lazy_of_scope: FxHashMap::default(),
            joins: PrimaryMap::new(),
            activations: FxHashMap::default(),
            producers: Vec::new(),
            shared,
            exported: None,
            filling: Vec::new(),
            layouts: FxHashMap::default(),
            constants: FxHashMap::default(),
            facts: FxHashMap::default(),
            steps: 0,
            depth: 0,
        }
    }

    /// An error at the part of the user's program that is being evaluated.
    fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.code.span, message)
    }

    fn confusion(&self, expected: &str) -> Diagnostic {
        self.error(format!("this is not supported at its type: it needs {expected}"))
    }

    /// Lets the report show the shape of `value` at a place in the user's program.
    fn mark(&mut self, span: Span, kind: FactKind, value: Value) {
        if span.is_in_main_file() && self.code.here().repeats > 0 {
            let key = (span, matches!(kind, FactKind::Condition | FactKind::Access { store: true, .. }));
            let fact = *self.facts.entry(key).or_insert_with(|| self.code.module.facts.push(Fact { kind, span }));
            let outer = std::mem::replace(&mut self.code.span, span);
            self.code.mark(fact, value);
            self.code.span = outer;
        }
    }

    /// The top-level definition that a place is in.
    fn function_at(&self, span: Span) -> String {
        let before = self
            .checker
            .top_level
            .iter()
            .filter(|(_, whole)| whole.start <= span.start)
            .max_by_key(|(_, whole)| whole.start);
        before.map(|&(id, _)| self.checker.program.variables[id].name.to_string()).unwrap_or_default()
    }
}

//! The evaluator's state.

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::values::{Activation, Env, Frame, Join, JoinId, Producer, State, Thunk};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::check::Checker;
use crate::frontend::haskell::code::{Code, ScopeId};
use crate::frontend::haskell::typed::VariableId;
use crate::frontend::haskell::types::Type;
use crate::ir::{Fact, FactId, FactKind, GlobalId, Module, Value};
use crate::options::Options;
use crate::source::{Sources, Span};

pub struct Stager<'a> {
    pub checker: &'a mut Checker,
    pub sources: &'a Sources,
    pub options: &'a Options,
    pub code: Code,
    pub thunks: PrimaryMap<Thunk, State>,
    pub frames: PrimaryMap<Env, Frame>,
    /// The frame of the top-level variables. Each exported function has its own.
    pub top_level: Env,
    pub instances: FxHashMap<(Env, VariableId, Vec<Type>), Thunk>,
    pub lazy_of_scope: FxHashMap<ScopeId, usize>,
    pub joins: PrimaryMap<JoinId, Join>,
    pub activations: FxHashMap<ScopeId, Activation>,
    pub producers: Vec<Producer>,
    /// The producers that have several consumers, by exported function and place.
    pub shared: &'a mut FxHashSet<(VariableId, Span)>,
    pub exported: Option<VariableId>,
    /// The scopes in which an array is being filled, the innermost last.
    pub filling: Vec<ScopeId>,
    pub layouts: FxHashMap<Type, Option<Rc<[crate::ir::Type]>>>,
    pub constants: FxHashMap<Vec<u8>, GlobalId>,
    pub facts: FxHashMap<(Span, bool), FactId>,
    pub steps: usize,
    pub depth: usize,
}

impl<'a> Stager<'a> {
    pub fn new(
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
            top_level: Env::from_u32(0),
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
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.code.span, message)
    }

    pub fn confusion(&self, expected: &str) -> Diagnostic {
        self.error(format!("this is not supported at its type: it needs {expected}"))
    }

    /// Lets the report show the shape of `value` at a place in the user's program.
    pub fn mark(&mut self, span: Span, kind: FactKind, value: Value) {
        if span.is_in_main_file() && self.code.here().repeats > 0 {
            let key = (span, matches!(kind, FactKind::Condition | FactKind::Access { store: true, .. }));
            let fact = *self.facts.entry(key).or_insert_with(|| self.code.module.facts.push(Fact { kind, span }));
            let outer = std::mem::replace(&mut self.code.span, span);
            self.code.mark(fact, value);
            self.code.span = outer;
        }
    }

    /// The top-level definition that a place is in.
    pub fn function_at(&self, span: Span) -> String {
        let before = self
            .checker
            .top_level
            .iter()
            .filter(|(_, whole)| whole.start <= span.start)
            .max_by_key(|(_, whole)| whole.start);
        before.map(|&(id, _)| self.checker.program.variables[id].name.to_string()).unwrap_or_default()
    }
}

//! Variables, and the lazy values that they stand for.
//!
//! A thunk is evaluated once. If that happens in the scope that bound it, its code goes right there. If it happens in
//! a branch or a loop further in, its code is set aside, to be placed when every demand for it is known.

use std::rc::Rc;

use super::stager::Stager;
use super::values::{Callee, Entry, Env, Frame, State, Step, Thunk, Val};
use crate::frontend::haskell::code::{Kind, Lazy, ScopeId};
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::typed::{Place, Term, VariableId};
use crate::frontend::haskell::types::{MOST_PARTS, Type};
use crate::ir::FactKind;
use crate::source::Span;

/// What a variable turns out to be.
pub enum Meaning {
    Thunk(Thunk),
    /// Library code, which is evaluated afresh for each use.
    Step(Step),
}

impl Stager<'_> {
    pub(super) fn start_env(&mut self, entry: Entry, site: Span) -> Env {
        self.frames.push(Frame { parent: None, site, entry })
    }

    pub(super) fn extend(&mut self, env: Env, entry: Entry) -> Env {
        self.frames.push(Frame { parent: Some(env), site: self.frames[env].site, entry })
    }

    /// The place to blame for code at `span`.
    pub(super) fn site(&self, span: Span, env: Env) -> Span {
        if span.is_in_main_file() { span } else { self.frames[env].site }
    }

    /// A type with no variables left. One that nothing constrains may as well be `()`.
    pub(super) fn ground(&mut self, ty: Type, env: Env) -> Type {
        let (frames, unit) = (&self.frames, self.checker.unit());
        self.checker.program.types.rebuild(ty, &|variable| {
            let mut entries = std::iter::successors(Some(env), |&env| frames[env].parent).map(|env| frames[env].entry);
            let bound =
                |entry| if let Entry::Type(other, ty) = entry { (other == variable).then_some(ty) } else { None };
            entries.find_map(bound).unwrap_or(unit)
        })
    }

    fn find<T>(&self, env: Env, wanted: impl Fn(Env, Entry) -> Option<T>) -> T {
        let mut frames = std::iter::successors(Some(env), |&env| self.frames[env].parent);
        frames.find_map(|env| wanted(env, self.frames[env].entry)).expect("the checker has resolved every name")
    }

    pub(super) fn variable(&mut self, id: VariableId, types: &[Type], span: Span, env: Env) -> Result<Meaning> {
        let variable = &self.checker.program.variables[id];
        let (place, scheme) = (variable.place, variable.scheme.clone());
        let types = if types.is_empty() { &scheme.variables } else { types };
        let types: Vec<_> = types.iter().map(|&ty| self.ground(ty, env)).collect();
        match place {
            Place::Parameter => Ok(Meaning::Thunk(self.find(env, |_, entry| match entry {
                Entry::Value(other, thunk) if other == id => Some(thunk),
                _ => None,
            }))),
            Place::Local(group) => {
                let frame = self.find(env, |frame, entry| {
                    matches!(entry, Entry::Group(Some(other), _) if other == group).then_some(frame)
                });
                self.instance(frame, id, types).map(Meaning::Thunk)
            }
            _ => self.global(id, types, self.site(span, env)),
        }
    }

    pub(super) fn global(&mut self, id: VariableId, types: Vec<Type>, site: Span) -> Result<Meaning> {
        let variable = &self.checker.program.variables[id];
        match variable.place {
            Place::Method(class) => {
                let (id, types) = self.checker.implementation(id, class, &types, site)?;
                self.global(id, types, site)
            }
            Place::Primitive => Ok(Meaning::Step(Step::Value(Val::Function(
                Rc::new(Callee::Primitive { id, types, site }),
                Rc::new([]),
            )))),
            _ if variable.span.is_in_main_file() => self.instance(self.top_level, id, types).map(Meaning::Thunk),
            _ => {
                let env = self.start_env(Entry::Start, site);
                let (body, env) = self.definition(id, &types, env)?;
                Ok(Meaning::Step(Step::Term(body, env)))
            }
        }
    }

    fn definition(&mut self, id: VariableId, types: &[Type], env: Env) -> Result<(Rc<Term>, Env)> {
        let body = self.checker.body(id)?.expect("a bound variable has a body");
        let bindings = self.checker.program.variables[id].scheme.with(types);
        Ok((body, bindings.into_iter().fold(env, |env, (variable, ty)| self.extend(env, Entry::Type(variable, ty)))))
    }

    /// The one thunk of a bound variable at these types.
    fn instance(&mut self, frame: Env, id: VariableId, types: Vec<Type>) -> Result<Thunk> {
        let key = (frame, id, types);
        if let Some(&thunk) = self.instances.get(&key) {
            return Ok(thunk);
        }
        let Entry::Group(_, scope) = self.frames[frame].entry else { unreachable!("the frame is a group's") };
        if key.2.iter().any(|&ty| self.checker.program.types.is_too_large(ty)) {
            let error = self.error(format!("the type of this passes the limit of {MOST_PARTS} parts"));
            return Err(error.with_help("a function that calls itself at ever larger types cannot be specialized"));
        }
        let (body, env) = self.definition(id, &key.2, frame)?;
        let variable = &self.checker.program.variables[id];
        let (is_recursive, is_shown) =
            (variable.is_recursive, variable.is_visible && variable.place != Place::TopLevel);
        let mut thunk = match is_recursive {
            true => {
                let state = self
                    .recursive(id, &body, env)
                    .map_or(State::Delayed(body, env, scope), |function| State::Done(function, None));
                self.thunks.push(state)
            }
            false => self.delay_in(&body, env, scope)?,
        };
        if is_shown {
            thunk = self.thunks.push(State::Named(id, thunk, None));
        }
        self.instances.insert(key, thunk);
        Ok(thunk)
    }

    pub(super) fn ready(&mut self, value: Val) -> Thunk {
        self.thunks.push(State::Done(value, None))
    }

    pub(super) fn delay_in(&mut self, term: &Rc<Term>, env: Env, scope: ScopeId) -> Result<Thunk> {
        let is_local =
            |id: VariableId| matches!(self.checker.program.variables[id].place, Place::Parameter | Place::Local(_));
        let state = match &**term {
            Term::Variable { id, types, span } if is_local(*id) || self.is_users_top_level(*id) => {
                match self.nested(|stager| stager.variable(*id, types, *span, env))? {
                    Meaning::Thunk(thunk) => return Ok(thunk),
                    Meaning::Step(_) => State::Delayed(term.clone(), env, scope),
                }
            }
            Term::Field(constructor, at, whole) => State::Field(*constructor, *at, self.delay_in(whole, env, scope)?),
            _ => State::Delayed(term.clone(), env, scope),
        };
        Ok(self.thunks.push(state))
    }

    fn is_users_top_level(&self, id: VariableId) -> bool {
        let variable = &self.checker.program.variables[id];
        variable.place == Place::TopLevel && variable.span.is_in_main_file()
    }

    /// The thunk behind any names.
    pub(super) fn unnamed(&self, mut thunk: Thunk) -> Thunk {
        while let State::Named(_, inner, _) = self.thunks[thunk] {
            thunk = inner;
        }
        thunk
    }

    pub(super) fn force(&mut self, thunk: Thunk) -> Result<Val> {
        match self.thunks[thunk].clone() {
            State::Done(value, lazy) => {
                lazy.into_iter().for_each(|lazy| self.code.demand(lazy));
                Ok(value)
            }
            State::Field(constructor, at, whole) => {
                let whole = self.nested(|stager| stager.force(whole))?;
                self.field(&whole, constructor, at)
            }
            State::Named(id, inner, marked_in) => {
                let value = self.nested(|stager| stager.force(inner))?;
                if let Val::Scalar(scalar) = value
                    && self.code.here().repeats > 0
                    && self.code.ancestors(self.code.scope).all(|scope| Some(scope) != marked_in)
                {
                    self.thunks[thunk] = State::Named(id, inner, Some(self.code.scope));
                    self.show_variable(id, scalar);
                }
                Ok(value)
            }
            State::Running => {
                Err(self.error("this value is defined in terms of itself").with_help("only functions can be recursive"))
            }
            State::Delayed(term, env, scope) => {
                self.thunks[thunk] = State::Running;
                let span = self.code.span;
                let (value, lazy) = match scope == self.code.scope {
                    true => (self.evaluate(&term, env)?, None),
                    false => self.set_aside(&term, env, scope)?,
                };
                self.code.span = span;
                self.thunks[thunk] = State::Done(value, lazy);
                self.force(thunk)
            }
        }
    }

    fn show_variable(&mut self, id: VariableId, value: crate::ir::Value) {
        let variable = &self.checker.program.variables[id];
        let (name, span) = (variable.name.to_string(), variable.span);
        let inst = &mut self.code.pool[value];
        if inst.name.is_none() && !inst.op.is_leaf() {
            inst.name = Some(name.as_str().into());
        }
        self.mark(span, FactKind::Variable { name, unit: 1 }, value);
    }

    fn set_aside(&mut self, term: &Rc<Term>, env: Env, bound_in: ScopeId) -> Result<(Val, Option<usize>)> {
        // A thunk that outlives the lazy value that bound it belongs where that does, and needs it to have run.
        let is_finished = |&scope: &ScopeId| !self.code.scopes[scope].is_open;
        let needed = self
            .code
            .ancestors(bound_in)
            .take_while(is_finished)
            .find_map(|scope| self.lazy_of_scope.get(&scope).copied());
        let home = self.code.ancestors(bound_in).find(|scope| !is_finished(scope));

        let (outer, block) = (self.code.scope, self.code.block);
        let scope = self.code.add_scope(Kind::Lazy, home, block, "lazy");
        self.code.open(scope);
        needed.into_iter().for_each(|lazy| self.code.demand(lazy));
        let value = self.evaluate(term, env)?;
        let exit = self.code.block;
        self.code.here().is_open = false;
        (self.code.scope, self.code.block) = (outer, block);
        if exit == self.code.scopes[scope].entry && self.code.pool[exit].insts.is_empty() {
            return Ok((value, None));
        }
        self.lazy_of_scope.insert(scope, self.code.lazies.len());
        self.code.lazies.push(Lazy { scope, exit, demands: Vec::new() });
        Ok((value, Some(self.code.lazies.len() - 1)))
    }
}

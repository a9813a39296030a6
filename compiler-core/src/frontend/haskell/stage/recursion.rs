//! Recursive functions. A call in tail position is a jump back; any other calls a procedure.
//!
//! The first call opens a loop with the function's body in it. A function that this body calls in tail position opens
//! its own loop inside, from where a call of the first is again a jump; so mutual recursion needs nothing more.

use std::rc::Rc;

use super::stager::Stager;
use super::values::{Activation, Callee, Env, JoinId, Recursive, Step, Thunk, Val};
use crate::frontend::haskell::code::{Kind, ScopeId};
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::typed::{Term, VariableId};
use crate::ir::{self, Block, FuncId, Inlining, LoopId, Op, Signature, Terminator, Value};
use crate::source::Span;

/// A function that has opened this many loops inside one another makes a new function for each call.
const MOST_ACTIVATIONS: usize = 8;

impl Stager<'_> {
    /// The value of a recursive binding, if it is a function.
    pub(super) fn recursive(&mut self, id: VariableId, body: &Rc<Term>, env: Env) -> Option<Val> {
        let variable = &self.checker.program.variables[id];
        let span = self.site(variable.span, env);
        let ty = self.ground(variable.scheme.ty, env);
        let (params, result) = self.uncurried(ty);
        let function = (!params.is_empty()).then(|| Recursive { id, body: body.clone(), env, params, result, span })?;
        Some(Val::Function(Rc::new(Callee::Recursive(function)), Rc::new([])))
    }

    pub(super) fn call_recursive(
        &mut self,
        callee: &Rc<Callee>,
        function: &Recursive,
        args: &[Thunk],
        tail: Option<JoinId>,
    ) -> Result<Val> {
        let (span, mut fixed, mut values) = (self.code.span, Vec::new(), Vec::new());
        for (&arg, &ty) in args.iter().zip(&function.params) {
            fixed.push(self.layout(ty).is_none().then(|| self.unnamed(arg)));
            if self.layout(ty).is_some() {
                let value = self.force(arg)?;
                values.extend(self.flatten(&value, ty)?);
            }
        }
        self.code.span = span;

        let is_own =
            |scope: &ScopeId| self.activations.get(scope).is_some_and(|active| Rc::ptr_eq(&active.callee, callee));
        let active: Vec<_> = self.code.ancestors(self.code.scope).filter(is_own).collect();
        let mut alike = active.iter().copied().filter(|scope| self.activations[scope].fixed == fixed);
        if let Some(scope) = alike.clone().find(|scope| tail.is_some() && self.activations[scope].tail == tail) {
            self.code.add_edge(Some(scope), true, &values);
            self.activations.get_mut(&scope).expect("it is active").jumps.push((self.code.block, values));
            return Ok(Val::Delivered);
        }
        if let Some(outermost) = alike.next_back() {
            return self.call_procedure(callee, function, outermost, values);
        }
        if active.len() >= MOST_ACTIVATIONS {
            let name = &self.checker.program.variables[function.id].name;
            return Err(self
                .error(format!("`{name}` calls itself with another function each time, which is not supported"))
                .with_help("pass functions on unchanged, and let only data vary"));
        }
        let join = tail.map_or_else(|| self.new_join(function.result), Ok)?;
        self.open_loop(callee, function, fixed, &values, join)?;
        if tail.is_some() { Ok(Val::Delivered) } else { self.finish_join(join) }
    }

    fn open_loop(
        &mut self,
        callee: &Rc<Callee>,
        function: &Recursive,
        fixed: Vec<Option<Thunk>>,
        start: &[Value],
        join: JoinId,
    ) -> Result<()> {
        self.code.span = function.span;
        let (anchor, preheader, header) = (self.code.anchor(), self.code.block, self.code.pool.add_block("recursion"));
        let scope = self.code.add_scope(Kind::Loop, Some(self.code.scope), anchor, "recursion.body");
        let (entry, mut build) = (self.code.scopes[scope].entry, self.code.build());
        build.jump(header);
        build.block = header;
        let phis: Vec<_> = start.iter().map(|&value| build.phi(build.ty(value), [(preheader, value)])).collect();
        build.jump(entry);

        self.code.open(scope);
        let older_values = self.code.pool.values.len();
        let (mut rest, mut args) = (&phis[..], Vec::new());
        for (&fixed, &ty) in fixed.iter().zip(&function.params) {
            args.push(match fixed {
                Some(thunk) => thunk,
                None => self.take(&mut rest, ty).map(|value| self.ready(value))?,
            });
        }
        args.reverse();
        self.activations.insert(
            scope,
            Activation { callee: callee.clone(), fixed, tail: Some(join), jumps: Vec::new(), procedure: None },
        );
        let value = self.run(Step::Term(function.body.clone(), function.env), args, Some(join))?;
        self.deliver(value, join)?;
        self.code.close();

        let jumps = self.activations.remove(&scope).expect("it is active").jumps;
        if !jumps.is_empty() {
            let id = self.close_loop(header, &phis, &jumps, function.span);
            let mut own_values = self.code.pool.values.values().skip(older_values);
            if self.checker.program.variables[function.id].span.is_in_main_file()
                && own_values.any(|inst| matches!(inst.op, Op::Call(_)))
            {
                self.code.checked_recursions.push((id, scope));
            }
        }
        Ok(())
    }

    fn close_loop(&mut self, header: Block, phis: &[Value], jumps: &[(Block, Vec<Value>)], span: Span) -> LoopId {
        let (id, latch) = (self.source_loop(span), self.code.pool.add_block("recursion.next"));
        let mut build = ir::Builder { func: &mut self.code.pool, block: latch, span };
        jumps.iter().for_each(|&(from, _)| build[from].terminator = Terminator::Jump(latch));
        for (at, &phi) in phis.iter().enumerate() {
            let next = build.phi(build.ty(phi), jumps.iter().map(|(from, values)| (*from, values[at])));
            build.add_incoming(phi, latch, next);
        }
        build.jump(header);
        for block in [header, latch] {
            build.block = block;
            build.push(Op::LoopMark(id), [], ir::Type::VOID);
        }
        id
    }

    fn call_procedure(
        &mut self,
        callee: &Rc<Callee>,
        function: &Recursive,
        active: ScopeId,
        values: Vec<Value>,
    ) -> Result<Val> {
        let returns = self.require_layout(function.result)?;
        let procedure = match self.activations[&active].procedure {
            Some(procedure) => procedure,
            None => self.make_procedure(callee, function, active, &values)?,
        };
        let arena = self.code.pool.constant(ir::Type::PTR, 0);
        let position = self.code.pool[self.code.block].insts.len();
        let results = self.code.call(procedure, &[&[arena], &values[..]].concat());
        self.code.here().is_risky = true;
        if returns.contains(&ir::Type::PTR) {
            self.code.allocations.push((self.code.scope, self.code.pool[self.code.block].insts[position]));
        }
        self.unflatten(&results, function.result)
    }

    /// Makes the procedure beside the loop that turned out to need it. It takes an arena for its results.
    fn make_procedure(
        &mut self,
        callee: &Rc<Callee>,
        function: &Recursive,
        active: ScopeId,
        values: &[Value],
    ) -> Result<FuncId> {
        let outer = (self.code.scope, self.code.block, self.code.span);
        let (parent, anchor) = (self.code.scopes[active].parent, self.code.scopes[active].anchor);
        let scope = self.code.add_scope(Kind::Procedure, parent, anchor, "entry");
        let returns = self.require_layout(function.result)?;
        let params = std::iter::once(ir::Type::PTR).chain(values.iter().map(|&value| self.code.pool.ty(value)));
        let signature = Signature::new(params, returns.iter().copied());
        let name = self.checker.program.variables[function.id].name.clone();
        let (id, params) = self.code.add_helper(&name, signature, Inlining::Auto, self.code.scopes[scope].entry);
        self.code.arena_params.insert(scope, params[0]);

        let activation = self.activations.get_mut(&active).expect("it is active");
        activation.procedure = Some(id);
        let fixed = activation.fixed.clone();
        self.activations.insert(
            scope,
            Activation {
                callee: callee.clone(),
                fixed: fixed.clone(),
                tail: None,
                jumps: Vec::new(),
                procedure: Some(id),
            },
        );
        self.code.open(scope);
        let join = self.new_join(function.result)?;
        self.open_loop(callee, function, fixed, &params[1..], join)?;
        let results = self.meet(join)?.unwrap_or_else(|| self.zeros(&returns));
        self.code.build().terminate(Terminator::Return(results.into()));
        self.code.here().is_open = false;
        (self.code.scope, self.code.block, self.code.span) = outer;
        Ok(id)
    }
}

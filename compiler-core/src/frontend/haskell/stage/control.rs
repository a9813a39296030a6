//! Branches and counted loops that are left for run time, and the joins at which their values meet.

use std::rc::Rc;

use super::evaluate::Arguments;
use super::stager::Stager;
use super::values::{Callee, Env, Join, JoinId, Step, Val};
use crate::frontend::haskell::code::{CountedLoop, Kind, Range, ScopeId};
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::typed::Term;
use crate::frontend::haskell::types::Type;
use crate::ir::{self, BinaryOp, Comparison, FactKind, LoopId, Op, SourceLoop, Terminator, UnaryOp, Value, Weights};
use crate::source::Span;

impl Stager<'_> {
    pub(super) fn new_join(&mut self, ty: Type) -> Result<JoinId> {
        self.require_layout(ty)?;
        Ok(self.joins.push(Join {
            ty,
            scope: self.code.scope,
            older_values: self.code.pool.values.len(),
            arrivals: Vec::new(),
        }))
    }

    /// Ends the current block.
    pub(super) fn deliver(&mut self, value: Val, join: JoinId) -> Result<()> {
        let values = match value {
            Val::Delivered => return Ok(()),
            Val::Bottom => None,
            _ => Some(self.flatten(&value, self.joins[join].ty)?),
        };
        self.arrive(join, values);
        Ok(())
    }

    fn arrive(&mut self, join: JoinId, values: Option<Vec<Value>>) {
        self.code.add_edge(Some(self.joins[join].scope), false, values.as_deref().unwrap_or_default());
        self.joins[join].arrivals.push((self.code.block, values));
    }

    /// Goes on after the join, with the scalars that have arrived; with none, if every way fails.
    pub(super) fn meet(&mut self, join: JoinId) -> Result<Option<Vec<Value>>> {
        let (layout, block) = (self.require_layout(self.joins[join].ty)?, self.code.pool.add_block("join"));
        let Join { older_values, ref arrivals, .. } = self.joins[join];
        let code = &mut self.code;
        arrivals.iter().for_each(|&(from, _)| code.pool[from].terminator = Terminator::Jump(block));
        code.enter(block);
        let arrived: Vec<_> = arrivals.iter().filter_map(|(_, values)| values.as_ref()).collect();
        let Some(first) = arrived.first() else { return Ok(None) };
        let merge = |(at, &ty): (usize, &ir::Type)| {
            let is_older = (first[at].as_u32() as usize) < older_values || code.pool.as_const(first[at]).is_some();
            if is_older && arrived.iter().all(|values| values[at] == first[at]) {
                return first[at];
            }
            let nothing = code.pool.constant(ty, 0);
            let phi = code.build().phi(
                ty,
                arrivals.iter().map(|(from, values)| (*from, values.as_ref().map_or(nothing, |values| values[at]))),
            );
            let range =
                arrived.iter().map(|values| code.range(values[at])).reduce(Range::union).expect("one has arrived");
            code.assume(phi, range)
        };
        Ok(Some(layout.iter().enumerate().map(merge).collect()))
    }

    pub(super) fn finish_join(&mut self, join: JoinId) -> Result<Val> {
        match self.meet(join)? {
            Some(values) => self.unflatten(&values, self.joins[join].ty),
            None => Ok(Val::Bottom),
        }
    }

    /// Ends the current block in a branch to two new scopes.
    fn fork(&mut self, condition: Value, likely: Option<bool>) -> [ScopeId; 2] {
        let (anchor, parent) = (self.code.anchor(), Some(self.code.scope));
        let arms = ["then", "else"].map(|name| self.code.add_scope(Kind::Arm { sibling: None }, parent, anchor, name));
        for (arm, sibling) in [(arms[0], arms[1]), (arms[1], arms[0])] {
            self.code.scopes[arm].kind = Kind::Arm { sibling: Some(sibling) };
        }
        let targets = arms.map(|arm| self.code.scopes[arm].entry);
        self.code.build().terminate(Terminator::Branch { condition, targets, weights: likely.map(Weights::expecting) });
        arms
    }

    /// Runs `fail` where the condition does not hold. The call that reports the error never returns, but the code
    /// goes on as if it might, so that a loop around it keeps its one exit.
    pub(super) fn unless(&mut self, condition: Value, fail: impl FnOnce(&mut Self) -> Result<Val>) -> Result<()> {
        let join = self.new_join(self.checker.unit())?;
        let [passed, failed] = self.fork(condition, Some(true));
        self.code.open(passed);
        self.arrive(join, None);
        self.code.close();
        self.code.open(failed);
        fail(self)?;
        self.arrive(join, None);
        self.code.close();
        self.meet(join).map(drop)
    }

    /// Whether a term plainly is an error.
    fn is_failure(&self, term: &Term) -> bool {
        let is = |term: &Term, names: &[&str]| matches!(term, Term::Variable { id, .. } if names.iter().any(|name| self.checker.library_variable(name) == *id));
        match term {
            Term::Apply(function, args) => {
                is(if is(function, &["$"]) { &args[0] } else { function }, &["error"])
                    && args.len() == 1 + usize::from(is(function, &["$"]))
            }
            _ => matches!(term, Term::Fail(..)) || is(term, &["undefined"]),
        }
    }

    pub(super) fn conditional(
        &mut self,
        condition: Value,
        arms: &[Rc<Term>; 2],
        env: Env,
        (ty, span): (Type, Span),
        args: &mut Arguments,
        tail: Option<JoinId>,
    ) -> Result<Step> {
        if let Some(holds) = self.code.pool.as_const(condition) {
            return Ok(Step::Term(arms[usize::from(holds == 0)].clone(), env));
        }
        self.code.span = self.site(span, env);
        self.mark(span, FactKind::Condition, condition);
        // With no join, what the other arm gives can still be fused or applied.
        if let Some(failing) = arms.iter().position(|arm| self.is_failure(arm)) {
            let passes = if failing == 0 { self.code.unary(UnaryOp::Not, condition) } else { condition };
            self.unless(passes, |stager| stager.evaluate(&arms[failing], env))?;
            return Ok(Step::Term(arms[1 - failing].clone(), env));
        }
        let ty = self.ground(ty, env);
        self.branch(condition, arms, env, (ty, span), args, tail).map(Step::Value)
    }

    /// Takes all of `args`.
    pub(super) fn branch(
        &mut self,
        condition: Value,
        arms: &[Rc<Term>; 2],
        env: Env,
        (ty, span): (Type, Span),
        args: &mut Arguments,
        tail: Option<JoinId>,
    ) -> Result<Val> {
        let (args, (params, result)) = (std::mem::take(args), self.uncurried(ty));
        if args.len() < params.len() {
            let choice = Callee::Choice { condition, arms: arms.clone(), env, ty, span };
            return Ok(Val::Function(Rc::new(choice), args.into_iter().rev().collect()));
        }
        self.code.span = self.site(span, env);
        let join = tail.map_or_else(|| self.new_join(result), Ok)?;
        for (scope, arm) in self.fork(condition, None).into_iter().zip(arms) {
            self.code.open(scope);
            let value = self.run(Step::Term(arm.clone(), env), args.clone(), Some(join))?;
            self.deliver(value, join)?;
            self.code.close();
        }
        if tail.is_some() { Ok(Val::Delivered) } else { self.finish_join(join) }
    }

    /// Applies a function to `()` in a scope of its own, so that the arrays that only it needs are freed after it.
    pub(super) fn once(&mut self, function: Val, ty: Type) -> Result<Val> {
        let (join, anchor) = (self.new_join(ty)?, self.code.anchor());
        let scope = self.code.add_scope(Kind::Once, Some(self.code.scope), anchor, "once");
        let entry = self.code.scopes[scope].entry;
        self.code.build().jump(entry);
        self.code.open(scope);
        let value = self.call(Step::Value(function), [self.unit()])?;
        self.deliver(value, join)?;
        self.code.close();
        self.finish_join(join)
    }

    pub(super) fn source_loop(&mut self, span: Span) -> LoopId {
        let function = self.function_at(span);
        self.code.module.loops.push(SourceLoop {
            function,
            span,
            simd: None,
            withdrawal: None,
            is_independent: false,
            is_picked: false,
            tuning: Default::default(),
            fused: Vec::new(),
        })
    }

    /// Passes a state through `body 0`, …, `body (count - 1)`. Only a loop whose iterations share nothing else is
    /// `independent`, and only such a loop is reported.
    pub(super) fn counted_loop(
        &mut self,
        count: Value,
        start: &Val,
        body: Val,
        ty: Type,
        independent: bool,
    ) -> Result<Val> {
        let zero = self.code.int(0);
        let is_entered = self.code.compare(Comparison::SLt, zero, count);
        if self.code.pool.as_const(is_entered) == Some(0) {
            return Ok(start.clone());
        }
        let (span, start) = (self.code.span, self.flatten(start, ty)?);
        self.code.span = span;
        let join = self.new_join(ty)?;
        // What the body demands can be computed before the loop, once it is certain that the body runs.
        let guard = self.code.pool.as_const(is_entered).is_none().then(|| self.fork(is_entered, None));
        if let Some([entered, skipped]) = guard {
            self.code.open(skipped);
            self.arrive(join, Some(start.clone()));
            self.code.close();
            self.code.open(entered);
        }

        let (anchor, preheader) = (self.code.anchor(), self.code.block);
        let [header, exit] = ["loop", "loop.end"].map(|name| self.code.pool.add_block(name));
        let scope = self.code.add_scope(Kind::Loop, Some(self.code.scope), anchor, "loop.body");
        let (entry, id) = (self.code.scopes[scope].entry, independent.then(|| self.source_loop(span)));
        let mut build = self.code.build();
        build.jump(header);
        build.block = header;
        let counter = build.phi(ir::Type::I64, [(preheader, zero)]);
        let state: Vec<_> = start.iter().map(|&value| build.phi(build.ty(value), [(preheader, value)])).collect();
        id.into_iter().for_each(|id| _ = build.push(Op::LoopMark(id), [], ir::Type::VOID));
        let goes_on = build.compare(Comparison::SLt, counter, count);
        build.branch(goes_on, entry, exit);
        self.code.assume_counter(counter, count);

        let (at, first_value) = (self.code.loops.len(), self.code.pool.values.len());
        self.code.loops.extend(id.map(|id| CountedLoop { id, scope, count, state: state.clone(), values: 0..0 }));
        self.code.scopes[scope].counted = id;
        self.code.open(scope);
        let so_far = self.unflatten(&state, ty)?;
        let next = self.call(Step::Value(body), [Val::Scalar(counter), so_far])?;
        let next = self.flatten(&next, ty)?;
        self.code.span = span;
        self.code.add_edge(Some(scope), true, &next);
        if independent {
            self.code.note_fusion(scope, span);
        }
        let (latch, mut build) = (self.code.block, self.code.build());
        let following = build.binary_with(BinaryOp::Add, counter, 1);
        build[following].flags.no_signed_wrap = true;
        state
            .iter()
            .zip(next)
            .chain([(&counter, following)])
            .for_each(|(&phi, value)| build.add_incoming(phi, latch, value));
        id.into_iter().for_each(|id| _ = build.push(Op::LoopMark(id), [], ir::Type::VOID));
        build.jump(header);
        if id.is_some() {
            self.code.loops[at].values = first_value..self.code.pool.values.len();
        }

        self.code.enter(exit);
        self.arrive(join, Some(state));
        (0..1 + usize::from(guard.is_some())).for_each(|_| self.code.close());
        self.finish_join(join)
    }
}

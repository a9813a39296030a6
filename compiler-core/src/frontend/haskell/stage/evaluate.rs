//! The evaluator's main loop: terms, and the application of functions.

use std::rc::Rc;

use super::stager::Stager;
use super::thunks::Meaning;
use super::values::{Callee, Entry, Env, JoinId, Step, Thunk, Val};
use crate::frontend::haskell::errors::{DEEPEST_RECURSION, Result};
use crate::frontend::haskell::typed::{ConstructorId, Term, VariableId};
use crate::frontend::haskell::types::Type;
use crate::ir::{Comparison, UnaryOp, Value};

/// Every call is inlined, so a short program can stand for a huge one.
const MOST_STEPS: usize = 3_000_000;

/// The arguments that wait for a function, the first on top.
pub type Arguments = Vec<Thunk>;

impl Stager<'_> {
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == DEEPEST_RECURSION {
            return Err(self.error(format!("specializing this nests more than {DEEPEST_RECURSION} evaluations deep")));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub(super) fn evaluate(&mut self, term: &Rc<Term>, env: Env) -> Result<Val> {
        self.run(Step::Term(term.clone(), env), Arguments::new(), None)
    }

    pub(super) fn call(&mut self, function: Step, args: impl IntoIterator<Item = Val>) -> Result<Val> {
        let mut args: Arguments = args.into_iter().map(|arg| self.ready(arg)).collect();
        args.reverse();
        self.run(function, args, None)
    }

    pub(super) fn meaning(&mut self, meaning: Meaning) -> Result<Step> {
        Ok(match meaning {
            Meaning::Thunk(thunk) => Step::Value(self.force(thunk)?),
            Meaning::Step(step) => step,
        })
    }

    pub(super) fn call_global(
        &mut self,
        id: VariableId,
        types: Vec<Type>,
        args: impl IntoIterator<Item = Val>,
    ) -> Result<Val> {
        let meaning = self.global(id, types, self.code.span)?;
        let function = self.meaning(meaning)?;
        self.call(function, args)
    }

    /// Applies `step` to `args`. With a `tail`, the result may be delivered to that join instead of being returned.
    pub(super) fn run(&mut self, mut step: Step, mut args: Arguments, tail: Option<JoinId>) -> Result<Val> {
        self.nested(|stager| {
            loop {
                stager.steps += 1;
                if stager.steps > MOST_STEPS {
                    return Err(stager.error(format!("specializing this program takes more than {MOST_STEPS} steps")));
                }
                step = match step {
                    Step::Term(term, env) => stager.step(&term, env, &mut args, tail)?,
                    Step::Value(Val::Function(callee, held)) if !args.is_empty() => {
                        args.extend(held.iter().rev());
                        if args.len() < stager.arity(&callee) {
                            return Ok(Val::Function(callee, args.into_iter().rev().collect()));
                        }
                        stager.enter(&callee, &mut args, tail)?
                    }
                    Step::Value(value) => return Ok(value),
                };
            }
        })
    }

    fn step(&mut self, term: &Rc<Term>, env: Env, args: &mut Arguments, tail: Option<JoinId>) -> Result<Step> {
        let function = |callee| Val::Function(Rc::new(callee), Rc::new([]));
        Ok(Step::Value(match &**term {
            Term::Variable { id, types, span } => {
                if span.is_in_main_file() {
                    self.code.span = *span;
                }
                let meaning = self.variable(*id, types, *span, env)?;
                return self.meaning(meaning);
            }
            Term::Apply(callee, operands) => {
                for operand in operands.iter().rev() {
                    args.push(self.delay_in(operand, env, self.code.scope)?);
                }
                return Ok(Step::Term(callee.clone(), env));
            }
            Term::Let(group, body) => {
                return Ok(Step::Term(body.clone(), self.extend(env, Entry::Group(Some(*group), self.code.scope))));
            }
            Term::Seq(first, second) => match self.evaluate(first, env)? {
                Val::Bottom => Val::Bottom,
                _ => return Ok(Step::Term(second.clone(), env)),
            },
            Term::If { condition, arms, ty, span } => match self.evaluate(condition, env)? {
                Val::Scalar(condition) => return self.conditional(condition, arms, env, (*ty, *span), args, tail),
                _ => Val::Bottom,
            },
            Term::Lambda(params, body) => function(Callee::Lambda { params: params.clone(), body: body.clone(), env }),
            Term::Constructor(id) if self.checker.program.constructors[*id].fields.is_empty() => {
                Val::Data(*id, Rc::new([]))
            }
            Term::Constructor(id) => function(Callee::Constructor(*id)),
            Term::Truth(truth) => Val::Scalar(self.code.pool.bool(*truth)),
            Term::Literal { literal, ty, span } => {
                self.code.span = self.site(*span, env);
                let ty = self.ground(*ty, env);
                self.literal(literal, ty)?
            }
            Term::Table { entries, element, otherwise } => {
                let element = self.ground(*element, env);
                return Ok(self
                    .table(entries, element)?
                    .map_or_else(|| Step::Term(otherwise.clone(), env), Step::Value));
            }
            Term::Is(constructor, subject) => {
                let subject = self.evaluate(subject, env)?;
                self.is(&subject, *constructor).map_or(Val::Bottom, Val::Scalar)
            }
            Term::Field(constructor, at, subject) => {
                let subject = self.evaluate(subject, env)?;
                self.field(&subject, *constructor, *at)?
            }
            Term::Fail(span, message) => {
                self.code.span = self.site(*span, env);
                self.fail_with_text(message)
            }
        }))
    }

    fn arity(&self, callee: &Callee) -> usize {
        let program = &self.checker.program;
        match callee {
            Callee::Lambda { params, .. } => params.len(),
            Callee::Constructor(id) => program.constructors[*id].fields.len(),
            Callee::Primitive { id, .. } => {
                std::iter::successors(Some(program.variables[*id].scheme.ty), |&ty| Some(program.arrow(ty)?.1)).count()
                    - 1
            }
            Callee::Recursive(function) => function.params.len(),
            Callee::Choice { .. } => 1,
        }
    }

    /// Takes from `args` as many as the callee needs.
    fn enter(&mut self, callee: &Rc<Callee>, args: &mut Arguments, tail: Option<JoinId>) -> Result<Step> {
        if let Callee::Choice { condition, arms, env, ty, span } = &**callee {
            return self.branch(*condition, arms, *env, (*ty, *span), args, tail).map(Step::Value);
        }
        let own: Vec<_> = args.drain(args.len() - self.arity(callee)..).rev().collect();
        Ok(match &**callee {
            Callee::Lambda { params, body, env } => {
                let env =
                    params.iter().zip(own).fold(*env, |env, (&param, arg)| self.extend(env, Entry::Value(param, arg)));
                Step::Term(body.clone(), env)
            }
            Callee::Constructor(id) => Step::Value(Val::Data(*id, own.into())),
            Callee::Primitive { id, types, site } => Step::Value(self.primitive(*id, types, *site, &own)?),
            Callee::Recursive(function) => Step::Value(self.call_recursive(callee, function, &own, tail)?),
            Callee::Choice { .. } => unreachable!("it has been dealt with"),
        })
    }

    /// Whether the constructor built the value. Nothing, after a failure.
    fn is(&mut self, value: &Val, constructor: ConstructorId) -> Option<Value> {
        let tag = self.checker.program.constructors[constructor].tag;
        Some(match *value {
            Val::Data(built_by, _) => self.code.pool.bool(built_by == constructor),
            Val::Scalar(truth) if tag == 1 => truth,
            Val::Scalar(truth) => self.code.unary(UnaryOp::Not, truth),
            Val::Either(actual, _) => {
                let wanted = self.code.pool.int(self.code.pool.ty(actual), tag as i64);
                self.code.compare(Comparison::Eq, actual, wanted)
            }
            _ => return None,
        })
    }

    pub(super) fn field(&mut self, value: &Val, constructor: ConstructorId, at: usize) -> Result<Val> {
        let thunk = match value {
            Val::Data(built_by, fields) if *built_by == constructor => fields[at],
            Val::Either(_, fields) => fields[self.checker.program.constructors[constructor].tag][at],
            _ => return Ok(Val::Bottom),
        };
        self.nested(|stager| stager.force(thunk))
    }
}

//! The scalar code that launches a loop's iterations, a group at a time.
//!
//! It goes between the preheader and the header, and hands the header the state that it has reached. The old loop
//! then either runs the last few iterations or, if none can be left, is cut down to its final test.

use super::candidate::Candidate;
use super::carried::{Carried, Kind};
use super::counter::TripCount;
use super::reduction;
use crate::ir::Tail;
use crate::ir::{BinaryOp, Builder, Comparison, FuncId, Function, Scalar, Signature, Terminator, Type, Value};
use crate::plan::LoopPlan;
use crate::source::Span;
use crate::target::Target;

pub struct Driver<'a> {
    pub candidate: &'a Candidate<'a>,
    pub trip: &'a TripCount,
    pub carried: &'a [Carried],
    pub invariants: &'a [Value],
    pub iteration: FuncId,
    /// The signature of the iteration's vector form.
    pub widened: Signature,
    pub plan: LoopPlan,
}

/// One value for each carried one: a vector for a reduction, and otherwise a scalar.
type State = Vec<Value>;

impl Driver<'_> {
    pub fn install(&self, func: &mut Function, span: Span, target: Target) {
        let Candidate { preheader, header, exit, .. } = *self.candidate;
        let mut build = Builder { func, block: preheader, span };
        let count = self.trip.emit(&mut build, Scalar::pointer_sized(target));
        let whole_groups = build.binary_with(BinaryOp::And, count, -i64::from(self.plan.width));
        let state = self.first_state(&mut build);
        let (state, done) = match self.plan.tail {
            Tail::Merged => (self.run_groups(&mut build, count, state), count),
            Tail::Scalar => (self.run_groups(&mut build, whole_groups, state), whole_groups),
            Tail::Masked => {
                let state = self.run_groups(&mut build, whole_groups, state);
                (self.run_tail(&mut build, count, whole_groups, state), count)
            }
        };

        let last = build.block;
        for (carried, value) in self.carried.iter().zip(state) {
            let start = self.candidate.start(carried.phi);
            let reached = match &carried.kind {
                Kind::Induction(induction) => induction.advance(&mut build, start, done),
                Kind::Reduction(op) => reduction::combine(&mut build, *op, value, start),
                Kind::Last(_) => value,
            };
            build.add_incoming(carried.phi, last, reached);
        }
        build.jump(header);
        build.remove_incoming(header, preheader);
        if self.plan.tail != Tail::Scalar {
            build[header].terminator = Terminator::Jump(exit);
        }
    }

    fn first_state(&self, build: &mut Builder) -> State {
        let first = |carried: &Carried| match (&carried.kind, self.candidate.start(carried.phi)) {
            (Kind::Reduction(op), start) => reduction::spread(build, *op, start, self.plan.width),
            (_, start) => start,
        };
        self.carried.iter().map(first).collect()
    }

    /// Launches groups until `count` iterations have run.
    fn run_groups(&self, build: &mut Builder, count: Value, first: State) -> State {
        let before = build.block;
        let [test, group, after] = ["vector.cond", "vector.body", "vector.end"].map(|name| build.add_block(name));
        build.jump(test);

        build.block = test;
        let zero = build.int(Type::I64, 0);
        let done = build.phi(Type::I64, [(before, zero)]);
        let state: State = first.into_iter().map(|value| build.phi(build.ty(value), [(before, value)])).collect();
        self.name(build, &state);
        let more = build.compare(Comparison::ULt, done, count);
        build.branch(more, group, after);

        build.block = group;
        let mask = (self.plan.tail == Tail::Merged).then(|| self.mask_for(build, count, done));
        let next = self.launch(build, &state, mask);
        let next_done = build.binary_with(BinaryOp::Add, done, self.plan.width.into());
        let latch = build.block;
        state
            .iter()
            .zip(next)
            .chain([(&done, next_done)])
            .for_each(|(&phi, next)| build.add_incoming(phi, latch, next));
        build.jump(test);
        build.block = after;
        state
    }

    fn run_tail(&self, build: &mut Builder, count: Value, done: Value, state: State) -> State {
        let before = build.block;
        let [tail, after] = ["vector.tail", "vector.end"].map(|name| build.add_block(name));
        let more = build.compare(Comparison::ULt, done, count);
        build.branch(more, tail, after);

        build.block = tail;
        let mask = self.mask_for(build, count, done);
        let next = self.launch(build, &state, Some(mask));
        let tail = build.block;
        build.jump(after);
        build.block = after;
        state.into_iter().zip(next).map(|(old, new)| build.phi(build.ty(old), [(before, old), (tail, new)])).collect()
    }

    fn name(&self, func: &mut Function, state: &State) {
        for (carried, &value) in self.carried.iter().zip(state) {
            func[value].name = self.candidate.func[carried.phi].name.clone();
        }
    }

    /// The lanes that have an iteration, when `done` of `count` have run.
    fn mask_for(&self, build: &mut Builder, count: Value, done: Value) -> Value {
        let width = self.plan.width;
        let left = build.binary(BinaryOp::Sub, count, done);
        let left = build.binary_with(BinaryOp::UMin, left, width.into());
        let left = build.resize(left, Scalar::I32, false);
        let (lanes, left) = (build.steps(Scalar::I32.lanes(width), 1), build.splat(left, width));
        build.compare(Comparison::SLt, lanes, left)
    }

    /// Runs one group, in all lanes if there is no mask, and gives the state after it.
    fn launch(&self, build: &mut Builder, state: &State, mask: Option<Value>) -> State {
        let width = self.plan.width;
        let mut args = Vec::new();
        for (carried, &value) in self.carried.iter().zip(state) {
            match &carried.kind {
                Kind::Induction(induction) if induction.step.constant().is_none() => {
                    let lanes = build.steps(Scalar::I64.lanes(width), 1);
                    args.push(induction.advance(build, value, lanes));
                }
                Kind::Induction(_) | Kind::Reduction(_) => args.push(value),
                Kind::Last(_) => {}
            }
        }
        args.extend(self.invariants);
        let mask = mask.unwrap_or_else(|| build.constant(Scalar::Bool.lanes(width), 1));
        let mut results = build.launch(self.iteration, &self.widened, mask, &args).into_iter();
        let mut result = || results.next().expect("the iteration returns what is carried");

        let group = build.int(Type::I64, width.into());
        let next = |(carried, &old): (&Carried, &Value)| match &carried.kind {
            Kind::Induction(induction) => induction.advance(build, old, group),
            Kind::Reduction(_) => build.select(mask, result(), old),
            Kind::Last(_) => {
                let (values, assigned) = (result(), build.binary(BinaryOp::And, mask, result()));
                let (any, lane) = (build.reduce(BinaryOp::Or, assigned), build.last_lane(assigned));
                let latest = build.extract(values, lane);
                build.select(any, latest, old)
            }
        };
        self.carried.iter().zip(state).map(next).collect()
    }
}

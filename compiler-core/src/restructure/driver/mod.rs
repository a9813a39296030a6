//! The scalar code that launches a loop's iterations, a group at a time.
//!
//! It goes between the preheader and the header, and hands the header the state that it has reached. The scalar loop
//! then runs whatever is left: the last few iterations, the group in which a search ends, or everything if a run-time
//! test fails. If nothing can be left, it is cut down to its last test.

mod reduction;
mod state;

use std::cell::Cell;

use self::state::State;
use super::guards::Emitter;
use crate::ir::{
    BinaryOp, Block, Builder, Comparison, FuncId, Function, Scalar, Signature, Tail, Terminator, Type, UnaryOp, Value,
    Variable,
};
use crate::iteration::Iteration;
use crate::legality::Guards;
use crate::loops::{Carried, Kind, ScalarLoop, TripCount};
use crate::plan::LoopPlan;
use crate::simplify::Hoister;
use crate::target::Target;

pub struct Driver<'a> {
    pub scalar: &'a ScalarLoop<'a>,
    pub iteration: &'a Iteration,
    /// The iteration's place in the module.
    pub callee: FuncId,
    pub guards: &'a Guards,
    pub plan: &'a LoopPlan,
    pub target: Target,
}

/// What the launches of one loop share.
struct Progress {
    widened: Signature,
    state: State,
    count: Value,
    done: Variable,
    /// Where the vector code ends, and the lanes are combined.
    finish: Block,
    /// Where the scalar loop takes over, from `finish` or from a test that failed.
    scalar: Block,
    /// The value of each carried one there.
    reached: Vec<Variable>,
    site: Cell<Option<(Value, Value)>>,
}

impl Driver<'_> {
    /// Returns the last launch that it made, and whether that runs the loop's last group.
    pub fn install(&self, func: &mut Function) -> (Value, Value) {
        let candidate = &self.scalar.candidate;
        let mut build = Builder { func, block: candidate.preheader, span: self.iteration.func.span };
        let (trip, carried) = self.hoist_controls(&mut build);
        let count =
            trip.map_or(build.int(Type::I64, -1), |trip| trip.emit(&mut build, Scalar::pointer_sized(self.target)));
        let zero = build.int(Type::I64, 0);
        let reached =
            carried.iter().map(|carried| build.variable("", candidate.start(carried.phi), self.target)).collect();
        let progress = Progress {
            widened: self.iteration.lane_spec(self.scalar, self.plan.width).widened(&self.iteration.func.signature),
            state: State::new(&mut build, candidate, carried, self.plan.width, self.target),
            count,
            done: build.variable("done", zero, self.target),
            finish: build.add_block("vector.finish"),
            scalar: build.add_block("vector.scalar"),
            reached,
            site: Cell::new(None),
        };

        let mut tests = Emitter::new(self.guards, self.iteration, self.target);
        if !self.scalar.is_marked || !self.guards.tests.is_empty() {
            let is_long = build.compare_with(Comparison::UGe, count, self.plan.least_count.into());
            go_on_if(&mut build, is_long, progress.scalar);
        }
        if let Some(is_safe) = tests.all_hold(&mut build, count, self.plan.width) {
            go_on_if(&mut build, is_safe, progress.scalar);
        }
        if self.guards.reads_ahead() {
            build.repeat_while(
                "page",
                |build| progress.is_before(build, count),
                |build| {
                    let done = build.get(progress.done);
                    let (left, readable) =
                        (build.binary(BinaryOp::Sub, count, done), tests.iterations_in_pages(build, done));
                    let run = build.binary(BinaryOp::UMin, left, readable);
                    let limit = build.binary(BinaryOp::Add, done, run);
                    self.run_until(build, &progress, limit);
                },
            );
        } else {
            self.run_until(&mut build, &progress, count);
        }
        build.jump(progress.finish);
        self.hand_over(&mut build, &progress);
        progress.site.get().expect("every driver launches")
    }

    /// The trip count and the carried values, with their bound and steps computed before the loop.
    fn hoist_controls(&self, build: &mut Builder) -> (Option<TripCount>, Vec<Carried>) {
        let candidate = &self.scalar.candidate;
        let mut hoister = Hoister::new(candidate.func);
        let mut hoist = |value: &mut Value| {
            *value = hoister.emit(build, *value, |value| Some(value).filter(|&value| !candidate.contains(value)))
        };
        let (mut trip, mut carried) = (self.scalar.trip, self.scalar.carried.clone());
        for trip in trip.iter_mut() {
            trip.counter.step.value.iter_mut().chain([&mut trip.bound]).for_each(&mut hoist);
        }
        for carried in &mut carried {
            if let Kind::Induction(induction) = &mut carried.kind {
                induction.step.value.iter_mut().for_each(&mut hoist);
            }
        }
        (trip, carried)
    }

    fn hand_over(&self, build: &mut Builder, progress: &Progress) {
        let candidate = &self.scalar.candidate;
        build.block = progress.finish;
        let done = build.get(progress.done);
        for (&reached, value) in progress.reached.iter().zip(progress.state.finish(build, done)) {
            build.set(reached, value);
        }
        build.jump(progress.scalar);
        build.block = progress.scalar;
        for (carried, &reached) in self.scalar.carried.iter().zip(&progress.reached) {
            let value = build.get(reached);
            build.add_incoming(carried.phi, progress.scalar, value);
        }
        build.jump(candidate.header);
        build.remove_incoming(candidate.header, candidate.preheader);
        let runs_all = self.scalar.is_marked
            && self.plan.tail != Tail::Scalar
            && self.scalar.ends_at_the_top()
            && self.guards.tests.is_empty();
        if let Some(trip) = self.scalar.trip.filter(|_| runs_all) {
            build[candidate.header].terminator = Terminator::Jump(trip.exit.to);
        }
    }

    /// Launches groups until `limit` iterations are done, or with a scalar tail until no whole group is left.
    fn run_until(&self, build: &mut Builder, progress: &Progress, limit: Value) {
        let width = i64::from(self.plan.width);
        let partial_group = |build: &mut Builder| {
            let done = build.get(progress.done);
            let left = build.binary(BinaryOp::Sub, limit, done);
            let lanes = build.binary_with(BinaryOp::UMin, left, width);
            self.launch(build, progress, Some(lanes));
        };
        if self.plan.tail == Tail::Merged {
            return build.repeat_while("vector", |build| progress.is_before(build, limit), partial_group);
        }
        let done = build.get(progress.done);
        let left = build.binary(BinaryOp::Sub, limit, done);
        let in_whole_groups = build.binary_with(BinaryOp::And, left, -width);
        let end = build.binary(BinaryOp::Add, done, in_whole_groups);
        build.repeat_while(
            "vector",
            |build| progress.is_before(build, end),
            |build| self.launch(build, progress, None),
        );
        if self.plan.tail == Tail::Masked {
            let some_left = progress.is_before(build, limit);
            build.when("tail", some_left, partial_group);
        }
    }

    /// Runs the next group: whole, or in its first `lanes` lanes.
    fn launch(&self, build: &mut Builder, progress: &Progress, lanes: Option<Value>) {
        let width = self.plan.width;
        let done = build.get(progress.done);
        let mask = lanes.map_or(build.constant(Scalar::Bool.lanes(width), 1), |lanes| build.first_lanes(lanes, width));
        let lanes = lanes.unwrap_or_else(|| build.int(Type::I64, width.into()));
        let next = build.binary(BinaryOp::Add, done, lanes);
        let is_last = build.compare(Comparison::Eq, next, progress.count);

        let mut args = progress.state.arguments(build, done);
        args.extend(&self.iteration.invariants);
        let position = build[build.block].insts.len();
        let results = build.launch(self.callee, &progress.widened, mask, &args);
        progress.site.set(Some((build[build.block].insts[position], is_last)));
        if self.scalar.can_end_early() {
            let stops = results[results.len() - self.scalar.controls().count() - 1];
            let stopping = build.binary(BinaryOp::And, mask, stops);
            let any = build.reduce(BinaryOp::Or, stopping);
            let none = build.unary(UnaryOp::Not, any);
            go_on_if(build, none, progress.finish);
        }
        progress.state.update(build, results, mask, done);
        build.set(progress.done, next);
    }
}

fn go_on_if(build: &mut Builder, condition: Value, otherwise: Block) {
    let next = build.add_block("vector.go");
    build.branch(condition, next, otherwise);
    build.block = next;
}

impl Progress {
    fn is_before(&self, build: &mut Builder, limit: Value) -> Value {
        let done = build.get(self.done);
        build.compare(Comparison::ULt, done, limit)
    }
}

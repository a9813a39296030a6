//! What the driver keeps of the carried values, from one group to the next.

use super::reduction;
use crate::ir::{BinaryOp, Builder, Comparison, Scalar, Value, Variable};
use crate::loops::Candidate;
use crate::loops::{Carried, Kind};
use crate::target::Target;

pub struct State {
    kept: Vec<Kept>,
    width: u32,
}

struct Kept {
    kind: Kind,
    start: Value,
    /// A vector, if the lanes accumulate apart. An induction is computed from its start instead.
    value: Variable,
    /// For an extreme, where the group ends in which each lane last improved on it.
    found_in: Option<Variable>,
}

impl State {
    pub fn new(build: &mut Builder, candidate: &Candidate, carried: Vec<Carried>, width: u32, target: Target) -> Self {
        let keep = |Carried { phi, kind, .. }| {
            let start = candidate.start(phi);
            let first = match kind {
                Kind::Reduction(op) => reduction::spread(build, op, start, width),
                Kind::Extreme { .. } | Kind::Companion(_) => build.splat(start, width),
                _ => start,
            };
            let value = build.variable(candidate.func[phi].name.as_deref().unwrap_or_default(), first, target);
            let found_in = matches!(kind, Kind::Extreme { .. }).then(|| {
                let never = build.int(Scalar::I64.lanes(width), 0);
                build.variable("found_in", never, target)
            });
            Kept { kind, start, value, found_in }
        };
        Self { kept: carried.into_iter().map(keep).collect(), width }
    }

    /// For the group that starts after `done` iterations.
    pub fn arguments(&self, build: &mut Builder, done: Value) -> Vec<Value> {
        let argument = |kept: &Kept| match &kept.kind {
            Kind::Induction(induction) => {
                let first = induction.advance(build, kept.start, done);
                let lanes = build.steps(Scalar::I64.lanes(self.width), 1);
                Some(if induction.step.constant().is_some() { first } else { induction.advance(build, first, lanes) })
            }
            Kind::Last(_) | Kind::Ordered(_) => None,
            _ => Some(build.get(kept.value)),
        };
        self.kept.iter().filter_map(argument).collect()
    }

    pub fn update(&self, build: &mut Builder, results: Vec<Value>, mask: Value, done: Value) {
        let mut results = results.into_iter();
        let mut result = || results.next().expect("the iteration returns what is carried");
        for kept in self.kept.iter().filter(|kept| !matches!(kept.kind, Kind::Induction(_))) {
            let (old, first) = (build.get(kept.value), result());
            let new = match kept.kind {
                Kind::Last(_) => {
                    let assigned = build.binary(BinaryOp::And, mask, result());
                    let (any, latest) = (build.reduce(BinaryOp::Or, assigned), in_last_lane(build, first, assigned));
                    build.select(any, latest, old)
                }
                Kind::Ordered(op) => reduction::combine_in_order(build, op, old, first, mask),
                Kind::Recurrence => in_last_lane(build, first, mask),
                Kind::Counter { step, .. } => {
                    let counted = build.binary(BinaryOp::And, mask, first);
                    let count = build.count_lanes(counted);
                    build.step(old, count, step)
                }
                _ => build.select(mask, first, old),
            };
            build.set(kept.value, new);
            if let Some(found_in) = kept.found_in {
                let (improved, before) = (build.binary(BinaryOp::And, mask, result()), build.get(found_in));
                let group = build.binary_with(BinaryOp::Add, done, self.width.into());
                let group = build.splat(group, self.width);
                let now = build.select(improved, group, before);
                build.set(found_in, now);
            }
        }
    }

    /// The scalar value of each, after `done` iterations.
    pub fn finish(&self, build: &mut Builder, done: Value) -> Vec<Value> {
        let winners: Vec<_> = self.kept.iter().map(|kept| self.winning_lane(build, kept)).collect();
        let finish = |(at, kept): (usize, &Kept)| {
            let value = build.get(kept.value);
            match kept.kind {
                Kind::Induction(induction) => induction.advance(build, kept.start, done),
                Kind::Reduction(op) => reduction::combine(build, op, value, kept.start),
                Kind::Extreme { .. } => build.extract(value, winners[at].expect("an extreme has a winner")),
                Kind::Companion(of) => build.extract(value, winners[of].expect("an extreme has a winner")),
                Kind::Ordered(_) | Kind::Last(_) | Kind::Recurrence | Kind::Counter { .. } => value,
                Kind::Dependent(_) => unreachable!("a loop that carries such a value is not legal"),
            }
        };
        self.kept.iter().enumerate().map(finish).collect()
    }

    /// Among the lanes with the best value, the one that found it first or last. If none ever improved on the start,
    /// any lane will do.
    fn winning_lane(&self, build: &mut Builder, kept: &Kept) -> Option<Value> {
        let Kind::Extreme { op, first } = kept.kind else { return None };
        let (values, found_in) = (build.get(kept.value), build.get(kept.found_in?));
        let best = build.reduce(op, values);
        let best = build.splat(best, self.width);
        let is_best = build.compare(
            if build.ty(values).scalar.is_float() { Comparison::FEq } else { Comparison::Eq },
            values,
            best,
        );
        let lanes = build.steps(Scalar::I64.lanes(self.width), 1);
        let (order, loser) = (
            build.binary(BinaryOp::Add, found_in, lanes),
            build.func.int(build.func.ty(lanes), if first { -1 } else { 0 }),
        );
        let order = build.select(is_best, order, loser);
        let winner = build.reduce(if first { BinaryOp::UMin } else { BinaryOp::UMax }, order);
        Some(build.resize(winner, Scalar::I32, false))
    }
}

fn in_last_lane(build: &mut Builder, values: Value, mask: Value) -> Value {
    let lane = build.last_lane(mask);
    build.extract(values, lane)
}

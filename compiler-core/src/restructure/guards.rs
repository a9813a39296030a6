//! The code for the run-time tests that a loop's constraints ask for.

use crate::ir::{BinaryOp, Builder, Cast, Comparison, Op, Scalar, Type, Value};
use crate::iteration::Iteration;
use crate::legality::{Affine, Guards, PAGE_BYTES, Range, Stream, Symbol, Test};
use crate::simplify::Hoister;
use crate::target::Target;

/// Computes in integers of a pointer's size, which wrap as addresses do.
pub struct Emitter<'a> {
    guards: &'a Guards,
    hoister: Hoister<'a>,
    integer: Scalar,
}

impl<'a> Emitter<'a> {
    pub fn new(guards: &'a Guards, iteration: &'a Iteration, target: Target) -> Self {
        let mut hoister = Hoister::new(&iteration.func);
        let first_invariant = iteration.func.signature.params.len() - iteration.invariants.len();
        for (value, inst) in &iteration.func.values {
            if let Op::Param(index) = inst.op
                && let Some(at) = (index as usize).checked_sub(first_invariant)
            {
                hoister.known.insert(value, iteration.invariants[at]);
            }
        }
        Self { guards, hoister, integer: Scalar::pointer_sized(target) }
    }

    /// Needs `count` to be at least 1, since it repeats loads of the first iteration.
    pub fn all_hold(&mut self, build: &mut Builder, count: Value, width: u32) -> Option<Value> {
        let last = build.binary_with(BinaryOp::Add, count, -1);
        let last = build.resize(last, self.integer, false);
        let results: Vec<_> = self.guards.tests.iter().map(|test| self.test(build, test, last, width.into())).collect();
        results.into_iter().reduce(|a, b| build.binary(BinaryOp::And, a, b))
    }

    fn test(&mut self, build: &mut Builder, test: &Test, last: Value, width: i64) -> Value {
        match test {
            Test::Apart(a, b) => {
                let ((a_low, a_high), (b_low, b_high)) = (self.bounds(build, a, last), self.bounds(build, b, last));
                // Distances, unlike the addresses themselves, stay in order when a range reaches below address 0.
                let [before, after] = [(b_low, a_high), (a_low, b_high)].map(|(low, high)| {
                    let room = build.binary(BinaryOp::Sub, low, high);
                    build.compare_with(Comparison::SGe, room, 0)
                });
                build.binary(BinaryOp::Or, before, after)
            }
            Test::FitsIn32Bits(range) => {
                let (low, high) = self.bounds(build, range, last);
                let [low, high] = [low, high].map(|end| build.compare_with(Comparison::ULe, end, 1 << 32));
                build.binary(BinaryOp::And, low, high)
            }
            &Test::Gap { ref gap, stride, sizes: [earlier, later], either_way } => {
                let gap = self.evaluate(build, gap);
                let mut clear_of = |nearest: i64, farthest: i64| {
                    let (low, high) = (nearest.min(farthest) - later + 1, nearest.max(farthest) + earlier - 1);
                    let above_low = build.binary_with(BinaryOp::Sub, gap, low);
                    build.compare_with(Comparison::UGt, above_low, high - low)
                };
                let backward = clear_of(stride, stride * (width - 1));
                let forward = if either_way { clear_of(-stride, -stride * (width - 1)) } else { backward };
                build.binary(BinaryOp::And, backward, forward)
            }
            Test::LongStep { step, fixed, per_lane } => {
                let step = self.evaluate(build, step);
                let negated = build.binary_with(BinaryOp::Mul, step, -1);
                let size = build.binary(BinaryOp::SMax, step, negated);
                build.compare_with(Comparison::SGe, size, fixed + per_lane * width)
            }
        }
    }

    /// The first byte, and the one after the last.
    fn bounds(&mut self, build: &mut Builder, range: &Range, last: Value) -> (Value, Value) {
        let mut low = self.evaluate(build, &range.start);
        let mut high = build.binary_with(BinaryOp::Add, low, range.bytes);
        for (step, count) in &range.steps {
            let count = count.as_ref().map_or(last, |count| self.evaluate(build, count));
            let (count, step) = (build.binary_with(BinaryOp::SMax, count, 0), self.evaluate(build, step));
            let reach = build.binary(BinaryOp::Mul, count, step);
            let (down, up) = (build.binary_with(BinaryOp::SMin, reach, 0), build.binary_with(BinaryOp::SMax, reach, 0));
            (low, high) = (build.binary(BinaryOp::Add, low, down), build.binary(BinaryOp::Add, high, up));
        }
        (low, high)
    }

    /// How many iterations from `done` on read only pages that the first of them reads, as an `i64` of at least 1.
    pub fn iterations_in_pages(&mut self, build: &mut Builder, done: Value) -> Value {
        let done = build.resize(done, self.integer, false);
        let mut least = build.int(self.integer.into(), PAGE_BYTES);
        for Stream { start, stride } in &self.guards.streams {
            let (start, moved) = (self.evaluate(build, start), build.binary_with(BinaryOp::Mul, done, *stride));
            let address = build.binary(BinaryOp::Add, start, moved);
            let in_page = build.binary_with(BinaryOp::And, address, PAGE_BYTES - 1);
            let (direction, room) = if *stride > 0 { (-1, PAGE_BYTES) } else { (1, -stride) };
            let in_page = build.binary_with(BinaryOp::Mul, in_page, direction);
            let room = build.binary_with(BinaryOp::Add, in_page, room);
            let iterations = build.binary_with(BinaryOp::UDiv, room, stride.abs());
            least = build.binary(BinaryOp::UMin, least, iterations);
        }
        let least = build.binary_with(BinaryOp::UMax, least, 1);
        build.resize(least, Scalar::I64, false)
    }

    fn evaluate(&mut self, build: &mut Builder, affine: &Affine) -> Value {
        let mut sum = build.int(self.integer.into(), 0);
        for (product, coefficient) in affine.terms() {
            let mut term = build.int(self.integer.into(), coefficient);
            for &symbol in product {
                let factor = self.symbol(build, symbol);
                term = build.binary(BinaryOp::Mul, factor, term);
            }
            sum = build.binary(BinaryOp::Add, term, sum);
        }
        sum
    }

    fn symbol(&mut self, build: &mut Builder, symbol: Symbol) -> Value {
        let (value, signed) = match symbol {
            Symbol::Global(id) => (build.leaf(Op::Global(id), Type::PTR), true),
            Symbol::Before(value, signed) => (value, signed),
            Symbol::Within(value, signed) => (self.hoister.emit(build, value, |_| None), signed),
            Symbol::Iteration | Symbol::UpToIteration | Symbol::Inner(_) => {
                unreachable!("a test is made of what does not change")
            }
        };
        if build.ty(value) == Type::PTR {
            build.cast(Cast::Bits, value, self.integer)
        } else {
            build.resize(value, self.integer, signed)
        }
    }
}

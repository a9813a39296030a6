//! What the driver tests at run time, before it lets lanes run together.

use super::affine::{Affine, Symbol};
use crate::ir::{BinaryOp, Builder, Cast, Comparison, Op, Scalar, Type, Value};
use crate::regions::hoist::Hoister;
use crate::regions::outline::Iteration;
use crate::target::Target;

/// No machine that Lanewise compiles for protects memory in smaller units.
const PAGE_BYTES: i64 = 4096;

#[derive(Default)]
pub struct Guards {
    pub tests: Vec<Test>,
    /// The loads of a search, which may run ahead of its exit only within their page.
    pub streams: Vec<Stream>,
}

#[derive(Clone, PartialEq)]
pub enum Test {
    Apart(Range, Range),
    /// An unsigned subscript does not wrap around.
    FitsIn32Bits(Range),
    /// The later of two accesses with this stride lies `gap` bytes after the earlier, and no lane reaches another's.
    Gap {
        gap: Affine,
        stride: i64,
        sizes: [i64; 2],
        either_way: bool,
    },
    /// The size of the step is at least `fixed`, and `per_lane` for each lane.
    LongStep {
        step: Affine,
        fixed: i64,
        per_lane: i64,
    },
}

/// The bytes from `start`, moved by each step up to its count, and `bytes` more.
#[derive(Clone, PartialEq)]
pub struct Range {
    pub start: Affine,
    /// A count of `None` is the number of the last iteration.
    pub steps: Vec<(Affine, Option<Affine>)>,
    pub bytes: i64,
}

impl Range {
    /// Whether a test of the two could never pass.
    pub fn always_meets(&self, other: &Self) -> bool {
        let gap = other.start.minus(&self.start).and_then(|gap| gap.as_constant());
        gap.is_some_and(|gap| -other.bytes < gap && gap < self.bytes)
    }

    /// Grows to cover a range that differs only by a constant, so that neighbouring accesses share one test.
    pub fn absorb(&mut self, other: &Self) -> Option<()> {
        let gap = other
            .start
            .minus(&self.start)?
            .as_constant()
            .filter(|gap| self.steps == other.steps && gap.abs() < PAGE_BYTES)?;
        self.start = self.start.plus(&Affine::constant(gap.min(0)))?;
        self.bytes = self.bytes.max(gap + other.bytes) - gap.min(0);
        Some(())
    }
}

#[derive(PartialEq)]
pub struct Stream {
    /// The address in the first iteration.
    pub start: Affine,
    pub stride: i64,
}

impl Guards {
    pub fn is_empty(&self) -> bool {
        self.tests.is_empty()
    }

    pub fn reads_ahead(&self) -> bool {
        !self.streams.is_empty()
    }

    pub fn emitter<'a>(&'a self, iteration: &'a Iteration, target: Target) -> Emitter<'a> {
        let mut hoister = Hoister::new(&iteration.func);
        let first = iteration.func.signature.params.len() - iteration.invariants.len();
        for (value, inst) in &iteration.func.values {
            if let Op::Param(index) = inst.op {
                hoister.known.extend((index as usize).checked_sub(first).map(|at| (value, iteration.invariants[at])));
            }
        }
        Emitter { guards: self, hoister, integer: Scalar::pointer_sized(target) }
    }
}

/// Computes in integers of a pointer's size, which wrap as addresses do.
pub struct Emitter<'a> {
    guards: &'a Guards,
    hoister: Hoister<'a>,
    integer: Scalar,
}

impl Emitter<'_> {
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

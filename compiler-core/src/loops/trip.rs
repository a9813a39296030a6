//! The number of iterations, from an exit that compares a counter with a bound.

use super::candidate::{Candidate, Exit};
use super::induction::{Induction, Step};
use crate::ir::{BinaryOp, Builder, Cast, Comparison, Op, Scalar, Type, Value};

/// The loop goes on while the counter, perhaps extended, stands in `comparison` to `bound`.
#[derive(Clone, Copy)]
pub struct TripCount {
    pub exit: Exit,
    pub phi: Value,
    pub counter: Induction,
    /// Whether the test looks at the counter after its step, as at the bottom of a loop.
    pub after_step: bool,
    pub extension: Option<Cast>,
    pub comparison: Comparison,
    pub bound: Value,
}

impl TripCount {
    pub fn find(candidate: &Candidate) -> Option<Self> {
        candidate.exits.iter().filter(|exit| candidate.runs_once(exit.from)).find_map(|&exit| Self::at(candidate, exit))
    }

    fn at(candidate: &Candidate, exit: Exit) -> Option<Self> {
        use Comparison::*;
        let func = candidate.func;
        let Op::Compare(mut comparison) = func[exit.condition].op else { return None };
        let (mut tested, mut bound) = (func[exit.condition].args[0], func[exit.condition].args[1]);
        if exit.when {
            comparison = comparison.negated()?;
        }
        if candidate.is_invariant(tested) {
            (tested, bound, comparison) = (bound, tested, comparison.swapped());
        }
        let (tested, extension) = match func[tested].op {
            Op::Cast(cast @ (Cast::SignExtend | Cast::ZeroExtend)) => (func[tested].args[0], Some(cast)),
            _ => (tested, None),
        };
        let phis = func.phis(candidate.header);
        let phi = *phis
            .iter()
            .find(|&&phi| phi == tested)
            .or_else(|| phis.iter().find(|&&phi| candidate.next(phi) == tested))?;
        let mut counter = Induction::find(candidate, phi).filter(|_| candidate.is_invariant(bound))?;
        let heads_for_bound = match (comparison, counter.step.constant()) {
            (_, None) if extension.is_some() => false,
            (SLt | SLe | ULt | ULe, step) => step.is_none_or(|step| step > 0),
            (SGt | SGe | UGt | UGe, step) => step.is_none_or(|step| step < 0),
            (Ne, step) => step.is_some_and(|step| step != 0),
            _ => false,
        };
        // Between its start and its bound the counter stays in range, in the reading that the test gives it.
        let after_step = phi != tested;
        match extension {
            _ if after_step => {}
            Some(Cast::ZeroExtend) => counter.unsigned_exact = true,
            Some(_) => counter.signed_exact = true,
            None if comparison == Ne => {}
            None if comparison.is_signed() => counter.signed_exact = true,
            None => counter.unsigned_exact = true,
        }
        heads_for_bound.then_some(Self { exit, phi, counter, after_step, extension, comparison, bound })
    }

    pub fn rises(&self) -> bool {
        use Comparison::*;
        matches!(self.comparison, SLt | SLe | ULt | ULe) || (self.comparison == Ne && self.counter.step.factor > 0)
    }

    pub fn includes_bound(&self) -> bool {
        matches!(self.comparison, Comparison::SLe | Comparison::ULe | Comparison::SGe | Comparison::UGe)
    }

    /// The count, where constants give it.
    pub fn constant(&self, candidate: &Candidate) -> Option<u64> {
        let (start, bound) = (candidate.func.as_int(self.counter.start)?, candidate.func.as_int(self.bound)?);
        let distance = if self.rises() { bound.checked_sub(start)? } else { start.checked_sub(bound)? };
        let distance = u64::try_from(distance).ok()? + u64::from(self.includes_bound());
        Some(distance.div_ceil(self.counter.step.constant()?.unsigned_abs()))
    }

    /// How many iterations pass the test before the counter fails it or wraps around, as an unsigned `i64`. The bound
    /// and the step must be available.
    pub fn emit(&self, build: &mut Builder, pointer_sized: Scalar) -> Value {
        let mut first = self.counter.start;
        if self.after_step {
            let one = build.int(Type::I64, 1);
            first = self.counter.advance(build, first, one);
        }
        let start = self.extension.map_or(first, |cast| build.cast(cast, first, build.ty(self.bound).scalar));
        let enters = build.compare(self.comparison, start, self.bound);
        let [start, bound] = [start, self.bound].map(|value| {
            if build.ty(value) == Type::PTR { build.cast(Cast::Bits, value, pointer_sized) } else { value }
        });

        let distance = self.distance(build, start, bound);
        let mut distance = build.binary_with(BinaryOp::Add, distance, if self.includes_bound() { 0 } else { -1 });
        if let Some(cast) = self.extension {
            let bits = build.ty(first).scalar.constant_bits() - u32::from(cast == Cast::SignExtend);
            let lowest = if cast == Cast::SignExtend { -1 << bits } else { 0 };
            let end = build.func.int(build.func.ty(start), if self.rises() { (1 << bits) - 1 } else { lowest });
            let in_range = self.distance(build, start, end);
            distance = build.binary(BinaryOp::UMin, distance, in_range);
        }

        let factor = self.counter.step.factor.wrapping_mul(if self.rises() { 1 } else { -1 });
        let step = Step { factor, ..self.counter.step }.emit(build, Scalar::I64);
        // A loop that is never entered may have any step, zero included.
        let step = build.binary_with(BinaryOp::UMax, step, 1);
        let further = build.binary(BinaryOp::UDiv, distance, step);
        let (count, none) = (build.binary_with(BinaryOp::Add, further, 1), build.int(Type::I64, 0));
        build.select(enters, count, none)
    }

    fn distance(&self, build: &mut Builder, from: Value, to: Value) -> Value {
        let distance =
            if self.rises() { build.binary(BinaryOp::Sub, to, from) } else { build.binary(BinaryOp::Sub, from, to) };
        build.resize(distance, Scalar::I64, false)
    }
}

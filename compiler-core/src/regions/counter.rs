//! Induction variables, and the number of iterations.

use super::Refusal;
use super::candidate::Candidate;
use crate::ir::{
    BinaryOp, Builder, Cast, Comparison, Function, LaneParam, Op, Scalar, Terminator, Type, Value, sign_extend,
};

/// A value that changes by the same step in every iteration.
#[derive(Clone, Copy)]
pub struct Induction {
    pub start: Value,
    pub step: Step,
    /// It never wraps around, read as a signed number.
    pub signed_exact: bool,
    pub unsigned_exact: bool,
}

/// `factor`, times `value` if there is one. For a pointer it is in bytes.
#[derive(Clone, Copy)]
pub struct Step {
    pub value: Option<Value>,
    pub factor: i64,
}

impl Step {
    pub fn of(func: &Function, value: Value, factor: i64) -> Self {
        match func.as_int(value) {
            Some(constant) => Self { value: None, factor: constant.wrapping_mul(factor) },
            None => Self { value: Some(value), factor },
        }
    }

    pub fn constant(self) -> Option<i64> {
        self.value.is_none().then_some(self.factor)
    }

    fn emit(self, build: &mut Builder, scalar: Scalar) -> Value {
        let Some(value) = self.value else { return build.int(scalar.into(), self.factor) };
        let value = build.resize(value, scalar, true);
        build.binary_with(BinaryOp::Mul, value, self.factor)
    }
}

impl Induction {
    /// Follows the next iteration's value back to the phi, through additions of what does not change.
    pub fn find(candidate: &Candidate, phi: Value) -> Option<Self> {
        let func = candidate.func;
        let mut total = Step { value: None, factor: 0 };
        let mut no_signed_wrap = true;
        let mut value = candidate.next(phi);
        while value != phi {
            let inst = Some(&func[value]).filter(|_| !candidate.is_invariant(value))?;
            let (rest, term, factor) = match (&inst.op, &inst.args[..]) {
                (Op::Binary(BinaryOp::Add), &[a, b]) if candidate.is_invariant(a) => (b, a, 1),
                (Op::Binary(BinaryOp::Add), &[a, b]) => (a, b, 1),
                (Op::Binary(BinaryOp::Sub), &[a, b]) => (a, b, -1),
                (Op::Offset { scale, .. }, &[a, b]) => (a, b, *scale),
                _ => return None,
            };
            total = match Step::of(func, Some(term).filter(|&term| candidate.is_invariant(term))?, factor) {
                step if total.constant() == Some(0) => step,
                step => Step { value: None, factor: total.constant()?.wrapping_add(step.constant()?) },
            };
            no_signed_wrap &= inst.no_signed_wrap;
            value = rest;
        }
        let scalar = func.ty(phi).scalar;
        let factor = sign_extend(total.factor as u64, scalar.constant_bits());
        let signed_exact = no_signed_wrap && factor == total.factor;
        let start = candidate.start(phi);
        Some(Self { start, step: Step { factor, ..total }, signed_exact, unsigned_exact: scalar == Scalar::Ptr })
    }

    /// The shape of the lanes in each group of `width` iterations.
    pub fn lane_param(&self, func: &Function, width: u32) -> LaneParam {
        let Some(stride) = self.step.constant() else { return LaneParam::Varying };
        let start = func.as_int(self.start);
        let align = start.map_or(0, |start| (start | stride.wrapping_mul(width.into())).trailing_zeros() as u8);
        let never_negative = self.signed_exact && stride > 0 && start.is_some_and(|start| start >= 0);
        match stride {
            0 => LaneParam::Uniform,
            _ => LaneParam::Strided {
                stride,
                align,
                signed_exact: self.signed_exact,
                unsigned_exact: self.unsigned_exact || never_negative,
            },
        }
    }

    /// `from`, advanced by some iterations: an `i64`, or a vector of them to get a vector.
    pub fn advance(&self, build: &mut Builder, from: Value, iterations: Value) -> Value {
        let (scalar, lanes) = (build.ty(from).scalar, build.ty(iterations).lanes);
        let broadcast = |build: &mut Builder, value| if lanes > 1 { build.splat(value, lanes) } else { value };
        let counted_in = if scalar == Scalar::Ptr { Scalar::I64 } else { scalar };
        let (iterations, step) = (build.resize(iterations, counted_in, false), self.step.emit(build, counted_in));
        let step = broadcast(build, step);
        let distance = build.binary(BinaryOp::Mul, iterations, step);
        if scalar == Scalar::Ptr {
            return build.offset(from, distance, 1);
        }
        let from = broadcast(build, from);
        build.binary(BinaryOp::Add, from, distance)
    }
}

/// The loop goes on while `counter`, perhaps extended, stands in `comparison` to `bound`.
pub struct TripCount {
    pub phi: Value,
    pub counter: Induction,
    extension: Option<Cast>,
    comparison: Comparison,
    bound: Value,
}

impl TripCount {
    pub fn find(candidate: &Candidate) -> Result<Self, Refusal> {
        let header = &candidate.func[candidate.header];
        let help = "compare a counter, which changes by a fixed step, with a bound that is computed before the loop";
        Self::from_test(candidate).ok_or_else(|| {
            Refusal::new(header.span, "the number of iterations is not known when the loop starts").with_help(help)
        })
    }

    fn from_test(candidate: &Candidate) -> Option<Self> {
        use Comparison::*;
        let func = candidate.func;
        let Terminator::Branch { condition, targets, .. } = func[candidate.header].terminator else { return None };
        let Op::Compare(mut comparison) = func[condition].op else { return None };
        let (mut tested, mut bound) = (func[condition].args[0], func[condition].args[1]);
        if targets[0] == candidate.exit {
            comparison = comparison.negated()?;
        }
        if candidate.is_invariant(tested) {
            (tested, bound, comparison) = (bound, tested, comparison.swapped());
        }
        let (phi, extension) = match func[tested].op {
            Op::Cast(cast @ (Cast::SignExtend | Cast::ZeroExtend)) => (func[tested].args[0], Some(cast)),
            _ => (tested, None),
        };
        if !candidate.is_invariant(bound) || !func.phis(candidate.header).contains(&phi) {
            return None;
        }
        let mut counter = Induction::find(candidate, phi)?;
        let heads_for_bound = match (comparison, counter.step.constant()) {
            (SLt | SLe | ULt | ULe, step) => step.is_none_or(|step| step > 0),
            (SGt | SGe | UGt | UGe, step) => step.is_none_or(|step| step < 0),
            (Ne, step) => step.is_some_and(|step| step != 0),
            _ => false,
        };
        // Between its start and its bound the counter stays in range, in the reading that the test gives it.
        match extension {
            _ if comparison == Ne => {}
            Some(Cast::ZeroExtend) => counter.unsigned_exact = true,
            Some(_) => counter.signed_exact = true,
            None if comparison.is_signed() => counter.signed_exact = true,
            None => counter.unsigned_exact = true,
        }
        heads_for_bound.then_some(Self { phi, counter, extension, comparison, bound })
    }

    /// The number of iterations, as an unsigned `i64`.
    pub fn emit(&self, build: &mut Builder, pointer_sized: Scalar) -> Value {
        use Comparison::*;
        let mut start = self.counter.start;
        if let Some(cast) = self.extension {
            start = build.cast(cast, start, build.ty(self.bound).scalar);
        }
        let enters = build.compare(self.comparison, start, self.bound);
        let [start, bound] = [start, self.bound].map(|value| {
            if build.ty(value) == Type::PTR { build.cast(Cast::Bits, value, pointer_sized) } else { value }
        });

        let rises =
            matches!(self.comparison, SLt | SLe | ULt | ULe) || (self.comparison == Ne && self.counter.step.factor > 0);
        let (high, low, sign) = if rises { (bound, start, 1) } else { (start, bound, -1) };
        let distance = build.binary(BinaryOp::Sub, high, low);
        let distance = build.resize(distance, Scalar::I64, false);
        let includes_bound = matches!(self.comparison, SLe | ULe | SGe | UGe);
        let distance = build.binary_with(BinaryOp::Add, distance, if includes_bound { 0 } else { -1 });

        let step =
            Step { factor: self.counter.step.factor.wrapping_mul(sign), ..self.counter.step }.emit(build, Scalar::I64);
        // A loop that is never entered may have any step, zero included.
        let step = build.binary_with(BinaryOp::UMax, step, 1);
        let further = build.binary(BinaryOp::UDiv, distance, step);
        let (count, none) = (build.binary_with(BinaryOp::Add, further, 1), build.int(Type::I64, 0));
        build.select(enters, count, none)
    }
}

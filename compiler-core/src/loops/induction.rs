//! Induction variables.

use super::candidate::Candidate;
use crate::ir::{BinaryOp, Builder, Function, LaneParam, Op, Scalar, Value, sign_extend};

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

    pub fn emit(self, build: &mut Builder, scalar: Scalar) -> Value {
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
        let (mut no_signed_wrap, mut no_unsigned_wrap) = (true, true);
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
            no_signed_wrap &= inst.flags.no_signed_wrap;
            no_unsigned_wrap &= inst.flags.no_unsigned_wrap && func.as_int(term).is_some_and(|term| term >= 0);
            value = rest;
        }
        let scalar = func.ty(phi).scalar;
        let factor = sign_extend(total.factor as u64, scalar.constant_bits());
        let signed_exact = no_signed_wrap && factor == total.factor;
        let unsigned_exact = scalar == Scalar::Ptr || no_unsigned_wrap && factor == total.factor;
        let start = candidate.start(phi);
        Some(Self { start, step: Step { factor, ..total }, signed_exact, unsigned_exact })
    }

    pub fn is_exact(&self, signed: bool) -> bool {
        if signed { self.signed_exact } else { self.unsigned_exact }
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

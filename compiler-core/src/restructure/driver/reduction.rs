//! How the lanes' accumulators start, and how they are combined.

use crate::ir::{BinaryOp, Builder, Cast, Comparison, Op, ReductionOp, Scalar, Type, Value};
use crate::loops::reduction::neutral;

/// The accumulators before the first iteration.
pub fn spread(build: &mut Builder, op: ReductionOp, start: Value, width: u32) -> Value {
    let (ty, first) = (build.ty(start).with_lanes(width), build.int(Type::I32, 0));
    match neutral(build, op, ty) {
        Some(neutral) => build.insert(neutral, start, first),
        None => build.splat(start, width),
    }
}

/// Combines a float sum or product with the terms in the lanes of `mask`, from the first lane to the last.
pub fn combine_in_order(build: &mut Builder, op: ReductionOp, so_far: Value, terms: Value, mask: Value) -> Value {
    let ty = build.ty(terms);
    let nothing = neutral(build, op, ty).expect("sums and products have a neutral element");
    let terms = build.select(mask, terms, nothing);
    (0..ty.lanes).fold(so_far, |so_far, lane| {
        let lane = build.int(Type::I32, lane.into());
        let term = build.extract(terms, lane);
        build.binary(if op == ReductionOp::Sum { BinaryOp::FAdd } else { BinaryOp::FMul }, so_far, term)
    })
}

pub fn combine(build: &mut Builder, op: ReductionOp, lanes: Value, start: Value) -> Value {
    use BinaryOp::*;
    let float = build.ty(start).scalar.is_float();
    let pick = |floats, integers| if float { floats } else { integers };
    let op = match op {
        ReductionOp::Sum => pick(FAdd, Add),
        ReductionOp::Product => pick(FMul, Mul),
        ReductionOp::And => And,
        ReductionOp::Or => Or,
        ReductionOp::Xor => Xor,
        ReductionOp::Min { signed } => pick(FMin, if signed { SMin } else { UMin }),
        ReductionOp::Max { signed } => pick(FMax, if signed { SMax } else { UMax }),
        ReductionOp::LogicalAnd => return combine_truths(build, And, lanes, start),
        ReductionOp::LogicalOr => return combine_truths(build, Or, lanes, start),
    };
    if matches!(op, FMin | FMax) {
        return combine_float_extremes(build, op, lanes, start);
    }
    build.push(Op::Reduce(op), [lanes], build.ty(start))
}

/// A tree of comparisons would keep or lose a NaN by its position, so NaNs are set aside first.
///
/// Every lane began with `start`. If that is a NaN, a lane that still holds one has seen no number, and the result is
/// a NaN only if all do. Otherwise the loop itself lets a NaN win, and so it wins here.
fn combine_float_extremes(build: &mut Builder, op: BinaryOp, lanes: Value, start: Value) -> Value {
    let is_nan = build.compare(Comparison::FNe, lanes, lanes);
    let never_wins = if op == BinaryOp::FMin { f64::INFINITY } else { f64::NEG_INFINITY };
    let never_wins = build.func.float(build.func.ty(lanes), never_wins);
    let numbers = build.select(is_nan, never_wins, lanes);
    let extreme = build.reduce(op, numbers);

    let [all_nan, any_nan] = [BinaryOp::And, BinaryOp::Or].map(|op| build.reduce(op, is_nan));
    let starts_as_nan = build.compare(Comparison::FNe, start, start);
    let gives_nan = build.select(starts_as_nan, all_nan, any_nan);
    let nan_lane = build.first_lane(is_nan);
    let nan = build.extract(lanes, nan_lane);
    build.select(gives_nan, nan, extreme)
}

/// The result is 0 or 1, unless no iteration assigned it.
fn combine_truths(build: &mut Builder, op: BinaryOp, lanes: Value, start: Value) -> Value {
    let ty = build.ty(lanes);
    let differs = if ty.scalar.is_float() { Comparison::FNe } else { Comparison::Ne };
    let (true_lanes, starts) = (build.compare_with(differs, lanes, 0), build.splat(start, ty.lanes));
    let (truth, changed) = (build.reduce(op, true_lanes), build.compare(differs, lanes, starts));
    let assigned = build.reduce(BinaryOp::Or, changed);
    let number = build.cast(Cast::ZeroExtend, truth, Scalar::I32);
    let result = if ty.scalar.is_float() {
        build.cast(Cast::SignedToFloat, number, ty.scalar)
    } else {
        build.resize(number, ty.scalar, false)
    };
    build.select(assigned, result, start)
}

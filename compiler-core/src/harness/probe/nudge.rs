//! Moves the result of each reordered operation by as much as another order might.
//!
//! Over a whole sum, that adds up to a share of its terms' magnitudes, and one rounding for each term. The results that
//! move with it are those that the sum reaches, and they show how far each may be off.

use super::cells::{Board, Cell};
use super::splice::keep_changed;
use crate::ir::{BinaryOp, Builder, Cast, Comparison, Op, Scalar, Type, UnaryOp, Value};

/// The share of its terms' magnitudes by which a sum in an accumulator of this type may be off.
pub fn sum_tolerance(accumulator: Scalar) -> f64 {
    if accumulator == Scalar::F32 { 1e-4 } else { 1e-12 }
}

pub fn rounds(op: &Op) -> bool {
    matches!(op, Op::Binary(BinaryOp::FAdd | BinaryOp::FSub | BinaryOp::FMul | BinaryOp::FDiv) | Op::Fma)
}

/// Keeps an instruction that [`rounds`], nudged if `is_reordered` holds. `number` tells it from the other sums.
pub fn keep_nudged(
    build: &mut Builder,
    board: &Board,
    inst: Value,
    accumulator: Scalar,
    is_reordered: Value,
    number: i64,
) {
    keep_changed(build, inst, |build, result| {
        let (amount, direction) = (amount(build, result, accumulator), direction(build, board, number));
        let ty = build.ty(result);
        let direction = if ty == Type::F64 { direction } else { build.cast(Cast::FloatResize, direction, ty.scalar) };
        let by = build.binary(BinaryOp::FMul, amount, direction);
        let nudged = build.binary(BinaryOp::FAdd, result, by);
        // Without a direction, and for an infinity, `by` is 0 or no number.
        let size = build.unary(UnaryOp::FAbs, by);
        let [zero, infinity] = [0.0, f64::INFINITY].map(|bound| build.float(ty, bound));
        let (moves, is_finite) =
            (build.compare(Comparison::FGt, size, zero), build.compare(Comparison::FLt, size, infinity));
        let applies =
            [moves, is_finite].into_iter().fold(is_reordered, |all, one| build.binary(BinaryOp::And, all, one));
        build.select(applies, nudged, result)
    });
}

fn amount(build: &mut Builder, result: Value, accumulator: Scalar) -> Value {
    let (ty, args) = (build.ty(result), build[result].args.clone());
    let share = |build: &mut Builder, of: Value, share: f64| {
        let (magnitude, share) = (build.unary(UnaryOp::FAbs, of), build.float(ty, share));
        build.binary(BinaryOp::FMul, magnitude, share)
    };
    let rounding = share(build, result, if accumulator == Scalar::F32 { f32::EPSILON.into() } else { f64::EPSILON });
    let summands = match build[result].op {
        Op::Binary(BinaryOp::FAdd | BinaryOp::FSub) => [args[0], args[1]],
        Op::Fma => [build.binary(BinaryOp::FMul, args[0], args[1]), args[2]],
        _ => return build.binary(BinaryOp::FAdd, rounding, rounding),
    };
    // The smaller of the two stands for the term. Summed up, that is at least about half the terms' magnitudes.
    let [first, second] = summands.map(|summand| share(build, summand, sum_tolerance(accumulator)));
    let term = build.binary(BinaryOp::FMin, first, second);
    build.binary(BinaryOp::FAdd, rounding, term)
}

/// Two sums that went the same way in every run could cancel, as in a weighted mean.
fn direction(build: &mut Builder, board: &Board, number: i64) -> Value {
    let (started, pattern) = (board.load(build, Cell::Sums, Type::I64), board.load(build, Cell::Pattern, Type::I64));
    let own = build.binary_with(BinaryOp::Add, started, number);
    let chosen = build.binary(BinaryOp::And, own, pattern);
    let count = build.unary(UnaryOp::Popcount, chosen);
    let sign = build.binary_with(BinaryOp::Shl, count, 63);
    let nudge = board.load(build, Cell::Nudge, Type::I64);
    let signed = build.binary(BinaryOp::Xor, nudge, sign);
    build.cast(Cast::Bits, signed, Scalar::F64)
}

//! Reductions: how the lanes' accumulators start, and how they are combined.

use crate::ir::{BinaryOp, Builder, Cast, Comparison, Function, Inlining, Op, ReductionOp, Scalar, Type, Value};

/// The reduction that repeating `op` computes.
pub fn of(op: BinaryOp) -> Option<ReductionOp> {
    use BinaryOp::*;
    Some(match op {
        Add | Sub | FAdd | FSub => ReductionOp::Sum,
        Mul | FMul => ReductionOp::Product,
        And => ReductionOp::And,
        Or => ReductionOp::Or,
        Xor => ReductionOp::Xor,
        SMin | UMin | FMin => ReductionOp::Min { signed: op != UMin },
        SMax | UMax | FMax => ReductionOp::Max { signed: op != UMax },
        _ => return None,
    })
}

/// The reduction that repeating a call of the math library computes.
pub fn of_call(callee: &Function) -> Option<ReductionOp> {
    match callee.name.split('.').next().filter(|_| callee.inlining == Inlining::Library)? {
        "fmin" | "fminf" => of(BinaryOp::FMin),
        "fmax" | "fmaxf" => of(BinaryOp::FMax),
        _ => None,
    }
}

/// As in a `reduction` clause.
pub fn symbol(op: ReductionOp) -> &'static str {
    words(op).0
}

pub fn noun(op: ReductionOp) -> &'static str {
    words(op).1
}

fn words(op: ReductionOp) -> (&'static str, &'static str) {
    match op {
        ReductionOp::Sum => ("+", "sum"),
        ReductionOp::Product => ("*", "product"),
        ReductionOp::And => ("&", "bitwise and"),
        ReductionOp::Or => ("|", "bitwise or"),
        ReductionOp::Xor => ("^", "bitwise exclusive or"),
        ReductionOp::LogicalAnd => ("&&", "logical and"),
        ReductionOp::LogicalOr => ("||", "logical or"),
        ReductionOp::Min { .. } => ("min", "minimum"),
        ReductionOp::Max { .. } => ("max", "maximum"),
    }
}

/// What changes nothing when it is combined with a result. `None` where combining a value with itself does that.
pub fn neutral(func: &mut Function, op: ReductionOp, ty: Type) -> Option<Value> {
    Some(match (op, ty.scalar.is_float()) {
        // Adding a positive zero would turn a sum of -0.0 into 0.0.
        (ReductionOp::Sum, true) => func.float(ty, -0.0),
        (ReductionOp::Product, true) => func.float(ty, 1.0),
        (ReductionOp::Product, false) => func.int(ty, 1),
        (ReductionOp::Sum | ReductionOp::Xor, _) => func.int(ty, 0),
        _ => return None,
    })
}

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
    build.push(Op::Reduce(op), [lanes], build.ty(start))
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

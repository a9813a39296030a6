//! Which operations make a reduction.

use crate::ir::{BinaryOp, Function, Inlining, ReductionOp, Type, Value};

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

//! Does arithmetic on bytes and shorts in 16 bits, where C does it in `int` and then drops the rest. Twice as many
//! lanes fit a register.

use rustc_hash::FxHashMap;

use crate::ir::{BinaryOp, Builder, Cast, Function, Op, Scalar, Value};

const NARROW: Scalar = Scalar::I16;
const DEEPEST: u32 = 12;

pub fn narrow_arithmetic(func: &mut Function) -> bool {
    let mut changed = false;
    for block in func.layout.clone() {
        let insts = std::mem::take(&mut func[block].insts);
        let mut build = Builder::new(func, block);
        for value in insts {
            let (inst, mut budget) = (&build[value], 200);
            if inst.op == Op::Cast(Cast::Truncate)
                && build.ty(inst.args[0]).scalar == Scalar::I32
                && narrow_leaves(&build, inst.args[0], inst.ty.scalar.constant_bits(), DEEPEST, &mut budget)
                    .is_some_and(|leaves| leaves > 0)
            {
                build.span = inst.span;
                let narrow = rebuild(&mut build, value, &mut FxHashMap::default());
                let is_done = build.ty(value).scalar == NARROW;
                (build[value].op, build[value].args[0]) =
                    (Op::Cast(if is_done { Cast::Bits } else { Cast::Truncate }), narrow);
                changed = true;
            }
            build[block].insts.push(value);
        }
    }
    changed
}

/// If the low `bits` of the value can be had from 16-bit arithmetic, how many of its leaves are narrow already.
fn narrow_leaves(func: &Function, value: Value, bits: u32, depth: u32, budget: &mut u32) -> Option<u32> {
    use BinaryOp::*;
    *budget = budget.checked_sub(1).filter(|_| bits <= NARROW.constant_bits())?;
    let (inst, depth) = (&func[value], depth.checked_sub(1)?);
    let count =
        || func.as_const(inst.args[1]).filter(|&count| count < NARROW.constant_bits().into()).map(|count| count as u32);
    match inst.op {
        Op::Const(_) | Op::Param(_) => Some(0),
        Op::Cast(Cast::SignExtend | Cast::ZeroExtend) => Some(1),
        Op::Binary(Add | Sub | Mul | And | Or | Xor) => Some(
            narrow_leaves(func, inst.args[0], bits, depth, budget)?
                + narrow_leaves(func, inst.args[1], bits, depth, budget)?,
        ),
        Op::Binary(Shl) => count().and_then(|_| narrow_leaves(func, inst.args[0], bits, depth, budget)),
        Op::Binary(LShr | AShr) => narrow_leaves(func, inst.args[0], bits + count()?, depth, budget),
        _ => None,
    }
}

fn rebuild(build: &mut Builder, value: Value, made: &mut FxHashMap<Value, Value>) -> Value {
    if let Some(&narrow) = made.get(&value) {
        return narrow;
    }
    let inst = build[value].clone();
    let narrow = match inst.op {
        Op::Cast(Cast::Truncate) => rebuild(build, inst.args[0], made),
        Op::Cast(cast) => build.resize(inst.args[0], NARROW, cast == Cast::SignExtend),
        Op::Binary(op) => {
            let [a, b] = [0, 1].map(|at| rebuild(build, inst.args[at], made));
            // The bits that a shift brings in are never wanted, so the cheaper kind will do.
            build.binary(if op == BinaryOp::AShr { BinaryOp::LShr } else { op }, a, b)
        }
        _ => build.resize(value, NARROW, true),
    };
    *made.entry(value).or_insert(narrow)
}

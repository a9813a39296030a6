//! Constant folding and algebraic identities. None of them changes a result, floats included.

use smallvec::smallvec;

use crate::ir::{
    BinaryOp, Builder, Cast, Comparison, Function, Inst, Op, Scalar, Type, UnaryOp, Value, eval, truncate,
};
use crate::target::Target;

/// Gives a simpler value with the same result, or improves the instruction in place, or leaves it. New instructions
/// go to the builder, which stands just before this one.
pub fn fold(build: &mut Builder, value: Value, target: Target) -> Option<Value> {
    if let Some(constant) = evaluate(build, value, target) {
        return Some(constant);
    }
    let Inst { op, args, ty, .. } = build[value].clone();
    match op {
        Op::Unary(UnaryOp::Not) => operand_of(build, args[0], &Op::Unary(UnaryOp::Not)),
        Op::Binary(op) => binary(build, value, op, args[0], args[1]),
        Op::Compare(comparison) => compare(build, value, comparison, args[0], args[1]),
        Op::Cast(cast) => self::cast(build, cast, args[0], ty),
        Op::Select => select(build, value, args[0], args[1], args[2]),
        Op::Offset { scale, length } => offset(build, value, args[0], args[1], scale, length),
        Op::Splat if matches!(build[args[0]].op, Op::Const(_) | Op::Undef) => Some(build.splat(args[0], ty.lanes)),
        Op::Extract | Op::Reduce(BinaryOp::And | BinaryOp::Or) => same_in_all_lanes(build, args[0]),
        Op::Insert => {
            let (new, at) = (build.as_const(args[1])?, build.as_const(args[2])? % u64::from(ty.lanes));
            let old = |lane: u64| match &build[args[0]].op {
                Op::ConstVector(lanes) => Some(lanes[lane as usize]),
                _ => build.as_const(args[0]),
            };
            let lanes = (0..ty.lanes.into()).map(|lane| if lane == at { Some(new) } else { old(lane) });
            let lanes = lanes.collect::<Option<Vec<_>>>()?;
            Some(build.constant_vector(ty.scalar, lanes))
        }
        Op::MaskBits => build
            .as_const(args[0])
            .map(|set| build.func.constant(ty, truncate(set.wrapping_neg(), build.func.ty(args[0]).lanes))),
        Op::MaskedLoad if build.as_const(args[1]) == Some(1) => {
            rewrite(build, value, Op::Load { volatile: false }, &args[..1])
        }
        Op::MaskedStore if build.as_const(args[2]) == Some(1) => {
            rewrite(build, value, Op::Store { volatile: false }, &args[..2])
        }
        // A variable that a vector context writes through a pointer can then live in a register.
        Op::MaskedStore if lies_in_slot(build, args[0], build.ty(args[1]).bytes(target)) => {
            let old = build.load(build.ty(args[1]), args[0]);
            let blended = build.select(args[2], args[1], old);
            rewrite(build, value, Op::Store { volatile: false }, &[args[0], blended])
        }
        Op::Permute => {
            let Op::ConstVector(lanes) = &build[args[1]].op else { return None };
            let lanes = lanes.iter().map(|&lane| lane as u32 % ty.lanes).collect();
            rewrite(build, value, Op::Shuffle(lanes), &[args[0], args[0]])
        }
        Op::Copy | Op::Fill => short_run(build, value),
        _ => None,
    }
}

/// Changes the instruction in place.
fn rewrite(func: &mut Function, value: Value, op: Op, args: &[Value]) -> Option<Value> {
    // What the program does not care about in floats stays the same.
    let keeps_fast_math = matches!(op, Op::Binary(_) | Op::Compare(_)) && func.ty(args[0]).scalar.is_float();
    let inst = &mut func[value];
    let flags = if keeps_fast_math { inst.flags.wrapping() } else { Default::default() };
    (inst.op, inst.args, inst.flags) = (op, args.into(), flags);
    None
}

fn operand_of(func: &Function, value: Value, op: &Op) -> Option<Value> {
    (func[value].op == *op).then(|| func[value].args[0])
}

fn lies_in_slot(func: &Function, mut address: Value, bytes: u32) -> bool {
    let mut start = 0i128;
    while let Op::Offset { scale, .. } = func[address].op
        && let Some(index) = func.as_int(func[address].args[1]).and_then(|index| i32::try_from(index).ok())
    {
        (start, address) = (start + i128::from(index) * i128::from(scale), func[address].args[0]);
    }
    matches!(func[address].op, Op::Slot(slot) if start >= 0 && start + i128::from(bytes) <= func[slot].size.into())
}

fn same_in_all_lanes(func: &mut Function, vector: Value) -> Option<Value> {
    let element = func.ty(vector).element();
    operand_of(func, vector, &Op::Splat).or_else(|| func.as_const(vector).map(|bits| func.constant(element, bits)))
}

fn evaluate(func: &mut Function, value: Value, target: Target) -> Option<Value> {
    let inst = &func[value];
    let operand = func.ty(*inst.args.first()?).scalar;
    let in_lane = |lane: usize| {
        let arg = |at: usize| match &func[inst.args[at]].op {
            Op::Const(bits) => Some(*bits),
            Op::ConstVector(lanes) => Some(lanes[lane]),
            _ => None,
        };
        match inst.op {
            Op::Unary(op) => Some(eval::unary(op, operand, arg(0)?)),
            Op::Binary(op) => eval::binary(op, operand, arg(0)?, arg(1)?),
            Op::Compare(comparison) => Some(eval::compare(comparison, operand.bits(target), arg(0)?, arg(1)?).into()),
            Op::Cast(cast) => Some(eval::cast(cast, operand, inst.ty.scalar, arg(0)?)),
            _ => None,
        }
    };
    let lanes = (0..inst.ty.lanes as usize).map(in_lane).collect::<Option<Vec<_>>>()?;
    Some(func.constant_vector(inst.ty.scalar, lanes))
}

fn binary(build: &mut Builder, value: Value, op: BinaryOp, mut a: Value, mut b: Value) -> Option<Value> {
    use BinaryOp::*;
    let ty = build.ty(value);
    if op.is_commutative() && !ty.scalar.is_float() && build.as_const(a).is_some() {
        (a, b) = (b, a);
        build[value].args = smallvec![a, b];
    }
    if op == FDiv {
        let reciprocal = exact_reciprocal(build, b)?;
        return rewrite(build, value, Op::Binary(FMul), &[a, reciprocal]);
    }
    match (op, build.as_int(b)) {
        (Sub | Xor, _) if a == b => Some(build.int(ty, 0)),
        (And | Or | SMin | SMax | UMin | UMax, _) if a == b => Some(a),
        (Add | Sub | Or | Xor | Shl | LShr | AShr, Some(0)) | (Mul | SDiv | UDiv, Some(1)) | (And, Some(-1)) => Some(a),
        (Mul | And, Some(0)) | (Or, Some(-1)) => Some(b),
        (Xor, Some(-1)) => rewrite(build, value, Op::Unary(UnaryOp::Not), &[a]),
        (UDiv | URem, Some(divisor)) if divisor > 0 && divisor.count_ones() == 1 => {
            let (op, operand) = if op == UDiv { (LShr, divisor.ilog2().into()) } else { (And, divisor - 1) };
            let operand = build.int(ty, operand);
            rewrite(build, value, Op::Binary(op), &[a, operand])
        }
        (Add | Sub, Some(constant)) => {
            add_constant(build, value, a, if op == Add { constant } else { constant.checked_neg()? })
        }
        // A mask that is narrowed by what it already contains.
        (And, _) if build[b].op == Op::Binary(And) && build[b].args.contains(&a) => Some(b),
        (And, _) if build[a].op == Op::Binary(And) && build[a].args.contains(&b) => Some(a),
        _ => None,
    }
}

/// Rewrites `value` as one addition of a constant.
fn add_constant(func: &mut Function, value: Value, mut base: Value, mut constant: i64) -> Option<Value> {
    let mut no_signed_wrap = func[value].flags.no_signed_wrap;
    if func[base].op == Op::Binary(BinaryOp::Add)
        && let Some(sum) = func.as_int(func[base].args[1]).and_then(|inner| inner.checked_add(constant))
    {
        no_signed_wrap &= func[base].flags.no_signed_wrap;
        (base, constant) = (func[base].args[0], sum);
    }
    let operand = func.int(func.ty(value), constant);
    rewrite(func, value, Op::Binary(BinaryOp::Add), &[base, operand]);
    func[value].flags.no_signed_wrap = no_signed_wrap && func.as_int(operand) == Some(constant);
    (constant == 0).then_some(base)
}

fn exact_reciprocal(func: &mut Function, divisor: Value) -> Option<Value> {
    let (bits, ty) = (func.as_const(divisor)?, func.ty(divisor));
    let number = if ty.scalar == Scalar::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) };
    let is_power_of_two = number.to_bits() << 12 == 0;
    (is_power_of_two && (1e-30..1e30).contains(&number.abs())).then(|| func.float(ty, 1.0 / number))
}

fn compare(build: &mut Builder, value: Value, comparison: Comparison, a: Value, b: Value) -> Option<Value> {
    if build.as_const(a).is_some() {
        return rewrite(build, value, Op::Compare(comparison.swapped()), &[b, a]);
    }
    // C turns truth values into integers and tests them again.
    let (constant, inst) = (build.as_const(b)?, &build[a]);
    let (condition, outcomes) = match inst.op {
        Op::Cast(Cast::ZeroExtend) if build.ty(inst.args[0]).scalar == Scalar::Bool => (inst.args[0], [1, 0]),
        Op::Select => (inst.args[0], [build.as_const(inst.args[1])?, build.as_const(inst.args[2])?]),
        _ => return None,
    };
    let bits = inst.ty.scalar.constant_bits();
    match outcomes.map(|outcome| eval::compare(comparison, bits, outcome, constant)) {
        _ if build.ty(condition) != build.ty(value) => None,
        [true, false] => Some(condition),
        [false, true] => rewrite(build, value, Op::Unary(UnaryOp::Not), &[condition]),
        [always, _] => Some(build.func.constant(build.func.ty(value), always.into())),
    }
}

fn cast(build: &mut Builder, cast: Cast, operand: Value, to: Type) -> Option<Value> {
    use Cast::*;
    let Inst { op, args, .. } = build[operand].clone();
    match (cast, op) {
        (Bits, _) if build.ty(operand) == to => Some(operand),
        (Bits, Op::Cast(Bits)) if build.ty(args[0]) == to => Some(args[0]),
        (Truncate, Op::Cast(inner @ (SignExtend | ZeroExtend | Truncate)))
        | (SignExtend, Op::Cast(inner @ (SignExtend | ZeroExtend)))
        | (ZeroExtend, Op::Cast(inner @ ZeroExtend)) => Some(build.resize(args[0], to.scalar, inner == SignExtend)),
        // C does narrow arithmetic in `int`. Undoing that shows a narrow counter or sum for what it is.
        (
            Truncate,
            Op::Binary(
                op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor),
            ),
        ) => {
            let narrow = [args[0], args[1]].map(|arg| {
                let extended = matches!(build[arg].op, Op::Cast(SignExtend | ZeroExtend));
                extended.then(|| build[arg].args[0]).filter(|&source| build.ty(source) == to)
            });
            narrow.iter().flatten().next()?;
            let [a, b] = [0, 1].map(|at| match (narrow[at], build.as_const(args[at])) {
                (Some(source), _) => source,
                (_, Some(bits)) => build.constant(to, bits),
                _ => build.cast(Truncate, args[at], to.scalar),
            });
            Some(build.binary(op, a, b))
        }
        _ => None,
    }
}

fn select(build: &mut Builder, value: Value, condition: Value, then: Value, otherwise: Value) -> Option<Value> {
    if let Some(holds) = build.as_const(condition) {
        return Some(if holds == 1 { then } else { otherwise });
    }
    if then == otherwise || build.is_undef(otherwise) {
        return Some(then);
    }
    if build.is_undef(then) {
        return Some(otherwise);
    }
    if let Some(negated) = operand_of(build, condition, &Op::Unary(UnaryOp::Not)) {
        rewrite(build, value, Op::Select, &[negated, otherwise, then]);
        return select(build, value, negated, otherwise, then);
    }
    if build.ty(condition) == build.ty(value) {
        return match (build.as_const(then), build.as_const(otherwise)) {
            (Some(1), Some(0)) => Some(condition),
            (Some(0), Some(1)) => rewrite(build, value, Op::Unary(UnaryOp::Not), &[condition]),
            (Some(1), _) => rewrite(build, value, Op::Binary(BinaryOp::Or), &[condition, otherwise]),
            (_, Some(0)) => rewrite(build, value, Op::Binary(BinaryOp::And), &[condition, then]),
            _ => None,
        };
    }
    let Inst { op: Op::Compare(comparison), args, .. } = &build[condition] else { return None };
    let comparison = match args[..] {
        _ if build.ty(value).scalar == Scalar::Ptr => return None,
        [a, b] if (a, b) == (then, otherwise) => *comparison,
        [a, b] if (b, a) == (then, otherwise) => comparison.swapped(),
        _ => return None,
    };
    let extreme = match comparison {
        Comparison::SLt | Comparison::SLe => BinaryOp::SMin,
        Comparison::SGt | Comparison::SGe => BinaryOp::SMax,
        Comparison::ULt | Comparison::ULe => BinaryOp::UMin,
        Comparison::UGt | Comparison::UGe => BinaryOp::UMax,
        Comparison::FLt => BinaryOp::FMin,
        Comparison::FGt => BinaryOp::FMax,
        _ => return None,
    };
    build[value].flags = build[condition].flags;
    rewrite(build, value, Op::Binary(extreme), &[then, otherwise])
}

fn offset(
    func: &mut Function,
    value: Value,
    base: Value,
    index: Value,
    scale: i64,
    length: Option<u32>,
) -> Option<Value> {
    if func.as_const(index) == Some(0) && func.ty(base) == func.ty(value) {
        return Some(base);
    }
    let narrow =
        operand_of(func, index, &Op::Cast(Cast::SignExtend)).filter(|&narrow| func.ty(narrow).scalar == Scalar::I32)?;
    rewrite(func, value, Op::Offset { scale, length }, &[base, narrow])
}

/// A copy or fill of one integer's size is a store, which lets its variable be promoted.
fn short_run(build: &mut Builder, value: Value) -> Option<Value> {
    let Inst { op, args, .. } = build[value].clone();
    let bytes = u32::try_from(build.as_const(args[2])?).ok()?;
    let ty = Scalar::int_of_bytes(bytes)?.into();
    let stored = match op {
        Op::Copy => build.load(ty, args[1]),
        _ => {
            let byte = build.as_const(args[1])? & 0xff;
            build.constant(ty, byte * 0x0101_0101_0101_0101)
        }
    };
    rewrite(build, value, Op::Store { volatile: false }, &[args[0], stored])
}

//! Operations on whole vectors that have only one lane, and so are scalars.

use crate::ir::{Builder, Cast, Inst, Op, Scalar, Type, Value};

pub fn as_scalar(builder: &mut Builder, inst: &Inst) -> Option<Value> {
    if inst.args.iter().any(|&arg| builder.ty(arg).is_vector()) {
        return None;
    }
    match (&inst.op, &inst.args[..]) {
        (Op::Splat | Op::Extract | Op::Permute | Op::Reduce(_), &[only, ..]) if !inst.ty.is_vector() => Some(only),
        (Op::Insert, &[_, scalar, _]) => Some(scalar),
        (Op::MaskBits, &[mask]) => Some(builder.cast(Cast::ZeroExtend, mask, Scalar::I64)),
        (Op::Shuffle(lanes), &[a, b]) => {
            let [a, b] = [a, b].map(|scalar| builder.splat(scalar, 2));
            Some(builder.shuffle(a, b, lanes.iter().map(|lane| 2 * lane)))
        }
        (Op::MaskedLoad | Op::Gather | Op::MaskedStore | Op::Scatter, &[address, .., mask]) => {
            let [access, done] = ["access", "access.done"].map(|name| builder.add_block(name));
            let start = builder.block;
            builder.branch(mask, access, done);
            builder.block = access;
            let is_store = inst.ty == Type::VOID;
            let result = if is_store { builder.store(address, inst.args[1]) } else { builder.load(inst.ty, address) };
            builder.jump(done);
            builder.block = done;
            if is_store {
                return Some(result);
            }
            let nothing = builder.undef(inst.ty);
            Some(builder.phi(inst.ty, [(start, nothing), (access, result)]))
        }
        _ => None,
    }
}

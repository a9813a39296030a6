//! Rewrites the IR into what C can say directly, and GCC compiles well.
//!
//! Gives: a gather has the operands `index, mask, base, scale`, and a scatter `index, value, mask, base, scale`.

use cranelift_entity::SecondaryMap;

use super::by_address::pass_vectors_by_address;
use super::registers::{self, MaskTypes};
use crate::backend::expand::addresses::Addresses;
use crate::backend::expand::{division, selects, single_lane};
use crate::backend::rewrite::rewrite;
use crate::ir::{Builder, Cast, Comparison, FuncId, Inst, Module, Op, Scalar, Type, UnaryOp, Value};
use crate::simplify;
use crate::target::Target;

pub fn prepare(module: &mut Module) -> SecondaryMap<FuncId, MaskTypes> {
    let target = module.target;
    pass_vectors_by_address(module);
    let mut mask_types = SecondaryMap::new();
    for (id, func) in module.functions.iter_mut().filter(|(_, func)| func.is_defined()) {
        simplify::remove_unreachable(func);
        simplify::remove_markers(func);
        rewrite(func, single_lane::as_scalar);
        rewrite(func, |builder, inst| match inst.op {
            Op::Gather | Op::Scatter => Some(with_base_and_index(builder, inst)),
            Op::Copy | Op::Fill if builder.as_const(inst.args[2]) == Some(0) => Some(inst.args[0]),
            Op::Select => selects::as_logic(builder, inst),
            _ => division::by_variable(builder, inst),
        });
        rewrite(func, |builder, inst| match inst.op {
            Op::Binary(op) => selects::extreme(builder, op, inst.args[0], inst.args[1]),
            Op::Cast(cast) if inst.ty.is_vector() => in_steps(builder, cast, inst.args[0], inst.ty.scalar, target),
            _ => None,
        });
        mask_types[id] = registers::split(func, target);
        simplify::remove_dead_code(func);
    }
    mask_types
}

fn with_base_and_index(builder: &mut Builder, inst: &Inst) -> Value {
    let lanes = builder.ty(inst.args[0]).lanes;
    let addresses = Addresses::take_apart(builder, inst.args[0]);
    let (index, base, scale) = match &addresses.indices[..] {
        [only] if only.is_signed && !builder.ty(addresses.base).is_vector() => {
            (only.vector, addresses.base, only.scale)
        }
        _ => (addresses.vector(builder, lanes), builder.constant(Type::PTR, 0), 1),
    };
    let scale = builder.int(Type::I64, scale);
    let args = [index].into_iter().chain(inst.args[1..].iter().copied()).chain([base, scale]);
    builder.append(Inst { args: args.collect(), ..inst.clone() })
}

/// GCC converts a lane at a time unless the size at most doubles or halves. A float that is out of range, as in an
/// inactive lane, must not reach the conversion.
fn in_steps(builder: &mut Builder, cast: Cast, mut value: Value, to: Scalar, target: Target) -> Option<Value> {
    let from = builder.ty(value).scalar;
    let resize = |builder: &mut Builder, mut value: Value, to: Scalar, signed: bool| {
        while builder.ty(value).scalar != to {
            let (now, wanted) = (builder.ty(value).scalar.bytes(target), to.bytes(target));
            let next = Scalar::int_of_bytes(if now < wanted { 2 * now } else { now / 2 }).unwrap_or(to);
            value = builder.resize(value, next, signed);
        }
        value
    };
    match cast {
        Cast::SignExtend | Cast::ZeroExtend | Cast::Truncate
            if from.is_int() && from.bytes(target).ilog2().abs_diff(to.bytes(target).ilog2()) > 1 =>
        {
            Some(resize(builder, value, to, cast == Cast::SignExtend))
        }
        Cast::SignedToFloat | Cast::UnsignedToFloat if from < Scalar::I32 && from.is_int() => {
            value = resize(builder, value, Scalar::I32, cast == Cast::SignedToFloat);
            Some(builder.cast(Cast::SignedToFloat, value, to))
        }
        Cast::FloatToSigned | Cast::FloatToUnsigned => {
            let (wide, ty) = (to.max(Scalar::I32), builder.ty(value));
            let is_signed = cast == Cast::FloatToSigned || to < wide;
            let limit = 2f64.powi((wide.bits(target) - u32::from(is_signed)) as i32);
            let (limit, stand_in) = (builder.float(ty, limit), builder.float(ty, if is_signed { -limit } else { 0.0 }));
            let size = builder.unary(UnaryOp::FAbs, value);
            let fits = builder.compare(Comparison::FLt, size, limit);
            value = builder.select(fits, if is_signed { value } else { size }, stand_in);
            value = builder.cast(if is_signed { Cast::FloatToSigned } else { cast }, value, wide);
            Some(resize(builder, value, to, is_signed))
        }
        _ => None,
    }
}

//! How the lanes of one load or store lie in memory.

use super::{Shape, Shapes};
use crate::ir::{BinaryOp, Cast, Function, Inst, LaneOp, Op, Type, Value};
use crate::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessPattern {
    Uniform,
    Contiguous,
    /// Contiguous, from high addresses to low.
    Reversed,
    /// Every n-th element, for an n small enough that wide accesses and shuffles can serve.
    Interleaved(u32),
    Scattered,
}

impl AccessPattern {
    const WIDEST_INTERLEAVING: i64 = 8;

    pub fn of(address: Shape, bytes: u64) -> Self {
        let bytes = bytes.max(1) as i64;
        match address.stride.filter(|stride| stride % bytes == 0).map(|stride| stride / bytes) {
            Some(0) => Self::Uniform,
            Some(1) => Self::Contiguous,
            Some(-1) => Self::Reversed,
            Some(factor @ 2..=Self::WIDEST_INTERLEAVING) => Self::Interleaved(factor as u32),
            _ => Self::Scattered,
        }
    }
}

/// Whether the active lanes of a store go to consecutive places: its address is uniform but for the lane's rank.
pub fn is_compressed(func: &Function, shapes: &Shapes, store: Value, target: Target) -> bool {
    let Inst { op: Op::Store { volatile: false }, args, .. } = &func[store] else { return false };
    per_rank(func, shapes, args[0], 8) == Some(func.ty(args[1]).bytes(target).into())
}

/// How much the value grows from one active lane to the next.
fn per_rank(func: &Function, shapes: &Shapes, value: Value, depth: u32) -> Option<i64> {
    let inst = &func[value];
    let of = |at: usize| per_rank(func, shapes, inst.args[at], depth.checked_sub(1)?);
    match inst.op {
        _ if shapes[value].is_uniform() => Some(0),
        Op::Lane(LaneOp::Rank) => Some(1),
        Op::Cast(Cast::SignExtend) => of(0),
        Op::Offset { scale, .. } => of(0)?.checked_add(of(1)?.checked_mul(scale)?),
        _ if !inst.flags.no_signed_wrap && inst.ty != Type::I64 => None,
        Op::Binary(BinaryOp::Add) => of(0)?.checked_add(of(1)?),
        Op::Binary(BinaryOp::Mul) => of(0)?.checked_mul(func.as_int(inst.args[1])?),
        _ => None,
    }
}

//! Rules that spell a vector operation in simpler ones, in the IR and at full width.
//!
//! Each back end [rewrites](super::rewrite::rewrite) with the rules for what its machine lacks or does slowly.

pub mod addresses;
pub mod bits;
pub mod division;
pub mod lane_loops;
pub mod memory;
pub mod selects;
pub mod single_lane;

use crate::ir::{Function, Op, Value};

/// The bits in each lane of a constant.
pub fn constant_lanes(func: &Function, value: Value) -> Option<Vec<u64>> {
    let lanes = func.ty(value).lanes as usize;
    match &func[value].op {
        Op::Const(bits) => Some(vec![*bits; lanes]),
        Op::ConstVector(bits) => Some(bits.to_vec()),
        Op::Undef => Some(vec![0; lanes]),
        _ => None,
    }
}

/// Whether a vector plainly has one value in all its lanes.
pub fn is_uniform(func: &Function, vector: Value) -> bool {
    matches!(func[vector].op, Op::Const(_) | Op::Undef | Op::Splat)
}

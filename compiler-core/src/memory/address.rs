//! Addresses as sums, within one run of a block.

use crate::ir::{BinaryOp, Function, Op, Value};

/// An address taken apart: `root + Σ index * scale + constant`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Address {
    pub root: Value,
    pub terms: Vec<(Value, i64)>,
    pub constant: i64,
}

impl Address {
    pub fn of(func: &Function, mut address: Value) -> Self {
        // Keeps a long chain of increments from making each question cost the chain's length.
        const DEEPEST: usize = 32;
        let mut terms = Vec::new();
        let mut constant = 0i64;
        for _ in 0..DEEPEST {
            let Op::Offset { scale, .. } = func[address].op else { break };
            add_index(func, func[address].args[1], scale, 4, &mut terms, &mut constant);
            address = func[address].args[0];
        }
        terms.sort();
        Self { root: address, terms, constant }
    }

    /// How many bytes `other` lies after this address, if that is a constant.
    pub fn distance_to(&self, other: &Self) -> Option<i64> {
        (self.root == other.root && self.terms == other.terms).then(|| other.constant.wrapping_sub(self.constant))
    }
}

/// Takes apart the sums and multiples in an index that are the same after sign extension.
fn add_index(func: &Function, index: Value, scale: i64, depth: u32, terms: &mut Vec<(Value, i64)>, constant: &mut i64) {
    let inst = &func[index];
    if let Some(value) = func.as_int(index) {
        *constant = constant.wrapping_add(value.wrapping_mul(scale));
        return;
    }
    let is_exact = depth > 0 && (inst.flags.no_signed_wrap || inst.ty.scalar.constant_bits() == 64);
    let mut add =
        |at: usize, factor: i64| add_index(func, inst.args[at], scale.wrapping_mul(factor), depth - 1, terms, constant);
    match inst.op {
        Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub)) if is_exact => {
            add(0, 1);
            add(1, if op == BinaryOp::Add { 1 } else { -1 });
        }
        Op::Binary(BinaryOp::Mul) if is_exact && let Some(factor) = func.as_int(inst.args[1]) => add(0, factor),
        _ => terms.push((index, scale)),
    }
}

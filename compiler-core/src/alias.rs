//! Which addresses can refer to the same memory.

use crate::ir::{BinaryOp, Function, Op, Passing, Value};

/// The bytes that one access touches.
#[derive(Clone, Copy)]
pub struct Extent {
    pub address: Value,
    pub bytes: u32,
}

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
            let (index, addend) = split_constant(func, func[address].args[1]);
            terms.extend(index.map(|index| (index, scale)));
            constant = constant.wrapping_add(addend.wrapping_mul(scale));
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

/// An index as a value plus a constant, where the sum is the same after sign extension.
fn split_constant(func: &Function, index: Value) -> (Option<Value>, i64) {
    let inst = &func[index];
    if let Some(constant) = func.as_int(index) {
        return (None, constant);
    }
    let is_exact_sum =
        inst.op == Op::Binary(BinaryOp::Add) && (inst.no_signed_wrap || inst.ty.scalar.constant_bits() == 64);
    match is_exact_sum.then(|| func.as_int(inst.args[1])).flatten() {
        Some(constant) => (Some(inst.args[0]), constant),
        None => (Some(index), 0),
    }
}

pub struct Aliases<'f> {
    func: &'f Function,
}

impl<'f> Aliases<'f> {
    pub fn new(func: &'f Function) -> Self {
        Self { func }
    }

    /// Whether one lane's two accesses can touch the same byte.
    pub fn may_overlap(&self, a: Extent, b: Extent) -> bool {
        let (first, second) = (Address::of(self.func, a.address), Address::of(self.func, b.address));
        match first.distance_to(&second) {
            Some(distance) => -i64::from(b.bytes) < distance && distance < i64::from(a.bytes),
            None => self.may_share_object(first.root, second.root),
        }
    }

    /// Whether addresses made from these two roots can point into one object that is written.
    pub fn may_share_object(&self, a: Value, b: Value) -> bool {
        let is_restrict = |index: &u32| {
            matches!(self.func.signature.params[*index as usize].passing, Passing::Restrict | Passing::ByValue(_))
        };
        match (&self.func[a].op, &self.func[b].op) {
            _ if a == b => true,
            (Op::Slot(_), Op::Slot(_) | Op::Global(_) | Op::Param(_))
            | (Op::Global(_) | Op::Param(_), Op::Slot(_))
            | (Op::Global(_), Op::Global(_)) => false,
            (Op::Param(a), Op::Param(b)) => !is_restrict(a) && !is_restrict(b),
            (Op::Param(index), Op::Global(_)) | (Op::Global(_), Op::Param(index)) => !is_restrict(index),
            _ => true,
        }
    }
}

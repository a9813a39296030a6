//! The low bits of integers and addresses, where they are the same in every run and every lane.

use cranelift_entity::SecondaryMap;

use crate::cfg::Cfg;
use crate::ir::{BinaryOp, Cast, Function, Op, Value};

/// A number is `value` modulo `2^bits`. A global counts as address 0.
#[derive(Clone, Copy, PartialEq)]
pub struct Residue {
    pub value: u64,
    pub bits: u32,
}

impl Residue {
    /// Every integer type has at least this many.
    const MOST_BITS: u32 = 8;
    const UNKNOWN: Self = Self { value: 0, bits: 0 };

    fn new(value: u64, bits: u32) -> Self {
        let bits = bits.min(Self::MOST_BITS);
        Self { value: value % (1 << bits), bits }
    }

    fn exactly(value: u64) -> Self {
        Self::new(value, Self::MOST_BITS)
    }

    fn join(self, other: Self) -> Self {
        Self::new(self.value, self.bits.min(other.bits).min((self.value ^ other.value).trailing_zeros()))
    }

    fn plus(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.bits.min(other.bits))
    }

    fn zeros(self) -> u32 {
        self.value.trailing_zeros().min(self.bits)
    }

    fn times(self, other: Self) -> Self {
        Self::new(self.value * other.value, (self.bits + other.zeros()).min(other.bits + self.zeros()))
    }
}

pub struct Residues(SecondaryMap<Value, Option<Residue>>);

impl Residues {
    pub fn new(func: &Function) -> Self {
        let (cfg, mut known) = (Cfg::new(func), Self(SecondaryMap::new()));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &inst in cfg.blocks.iter().flat_map(|&block| &func[block].insts) {
                let found = known.transfer(func, inst).map(|new| known.0[inst].map_or(new, |old| old.join(new)));
                changed |= std::mem::replace(&mut known.0[inst], found) != found;
            }
        }
        known
    }

    pub fn of(&self, func: &Function, value: Value) -> Residue {
        self.so_far(func, value).unwrap_or(Residue::UNKNOWN)
    }

    fn so_far(&self, func: &Function, value: Value) -> Option<Residue> {
        match &func[value].op {
            Op::Const(bits) => Some(Residue::exactly(*bits)),
            Op::ConstVector(lanes) => lanes.iter().copied().map(Residue::exactly).reduce(Residue::join),
            Op::Global(_) => Some(Residue::exactly(0)),
            op if op.is_leaf() => Some(Residue::UNKNOWN),
            _ => self.0[value],
        }
    }

    fn transfer(&self, func: &Function, value: Value) -> Option<Residue> {
        let inst = &func[value];
        let arg = |at: usize| self.so_far(func, inst.args[at]);
        Some(match inst.op {
            Op::Phi(_) => (0..inst.args.len()).filter_map(arg).reduce(Residue::join)?,
            Op::Select => arg(1)?.join(arg(2)?),
            Op::Splat => arg(0)?,
            Op::Cast(Cast::SignExtend | Cast::ZeroExtend | Cast::Truncate) if func.ty(inst.args[0]).scalar.is_int() => {
                arg(0)?
            }
            Op::Offset { scale, .. } => arg(0)?.plus(arg(1)?.times(Residue::exactly(scale as u64))),
            Op::Binary(BinaryOp::Add) => arg(0)?.plus(arg(1)?),
            Op::Binary(BinaryOp::Sub) => arg(0)?.plus(arg(1)?.times(Residue::exactly(u64::MAX))),
            Op::Binary(BinaryOp::Mul) => arg(0)?.times(arg(1)?),
            Op::Binary(BinaryOp::And) => Residue::new(0, arg(0)?.zeros().max(arg(1)?.zeros())),
            Op::Binary(BinaryOp::Shl) if let Some(count) = func.as_const(inst.args[1]) => {
                arg(0)?.times(Residue::exactly(1 << (count % u64::from(inst.ty.scalar.constant_bits()))))
            }
            _ => Residue::UNKNOWN,
        })
    }
}

//! Chooses the lane width of each mask, for machines that keep masks in ordinary vector registers.
//!
//! Masks that meet in logic, selects and phis form a web and share one width. The comparisons that feed the web and
//! the selects that read it vote for their own widths, those in inner loops more loudly, so conversions are rare.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::cfg::{Cfg, Dominators, Loops};
use crate::ir::{Function, Op, Scalar, Type, Value};
use crate::target::Target;

const WIDTHS: [Scalar; 4] = [Scalar::I8, Scalar::I16, Scalar::I32, Scalar::I64];

pub fn is_mask(ty: Type) -> bool {
    ty.scalar == Scalar::Bool && ty.is_vector()
}

/// The integer type as wide as `scalar`.
pub fn int_like(scalar: Scalar, target: Target) -> Scalar {
    Scalar::int_of_bytes(scalar.bytes(target)).unwrap_or(Scalar::I8)
}

/// The width of a mask that nothing votes on, and of one that passes between functions.
pub fn default_width(lanes: u32) -> Scalar {
    match lanes {
        ..=2 => Scalar::I64,
        3..=32 => Scalar::I32,
        _ => Scalar::I8,
    }
}

pub struct MaskWidths(SecondaryMap<Value, Option<Scalar>>);

impl MaskWidths {
    pub fn choose(func: &Function, cfg: &Cfg, target: Target) -> Self {
        let is_computed_mask = |value: Value| {
            is_mask(func.ty(value)) && !matches!(func[value].op, Op::Const(_) | Op::ConstVector(_) | Op::Undef)
        };
        let params = func.values.keys().filter(|&value| matches!(func[value].op, Op::Param(_)));
        let masks = func.insts().map(|(_, inst)| inst).chain(params);
        let masks: Vec<_> = masks.filter(|&value| is_computed_mask(value)).collect();
        if masks.is_empty() {
            return Self(SecondaryMap::new());
        }
        let mut webs = Webs((0..func.values.len()).map(Value::new).collect());
        for &mask in &masks {
            func[mask].args.iter().filter(|&&arg| is_computed_mask(arg)).for_each(|&arg| webs.join(mask, arg));
        }

        let loops = Loops::new(cfg, &Dominators::new(cfg));
        let mut votes = FxHashMap::<Value, [u64; 4]>::default();
        for &block in &cfg.blocks {
            let weight = 1 << (3 * loops.around(block).take(12).count());
            for &inst in &func[block].insts {
                let (mask, data) = match func[inst].op {
                    Op::Compare(_) => (inst, func[inst].args[0]),
                    Op::Select | Op::Cast(_) => (func[inst].args[0], inst),
                    Op::MaskedLoad | Op::Gather => (func[inst].args[1], inst),
                    Op::MaskedStore | Op::Scatter => (func[inst].args[2], func[inst].args[1]),
                    _ => continue,
                };
                if is_computed_mask(mask) && !is_mask(func.ty(data)) {
                    let width = func.ty(data).scalar.bytes(target).ilog2() as usize;
                    votes.entry(webs.root(mask)).or_default()[width] += weight;
                }
            }
        }

        let mut widths = SecondaryMap::new();
        for mask in masks {
            // Of equals, `max_by_key` takes the last, and the narrowest has the fewest registers.
            let winner = votes.get(&webs.root(mask)).and_then(|votes| (0..4).rev().max_by_key(|&width| votes[width]));
            widths[mask] = winner.map(|width| WIDTHS[width]);
        }
        Self(widths)
    }

    pub fn of(&self, func: &Function, mask: Value) -> Scalar {
        self.0[mask].unwrap_or_else(|| default_width(func.ty(mask).lanes))
    }
}

/// Union-find: each value's parent.
struct Webs(Vec<Value>);

impl Webs {
    fn root(&mut self, mut value: Value) -> Value {
        while self.0[value.index()] != value {
            self.0[value.index()] = self.0[self.0[value.index()].index()];
            value = self.0[value.index()];
        }
        value
    }

    fn join(&mut self, a: Value, b: Value) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.index()] = b;
    }
}

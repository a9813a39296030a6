//! What a value's users say about how to write it: inside an expression or as a variable, signed or unsigned.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::cfg::{self, PhiPositions};
use crate::ir::{BinaryOp, Block, Cast, Comparison, Function, Inst, Op, Value};

pub struct Usage {
    counts: SecondaryMap<Value, u32>,
    foldable: EntitySet<Value>,
    positions: PhiPositions,
    /// The number of users that want the value unsigned, less those that want it signed.
    votes: SecondaryMap<Value, i32>,
}

impl Usage {
    pub fn new(func: &Function) -> Self {
        let mut usage = Self {
            counts: SecondaryMap::new(),
            foldable: EntitySet::new(),
            positions: cfg::phi_positions(func),
            votes: SecondaryMap::new(),
        };
        func.operands().for_each(|operand| usage.counts[operand] += 1);
        for (_, inst) in func.insts() {
            let vote = wants_unsigned(&func[inst]).map_or(0, |unsigned| if unsigned { 1 } else { -1 });
            func[inst].args.iter().for_each(|&arg| usage.votes[arg] += vote);
        }
        let mut used_at = SecondaryMap::new();
        func.layout.iter().for_each(|&block| usage.find_foldable(func, block, &mut used_at));
        usage
    }

    /// Walks backward, and counts the effects. What reads memory or may trap cannot move across one.
    fn find_foldable(
        &mut self,
        func: &Function,
        block: Block,
        used_at: &mut SecondaryMap<Value, Option<(Block, u32)>>,
    ) {
        func[block].terminator.operands().iter().for_each(|&operand| used_at[operand] = Some((block, 0)));
        let mut keeps_its_name = Vec::new();
        for &phi in func.successors(block).iter().flat_map(|&next| func.phis(next)) {
            let incoming = self.incoming(func, phi, block);
            used_at[incoming] = Some((block, 0));
            keeps_its_name.extend((func[incoming].name == func[phi].name).then_some(incoming));
        }
        keeps_its_name.sort_unstable();
        let mut effects = 0;
        for &value in func[block].insts.iter().rev().take_while(|&&inst| !matches!(func[inst].op, Op::Phi(_))) {
            let inst = &func[value];
            let is_pinned = inst.op.reads_memory() || matches!(inst.op, Op::Binary(op) if op.is_division());
            let can_fold = self.counts[value] == 1
                && !inst.op.has_effect()
                && (inst.name.is_none() || keeps_its_name.binary_search(&value).is_ok());
            let place = used_at[value].filter(|&(user, at)| can_fold && user == block && (!is_pinned || at == effects));
            self.foldable.extend(place.map(|_| value));
            effects += u32::from(inst.op.has_effect());
            inst.args.iter().for_each(|&arg| used_at[arg] = place.or(Some((block, effects))));
        }
    }

    pub fn incoming(&self, func: &Function, phi: Value, from: Block) -> Value {
        func[phi].args[self.positions[&(phi, from)]]
    }

    pub fn is_used(&self, value: Value) -> bool {
        self.counts[value] > 0
    }

    /// Whether the value may be computed inside its only user.
    pub fn can_fold(&self, value: Value) -> bool {
        self.foldable.contains(value)
    }

    pub fn prefers_unsigned(&self, value: Value) -> bool {
        self.votes[value] > 0
    }
}

/// The sign that the operands must have, if it matters.
pub fn wants_unsigned(inst: &Inst) -> Option<bool> {
    use BinaryOp::*;
    match inst.op {
        Op::Binary(Add | Sub | Mul) => Some(!inst.flags.no_signed_wrap || inst.ty.is_vector()),
        Op::Binary(UDiv | URem | Shl | LShr) | Op::Cast(Cast::ZeroExtend | Cast::UnsignedToFloat) => Some(true),
        Op::Binary(SDiv | SRem | AShr) | Op::Cast(Cast::SignExtend | Cast::SignedToFloat) | Op::Offset { .. } => {
            Some(false)
        }
        Op::Compare(Comparison::Eq | Comparison::Ne) => None,
        Op::Compare(comparison) => Some(!comparison.is_signed()),
        _ => None,
    }
}

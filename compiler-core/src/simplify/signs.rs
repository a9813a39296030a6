//! Makes a signed division by a constant unsigned, where a branch has shown that the dividend is not negative. The
//! midpoint of a binary search is then one shift.

use crate::cfg::Flow;
use crate::ir::{BinaryOp, Block, Comparison, Function, Op, Terminator, Value};

/// How many dominating blocks are asked.
const FURTHEST: usize = 8;

pub fn drop_signs(func: &mut Function, flow: &Flow, is_wanted: impl Fn(Value) -> bool) {
    for (block, inst) in func.insts().filter(|&(_, inst)| is_wanted(inst)).collect::<Vec<_>>() {
        let unsigned = match func[inst].op {
            Op::Binary(BinaryOp::SDiv) => BinaryOp::UDiv,
            Op::Binary(BinaryOp::SRem) => BinaryOp::URem,
            _ => continue,
        };
        let (dividend, divisor) = (func[inst].args[0], func[inst].args[1]);
        let mut facts = flow.dominators.ancestors(block).take(FURTHEST).filter_map(|block| on_entry(func, flow, block));
        if func.as_int(divisor).is_some_and(|divisor| divisor > 0)
            && facts.any(|fact| rules_out_negative(func, fact, dividend))
        {
            func[inst].op = Op::Binary(unsigned);
        }
    }
}

/// `larger >= smaller`, or with `is_strict`, `larger > smaller`.
#[derive(Clone, Copy)]
struct Order {
    larger: Value,
    smaller: Value,
    is_strict: bool,
}

/// What the one edge into a block shows.
fn on_entry(func: &Function, flow: &Flow, block: Block) -> Option<Order> {
    let &[from] = flow.cfg.predecessors(block) else { return None };
    let Terminator::Branch { condition, targets, .. } = func[from].terminator else { return None };
    let (&Op::Compare(comparison), &[a, b]) = (&func[condition].op, &func[condition].args[..]) else { return None };
    let holds = match targets.map(|target| target == block) {
        [true, false] => comparison,
        [false, true] => comparison.negated()?,
        _ => return None,
    };
    let is_strict = matches!(holds, Comparison::SGt | Comparison::SLt);
    match holds {
        Comparison::SGt | Comparison::SGe => Some(Order { larger: a, smaller: b, is_strict }),
        Comparison::SLt | Comparison::SLe => Some(Order { larger: b, smaller: a, is_strict }),
        _ => None,
    }
}

fn rules_out_negative(func: &Function, Order { larger, smaller, is_strict }: Order, value: Value) -> bool {
    let inst = &func[value];
    let is_difference =
        inst.op == Op::Binary(BinaryOp::Sub) && inst.flags.no_signed_wrap && inst.args[..] == [larger, smaller];
    is_difference || value == larger && func.as_int(smaller).is_some_and(|bound| bound >= -i64::from(is_strict))
}

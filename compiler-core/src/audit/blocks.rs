//! Checks that nothing which happens once for all lanes can happen for none.

use super::violation::{Violation, require};
use crate::ir::{Function, Op, Value};
use crate::lanes::Shapes;
use crate::memory::Address;
use crate::plan::BlockPlan;

pub fn check_blocks(func: &Function, shapes: &Shapes, plan: &BlockPlan) -> Result<(), Violation> {
    let may_run_empty =
        |block| plan.schedule.get(block).is_some_and(|visit| visit.may_be_empty && visit.skip.is_none());
    let is_unsafe = func.insts().any(|(block, inst)| may_run_empty(block) && ignores_mask(func, shapes, inst));
    require(!is_unsafe, Violation::BlockMayRunEmpty)
}

fn ignores_mask(func: &Function, shapes: &Shapes, value: Value) -> bool {
    let args = &func[value].args;
    let is_variable = |address: Value| {
        let Address { root, terms, .. } = Address::of(func, address);
        terms.is_empty() && matches!(func[root].op, Op::Global(_) | Op::Slot(_))
    };
    let is_private = |address: Value| matches!(func[Address::of(func, address).root].op, Op::Slot(_));
    match func[value].op {
        Op::Call(_) => true,
        Op::Store { .. } => shapes[args[0]].is_uniform() && !is_private(args[0]),
        Op::Load { .. } => shapes[args[0]].is_uniform() && !is_variable(args[0]),
        Op::Binary(op) => op.is_division() && shapes[args[1]].is_uniform() && func.as_const(args[1]).is_none(),
        _ => false,
    }
}

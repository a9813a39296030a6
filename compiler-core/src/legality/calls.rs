//! What a call may do behind the loop's back.

use cranelift_entity::EntitySet;

use crate::ir::{FuncId, Function, Module, Op, Value};
use crate::memory;

/// Beyond this many instructions, a callee is not looked into.
const MOST_INSTRUCTIONS: usize = 3000;

/// Whether the call, or one that it makes, may write anything but its own variables.
pub fn may_have_state(module: &Module, caller: &Function, call: Value) -> bool {
    let Some(callee) = caller.callee(call) else { return true };
    let (mut work, mut seen, mut size) = (vec![callee], EntitySet::<FuncId>::new(), 0);
    while let Some(id) = work.pop() {
        let func = &module.functions[id];
        if !seen.insert(id) {
            continue;
        }
        size += func.size();
        if !func.is_defined() || size > MOST_INSTRUCTIONS {
            return true;
        }
        let is_own =
            |pointer| memory::only_root(func, pointer).is_some_and(|root| matches!(func[root].op, Op::Slot(_)));
        for (_, inst) in func.insts() {
            match func[inst].op {
                Op::Call(_) if let Some(next) = func.callee(inst) => work.push(next),
                Op::Store { .. } | Op::Copy | Op::Fill if is_own(func[inst].args[0]) => {}
                Op::Fresh(_) => {}
                ref op if op.has_effect() && !op.is_marker() => return true,
                _ => {}
            }
        }
    }
    false
}

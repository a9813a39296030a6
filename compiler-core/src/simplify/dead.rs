//! Removes instructions whose results nothing needs.

use cranelift_entity::EntitySet;

use crate::ir::{Function, Op, Value};

pub fn remove_dead_code(func: &mut Function) {
    let mut work = Vec::<Value>::new();
    for &block in &func.layout {
        work.extend(func[block].insts.iter().filter(|&&inst| func[inst].op.has_effect()));
        work.extend(func[block].terminator.operands().iter().chain(&func[block].predicate));
    }
    let mut live = EntitySet::with_capacity(func.values.len());
    let mut used_slots = EntitySet::new();
    while let Some(value) = work.pop() {
        if live.insert(value) {
            work.extend(func[value].args.iter().copied());
            if let Op::Slot(slot) = func[value].op {
                used_slots.insert(slot);
            }
        }
    }
    func.retain_insts(|value, inst| match inst.op {
        Op::Fresh(slot) => used_slots.contains(slot),
        _ => live.contains(value),
    });
}

/// Removes the markers, and all that only they needed. The blocks and edges stay as they are.
pub fn remove_markers(func: &mut Function) {
    func.retain_insts(|_, inst| !inst.op.is_marker());
    remove_dead_code(func);
}

/// The code that the function will have, for decisions that markers must not sway.
pub fn without_markers(func: &Function) -> Function {
    let mut code = func.clone();
    remove_markers(&mut code);
    code
}

//! Puts new code, which may branch, between the instructions of a block.

use crate::ir::{Block, Builder, Function, Terminator, Value};

/// `write` gets all instructions but the phis, and must [`keep`] each in its turn.
pub fn rewrite_block(func: &mut Function, block: Block, write: impl FnOnce(&mut Builder, Vec<Value>)) {
    let phis = func.phis(block).len();
    let insts = func[block].insts.split_off(phis);
    let (terminator, span) =
        (std::mem::replace(&mut func[block].terminator, Terminator::Unreachable), func[block].span);
    let mut build = Builder::new(func, block);
    write(&mut build, insts);
    let last = build.block;
    (func[last].terminator, func[last].span) = (terminator, span);
    for successor in func.successors(last).to_vec().into_iter().filter(|_| last != block) {
        func.rename_incoming(successor, block, last);
    }
}

pub fn keep(build: &mut Builder, inst: Value) {
    let block = build.block;
    build[block].insts.push(inst);
}

/// Keeps a copy of the instruction, and lets its users have what `change` makes of that. The last instruction that
/// `change` adds must be its result.
pub fn keep_changed(build: &mut Builder, inst: Value, change: impl FnOnce(&mut Builder, Value) -> Value) {
    let copy = build[inst].clone();
    let copy = build.append(copy);
    let (changed, block) = (change(build, copy), build.block);
    build[inst] = build[changed].clone();
    build[block].insts.pop();
    keep(build, inst);
}

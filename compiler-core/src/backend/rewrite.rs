//! What the IR-to-IR steps of the back ends share: replacing instructions by longer sequences.

use std::mem;

use rustc_hash::FxHashMap;

use crate::ir::{Builder, Function, Inst, Op, Terminator, Type, Value};
use crate::source::Span;

/// Offers each instruction to `rule`, which may build a replacement and return the value that stands for the result.
/// For an instruction with no result, any value will do. A replacement may have blocks of its own, and goes on in the
/// builder's last block.
pub fn rewrite(func: &mut Function, mut rule: impl FnMut(&mut Builder, &Inst) -> Option<Value>) {
    let mut replacements = FxHashMap::default();
    let mut moved_ends = FxHashMap::default();
    let old_blocks = func.layout.clone();
    for &block in &old_blocks {
        let insts = mem::take(&mut func[block].insts);
        let terminator = mem::replace(&mut func[block].terminator, Terminator::Unreachable);
        let span = func[block].span;
        let mut builder = Builder::new(func, block);
        for value in insts {
            let inst = builder[value].clone();
            builder.span = inst.span;
            match rule(&mut builder, &inst) {
                Some(replacement) => _ = replacements.insert(value, replacement),
                None => builder.func.blocks[builder.block].insts.push(value),
            }
        }
        builder.span = span;
        builder.terminate(terminator);
        if builder.block != block {
            moved_ends.insert(block, builder.block);
        }
    }
    for block in old_blocks {
        for phi in func.phis(block).to_vec() {
            if let Op::Phi(sources) = &mut func[phi].op {
                sources.iter_mut().for_each(|from| *from = moved_ends.get(from).copied().unwrap_or(*from));
            }
        }
    }
    func.replace_uses(&replacements);
}

/// Builds code at the start of the function.
pub fn prepend(func: &mut Function, build: impl FnOnce(&mut Builder)) {
    let entry = func.entry();
    let old = mem::take(&mut func[entry].insts);
    build(&mut Builder::new(func, entry));
    func[entry].insts.extend(old);
}

/// The address of a new stack slot.
pub fn scratch(func: &mut Function, size: u64, align: u32) -> Value {
    let slot = func.add_slot("scratch", size, align, Span::NONE);
    func.leaf(Op::Slot(slot), Type::PTR)
}

pub fn store_at(builder: &mut Builder, base: Value, offset: u64, value: Value) {
    let address = builder.offset_by(base, offset as i64);
    builder.store(address, value);
}

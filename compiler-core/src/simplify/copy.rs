//! Copies blocks from one function into another. Inlining, unrolling and outlining are built on it.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Function, Op, SlotId, Value};

/// Says what has become of each value, block and slot. Entries made before the copy replace what they name.
#[derive(Default)]
pub struct Copier {
    pub values: FxHashMap<Value, Value>,
    pub blocks: FxHashMap<Block, Block>,
    slots: FxHashMap<SlotId, SlotId>,
}

impl Copier {
    /// Copies `blocks` into another function, with the leaves and slots that they use. Any other value from outside
    /// them must be in `values`. An edge to any other block is left for the caller to redirect.
    pub fn copy_across(&mut self, from: &Function, to: &mut Function, blocks: &[Block]) {
        for &block in blocks {
            let mut data = from[block].clone();
            data.insts.retain(|inst| !self.values.contains_key(inst));
            for inst in &mut data.insts {
                let mut copy = from[*inst].clone();
                if let Op::Fresh(slot) = &mut copy.op {
                    *slot = self.slot(from, to, *slot);
                }
                *inst = *self.values.entry(*inst).insert_entry(to.values.push(copy)).get();
            }
            let copy = to.add_block(data.name.clone());
            to[copy] = data;
            self.blocks.insert(block, copy);
        }
        for operand in blocks.iter().flat_map(|block| to.operands_in(self.blocks[block])).collect::<Vec<_>>() {
            self.import(from, to, operand);
        }
        self.connect(to, blocks);
    }

    /// Copies `blocks` within their function. What lies outside them stays as it is.
    pub fn copy_within(&mut self, func: &mut Function, blocks: &[Block]) {
        for &block in blocks {
            let mut data = func[block].clone();
            data.insts.retain(|inst| !self.values.contains_key(inst));
            for inst in &mut data.insts {
                *inst = *self.values.entry(*inst).insert_entry(func.values.push(func[*inst].clone())).get();
            }
            let copy = func.add_block(data.name.clone());
            func[copy] = data;
            self.blocks.insert(block, copy);
        }
        self.connect(func, blocks);
    }

    /// The counterpart in `to` of a value of `from`.
    pub fn import(&mut self, from: &Function, to: &mut Function, value: Value) -> Value {
        if from[value].op.is_leaf() && !self.values.contains_key(&value) {
            let op = match from[value].op.clone() {
                Op::Slot(slot) => Op::Slot(self.slot(from, to, slot)),
                op => op,
            };
            self.values.insert(value, to.leaf(op, from.ty(value)));
        }
        self.value(value)
    }

    pub fn value(&self, value: Value) -> Value {
        self.values.get(&value).copied().unwrap_or(value)
    }

    fn slot(&mut self, from: &Function, to: &mut Function, slot: SlotId) -> SlotId {
        *self.slots.entry(slot).or_insert_with(|| to.slots.push(from[slot].clone()))
    }

    fn connect(&self, func: &mut Function, originals: &[Block]) {
        let rename = |block: &mut Block| *block = self.blocks.get(block).copied().unwrap_or(*block);
        for block in originals.iter().map(|original| self.blocks[original]) {
            func.map_operands_in(block, |value| self.value(value));
            func[block].terminator.successors_mut().iter_mut().for_each(rename);
            for phi in func.phis(block).to_vec() {
                if let Op::Phi(from) = &mut func[phi].op {
                    from.iter_mut().for_each(rename);
                }
            }
        }
    }
}

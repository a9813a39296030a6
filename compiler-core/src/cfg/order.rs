//! The block index (Moll's thesis, §2.5): a topological order that keeps each loop together and, within a loop, each
//! dominance region. Lock-step execution always runs the waiting block with the least index.

use cranelift_entity::SecondaryMap;

use super::{Cfg, Dominators, Loops};
use crate::ir::Block;

pub struct BlockIndex {
    pub blocks: Vec<Block>,
    index: SecondaryMap<Block, u32>,
}

impl BlockIndex {
    pub fn new(cfg: &Cfg, dominators: &Dominators, loops: &Loops) -> Self {
        // A block that lies outside its dominator's loop hangs under that loop's header, after the loop's own blocks.
        let mut inside = SecondaryMap::<Block, Vec<Block>>::new();
        let mut after = SecondaryMap::<Block, Vec<Block>>::new();
        for &block in &cfg.blocks {
            let Some(parent) = dominators.parent(block) else { continue };
            match loops.around(parent).take_while(|&id| !loops.contains(id, block)).last() {
                Some(left) => after[loops[left].header].push(block),
                None => inside[parent].push(block),
            }
        }

        let mut order = Self { blocks: Vec::with_capacity(cfg.blocks.len()), index: SecondaryMap::new() };
        let mut stack = vec![cfg.blocks[0]];
        while let Some(block) = stack.pop() {
            order.index[block] = order.blocks.len() as u32;
            order.blocks.push(block);
            stack.extend(inside[block].iter().chain(&after[block]).rev());
        }
        order
    }

    pub fn of(&self, block: Block) -> u32 {
        self.index[block]
    }
}

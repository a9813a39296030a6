//! The block index (Moll's thesis, §2.5): a topological order that keeps each loop together and, within a loop, each
//! dominance region. Lock-step execution always runs the waiting block with the least index.

use std::ops::Range;

use cranelift_entity::SecondaryMap;

use super::graph::Cfg;
use super::{Dominators, Loops};
use crate::ir::Block;

pub struct BlockIndex {
    pub blocks: Vec<Block>,
    index: SecondaryMap<Block, u32>,
    region_size: SecondaryMap<Block, u32>,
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

        let blocks = Vec::with_capacity(cfg.blocks.len());
        let mut order = Self { blocks, index: SecondaryMap::new(), region_size: SecondaryMap::new() };
        let mut stack = vec![cfg.blocks[0]];
        while let Some(block) = stack.pop() {
            order.index[block] = order.blocks.len() as u32;
            order.blocks.push(block);
            stack.extend(inside[block].iter().chain(&after[block]).rev());
        }
        for &block in order.blocks.iter().rev() {
            let below: u32 = inside[block].iter().chain(&after[block]).map(|&inner| order.region_size[inner]).sum();
            order.region_size[block] = 1 + below;
        }
        order
    }

    /// The indices of the blocks that `block` dominates without leaving a loop, unless it heads that loop.
    pub fn region(&self, block: Block) -> Range<u32> {
        self.index[block]..self.index[block] + self.region_size[block]
    }

    /// The first blocks of the regions that make up the rest of `block`'s own.
    pub fn subregions(&self, block: Block) -> impl Iterator<Item = Block> + '_ {
        let Range { start, end } = self.region(block);
        let at = move |index: u32| (index < end).then(|| self.blocks[index as usize]);
        std::iter::successors(at(start + 1), move |&inner| at(self.region(inner).end))
    }

    pub fn of(&self, block: Block) -> u32 {
        self.index[block]
    }
}

//! Reverse postorder and predecessors.

use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;

use crate::ir::{Block, Function};

/// The blocks that can be reached, and the edges between them.
pub struct Cfg {
    /// In reverse postorder, with the `then` side of a branch first.
    pub blocks: Vec<Block>,
    pub position: SecondaryMap<Block, Option<u32>>,
    pub predecessors: SecondaryMap<Block, SmallVec<[Block; 2]>>,
}

impl Cfg {
    pub fn new(func: &Function) -> Self {
        let mut blocks = Vec::new();
        let mut seen = EntitySet::new();
        seen.insert(func.entry());
        let mut stack = vec![(func.entry(), func.successors(func.entry()).iter())];
        while let Some((block, successors)) = stack.last_mut() {
            match successors.next_back() {
                Some(&next) if seen.insert(next) => stack.push((next, func.successors(next).iter())),
                Some(_) => {}
                None => {
                    blocks.push(*block);
                    stack.pop();
                }
            }
        }
        blocks.reverse();

        let mut cfg = Self { blocks, position: SecondaryMap::new(), predecessors: SecondaryMap::new() };
        for (at, &block) in (0..).zip(&cfg.blocks) {
            cfg.position[block] = Some(at);
            for &successor in func.successors(block) {
                cfg.predecessors[successor].push(block);
            }
        }
        cfg
    }

    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[block]
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.position[block].is_some()
    }

    /// The block's place in reverse postorder.
    pub fn position(&self, block: Block) -> u32 {
        self.position[block].expect("the block is reachable")
    }
}

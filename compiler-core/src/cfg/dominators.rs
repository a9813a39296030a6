//! The dominator tree, by the iteration of Cooper, Harvey and Kennedy.

use cranelift_entity::SecondaryMap;

use super::graph::Cfg;
use crate::ir::Block;

pub struct Dominators {
    parent: SecondaryMap<Block, Option<Block>>,
    children: SecondaryMap<Block, Vec<Block>>,
    /// The first and last preorder number of each block's subtree.
    subtree: SecondaryMap<Block, (u32, u32)>,
}

impl Dominators {
    pub fn new(cfg: &Cfg) -> Self {
        let parent = immediate_dominators(cfg);
        let mut children = SecondaryMap::<_, Vec<_>>::new();
        let mut size = SecondaryMap::with_default(1);
        for &block in cfg.blocks.iter().rev() {
            if let Some(parent) = parent[block] {
                size[parent] += size[block];
            }
        }
        let mut subtree = SecondaryMap::new();
        let mut next_free = SecondaryMap::new();
        for &block in &cfg.blocks {
            let mut first = 0;
            if let Some(parent) = parent[block] {
                children[parent].push(block);
                first = next_free[parent];
                next_free[parent] += size[block];
            }
            subtree[block] = (first, first + size[block] - 1);
            next_free[block] = first + 1;
        }
        Self { parent, children, subtree }
    }

    /// The immediate dominator.
    pub fn parent(&self, block: Block) -> Option<Block> {
        self.parent[block]
    }

    /// In reverse postorder.
    pub fn children(&self, block: Block) -> &[Block] {
        &self.children[block]
    }

    /// `block` and its dominators, nearest first.
    pub fn ancestors(&self, block: Block) -> impl Iterator<Item = Block> + '_ {
        std::iter::successors(Some(block), |&block| self.parent[block])
    }

    /// A block dominates itself. Both must be reachable.
    pub fn dominates(&self, a: Block, b: Block) -> bool {
        (self.subtree[a].0..=self.subtree[a].1).contains(&self.subtree[b].0)
    }
}

fn immediate_dominators(cfg: &Cfg) -> SecondaryMap<Block, Option<Block>> {
    let entry = cfg.blocks[0];
    let mut parent = SecondaryMap::<Block, Option<Block>>::new();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in &cfg.blocks[1..] {
            let visited =
                cfg.predecessors(block).iter().copied().filter(|&from| from == entry || parent[from].is_some());
            // The latest predecessors come first, so that a join of many walks the tree once, not once for each.
            let common = visited.rev().reduce(|mut a, mut b| {
                while a != b {
                    let later = if cfg.position(a) > cfg.position(b) { &mut a } else { &mut b };
                    *later = parent[*later].unwrap_or(entry);
                }
                a
            });
            changed |= std::mem::replace(&mut parent[block], common) != common;
        }
    }
    parent
}

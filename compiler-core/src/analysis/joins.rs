//! Sync and temporal dependence (Moll's thesis, chapter 7): where lanes that a branch has parted meet again, and
//! which loop exits they reach in different iterations.
//!
//! Each side of the branch sends a label along the edges, in block-index order. A block that two labels reach is a
//! join, and sends on a label of its own.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;

use crate::cfg::{Flow, Loop};
use crate::ir::{Block, Function};

#[derive(Default)]
pub struct Joins {
    /// For a join, a divergent branch whose sides meet there.
    pub sync: SecondaryMap<Block, Option<Block>>,
    /// For an exit, each loop that lanes leave by it at different times, with a divergent branch that causes this.
    pub temporal: SecondaryMap<Block, Vec<(Loop, Block)>>,
}

impl Joins {
    pub fn add_divergent_branch(&mut self, func: &Function, flow: &Flow, branch: Block) {
        let mut search = Search { joins: self, flow, branch, labels: BTreeMap::new() };
        func.successors(branch).iter().for_each(|&side| search.send(side, side));
        while search.labels.len() > 1
            && let Some((index, label)) = search.labels.pop_first()
        {
            let block = flow.order.blocks[index as usize];
            for &successor in func.successors(block) {
                match flow.loops.headed_by(successor).filter(|&id| flow.loops.contains(id, block)) {
                    Some(id) if flow.loops.contains(id, branch) => search.go_round(func, id, label),
                    Some(_) => {}
                    None => search.send(successor, label),
                }
            }
        }
    }
}

struct Search<'a> {
    joins: &'a mut Joins,
    flow: &'a Flow,
    branch: Block,
    /// The label at each block that is yet to be visited, by block index.
    labels: BTreeMap<u32, Block>,
}

impl Search<'_> {
    fn send(&mut self, block: Block, label: Block) {
        if *self.labels.entry(self.flow.order.of(block)).or_insert(label) != label {
            self.mark_join(block);
        }
    }

    fn mark_join(&mut self, block: Block) {
        self.joins.sync[block].get_or_insert(self.branch);
        self.labels.insert(self.flow.order.of(block), block);
    }

    /// The lanes labelled `staying` start another iteration. An exit that other lanes have reached is divergent. By
    /// any other exit, all that remain leave together.
    fn go_round(&mut self, func: &Function, id: Loop, staying: Block) {
        for (_, exit) in self.flow.loops.exits(func, id) {
            if *self.labels.entry(self.flow.order.of(exit)).or_insert(staying) != staying {
                self.mark_join(exit);
                if self.joins.temporal[exit].iter().all(|&(known, _)| known != id) {
                    self.joins.temporal[exit].push((id, self.branch));
                }
            }
        }
    }
}

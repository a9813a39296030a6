//! Sync and temporal dependence (Moll's thesis, chapter 7): where lanes that a branch has parted meet again, and
//! which loop exits they reach in different iterations.
//!
//! Each side of the branch sends a label along the edges, in block-index order. A block that two labels reach is a
//! join, and sends on a label of its own.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cfg::{Flow, Loop};
use crate::ir::{Block, Function};

#[derive(Default)]
pub struct Joins {
    /// For a join, each divergent branch whose sides meet there, with the predecessors by which they come. Other
    /// predecessors may well be reached by all lanes or none.
    pub sync: SecondaryMap<Block, Vec<(Block, Vec<Block>)>>,
    /// For an exit, each loop that lanes leave by it at different times, with a divergent branch that causes this.
    pub temporal: SecondaryMap<Block, Vec<(Loop, Block)>>,
    /// The exits that some divergent branch of a loop leads straight to. Another such branch has the same joins.
    direct_exits: FxHashSet<(Loop, Block)>,
}

impl Joins {
    pub fn add_divergent_branch(&mut self, func: &Function, flow: &Flow, branch: Block) {
        if let Some(id) = flow.loops.innermost(branch)
            && let Some(&exit) = func.successors(branch).iter().find(|&&side| !flow.loops.contains(id, side))
            && !self.direct_exits.insert((id, exit))
        {
            return;
        }
        let mut search = Search {
            joins: self,
            flow,
            branch,
            labels: BTreeMap::new(),
            senders: FxHashMap::default(),
            found: FxHashSet::default(),
        };
        func.successors(branch).iter().for_each(|&side| search.send(branch, side, side));
        while search.labels.len() > 1
            && let Some((index, label)) = search.labels.pop_first()
        {
            let block = flow.order.blocks[index as usize];
            for &successor in func.successors(block) {
                match flow.loops.headed_by(successor).filter(|&id| flow.loops.contains(id, block)) {
                    Some(id) if flow.loops.contains(id, branch) => search.go_round(func, id, label),
                    Some(_) => {}
                    None => search.send(block, successor, label),
                }
            }
        }
        let Search { mut senders, found, .. } = search;
        found.into_iter().for_each(|join| self.sync[join].push((branch, senders.remove(&join).unwrap_or_default())));
    }
}

struct Search<'a> {
    joins: &'a mut Joins,
    flow: &'a Flow,
    branch: Block,
    /// The label at each block that is yet to be visited, by block index.
    labels: BTreeMap<u32, Block>,
    senders: FxHashMap<Block, Vec<Block>>,
    found: FxHashSet<Block>,
}

impl Search<'_> {
    fn send(&mut self, from: Block, block: Block, label: Block) {
        self.senders.entry(block).or_default().push(from);
        if *self.labels.entry(self.flow.order.of(block)).or_insert(label) != label {
            self.mark_join(block);
        }
    }

    fn mark_join(&mut self, block: Block) {
        self.found.insert(block);
        self.labels.insert(self.flow.order.of(block), block);
    }

    /// The lanes labelled `staying` start another iteration. An exit that other lanes have reached is divergent. By
    /// any other exit, all that remain leave together.
    fn go_round(&mut self, func: &Function, id: Loop, staying: Block) {
        for (from, exit) in self.flow.loops.exits(func, id) {
            self.senders.entry(exit).or_default().push(from);
            if *self.labels.entry(self.flow.order.of(exit)).or_insert(staying) != staying {
                self.mark_join(exit);
                if self.joins.temporal[exit].iter().all(|&(known, _)| known != id) {
                    self.joins.temporal[exit].push((id, self.branch));
                }
            }
        }
    }
}

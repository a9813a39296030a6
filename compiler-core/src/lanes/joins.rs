//! Sync and temporal dependence (Moll's thesis, chapter 7): where lanes that a branch has parted meet again, and
//! which loop exits they reach in different iterations.
//!
//! Each side of the branch sends a label along the edges, in block-index order. A block that two labels reach is a
//! join, and sends on a label of its own. No other label can enter the blocks that a labelled block dominates, so
//! the label crosses them all in one step. That keeps a chain of `else if` or `&&` linear.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cfg::{Flow, Loop};
use crate::ir::{Block, Function};

#[derive(Default)]
pub struct Joins {
    /// For a join, the divergent branches whose sides meet there, with the predecessors by which they come. Other
    /// predecessors may well be reached by all lanes or none. A branch that adds no predecessor may be left out.
    pub sync: SecondaryMap<Block, Vec<(Block, Senders)>>,
    /// For an exit, each loop that lanes leave by it at different times, with a divergent branch that causes this.
    pub temporal: SecondaryMap<Block, Vec<(Loop, Block)>>,
    /// The exits that some divergent branch of a loop leads straight to. Another such branch has the same joins.
    direct_exits: FxHashSet<(Loop, Block)>,
    /// The edges that leave each loop.
    exits: FxHashMap<Loop, Arc<[(Block, Block)]>>,
    /// The targets of the edges that leave each block's [region](crate::cfg::BlockIndex::region).
    frontiers: SecondaryMap<Block, Option<Arc<[Block]>>>,
}

/// Some predecessors of a join: those whose block index lies in one of these ranges, which are sorted and apart.
#[derive(Clone, Default)]
pub struct Senders(Vec<Range<u32>>);

impl Senders {
    fn new(mut ranges: Vec<Range<u32>>) -> Self {
        ranges.sort_unstable_by_key(|range| range.start);
        ranges.dedup_by(|next, last| {
            let touches = next.start <= last.end;
            last.end = if touches { last.end.max(next.end) } else { last.end };
            touches
        });
        Self(ranges)
    }

    pub fn contains(&self, flow: &Flow, predecessor: Block) -> bool {
        self.covers(&only(flow, predecessor))
    }

    fn covers(&self, wanted: &Range<u32>) -> bool {
        let candidate = self.0.get(self.0.partition_point(|range| range.end < wanted.end));
        candidate.is_some_and(|range| range.start <= wanted.start)
    }
}

fn only(flow: &Flow, block: Block) -> Range<u32> {
    flow.order.of(block)..flow.order.of(block) + 1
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
        func.successors(branch).iter().for_each(|&side| _ = search.send(only(flow, branch), side, side));
        while search.labels.len() > 1
            && let Some((index, label)) = search.labels.pop_first()
        {
            let block = flow.order.blocks[index as usize];
            for &target in search.joins.frontier(func, flow, block).iter() {
                match flow.loops.headed_by(target).filter(|&id| flow.loops.contains(id, block)) {
                    Some(id) if flow.loops.contains(id, branch) => search.go_round(func, id, label),
                    Some(_) => {}
                    None => _ = search.send(flow.order.region(block), target, label),
                }
            }
        }
        let Search { mut senders, found, .. } = search;
        for join in found {
            let senders = Senders::new(senders.remove(&join).unwrap_or_default());
            let is_known = |(_, known): &(_, Senders)| senders.0.iter().all(|range| known.covers(range));
            if !self.sync[join].last().is_some_and(is_known) {
                self.sync[join].push((branch, senders));
            }
        }
    }

    fn frontier(&mut self, func: &Function, flow: &Flow, top: Block) -> Arc<[Block]> {
        if let Some(known) = &self.frontiers[top] {
            return known.clone();
        }
        // A region is its first block and then smaller regions, so the last block's frontier comes first.
        for block in flow.order.region(top).rev().map(|index| flow.order.blocks[index as usize]) {
            if self.frontiers[block].is_none() {
                let inner = flow.order.subregions(block).filter_map(|inner| self.frontiers[inner].as_deref()).flatten();
                let mut targets: Vec<_> = func.successors(block).iter().chain(inner).copied().collect();
                targets.retain(|&target| !flow.order.region(block).contains(&flow.order.of(target)));
                // Lanes go round inner loops first.
                targets.sort_unstable_by_key(|&target| std::cmp::Reverse(flow.order.of(target)));
                targets.dedup();
                self.frontiers[block] = Some(targets.into());
            }
        }
        self.frontiers[top].clone().expect("a region holds its first block")
    }
}

struct Search<'a> {
    joins: &'a mut Joins,
    flow: &'a Flow,
    branch: Block,
    /// The label at each block that is yet to be visited, by block index.
    labels: BTreeMap<u32, Block>,
    senders: FxHashMap<Block, Vec<Range<u32>>>,
    found: FxHashSet<Block>,
}

impl Search<'_> {
    /// Returns whether the label meets another.
    fn send(&mut self, from: Range<u32>, block: Block, label: Block) -> bool {
        self.senders.entry(block).or_default().push(from);
        let known = self.labels.entry(self.flow.order.of(block)).or_insert(label);
        let meets = *known != label;
        if meets {
            *known = block;
            self.found.insert(block);
        }
        meets
    }

    /// The lanes labelled `staying` start another iteration. An exit that other lanes have reached is divergent. By
    /// any other exit, all that remain leave together.
    fn go_round(&mut self, func: &Function, id: Loop, staying: Block) {
        let exits = self.joins.exits.entry(id).or_insert_with(|| self.flow.loops.exits(func, id).into()).clone();
        for &(from, exit) in exits.iter() {
            if self.send(only(self.flow, from), exit, staying)
                && self.joins.temporal[exit].iter().all(|&(known, _)| known != id)
            {
                self.joins.temporal[exit].push((id, self.branch));
            }
        }
    }
}

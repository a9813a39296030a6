//! The forest of natural loops. A cycle with several entries is no loop here.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use super::Dominators;
use super::graph::Cfg;
use crate::ir::{Block, Function};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loop(u32);
entity_impl!(Loop, "natural_loop");

pub struct LoopData {
    pub header: Block,
    pub parent: Option<Loop>,
    /// The blocks that jump back to the header.
    pub latches: Vec<Block>,
    /// In reverse postorder, with those of inner loops.
    pub blocks: Vec<Block>,
}

pub struct Loops {
    /// An inner loop comes before the loops around it.
    loops: PrimaryMap<Loop, LoopData>,
    innermost: SecondaryMap<Block, Option<Loop>>,
    /// The preorder numbers of each loop and of those in it.
    subtree: SecondaryMap<Loop, Range<u32>>,
    /// Whether every cycle is a natural loop.
    pub reducible: bool,
    /// The source of each edge that closes a cycle with several entries.
    pub tangled_edges: Vec<Block>,
}

impl Loops {
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let (innermost, subtree) = (SecondaryMap::new(), SecondaryMap::new());
        let mut forest =
            Self { loops: PrimaryMap::new(), innermost, subtree, reducible: true, tangled_edges: Vec::new() };
        for &header in cfg.blocks.iter().rev() {
            let retreating =
                cfg.predecessors(header).iter().filter(|&&from| cfg.position(from) >= cfg.position(header));
            let (latches, others): (Vec<_>, Vec<_>) = retreating.partition(|&&from| dominators.dominates(header, from));
            forest.reducible &= others.is_empty();
            forest.tangled_edges.extend(others);
            if !latches.is_empty() {
                forest.discover(cfg, header, latches);
            }
        }
        for &block in &cfg.blocks {
            for id in forest.around(block).collect::<Vec<_>>() {
                forest.loops[id].blocks.push(block);
            }
        }
        forest.number();
        forest
    }

    fn number(&mut self) {
        let mut size = SecondaryMap::with_default(1);
        for (id, data) in &self.loops {
            data.parent.into_iter().for_each(|parent| size[parent] += size[id]);
        }
        let (mut next_outermost, mut next_inside) = (0, SecondaryMap::<Loop, u32>::new());
        for (id, data) in self.loops.iter().rev() {
            let next = data.parent.map_or(&mut next_outermost, |parent| &mut next_inside[parent]);
            let first = *next;
            *next += size[id];
            (self.subtree[id], next_inside[id]) = (first..first + size[id], first + 1);
        }
    }

    /// Walks back from the latches to the header, adopting the loops found on the way.
    fn discover(&mut self, cfg: &Cfg, header: Block, latches: Vec<Block>) {
        let mut work = latches.clone();
        let id = self.loops.push(LoopData { header, parent: None, latches, blocks: Vec::new() });
        self.innermost[header] = Some(id);
        while let Some(block) = work.pop() {
            match self.around(block).last() {
                Some(outermost) if outermost == id => {}
                Some(inner) => {
                    self.loops[inner].parent = Some(id);
                    work.extend(cfg.predecessors(self.loops[inner].header));
                }
                None => {
                    self.innermost[block] = Some(id);
                    work.extend(cfg.predecessors(block));
                }
            }
        }
    }

    /// Inner loops first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Loop> + use<> {
        self.loops.keys()
    }

    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.innermost[block]
    }

    /// The loops that contain `block`, innermost first.
    pub fn around(&self, block: Block) -> impl Iterator<Item = Loop> + '_ {
        std::iter::successors(self.innermost[block], |&id| self.loops[id].parent)
    }

    pub fn contains(&self, id: Loop, block: Block) -> bool {
        self.innermost[block].is_some_and(|inner| self.subtree[id].contains(&self.subtree[inner].start))
    }

    pub fn headed_by(&self, block: Block) -> Option<Loop> {
        self.innermost[block].filter(|&id| self.loops[id].header == block)
    }

    pub fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.headed_by(to).is_some_and(|id| self.contains(id, from))
    }

    /// The edges that leave the loop.
    pub fn exits(&self, func: &Function, id: Loop) -> Vec<(Block, Block)> {
        let edges = self[id].blocks.iter().flat_map(|&from| func.successors(from).iter().map(move |&to| (from, to)));
        edges.filter(|&(_, to)| !self.contains(id, to)).collect()
    }

    /// The one block outside the loop that enters it, if there is but one.
    pub fn preheader(&self, cfg: &Cfg, id: Loop) -> Option<Block> {
        let mut outside = cfg.predecessors(self[id].header).iter().filter(|&&from| !self.contains(id, from));
        outside.next().copied().filter(|_| outside.next().is_none())
    }
}

impl std::ops::Index<Loop> for Loops {
    type Output = LoopData;

    fn index(&self, id: Loop) -> &LoopData {
        &self.loops[id]
    }
}

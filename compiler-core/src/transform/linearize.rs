//! Partial linearization: removes divergent branches and keeps the uniform ones (Moll's thesis, chapter 8 and §9.1).
//!
//! The [`Schedule`] has drawn the new edges. This pass puts them in place, gives each block its predicate, and turns
//! the phis at joins into blends.
//!
//! Needs: normal, closed loops. Gives: no divergent branch remains, and every loop is uniform.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::frozen::Frozen;
use super::masks::{Masks, Parties, Party};
use crate::cfg::{Cfg, Flow};
use crate::ir::{BinaryOp, Block, Function, LaneOp, Op, Terminator, Type, Value};
use crate::lanes::{Next, Schedule, Shape, Shapes};
use crate::simplify;

pub fn linearize(func: &mut Function, shapes: &mut Shapes, flow: &Flow, schedule: &Schedule) {
    let mut pass = Linearizer::new(Masks { func, shapes }, flow, schedule);
    flow.order.blocks.iter().for_each(|&block| pass.visit(block));
    let replacements = pass.replacements;
    func.layout = Cfg::new(func).blocks;
    func.replace_uses(&replacements);
    simplify::remove_dead_code(func);
}

struct Linearizer<'a> {
    masks: Masks<'a>,
    flow: &'a Flow,
    schedule: &'a Schedule,
    /// The phis that each block had, but for a loop's header, which keeps its own.
    phis: SecondaryMap<Block, Vec<Value>>,
    positions: crate::cfg::PhiPositions,
    /// Where edges to each block now go: to the test that skips it, if it has one.
    entrance: SecondaryMap<Block, Option<Block>>,
    incoming: SecondaryMap<Block, Vec<(Block, Parties)>>,
    mask_of: SecondaryMap<Block, Option<Value>>,
    /// For a mask made by a branch: the earliest block with the branch's lanes, and the condition that picks from them.
    narrowed: FxHashMap<Value, (Block, Value)>,
    frozen: Frozen,
    /// For a header, the parties whose phis wait for the back edge.
    carried: FxHashMap<Block, Vec<(Block, Party)>>,
    replacements: FxHashMap<Value, Value>,
}

impl<'a> Linearizer<'a> {
    fn new(mut masks: Masks<'a>, flow: &'a Flow, schedule: &'a Schedule) -> Self {
        let (frozen, replacements) = Frozen::new(&mut masks, flow, schedule);
        let positions = crate::cfg::phi_positions(masks.func);
        let mut phis = SecondaryMap::<_, Vec<_>>::new();
        let mut entrance = SecondaryMap::new();
        for &block in &flow.order.blocks {
            if flow.loops.headed_by(block).is_none() {
                let count = masks.func.phis(block).len();
                phis[block] = masks.func[block].insts.drain(..count).collect();
            }
            if schedule.get(block).is_some_and(|visit| visit.skip.is_some()) {
                entrance[block] = Some(masks.func.add_block(format!("{}.any", masks.func[block].name)));
            }
        }
        let entry = masks.func.entry();
        let launched = masks.total(entry, Op::Lane(LaneOp::Launched), &[], Type::BOOL, Shape::VARYING);
        masks.func[entry].insts.rotate_right(1);
        let mut mask_of = SecondaryMap::new();
        mask_of[entry] = Some(launched);
        let (narrowed, carried) = Default::default();
        Self {
            masks,
            flow,
            schedule,
            phis,
            positions,
            entrance,
            incoming: SecondaryMap::new(),
            mask_of,
            narrowed,
            frozen,
            carried,
            replacements,
        }
    }

    fn visit(&mut self, block: Block) {
        let Some(visit) = self.schedule.get(block) else { return };
        let entrance = self.entrance[block].unwrap_or(block);
        let body = self.masks.func.phis(block).len();
        let body = self.masks.func[block].insts.split_off(body);
        let mut parties = self.gather(block, entrance);
        let own = parties.remove(&block).unwrap_or_else(|| self.masks.nobody(&self.phis[block]));
        self.replacements.extend(self.phis[block].iter().copied().zip(own.values));
        let mask = self.mask_of[visit.same_lanes_as]
            .or_else(|| self.mask_of_last_exit(block, entrance, &parties))
            .unwrap_or(own.mask);
        self.mask_of[block] = Some(mask);
        self.masks.func[block].insts.extend(body);
        self.masks.func[block].predicate = (visit.same_lanes_as != self.masks.func.entry()).then_some(mask);

        if let Some(instead) = visit.skip {
            let any = self.masks.any(entrance, mask);
            let instead = self.edge(entrance, instead, parties.clone());
            self.masks.func[entrance].terminator = Terminator::branch(any, block, instead);
        }
        let terminator = self.masks.func[block].terminator.clone();
        self.masks.func[block].terminator = match (visit.next, terminator) {
            (Next::Back(header), back) => {
                parties.insert(header, Party { mask, values: Vec::new() });
                self.close_loop(block, header, &parties);
                self.frozen.update(&mut self.masks, header, block, mask);
                back
            }
            (Next::Branch(nexts), Terminator::Branch { condition, targets, weights }) => {
                let targets = [0, 1].map(|side| self.uniform_edge(block, targets[side], nexts[side], parties.clone()));
                Terminator::Branch { condition, targets, weights }
            }
            (Next::Jump(next), terminator) => {
                self.send_all(block, &terminator, &mut parties);
                Terminator::Jump(self.edge(block, next, parties))
            }
            (_, end) => end,
        };
    }

    /// Merges what the edges into a block bring. At a header, the parties that the loop adds to get phis.
    fn gather(&mut self, block: Block, entrance: Block) -> Parties {
        let incoming = std::mem::take(&mut self.incoming[block]);
        let visit = self.schedule.get(block).expect("the block is scheduled");
        let in_loop = self.flow.loops.headed_by(block).map(|id| &self.schedule.divergent_exits[id]);
        let mut parties = Parties::default();
        for at in visit.waiting.iter().map(|waiting| waiting.block).chain([block]).filter(|_| !incoming.is_empty()) {
            let phis = &self.phis[at];
            let mut or_nobody =
                |parties: &Parties| parties.get(&at).cloned().unwrap_or_else(|| self.masks.nobody(phis));
            let brought: Vec<_> = incoming.iter().map(|(from, parties)| (*from, or_nobody(parties))).collect();
            let is_carried = in_loop.is_some_and(|exits| at == block || exits.iter().any(|exit| exit.block == at));
            let party = self.masks.merge(entrance, phis, &brought, is_carried);
            if is_carried {
                self.carried.entry(block).or_default().push((at, party.clone()));
            }
            parties.insert(at, party);
        }
        parties
    }

    /// The lanes at a loop's last divergent exit are those that entered it and wait nowhere else. Saying so here saves
    /// collecting them in every iteration.
    fn mask_of_last_exit(&mut self, block: Block, entrance: Block, others: &Parties) -> Option<Value> {
        let loops = &self.flow.loops;
        let left =
            loops.innermost(*self.flow.cfg.predecessors(block).first()?).filter(|&id| !loops.contains(id, block))?;
        let is_last =
            self.schedule.divergent_exits[left].last()?.block == block && loops[left].parent == loops.innermost(block);
        let entered = self.mask_of[loops.preheader(&self.flow.cfg, left).filter(|_| is_last)?]?;
        Some(self.schedule.get(block)?.waiting.iter().fold(entered, |mask, waiting| {
            let not_there = self.masks.not(entrance, others[&waiting.block].mask);
            self.masks.combine(entrance, BinaryOp::And, mask, not_there)
        }))
    }

    fn close_loop(&mut self, latch: Block, header: Block, parties: &Parties) {
        for (at, merged) in self.carried.remove(&header).unwrap_or_default() {
            self.masks.add_edge(&merged, latch, &parties[&at]);
        }
    }

    /// Records an edge of the linearized graph, and returns the block that it must name.
    fn edge(&mut self, from: Block, to: Block, parties: Parties) -> Block {
        self.incoming[to].push((from, parties));
        self.entrance[to].unwrap_or(to)
    }

    /// One side of a branch that stays. Taking it shows that the condition held, so all of the block's lanes go.
    fn uniform_edge(&mut self, from: Block, successor: Block, next: Block, mut parties: Parties) -> Block {
        let mask = self.mask_of[from].expect("the block has been visited");
        if !parties.contains_key(&successor) {
            self.send(from, from, successor, mask, &mut parties);
            return self.edge(from, next, parties);
        }
        let blends = self.masks.func.add_block("blend");
        self.send(blends, from, successor, mask, &mut parties);
        self.masks.func[blends].terminator = Terminator::Jump(self.edge(blends, next, parties));
        blends
    }

    /// Sends each lane of a block that has only one edge left to the successor that it would have taken.
    fn send_all(&mut self, from: Block, terminator: &Terminator, parties: &mut Parties) {
        let mask = self.mask_of[from].expect("the block has been visited");
        let &Terminator::Branch { condition, targets, .. } = terminator else {
            return self.send(from, from, terminator.successors()[0], mask, parties);
        };
        let same_lanes = self.schedule.get(from).expect("the block is scheduled").same_lanes_as;
        for (successor, condition) in targets.into_iter().zip([condition, self.masks.not(from, condition)]) {
            let taking = self.masks.combine(from, BinaryOp::And, mask, condition);
            self.narrowed.insert(taking, (same_lanes, condition));
            self.send(from, from, successor, taking, parties);
        }
    }

    /// Adds the lanes of `mask` to those at `to`, as if by the edge from `from`. New code goes into `block`.
    fn send(&mut self, block: Block, from: Block, to: Block, mask: Value, parties: &mut Parties) {
        let values = self.phis[to].iter().map(|&phi| self.masks.func[phi].args[self.positions[&(phi, from)]]).collect();
        let mut party = Party { mask, values };
        if let Some(old) = parties.remove(&to) {
            let mask = self.mask_of[from].expect("the block has been visited");
            let blend = self.blend_condition(block, mask, to, 3).unwrap_or(mask);
            party = self.masks.unite(block, &self.phis[to], old, party, blend);
        }
        parties.insert(to, party);
    }

    /// The whole mask of the sending block will do for a blend: its lanes that go elsewhere are blended again if they
    /// ever come to `to`. So will the bare conditions since a block that all lanes at `to` have passed, and those are
    /// ready sooner.
    fn blend_condition(&mut self, block: Block, mask: Value, to: Block, depth: u32) -> Option<Value> {
        let (loops, (branch, condition)) = (&self.flow.loops, *self.narrowed.get(&mask)?);
        if loops.innermost(branch).is_some_and(|id| !loops.contains(id, to)) {
            return None;
        }
        if self.flow.dominators.dominates(branch, to) {
            return Some(condition);
        }
        let outer = self.blend_condition(block, self.mask_of[branch]?, to, depth.checked_sub(1)?)?;
        Some(self.masks.combine(block, BinaryOp::And, outer, condition))
    }
}

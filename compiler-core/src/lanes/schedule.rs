//! Partial linearization, on the graph alone: which block runs after which, and where lanes wait meanwhile.
//!
//! Blocks are visited in block-index order. A successor that a divergent branch can no longer jump to is *deferred*,
//! and every later path must pass through it (Moll's thesis, Listing 8). Two more ideas fit into the same walk:
//!
//! - **Skips** (§9.2). When no lane is in a block, all of them wait at deferred blocks, so the first of those is next.
//! - **Divergent loops** (§9.1). An exit at which lanes wait while others go round is deferred at the header, and the
//!   latch is skipped when no lane is left. All lanes then leave together: the loop is uniform.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use smallvec::{SmallVec, smallvec};

use crate::cfg::{Flow, Loop};
use crate::ir::{Block, Comparison, Function, LaneOp, Op, UnaryOp};

pub struct Schedule {
    visits: SecondaryMap<Block, Option<Visit>>,
    /// The exits that lanes wait at from one iteration to the next. None, if the loop is uniform.
    pub divergent_exits: SecondaryMap<Loop, Vec<Waiting>>,
}

#[derive(Clone)]
pub struct Visit {
    /// The deferred blocks, in block-index order.
    pub waiting: Vec<Waiting>,
    /// The earliest dominator known to have the very same lanes; the block itself if there is none.
    pub same_lanes_as: Block,
    /// Where to go instead, if no lane is in the block.
    pub skip: Option<Block>,
    /// Whether it may run with no lane in it.
    pub may_be_empty: bool,
    pub next: Next,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Waiting {
    pub block: Block,
    /// A divergent branch that sent lanes on their way there.
    pub parted_at: Option<Block>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Next {
    /// One edge serves all successors.
    Jump(Block),
    /// A uniform branch remains, with these targets.
    Branch([Block; 2]),
    /// To the header of the loop.
    Back(Block),
    Return,
}

impl Next {
    pub fn targets(self) -> SmallVec<[Block; 2]> {
        match self {
            Self::Jump(target) | Self::Back(target) => smallvec![target],
            Self::Branch(targets) => targets.into(),
            Self::Return => smallvec![],
        }
    }
}

impl Schedule {
    /// A block that `wants_skip` never runs empty. Nor does a loop, whose uniform branches could then keep it going
    /// for ever.
    pub fn new(
        func: &Function,
        flow: &Flow,
        divergent: impl Fn(Block) -> bool,
        wants_skip: impl Fn(Block) -> bool,
    ) -> Self {
        let mut schedule = Self { visits: SecondaryMap::new(), divergent_exits: SecondaryMap::new() };
        // A loop's divergent exits show only at its latch, so the walk repeats until it has found them all.
        loop {
            let mut walk =
                Walk { func, flow, schedule: &mut schedule, deferred: SecondaryMap::new(), found_exit: false };
            walk.deferred[func.entry()] = Some(Deferred::new());
            for &block in &flow.order.blocks {
                let enters_loop = func.successors(block).iter().any(|&next| flow.loops.headed_by(next).is_some());
                walk.visit(block, divergent(block), enters_loop || wants_skip(block));
            }
            if !walk.found_exit {
                return schedule;
            }
        }
    }

    /// `None` for a block that is deferred behind a loop with no way out.
    pub fn get(&self, block: Block) -> Option<&Visit> {
        self.visits[block].as_ref()
    }
}

/// Whether the block's branch asks for more than some number of active lanes, and so is not taken with none.
fn counts_lanes(func: &Function, block: Block) -> bool {
    let mut value = func[block].terminator.operands()[0];
    [Op::Compare(Comparison::UGt), Op::Unary(UnaryOp::Popcount), Op::Lane(LaneOp::Ballot)].iter().all(|op| {
        let matches = func[value].op == *op && func[block].insts.contains(&value);
        value = func[value].args.first().copied().unwrap_or(value);
        matches
    })
}

/// The blocks at which lanes may be, by block index.
type Deferred = BTreeMap<u32, Arrival>;

#[derive(Clone, Copy)]
struct Arrival {
    /// When lanes last came: twice the index of the block that sent them, or one less for the header that deferred them.
    time: u32,
    /// Whether some lane is certainly there.
    occupied: bool,
    parted_at: Option<Block>,
}

struct Walk<'a> {
    func: &'a Function,
    flow: &'a Flow,
    schedule: &'a mut Schedule,
    /// For each block that an edge has reached, itself and what is deferred there.
    deferred: SecondaryMap<Block, Option<Deferred>>,
    found_exit: bool,
}

impl Walk<'_> {
    fn visit(&mut self, block: Block, divergent: bool, wants_skip: bool) {
        let Some(mut others) = self.deferred[block].take() else { return };
        let index = self.flow.order.of(block);
        let own = others.remove(&index);
        for exit in self.flow.loops.headed_by(block).iter().flat_map(|&id| &self.schedule.divergent_exits[id]) {
            let arrival = Arrival { time: 2 * index - 1, occupied: false, parted_at: exit.parted_at };
            others.insert(self.flow.order.of(exit.block), arrival);
        }

        let same_lanes_as = self.same_lanes_as(block, &others);
        let like_dominator =
            same_lanes_as != block && self.schedule.get(same_lanes_as).is_some_and(|visit| !visit.may_be_empty);
        let mut occupied = others.is_empty() || like_dominator || own.is_some_and(|own| own.occupied);
        let skip = (!occupied && wants_skip).then(|| self.go_on(others.clone()));
        occupied |= wants_skip;

        let parted_at = if divergent { Some(block) } else { own.and_then(|own| own.parted_at) };
        let arrival = Arrival { time: 2 * index, occupied: occupied && !divergent, parted_at };
        let next = match *self.func.successors(block) {
            [] => Next::Return,
            [header] if self.flow.loops.is_back_edge(block, header) => {
                self.note_divergent_exits(header, &others);
                Next::Back(header)
            }
            [a, b] if !divergent && self.first_of(&others, a) != self.first_of(&others, b) => {
                let arrivals =
                    [(a, Arrival { occupied: occupied || counts_lanes(self.func, block), ..arrival }), (b, arrival)];
                Next::Branch(arrivals.map(|(side, arrival)| self.go_on(self.with(&others, &[side], arrival))))
            }
            [only] => Next::Jump(self.go_on(self.with(&others, &[only], arrival))),
            ref both => Next::Jump(self.go_on(self.with(&others, both, Arrival { occupied: false, ..arrival }))),
        };
        let waiting = self.waiting(&others).collect();
        self.schedule.visits[block] = Some(Visit { waiting, same_lanes_as, skip, may_be_empty: !occupied, next });
    }

    fn waiting(&self, deferred: &Deferred) -> impl Iterator<Item = Waiting> {
        deferred.iter().map(|(&index, arrival)| Waiting {
            block: self.flow.order.blocks[index as usize],
            parted_at: arrival.parted_at,
        })
    }

    /// A dominator's lanes are all here if none has been sent elsewhere since it ran.
    fn same_lanes_as(&self, block: Block, others: &Deferred) -> Block {
        let Some(latest) = others.values().map(|arrival| arrival.time).max() else { return self.func.entry() };
        let loops = &self.flow.loops;
        let mut dominators = self.flow.dominators.ancestors(block).skip(1);
        let nearest =
            dominators.find(|&dominator| loops.innermost(dominator).is_none_or(|id| loops.contains(id, block)));
        let unchanged = nearest.filter(|&dominator| latest < 2 * self.flow.order.of(dominator));
        unchanged.and_then(|dominator| self.schedule.get(dominator)).map_or(block, |visit| visit.same_lanes_as)
    }

    fn first_of(&self, others: &Deferred, successor: Block) -> u32 {
        self.flow.order.of(successor).min(others.first_key_value().map_or(u32::MAX, |(&index, _)| index))
    }

    fn with(&self, others: &Deferred, successors: &[Block], arrival: Arrival) -> Deferred {
        let mut all = others.clone();
        for &successor in successors {
            let known = all.entry(self.flow.order.of(successor)).or_insert(arrival);
            *known = Arrival { occupied: known.occupied || arrival.occupied, ..arrival };
        }
        all
    }

    /// Draws an edge to the first of `all`, and defers the rest there.
    fn go_on(&mut self, all: Deferred) -> Block {
        let next = self.flow.order.blocks[*all.first_key_value().expect("some lane waits somewhere").0 as usize];
        let Some(known) = &mut self.deferred[next] else {
            self.deferred[next] = Some(all);
            return next;
        };
        known.iter_mut().for_each(|(index, old)| old.occupied &= all.get(index).is_some_and(|new| new.occupied));
        for (index, new) in all {
            let old = known.entry(index).or_insert(Arrival { occupied: false, ..new });
            (old.time, old.parted_at) = (old.time.max(new.time), old.parted_at.or(new.parted_at));
        }
        next
    }

    fn note_divergent_exits(&mut self, header: Block, at_latch: &Deferred) {
        let id = self.flow.loops.headed_by(header).expect("a back edge leads to a header");
        let mut sent_here = at_latch.clone();
        sent_here.retain(|_, arrival| arrival.time + 1 >= 2 * self.flow.order.of(header));
        let exits: Vec<_> = self.waiting(&sent_here).collect();
        self.found_exit |= exits.len() > self.schedule.divergent_exits[id].len();
        self.schedule.divergent_exits[id] = exits;
    }
}

#[cfg(test)]
mod tests;

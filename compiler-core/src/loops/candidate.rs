//! A source loop, as the vectorizer looks at it.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::cfg::{Flow, Loop};
use crate::ir::{Block, Function, LoopId, Op, Terminator, Value};

/// The instructions that use each value of a function.
pub type Users = SecondaryMap<Value, SmallVec<[Value; 4]>>;

pub struct Candidate<'a> {
    pub func: &'a Function,
    pub flow: &'a Flow,
    pub id: Loop,
    /// In reverse postorder. Paths that end the program, such as a failed assertion, count as part of the loop.
    pub blocks: Vec<Block>,
    pub preheader: Block,
    pub header: Block,
    pub latch: Block,
    pub exits: Vec<Exit>,
    own_values: FxHashSet<Value>,
    /// Its own values that can be computed before it instead.
    movable: FxHashSet<Value>,
}

/// A branch that may leave the loop.
#[derive(Clone, Copy, PartialEq)]
pub struct Exit {
    pub from: Block,
    pub condition: Value,
    /// Whether it leaves when the condition holds.
    pub when: bool,
    pub to: Block,
    pub stay: Block,
}

/// The source loop that a natural loop stands for. Its two marks tell it from a loop that took over its header.
pub fn source_loop(func: &Function, flow: &Flow, id: Loop) -> Option<LoopId> {
    let marks = |block: Block| {
        func[block].insts.iter().filter_map(|&inst| if let Op::LoopMark(id) = func[inst].op { Some(id) } else { None })
    };
    let first = marks(flow.loops[id].header).next()?;
    let always_run =
        flow.dominators.ancestors(flow.loops[id].latches[0]).take_while(|&block| flow.loops.contains(id, block));
    (always_run.flat_map(marks).filter(|&mark| mark == first).count() == 2).then_some(first)
}

/// The first natural loop that stands for a source loop. Inlining may have made several.
pub fn natural_loop(func: &Function, flow: &Flow, id: LoopId) -> Option<Loop> {
    flow.loops.iter().find(|&natural| source_loop(func, flow, natural) == Some(id))
}

impl<'a> Candidate<'a> {
    /// Needs normal loops.
    pub fn new(func: &'a Function, flow: &'a Flow, id: Loop) -> Self {
        let data = &flow.loops[id];
        let mut blocks = data.blocks.clone();
        let mut exits = Vec::new();
        for (from, to) in flow.loops.exits(func, id) {
            let Terminator::Branch { condition, targets, .. } = func[from].terminator else { continue };
            match dead_end(func, flow, to).filter(|_| from != data.header) {
                Some(path) => blocks.extend(path),
                None => exits.push(Exit {
                    from,
                    condition,
                    when: targets[0] == to,
                    to,
                    stay: targets[usize::from(targets[0] == to)],
                }),
            }
        }
        blocks.sort_by_key(|&block| flow.cfg.position(block));
        let preheader = flow.loops.preheader(&flow.cfg, id).expect("the loop is normal");
        let own_values = blocks.iter().flat_map(|&block| func[block].insts.iter().copied()).collect();
        let (header, latch, movable) = (data.header, data.latches[0], FxHashSet::default());
        let mut candidate = Self { func, flow, id, blocks, preheader, header, latch, exits, own_values, movable };
        candidate.find_movable();
        candidate
    }

    /// The header runs at least once, so what it loads can be loaded before it. Whether the loop overwrites that is
    /// for the dependence analysis to say.
    fn find_movable(&mut self) {
        let func = self.func;
        for &block in &self.blocks {
            let mut has_written = false;
            for &value in &func[block].insts {
                let op = &func[value].op;
                let may_trap =
                    matches!(op, Op::Load { volatile: false }) || matches!(op, Op::Binary(op) if op.is_division());
                let can_move = if may_trap { block == self.header && !has_written } else { op.is_pure() };
                if can_move && func[value].args.iter().all(|&arg| self.is_invariant(arg)) {
                    self.movable.insert(value);
                }
                has_written |= op.writes_memory();
            }
        }
    }

    pub fn insts(&self) -> impl Iterator<Item = Value> + '_ {
        self.blocks.iter().flat_map(|&block| self.func[block].insts.iter().copied())
    }

    pub fn contains(&self, value: Value) -> bool {
        self.own_values.contains(&value)
    }

    pub fn is_invariant(&self, value: Value) -> bool {
        !self.contains(value) || self.movable.contains(&value)
    }

    /// Whether the block runs exactly once in each iteration that goes on to another.
    pub fn runs_once(&self, block: Block) -> bool {
        self.flow.loops.innermost(block) == Some(self.id) && self.flow.dominators.dominates(block, self.latch)
    }

    /// What a phi of the header starts from.
    pub fn start(&self, phi: Value) -> Value {
        self.func.incoming_from(phi, self.preheader)
    }

    /// What a phi of the header becomes in the next iteration.
    pub fn next(&self, phi: Value) -> Value {
        self.func.incoming_from(phi, self.latch)
    }

    /// The instructions of the loop that need the value.
    pub fn uses<'b>(&'b self, users: &'b Users, value: Value) -> impl Iterator<Item = Value> + 'b {
        users[value].iter().copied().filter(|&user| self.contains(user) && !self.func[user].op.is_marker())
    }
}

/// The blocks from `first` on, if they form a straight path that nothing else enters and that never returns.
fn dead_end(func: &Function, flow: &Flow, first: Block) -> Option<Vec<Block>> {
    let mut path = vec![first];
    while let Some(&last) = path.last().filter(|&&last| flow.cfg.predecessors(last).len() == 1) {
        match func[last].terminator {
            Terminator::Unreachable => return Some(path),
            Terminator::Jump(next) => path.push(next),
            _ => break,
        }
    }
    None
}

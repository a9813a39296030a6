//! A source loop in the form that the vectorizer takes: one test, at the top.

use rustc_hash::FxHashSet;

use super::Refusal;
use crate::cfg::{Flow, Loop};
use crate::ir::{Block, Function, LoopId, Op, Terminator, Value};

pub struct Candidate<'a> {
    pub func: &'a Function,
    /// In reverse postorder.
    pub blocks: &'a [Block],
    pub preheader: Block,
    pub header: Block,
    /// Where the header goes to stay in the loop.
    pub body: Block,
    pub latch: Block,
    /// Where the header goes to leave it.
    pub exit: Block,
    own_values: FxHashSet<Value>,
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

impl<'a> Candidate<'a> {
    /// Needs normal loops.
    pub fn new(func: &'a Function, flow: &'a Flow, id: Loop) -> Result<Self, Refusal> {
        let data = &flow.loops[id];
        let exits = flow.loops.exits(func, id);
        if let Some(&(from, _)) = exits.iter().find(|&&(from, _)| from != data.header) {
            return Err(Refusal::new(func[from].span, "the loop can be left before its last iteration")
                .with_help("set a flag and test it after the loop, or move the early exit into an inner loop"));
        }
        let (Terminator::Branch { targets, .. }, &[(_, exit)]) = (&func[data.header].terminator, &exits[..]) else {
            return Err(Refusal::new(func[data.header].span, "the loop has no test that ends it"));
        };
        Ok(Self {
            func,
            blocks: &data.blocks,
            preheader: flow.loops.preheader(&flow.cfg, id).expect("the loop is normal"),
            header: data.header,
            body: targets[usize::from(targets[0] == exit)],
            latch: data.latches[0],
            exit,
            own_values: data.blocks.iter().flat_map(|&block| func[block].insts.iter().copied()).collect(),
        })
    }

    pub fn insts(&self) -> impl Iterator<Item = Value> + '_ {
        self.blocks.iter().flat_map(|&block| self.func[block].insts.iter().copied())
    }

    pub fn is_invariant(&self, value: Value) -> bool {
        !self.own_values.contains(&value)
    }

    /// What a phi of the header starts from.
    pub fn start(&self, phi: Value) -> Value {
        self.func.incoming_from(phi, self.preheader)
    }

    /// What a phi of the header becomes in the next iteration.
    pub fn next(&self, phi: Value) -> Value {
        self.func.incoming_from(phi, self.latch)
    }

    /// A value's name in a sentence.
    pub fn describe(&self, value: Value) -> String {
        self.func[value].name.as_ref().map_or("a value".to_owned(), |name| format!("`{name}`"))
    }
}

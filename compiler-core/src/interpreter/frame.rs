//! One activation of a function: where its values are, and where each of its lanes waits.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;

use super::lane_set::LaneSet;
use crate::cfg::{BlockIndex, Cfg, Dominators, Loops};
use crate::ir::{Block, FuncId, Function, LaneParam, Module, Op, SlotId, Value};
use crate::source::Span;

/// What is the same in every frame of a function.
pub struct Layout {
    /// For a frame of one lane: each value's first cell, and how many it has. A call has those of all its results.
    places: SecondaryMap<Value, (usize, usize)>,
    pub cells: usize,
    pub leaves: Vec<Value>,
    pub slots: Vec<SlotId>,
    /// The stride of each value that is claimed to have one, and of each uniform parameter.
    pub claimed: SecondaryMap<Value, Option<i64>>,
    /// For each block, the turn of a lane that leaves it by its first and second edge.
    turns: SecondaryMap<Block, [Turn; 2]>,
}

/// Of the lanes that wait, those with the least turn run next: the block with the least index, but a lane on a back
/// edge comes after its loop's last block, and after the lanes that go round an inner loop.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    index: u32,
    header: Option<Reverse<u32>>,
}

impl Layout {
    pub fn new(module: &Module, id: FuncId) -> Self {
        let func = &module.functions[id];
        let mut seen = EntitySet::new();
        let leaves: Vec<_> = func.operands().filter(|&value| func[value].op.is_leaf() && seen.insert(value)).collect();
        let (mut places, mut cells) = (SecondaryMap::with_capacity(func.values.len()), 0);
        for value in leaves.iter().copied().chain(func.insts().map(|(_, inst)| inst)) {
            let size = match &func[value].op {
                Op::Call(_) | Op::Launch => result_cells(module, func, value).sum(),
                op if op.is_marker() => 0,
                _ => func.ty(value).lanes as usize,
            };
            places[value] = (cells, size);
            cells += size;
        }
        let mut claimed = SecondaryMap::new();
        func.claims.iter().for_each(|&(value, stride)| claimed[value] = Some(stride));
        for &leaf in &leaves {
            if let (Op::Param(at), Some(spec)) = (&func[leaf].op, &func.lanes)
                && spec.params[*at as usize] == LaneParam::Uniform
            {
                claimed[leaf] = Some(0);
            }
        }
        Self { places, cells, leaves, slots: func.used_slots(), claimed, turns: turns(func) }
    }
}

/// How many cells each result of a call or launch takes.
pub fn result_cells<'m>(module: &'m Module, func: &'m Function, call: Value) -> impl Iterator<Item = usize> + 'm {
    let (returns, width) = match (&func[call].op, func.callee(call).map(|id| &module.functions[id])) {
        (Op::Call(signature), _) => (&signature.returns[..], 1),
        (_, Some(Function { signature, lanes: Some(spec), .. })) => (&signature.returns[..], spec.width),
        _ => (&[][..], 1),
    };
    returns.iter().map(move |result| (result.ty.lanes * width) as usize)
}

fn turns(func: &Function) -> SecondaryMap<Block, [Turn; 2]> {
    let cfg = Cfg::new(func);
    let dominators = Dominators::new(&cfg);
    let loops = Loops::new(&cfg, &dominators);
    let order = BlockIndex::new(&cfg, &dominators, &loops);
    let mut turns = SecondaryMap::<Block, [Turn; 2]>::new();
    for &from in &cfg.blocks {
        for (side, &to) in func.successors(from).iter().enumerate() {
            let repeated = loops.headed_by(to).filter(|&id| loops.contains(id, from));
            let last = repeated.and_then(|id| loops[id].blocks.iter().map(|&block| order.of(block)).max());
            turns[from][side] =
                Turn { index: last.unwrap_or(order.of(to)), header: last.map(|_| Reverse(order.of(to))) };
        }
    }
    turns
}

/// The cells of one value: lane after lane, each with all the elements of a vector.
#[derive(Clone, Copy)]
pub struct Register {
    start: usize,
    pub size: usize,
}

impl Register {
    /// A scalar stands in every element.
    #[inline]
    pub fn cell(self, lane: usize, element: usize) -> usize {
        self.start + lane * self.size + element.min(self.size.wrapping_sub(1))
    }

    pub fn cells(self, lane: usize) -> Range<usize> {
        self.start + lane * self.size..self.start + (lane + 1) * self.size
    }
}

/// Lanes that took one edge.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub turn: Turn,
    pub from: Block,
    pub to: Block,
    pub lanes: LaneSet,
}

pub struct Frame<'m> {
    pub id: FuncId,
    pub func: &'m Function,
    pub layout: Arc<Layout>,
    /// Its first cell.
    pub base: usize,
    pub width: usize,
    /// If it was launched and not called, the caller's lane that did so.
    pub launched_by: Option<usize>,
    pub block: Block,
    /// The next instruction in `block`.
    pub position: usize,
    /// The lanes that are in `block`, and the edges by which they came.
    pub present: LaneSet,
    pub arrivals: SmallVec<[Arrival; 2]>,
    /// The present lanes in which the block's predicate holds, once that is known.
    pub active: Option<LaneSet>,
    pub waiting: SmallVec<[Arrival; 2]>,
    /// During a call that the lanes make in groups, those whose turn is yet to come.
    pub yet_to_call: Option<LaneSet>,
    pub slot_addresses: SecondaryMap<SlotId, u64>,
    /// The objects that end with the frame.
    pub objects: Vec<u64>,
    /// Where a variadic function's unnamed arguments are.
    pub unnamed_arguments: u64,
}

impl<'m> Frame<'m> {
    pub fn new(id: FuncId, func: &'m Function, layout: Arc<Layout>, base: usize, width: usize, lanes: LaneSet) -> Self {
        Self {
            id,
            func,
            layout,
            base,
            width,
            launched_by: None,
            block: func.entry(),
            position: 0,
            present: lanes,
            arrivals: SmallVec::new(),
            active: None,
            waiting: SmallVec::new(),
            yet_to_call: None,
            slot_addresses: SecondaryMap::new(),
            objects: Vec::new(),
            unnamed_arguments: 0,
        }
    }

    #[inline]
    pub fn register(&self, value: Value) -> Register {
        let (offset, size) = self.layout.places[value];
        Register { start: self.base + offset * self.width, size }
    }

    /// Sends lanes along one of the block's edges, to wait at its end.
    pub fn send(&mut self, side: usize, lanes: LaneSet) {
        let (from, to) = (self.block, self.func.successors(self.block)[side]);
        if let Some(earlier) = self.waiting.iter_mut().find(|arrival| (arrival.from, arrival.to) == (from, to)) {
            earlier.lanes = earlier.lanes | lanes;
        } else if !lanes.is_empty() {
            self.waiting.push(Arrival { turn: self.layout.turns[from][side], from, to, lanes });
        }
    }

    /// Moves on to the block whose turn it is. Returns false if no lane waits anywhere.
    pub fn advance(&mut self) -> bool {
        let Some(&Arrival { turn, to, .. }) = self.waiting.iter().min_by_key(|arrival| arrival.turn) else {
            return false;
        };
        self.arrivals.clear();
        self.arrivals.extend(self.waiting.iter().copied().filter(|arrival| arrival.turn == turn));
        self.waiting.retain(|arrival| arrival.turn != turn);
        self.present = self.arrivals.iter().fold(LaneSet::NONE, |lanes, arrival| lanes | arrival.lanes);
        (self.block, self.position, self.active) = (to, self.func.phis(to).len(), None);
        true
    }

    /// The instruction that is running; `None` at the terminator.
    pub fn inst(&self) -> Option<Value> {
        self.func[self.block].insts.get(self.position).copied()
    }

    pub fn span(&self) -> Span {
        self.inst().map_or(self.func[self.block].span, |inst| self.func[inst].span)
    }
}

//! Finds a reduction's partial result where it must not go.
//!
//! Each lane accumulates only its own terms, so nothing but the variable itself may depend on what it holds on the way.
//! Where the uses do not show a reduction and a clause says that there is one, this follows the variable through data
//! and through branches.

use cranelift_entity::EntitySet;

use super::calls;
use crate::ir::{Block, Function, Module, Op, Terminator, Value};
use crate::lanes::{Analysis, Schedule};
use crate::loops::{Carried, ScalarLoop};
use crate::remark::{Obstacle, Reason};
use crate::source::Span;

pub fn leaks(scalar: &ScalarLoop, func: &Function, analysis: &Analysis, module: &Module) -> Vec<Obstacle> {
    let leak = |(param, carried): (usize, &Carried)| {
        let (partial, _) = func.values.iter().find(|(_, inst)| inst.op == Op::Param(param as u32))?;
        let before = scalar.carried.iter().take_while(|other| other.phi != carried.phi);
        let own_result = before.map(|other| other.kind.results()).sum();
        let span = Influence::of(func, analysis, partial).first_leak(own_result, module)?;
        let name = scalar.candidate.func[carried.phi].name.clone();
        Some(Obstacle::new(if span.is_none() { func.span } else { span }, Reason::PartialResult { name }))
    };
    scalar.inputs().enumerate().filter(|(_, carried)| carried.is_on_trust).filter_map(leak).collect()
}

/// All that depends on one value.
struct Influence<'a> {
    func: &'a Function,
    analysis: &'a Analysis,
    values: EntitySet<Value>,
    /// The blocks that run or do not because of it.
    blocks: EntitySet<Block>,
}

impl<'a> Influence<'a> {
    fn of(func: &'a Function, analysis: &'a Analysis, program: Value) -> Self {
        let mut influence = Self { func, analysis, values: EntitySet::new(), blocks: EntitySet::new() };
        influence.values.insert(program);
        while influence.spread_through_data() | influence.spread_through_branches() {}
        influence
    }

    fn decides(&self, block: Block) -> bool {
        matches!(self.func[block].terminator, Terminator::Branch { condition, .. } if self.values.contains(condition))
    }

    /// Whether a phi's value depends on which way its branches went, or on when they ended a loop.
    fn chooses(&self, block: Block, phi: Value) -> bool {
        let loops = &self.analysis.flow.loops;
        let is_its_edge = |&(from, _): &(Block, Value)| self.blocks.contains(from) || self.decides(from);
        let edges: Vec<_> = self.func.incoming(phi).filter(is_its_edge).collect();
        let leaves_loop = |from| loops.innermost(from).is_some_and(|id| !loops.contains(id, block));
        edges.iter().any(|&(from, value)| value != edges[0].1 || leaves_loop(from))
    }

    fn reaches(&self, block: Block, inst: Value) -> bool {
        let func = self.func;
        let is_governed = self.blocks.contains(block) && func[inst].op.has_effect();
        self.chooses(block, inst) || is_governed || func[inst].args.iter().any(|&arg| self.values.contains(arg))
    }

    fn spread_through_data(&mut self) -> bool {
        let mut changed = false;
        for &block in &self.analysis.flow.order.blocks {
            for &inst in &self.func[block].insts {
                changed |= self.reaches(block, inst) && self.values.insert(inst);
            }
        }
        for object in &self.analysis.objects {
            if object.writes.iter().any(|&write| self.values.contains(write)) {
                changed = object.reads.iter().fold(changed, |changed, &read| self.values.insert(read) | changed);
            }
        }
        changed
    }

    /// If lanes parted at its branches alone, some would wait elsewhere while these blocks ran.
    fn spread_through_branches(&mut self) -> bool {
        let flow = &self.analysis.flow;
        let schedule = Schedule::new(self.func, flow, |block| self.decides(block), |_| false);
        let is_governed = |block: &&Block| schedule.get(**block).is_some_and(|visit| !visit.waiting.is_empty());
        flow.order.blocks.iter().filter(is_governed).fold(false, |changed, &block| self.blocks.insert(block) | changed)
    }

    fn first_leak(&self, own_result: usize, module: &Module) -> Option<Span> {
        let func = self.func;
        let is_private = |write| self.analysis.objects.iter().any(|it| !it.mixed && it.writes.contains(&write));
        let leaves_trace = |inst: Value| match func[inst].op {
            Op::Store { .. } | Op::Copy | Op::Fill => !is_private(inst),
            Op::Call(_) => calls::may_have_state(module, func, inst),
            _ => false,
        };
        let effects =
            func.insts().map(|(_, inst)| inst).filter(|&inst| self.values.contains(inst) && leaves_trace(inst));
        let results = func.layout.iter().flat_map(|&block| match &func[block].terminator {
            Terminator::Return(results) => &results[..],
            _ => &[],
        });
        let other_results =
            results.enumerate().filter(|&(at, &result)| at != own_result && self.values.contains(result));
        effects.chain(other_results.map(|(_, &result)| result)).map(|value| func[value].span).next()
    }
}

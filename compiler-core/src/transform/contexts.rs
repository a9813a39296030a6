//! Vector contexts: turns the branches on masks in an ordinary function into data flow.
//!
//! The linearizer does the work, once for each length and each depth of `scalar` statements, with the branches of
//! that kind as the divergent ones. It makes a truth value for each lane, and those then become masks.
//!
//! Needs: variables are still in slots, so that only an expression's own value passes through a phi. `Lane(Launched)`
//! with a vector type stands for the lanes that are active there. Gives: neither that nor a branch on a mask.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cfg::{Cfg, Flow};
use crate::ir::{
    BinaryOp, Block, Builder, Contexts, FuncId, Function, Inst, LaneOp, Linkage, Module, Op, Scalar, Terminator, Type,
    UnaryOp, Value,
};
use crate::lanes::{Schedule, Shape, Shapes};
use crate::simplify;

/// With more vector operations than this, a block is worth the test that skips it.
const WORTH_SKIPPING: usize = 12;

/// A function as it was before the branches of one length were removed, and how they were.
pub struct Linearized {
    pub before: Function,
    pub lanes: u32,
    pub flow: Flow,
    pub shapes: Shapes,
    pub schedule: Schedule,
    /// The value that now holds the active lanes of each of its blocks.
    pub masks: SecondaryMap<Block, Option<Value>>,
}

/// Gives what there is to report.
pub fn lower_contexts(module: &mut Module, functions: &[(FuncId, Contexts)]) -> Vec<(FuncId, Linearized)> {
    let mut done = Vec::new();
    for (id, contexts) in functions {
        done.extend(lower_function(&mut module.functions[*id], contexts).into_iter().map(|each| (*id, each)));
    }
    done
}

/// Gives each linearization, or else the plain graph of a function that is exported or loops.
fn lower_function(func: &mut Function, contexts: &Contexts) -> Vec<Linearized> {
    let requests = func.insts().filter(|&(_, inst)| asks_for_mask(&func[inst]));
    let branches = func.layout.iter().filter_map(|&block| Some((block, condition(func, block)?)));
    let kinds: BTreeSet<_> =
        requests.chain(branches).map(|(block, mask)| (contexts.depths[block], func.ty(mask).lanes)).collect();
    let kinds = kinds.into_iter().filter(|&(_, lanes)| lanes > 1);
    let mut done: Vec<_> = kinds.filter_map(|(depth, lanes)| Pass { contexts, depth, lanes }.run(func)).collect();

    for &(from, to) in &contexts.departures {
        func.successors(from).to_vec().into_iter().for_each(|old| func.remove_incoming(old, from));
        func[from].terminator = Terminator::Jump(to);
    }
    simplify::remove_unreachable(func);

    let placed: FxHashSet<_> = func.insts().map(|(_, inst)| inst).collect();
    for mask in done.iter_mut().flat_map(|linearized| linearized.masks.values_mut()) {
        mask.take_if(|&mut mask| !placed.contains(&mask) && !func[mask].op.is_leaf());
    }
    if done.is_empty() {
        let lanes = func.insts().map(|(_, inst)| func.ty(inst).lanes).max().unwrap_or(1);
        let (pass, mut copy) = (Pass { contexts, depth: 0, lanes }, func.clone());
        let mut plain = pass.schedule(&mut copy);
        let launched = pass.launched(func);
        func.layout.iter().for_each(|&block| plain.masks[block] = Some(launched));
        let is_telling = func.linkage == Linkage::Exported || plain.flow.loops.iter().next().is_some();
        done.extend((lanes > 1 && is_telling).then_some(plain));
    }
    done
}

fn asks_for_mask(inst: &Inst) -> bool {
    inst.op == Op::Lane(LaneOp::Launched) && inst.ty.is_vector()
}

fn condition(func: &Function, block: Block) -> Option<Value> {
    if let Terminator::Branch { condition, .. } = func[block].terminator { Some(condition) } else { None }
}

struct Pass<'c> {
    contexts: &'c Contexts,
    depth: u32,
    lanes: u32,
}

impl Pass<'_> {
    fn mask_type(&self) -> Type {
        Scalar::Bool.lanes(self.lanes)
    }

    fn is_divergent(&self, func: &Function, block: Block) -> bool {
        self.contexts.depths[block] == self.depth
            && condition(func, block).is_some_and(|condition| func.ty(condition) == self.mask_type())
    }

    fn launched(&self, func: &mut Function) -> Value {
        let given = self.contexts.launched.filter(|&mask| self.depth == 0 && func.ty(mask) == self.mask_type());
        given.unwrap_or_else(|| func.constant(self.mask_type(), 1))
    }

    fn run(&self, func: &mut Function) -> Option<Linearized> {
        let launched = self.launched(func);
        let diverges = func.layout.iter().any(|&block| self.is_divergent(func, block));
        let mut linearized = diverges.then(|| self.linearize(func));

        let mut masks = FxHashMap::default();
        for block in func.layout.clone() {
            let mask = func[block].predicate.take().unwrap_or(launched);
            if let Some(linearized) = linearized.as_mut().filter(|linearized| linearized.flow.cfg.is_reachable(block)) {
                linearized.masks[block] = Some(mask);
            }
            for &inst in &func[block].insts {
                let is_ours = self.contexts.depths[block] == self.depth && func.ty(inst) == self.mask_type();
                if func[inst].op == Op::Lane(LaneOp::Launched) && (is_ours || func[inst].total) {
                    masks.insert(inst, mask);
                }
            }
        }
        func.replace_uses(&masks);
        func.retain_insts(|value, _| !masks.contains_key(&value));
        func.values.values_mut().for_each(|inst| inst.total = false);
        linearized
    }

    fn schedule(&self, func: &mut Function) -> Linearized {
        simplify::make_reducible(func);
        simplify::normalize_loops(func);
        let flow = Flow::new(func);
        let divergent = |block| self.is_divergent(func, block);
        let schedule = Schedule::new(func, &flow, divergent, |block| self.wants_skip(func, block));
        let mut shapes = Shapes::new();
        for (value, _) in func.values.iter().filter(|(_, inst)| inst.ty.lanes == self.lanes) {
            shapes[value] = Shape::VARYING;
        }
        Linearized { before: func.clone(), lanes: self.lanes, flow, shapes, schedule, masks: SecondaryMap::new() }
    }

    fn linearize(&self, func: &mut Function) -> Linearized {
        let mut linearized = self.schedule(func);
        let Linearized { before, flow, shapes, schedule, .. } = &mut linearized;
        for (block, inst) in before.insts() {
            if schedule.get(block).is_none_or(|visit| visit.may_be_empty) {
                func[inst].flags = func[inst].flags.wrapping();
            }
        }
        super::linearize(func, shapes, flow, schedule);
        for block in Cfg::new(func).blocks {
            self.widen_masks(func, block, |func, value| {
                let inst = &func[value];
                value.index() >= before.values.len()
                    && inst.ty == Type::BOOL
                    && (shapes[value].is_varying() || inst.op == Op::Unary(UnaryOp::Not))
            });
        }
        linearized
    }

    /// With no lane in it, a block may run only if its masks then keep it from doing anything.
    fn wants_skip(&self, func: &Function, block: Block) -> bool {
        let insts = || func[block].insts.iter().map(|&inst| &func[inst]).filter(|inst| !inst.op.is_marker());
        let decides = condition(func, block).is_some_and(|condition| func.as_const(condition).is_none());
        let computes = |inst: &&Inst| inst.ty.is_vector() && inst.op.is_pure() && inst.op != Op::Splat;
        self.contexts.depths[block] > self.depth
            || self.contexts.guarded.contains(block)
            || (decides && !self.is_divergent(func, block))
            || insts().any(|inst| needs_a_lane(func, inst))
            || insts().filter(computes).count() > WORTH_SKIPPING
    }

    /// Gives the linearizer's truth values their lanes.
    fn widen_masks(&self, func: &mut Function, block: Block, is_mask: impl Fn(&Function, Value) -> bool) {
        let insts = std::mem::take(&mut func[block].insts);
        let mut build = Builder::new(func, block);
        for value in insts {
            let is_vote = build[value].total && build[value].op == Op::Lane(LaneOp::Any);
            if is_vote || is_mask(&build, value) {
                build.span = build[value].span;
                for at in 0..build[value].args.len() {
                    let arg = build[value].args[at];
                    if build.ty(arg) == Type::BOOL && !is_mask(&build, arg) {
                        build[value].args[at] = build.splat(arg, self.lanes);
                    }
                }
                match is_vote {
                    true => build[value].op = Op::Reduce(BinaryOp::Or),
                    false => build[value].ty = self.mask_type(),
                }
            }
            build[block].insts.push(value);
        }
        if let Some(predicate) = build[block].predicate.filter(|&mask| build.as_const(mask).is_some()) {
            build[block].predicate = Some(build.splat(predicate, self.lanes));
        }
    }
}

/// Whether an instruction has an effect, may fault or is slow, even with every lane masked off.
fn needs_a_lane(func: &Function, inst: &Inst) -> bool {
    match inst.op {
        Op::Load { volatile } => volatile || !is_variable(func, inst.args[0]),
        Op::Store { volatile } => volatile || !func.ty(inst.args[1]).is_vector() || !is_variable(func, inst.args[0]),
        Op::Binary(op) => op.is_division(),
        Op::Fresh(_) => false,
        ref op => op.reads_memory() || op.writes_memory(),
    }
}

/// Whether an address is that of a variable, or of a member of one.
fn is_variable(func: &Function, mut address: Value) -> bool {
    while matches!(func[address].op, Op::Offset { scale: 1, .. }) && func.as_const(func[address].args[1]).is_some() {
        address = func[address].args[0];
    }
    matches!(func[address].op, Op::Slot(_) | Op::Global(_))
}

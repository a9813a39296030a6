//! Finds the least shapes that the transfer rules and the divergent branches allow (Moll's thesis, §6.4).

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::joins::Senders;
use super::transfer::{Operand, Rules};
use super::{Causes, Joins, PrivateObject, Shape, Shapes, Why};
use crate::cfg::{self, Flow, Loop};
use crate::ir::{Block, Function, LaneOp, LaneSpec, Op, Scalar, Sharing, SlotId, Terminator, Value};
use crate::target::Target;

pub fn solve(
    func: &Function,
    target: Target,
    flow: &Flow,
    objects: &[PrivateObject],
    causes: &mut Causes,
) -> (Shapes, Joins) {
    let mut solver = Solver {
        func,
        target,
        flow,
        spec: func.lanes.as_ref().expect("only lane functions are analysed"),
        causes,
        known: SecondaryMap::with_capacity(func.values.len()),
        joins: Joins::default(),
        divergent: EntitySet::new(),
        changing: FxHashMap::default(),
    };
    solver.seed_leaves(objects);
    loop {
        while solver.sweep() {}
        // What is still unknown goes round a loop that starts from an undefined value.
        let mut insts = flow.order.blocks.iter().flat_map(|&block| &func[block].insts);
        let Some(&unknown) = insts.find(|&&inst| solver.known[inst].is_none()) else { break };
        solver.known[unknown] = Some(Shape::UNIFORM);
    }
    let mut shapes = Shapes::with_capacity(func.values.len());
    solver.known.iter().for_each(|(value, shape)| shapes[value] = shape.unwrap_or_default());
    (shapes, solver.joins)
}

struct Solver<'a> {
    func: &'a Function,
    target: Target,
    flow: &'a Flow,
    spec: &'a LaneSpec,
    causes: &'a mut Causes,
    /// `None` is the bottom of the lattice.
    known: SecondaryMap<Value, Option<Shape>>,
    joins: Joins,
    divergent: EntitySet<Block>,
    changing: FxHashMap<Loop, EntitySet<Value>>,
}

/// A shape, with the reason for it and the value that the reason leads to.
type Finding = (Shape, Why, Option<Value>);

impl Solver<'_> {
    fn seed_leaves(&mut self, objects: &[PrivateObject]) {
        let varying: FxHashMap<SlotId, _> = objects
            .iter()
            .flat_map(|object| object.slots.iter().filter_map(|&slot| Some((slot, object.varying?))))
            .collect();
        for (value, inst) in self.func.values.iter().filter(|(_, inst)| inst.op.is_leaf()) {
            let shape = match inst.op {
                Op::Const(bits) if inst.ty.scalar.is_int() => Shape::constant(bits),
                Op::Param(index) => {
                    let cause = self.causes.add(value, Why::Parameter, None);
                    self.causes.assign(value, cause);
                    self.spec.params[index as usize].into()
                }
                Op::Slot(slot) if let Some(&cause) = varying.get(&slot) => {
                    self.causes.assign(value, cause);
                    let stride = match self.func[slot].sharing {
                        Sharing::Interleaved { element } => element.into(),
                        Sharing::PerLane | Sharing::Shared => self.func[slot].size as i64,
                    };
                    Shape::strided(stride, 0).exact(false, true)
                }
                _ => Shape::UNIFORM,
            };
            self.known[value] = Some(shape.fitted(inst.ty.scalar.bits(self.target), self.spec.width));
        }
    }

    /// Visits every instruction once, and returns whether anything changed.
    fn sweep(&mut self) -> bool {
        let mut changed = false;
        for &block in &self.flow.order.blocks {
            for &value in &self.func[block].insts {
                if let Some(finding) = self.evaluate(block, value) {
                    changed |= self.raise(value, finding);
                }
            }
            if let Terminator::Branch { condition, .. } = self.func[block].terminator
                && self.known[condition].is_some_and(|shape| !shape.is_uniform())
                && self.divergent.insert(block)
            {
                self.joins.add_divergent_branch(self.func, self.flow, block);
                changed = true;
            }
        }
        changed
    }

    fn raise(&mut self, value: Value, (shape, why, because_of): Finding) -> bool {
        let old = self.known[value];
        let new = old.map_or(shape, |old| old.join(shape));
        if !new.is_uniform() && old.is_none_or(|old| old.stride != new.stride) {
            let cause = self.causes.add(value, why, because_of);
            self.causes.assign(value, cause);
        }
        self.known[value] = Some(new);
        old != Some(new)
    }

    fn evaluate(&mut self, block: Block, value: Value) -> Option<Finding> {
        let inst = &self.func[value];
        match inst.op {
            Op::Phi(_) => return self.phi(block, value),
            Op::Call(_) | Op::Result(_) | Op::Load { volatile: true } => {
                return Some((Shape::VARYING, Why::Call, None));
            }
            Op::Lane(LaneOp::Index) => {
                return Some((Shape::strided(1, 32).fitted(32, self.spec.width), Why::LaneIndex, None));
            }
            Op::Lane(LaneOp::Rank) => return Some((Shape::VARYING, Why::LaneIndex, None)),
            Op::Lane(LaneOp::Count) => return Some((Shape::constant(self.spec.width.into()), Why::Operand, None)),
            _ if inst.ty.scalar == Scalar::Void => return Some((Shape::UNIFORM, Why::Operand, None)),
            _ => {}
        }
        let operands = inst.args.iter().map(|&arg| self.operand(arg)).collect::<Option<SmallVec<[_; 4]>>>()?;
        let rules = Rules {
            width: self.spec.width,
            bits: inst.ty.scalar.bits(self.target),
            is_integer: inst.ty.scalar.is_int() || inst.ty.scalar == Scalar::Ptr,
            flags: inst.flags,
        };
        let shape = match inst.op {
            Op::Lane(LaneOp::Read) if operands.iter().all(|operand| !operand.shape.is_uniform()) => Shape::VARYING,
            Op::Lane(_) => Shape::UNIFORM,
            _ => rules.apply(&inst.op, &operands),
        };
        Some(self.blame_operands(shape, &inst.args))
    }

    fn operand(&self, value: Value) -> Option<Operand> {
        let scalar = self.func.ty(value).scalar;
        let constant = self.func.as_int(value).filter(|_| scalar.is_int());
        Some(Operand { shape: self.known[value]?, constant, bits: scalar.bits(self.target) })
    }

    /// Blames the first varying operand, or else the first strided one.
    fn blame_operands(&self, shape: Shape, args: &[Value]) -> Finding {
        let first = |wanted: fn(Shape) -> bool| args.iter().copied().find(|&arg| self.known[arg].is_some_and(wanted));
        match first(Shape::is_varying) {
            Some(operand) => (shape, Why::Operand, Some(operand)),
            None => (
                shape,
                if shape.is_varying() { Why::StrideLost } else { Why::Operand },
                first(|shape| !shape.is_uniform()),
            ),
        }
    }

    fn phi(&mut self, block: Block, phi: Value) -> Option<Finding> {
        let args: SmallVec<[_; 4]> =
            self.func[phi].args.iter().copied().filter(|&arg| !self.func.is_undef(arg)).collect();
        if args.is_empty() {
            return Some((Shape::UNIFORM, Why::Operand, None));
        }
        let joined = args.iter().filter_map(|&arg| self.known[arg]).reduce(Shape::join)?;
        let because_of = |why: fn(Block) -> Why, branch: Block| {
            Some((joined.to_varying(), why(branch), Some(self.func[branch].terminator.operands()[0])))
        };
        if !joined.is_varying() {
            for &(id, branch) in &self.joins.temporal[block] {
                let changing = self
                    .changing
                    .entry(id)
                    .or_insert_with(|| cfg::changing_values(self.func, &self.flow.loops[id].blocks));
                if args.iter().any(|&arg| changing.contains(arg)) {
                    return because_of(Why::LoopExit, branch);
                }
            }
        }
        let any_varying = args.iter().any(|&arg| self.known[arg].is_some_and(Shape::is_varying));
        let tells_apart = |senders: &Senders| {
            let is_sent =
                |&(from, value): &(Block, Value)| senders.contains(self.flow, from) && !self.func.is_undef(value);
            let mut values = self.func.incoming(phi).filter(is_sent);
            values.next().is_some_and(|(_, first)| values.any(|(_, value)| value != first))
        };
        match self.joins.sync[block].iter().find(|(_, senders)| !any_varying && tells_apart(senders)) {
            Some(&(branch, _)) => because_of(Why::Join, branch),
            None => Some(self.blame_operands(joined, &args)),
        }
    }
}

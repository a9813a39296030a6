//! Addresses as polynomials over the number of the iteration, those of inner loops, and what does not change.

use rustc_hash::FxHashMap;

use crate::cfg::Loop;
use crate::ir::{BinaryOp, Block, Cast, Comparison, Function, GlobalId, LaneOp, Op, Value};
use crate::iteration::Iteration;
use crate::lanes::Analysis;
use crate::loops::{Candidate, Induction, Kind, Polynomial, ScalarLoop, Step, TripCount};
use crate::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Global(GlobalId),
    /// A value from before the loop, read as a signed number or not.
    Before(Value, bool),
    /// A value of the iteration that is the same in all iterations, unless the loop overwrites what it loads.
    Within(Value, bool),
    /// The number of the iteration, from 0.
    Iteration,
    /// A number that is at most that of the iteration, such as how many have passed a filter.
    UpToIteration,
    /// The number of an inner loop's iteration.
    Inner(Loop),
}

impl Symbol {
    pub fn changes(self) -> bool {
        matches!(self, Self::Iteration | Self::UpToIteration | Self::Inner(_))
    }
}

/// What a value's bits are taken to mean.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Signed,
    Unsigned,
    /// Any number that has these low bits.
    Modular,
}
use Reading::*;

impl Reading {
    fn allows(self, induction: &Induction) -> bool {
        self == Modular || induction.is_exact(self == Signed)
    }
}

pub type Affine = Polynomial<Symbol>;

impl Affine {
    /// What it is in the first iteration of every loop.
    pub fn at_start(&self) -> Self {
        self.filtered(|product| !product.iter().any(|symbol| symbol.changes()))
    }
}

pub struct Subscripts<'a> {
    scalar: &'a ScalarLoop<'a>,
    iteration: &'a Iteration,
    analysis: &'a Analysis,
    pointer_bits: u32,
    /// The block that ends the iteration.
    end: Option<Block>,
    /// Whether each value of the iteration can be computed before the loop.
    invariant: FxHashMap<Value, bool>,
    /// For each counter of an inner loop.
    counters: FxHashMap<Value, (Loop, Induction)>,
    trips: FxHashMap<Loop, TripCount>,
}

/// Deeper expressions are treated as unknown, which keeps the stack and the time bounded.
const DEEPEST: u32 = 12;

impl<'a> Subscripts<'a> {
    pub fn new(scalar: &'a ScalarLoop<'a>, iteration: &'a Iteration, analysis: &'a Analysis, target: Target) -> Self {
        let (invariant, counters, trips) = Default::default();
        let end = analysis.flow.order.blocks.iter().copied().find(|&end| iteration.func.successors(end).is_empty());
        let mut subscripts = Self {
            scalar,
            iteration,
            analysis,
            pointer_bits: 8 * target.pointer_bytes(),
            end,
            invariant,
            counters,
            trips,
        };
        subscripts.find_invariants();
        let (func, flow) = (&iteration.func, &analysis.flow);
        for id in flow.loops.iter() {
            let inner = Candidate::new(func, flow, id);
            let inductions =
                func.phis(inner.header).iter().filter_map(|&phi| Some((phi, (id, Induction::find(&inner, phi)?))));
            subscripts.counters.extend(inductions);
            if let Some(trip) = TripCount::find(&inner) {
                subscripts.counters.insert(trip.phi, (id, trip.counter));
                subscripts.trips.insert(id, trip);
            }
        }
        subscripts
    }

    /// Whether each iteration runs the block, unless it is the one that ends the loop.
    fn always_runs(&self, block: Block) -> bool {
        self.end.is_some_and(|end| self.analysis.flow.dominators.dominates(block, end))
    }

    /// As [`Subscripts::always_runs`], but for an inner loop that does not run at all.
    pub fn runs_unconditionally(&self, block: Block) -> bool {
        let flow = &self.analysis.flow;
        let mut inner = block;
        flow.loops.around(block).all(|id| {
            flow.dominators.dominates(std::mem::replace(&mut inner, flow.loops[id].header), flow.loops[id].latches[0])
        }) && self.always_runs(inner)
    }

    fn find_invariants(&mut self) {
        let func = &self.iteration.func;
        for &block in &self.analysis.flow.order.blocks {
            let always_runs = self.always_runs(block);
            for &value in &func[block].insts {
                let op = &func[value].op;
                let may_trap =
                    matches!(op, Op::Load { volatile: false }) || matches!(op, Op::Binary(op) if op.is_division());
                let invariant = if may_trap { always_runs } else { op.is_pure() }
                    && func[value].args.iter().all(|&arg| self.is_invariant(arg));
                self.invariant.insert(value, invariant);
            }
        }
    }

    fn is_invariant(&self, value: Value) -> bool {
        match self.iteration.func[value].op {
            Op::Param(index) => index as usize >= self.scalar.inputs().count(),
            Op::Slot(_) => false,
            ref op => op.is_leaf() || self.invariant.get(&value) == Some(&true),
        }
    }

    /// What a parameter of the iteration is, or starts from, before the loop.
    pub fn origin(&self, index: u32) -> Value {
        let starts = self.scalar.inputs().map(|carried| self.scalar.candidate.start(carried.phi));
        starts
            .chain(self.iteration.invariants.iter().copied())
            .nth(index as usize)
            .expect("each parameter has an argument")
    }

    /// `None` unless the address is linear in all that changes.
    pub fn address(&self, value: Value) -> Option<Affine> {
        self.linear(value, Signed)
    }

    /// A polynomial whose low bits are the value's.
    pub fn modular(&self, value: Value) -> Option<Affine> {
        self.linear(value, Modular)
    }

    fn linear(&self, value: Value, reading: Reading) -> Option<Affine> {
        let affine = self.within(value, reading, DEEPEST)?;
        let is_linear =
            affine.terms().all(|(product, _)| product.iter().filter(|symbol| symbol.changes()).count() <= 1);
        is_linear.then_some(affine)
    }

    /// An upper bound on the number of an inner loop's last iteration. It is negative if the loop does not run.
    pub fn last_iteration(&self, id: Loop) -> Option<Affine> {
        let header = self.analysis.flow.loops[id].header;
        last_iteration(self.trips.get(&id)?, header, |value, reading| self.within(value, reading, DEEPEST))
    }

    /// The same for the loop itself.
    pub fn own_last_iteration(&self) -> Option<Affine> {
        let header = self.scalar.candidate.header;
        last_iteration(self.scalar.trip.as_ref()?, header, |value, reading| self.before(value, reading, DEEPEST))
    }

    fn within(&self, value: Value, reading: Reading, depth: u32) -> Option<Affine> {
        let func = &self.iteration.func;
        let expanded = match func[value].op {
            Op::Param(index) => return self.parameter(index, reading, depth),
            Op::Phi(_) => self.inner_counter(value, reading, depth),
            // Together with the base that it is added to, it is one of the positions that the filter reaches.
            Op::Lane(LaneOp::Rank) => Some(Affine::constant(0)),
            _ => self.expand(func, value, reading, depth, &|value, reading, depth| self.within(value, reading, depth)),
        };
        expanded.or_else(|| {
            self.is_invariant(value)
                .then(|| Affine::symbol(Symbol::Within(value, reading == Signed || self.is_wide(func, value))))
        })
    }

    fn before(&self, value: Value, reading: Reading, depth: u32) -> Option<Affine> {
        let candidate = &self.scalar.candidate;
        let expanded = self
            .expand(candidate.func, value, reading, depth, &|value, reading, depth| self.before(value, reading, depth));
        let symbol = Symbol::Before(value, reading == Signed || self.is_wide(candidate.func, value));
        expanded.or_else(|| (!candidate.contains(value)).then(|| Affine::symbol(symbol)))
    }

    fn is_wide(&self, func: &Function, value: Value) -> bool {
        func.ty(value).scalar.constant_bits() >= self.pointer_bits
    }

    fn parameter(&self, index: u32, reading: Reading, depth: u32) -> Option<Affine> {
        let (parent, origin) = (self.scalar.candidate.func, self.origin(index));
        let start = self.before(origin, reading, depth);
        let (step, number) = match self.scalar.inputs().nth(index as usize).map(|carried| &carried.kind) {
            None => return start,
            Some(Kind::Induction(induction)) if self.is_wide(parent, origin) || reading.allows(induction) => {
                (induction.step, Symbol::Iteration)
            }
            Some(&Kind::Counter { step, .. }) if self.is_wide(parent, origin) || reading != Unsigned => {
                (Step { value: None, factor: step }, Symbol::UpToIteration)
            }
            Some(_) => return None,
        };
        let step = step
            .value
            .map_or(Some(Affine::constant(1)), |value| self.before(value, Signed, depth))?
            .scaled(step.factor)?;
        start?.plus(&step.times(&Affine::symbol(number))?)
    }

    fn inner_counter(&self, phi: Value, reading: Reading, depth: u32) -> Option<Affine> {
        let &(id, counter) = self
            .counters
            .get(&phi)
            .filter(|(_, counter)| self.is_wide(&self.iteration.func, phi) || reading.allows(counter))?;
        let depth = depth.checked_sub(1)?;
        let step = counter
            .step
            .value
            .map_or(Some(Affine::constant(1)), |value| self.within(value, Signed, depth))?
            .scaled(counter.step.factor)?;
        self.within(counter.start, reading, depth)?.plus(&step.times(&Affine::symbol(Symbol::Inner(id)))?)
    }

    /// Arithmetic counts where it cannot wrap around, or wraps as addresses do.
    fn expand(
        &self,
        func: &Function,
        value: Value,
        reading: Reading,
        depth: u32,
        of: &dyn Fn(Value, Reading, u32) -> Option<Affine>,
    ) -> Option<Affine> {
        let (inst, wide) = (&func[value], self.is_wide(func, value));
        if let Op::Global(id) = inst.op {
            return Some(Affine::symbol(Symbol::Global(id)));
        }
        if let Some(bits) = func.as_const(value) {
            return Some(Affine::constant(if reading != Unsigned || wide { func.as_int(value)? } else { bits as i64 }));
        }
        let inner = if wide { Signed } else { reading };
        let operand = |at: usize, reading| of(inst.args[at], reading, depth.checked_sub(1)?);
        match inst.op {
            Op::Offset { scale, .. } => operand(0, Signed)?.plus(&operand(1, Signed)?.scaled(scale)?),
            Op::Cast(Cast::SignExtend) if (reading != Unsigned || wide) && func.ty(inst.args[0]).scalar.is_int() => {
                operand(0, Signed)
            }
            Op::Cast(Cast::ZeroExtend) if func.ty(inst.args[0]).scalar.is_int() => {
                operand(0, if inst.flags.lanes_in_range { Modular } else { Unsigned })
            }
            _ if !(wide || reading == Modular || inst.flags.never_wraps(reading == Signed)) => None,
            Op::Binary(BinaryOp::Add) => operand(0, inner)?.plus(&operand(1, inner)?),
            Op::Binary(BinaryOp::Sub) => operand(0, inner)?.minus(&operand(1, inner)?),
            Op::Binary(BinaryOp::Mul) => operand(0, inner)?.times(&operand(1, inner)?),
            Op::Binary(BinaryOp::Shl) => {
                operand(0, inner)?.scaled(1 << func.as_const(inst.args[1]).filter(|&count| count < 32)?)
            }
            _ => None,
        }
    }
}

fn last_iteration(trip: &TripCount, header: Block, of: impl Fn(Value, Reading) -> Option<Affine>) -> Option<Affine> {
    trip.counter.step.constant().filter(|_| trip.extension.is_none() && trip.comparison != Comparison::Ne)?;
    let reading = if trip.comparison.is_signed() { Signed } else { Unsigned };
    let (start, bound) = (of(trip.counter.start, reading)?, of(trip.bound, reading)?);
    let distance = if trip.rises() { bound.minus(&start)? } else { start.minus(&bound)? };
    let runs_past_test = trip.exit.from != header;
    let last = distance.plus(&Affine::constant(i64::from(trip.includes_bound()) + i64::from(runs_past_test) - 1))?;
    Some(last).filter(|last| !last.symbols().any(Symbol::changes))
}

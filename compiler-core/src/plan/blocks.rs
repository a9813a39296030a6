//! Chooses the blocks to skip when no lane is in them, and those to run unmasked when all are (Moll's thesis, §9.2
//! and §9.3).

use cranelift_entity::{EntitySet, SecondaryMap};

use super::lowering::BlockInLanes;
use super::planner::Planner;
use crate::ir::{Access, Block, Comparison, Function, Module, Op, Terminator, Weights};
use crate::lanes::{self, AccessPattern, Analysis, Schedule};
use crate::legality;
use crate::machine::Machine;
use crate::memory::Address;
use crate::remark::{Decided, Decision, Expectation, SkipReason, UnmaskReason};

/// Testing a mask costs about two operations, and now and then a wrong prediction.
const WORTH_SKIPPING: f32 = 24.0;
/// In a block of up to this many instructions, one slow store takes much of the time.
const SMALL_BLOCK: usize = 32;

pub struct BlockPlan {
    pub schedule: Schedule,
    /// The blocks that get a second, unmasked copy.
    pub versioned: EntitySet<Block>,
}

/// `func` has lost its markers since it was analysed. `skips` is that of the loop's plan.
pub fn plan_blocks(
    func: &Function,
    analysis: &Analysis,
    module: &Module,
    planner: &Planner,
    skips: Option<bool>,
    decisions: &mut Vec<Decision>,
) -> BlockPlan {
    let Analysis { flow, shapes, .. } = analysis;
    let width = func.lanes.as_ref().expect("only lane functions are planned").width;
    let blocks = Blocks { func, analysis, machine: planner.machine, width };
    let mut dice = planner.dice(func, "blocks");
    let mut by_chance = || dice.as_mut().map(|dice| dice.u8(..3) == 0);

    let saved = blocks.costs_with_dominated();
    let mut why_skip = SecondaryMap::<Block, Option<SkipReason>>::new();
    for &block in &flow.order.blocks {
        let is_required = func[block].insts.iter().any(|&it| legality::needs_active_lane(func, shapes, module, it));
        why_skip[block] = match by_chance() {
            _ if is_required => Some(SkipReason::Required),
            Some(is_picked) if skips.is_none() => is_picked.then_some(SkipReason::Chance),
            _ => blocks.reason_to_skip(block, skips, saved[block]),
        };
    }
    let is_divergent = |block| lanes::is_divergent(func, shapes, block);
    let schedule = Schedule::new(func, flow, is_divergent, |block| why_skip[block].is_some());

    let mut versioned = EntitySet::new();
    for (block, visit) in flow.order.blocks.iter().filter_map(|&block| Some((block, schedule.get(block)?))) {
        let has_masked_accesses = visit.same_lanes_as != func.entry() && blocks.wide_accesses(block).next().is_some();
        let why_unmask = match by_chance() {
            _ if !has_masked_accesses => None,
            Some(is_picked) => is_picked.then_some(UnmaskReason::Chance),
            None => blocks.reason_to_unmask(block, visit.same_lanes_as),
        };
        if why_unmask.is_some() {
            versioned.insert(block);
        }
        let spans = func[block].insts.iter().map(|&inst| func[inst].span);
        if let Some(span) = spans.filter(|span| span.is_in(func.span.file)).min() {
            let decided = [visit.skip.and(why_skip[block]).map(Decided::Skipped), why_unmask.map(Decided::Unmasked)];
            decisions.extend(decided.into_iter().flatten().map(|what| Decision::new(span, what)));
        }
    }
    BlockPlan { schedule, versioned }
}

struct Blocks<'a> {
    func: &'a Function,
    analysis: &'a Analysis,
    machine: Machine,
    width: u32,
}

impl Blocks<'_> {
    /// What skipping each block saves: its own cost, and that of the blocks that only it leads to.
    fn costs_with_dominated(&self) -> SecondaryMap<Block, f32> {
        let Self { func, analysis: Analysis { flow, shapes, .. }, machine, width } = *self;
        let mut costs = SecondaryMap::<Block, f32>::new();
        for &block in flow.order.blocks.iter().rev() {
            costs[block] += BlockInLanes { func, shapes, block, width, machine }.cost(true);
            // What lies after a loop is not skipped with a block inside it.
            let is_in_same_loop =
                |&parent: &Block| flow.loops.innermost(parent).is_none_or(|id| flow.loops.contains(id, block));
            if let Some(parent) = flow.dominators.parent(block).filter(is_in_same_loop) {
                costs[parent] += costs[block];
            }
        }
        costs
    }

    fn reason_to_skip(&self, block: Block, asked: Option<bool>, saved: f32) -> Option<SkipReason> {
        let starts_mask = self.analysis.schedule.get(block).is_some_and(|visit| visit.same_lanes_as == block);
        let is_dear =
            || saved >= WORTH_SKIPPING * self.machine.mask_registers(self.width) || self.has_slow_store(block);
        match (asked, expectation(self.func, self.analysis, block)) {
            (Some(false), _) => None,
            (Some(true), _) if starts_mask => Some(SkipReason::Asked),
            (_, Some((false, why))) => Some(SkipReason::Expected(why)),
            (_, None) if starts_mask && is_dear() => Some(SkipReason::Pays),
            _ => None,
        }
    }

    /// The block has the lanes that entered `first`.
    fn reason_to_unmask(&self, block: Block, first: Block) -> Option<UnmaskReason> {
        match expectation(self.func, self.analysis, first) {
            Some((is_entered, why)) => is_entered.then_some(UnmaskReason::Expected(why)),
            None if !self.machine.has_masked_access() && self.wide_accesses(block).count() > 2 => {
                Some(UnmaskReason::EmulatedAccesses)
            }
            None if self.has_slow_store(block) && self.func[block].insts.len() <= SMALL_BLOCK => {
                Some(UnmaskReason::SlowStores)
            }
            None => None,
        }
    }

    fn has_slow_store(&self, block: Block) -> bool {
        let (func, loops) = (self.func, &self.analysis.flow.loops);
        let is_private = |access: Access| matches!(func[Address::of(func, access.address).root].op, Op::Slot(_));
        // Beside an inner loop, what runs once does not count.
        let is_hot = loops.innermost(block).is_some() || loops.iter().next().is_none();
        self.machine.has_slow_masked_stores
            && is_hot
            && self.wide_accesses(block).any(|it| it.is_store && !is_private(it))
    }

    /// Those that move whole vectors.
    fn wide_accesses(&self, block: Block) -> impl Iterator<Item = Access> {
        self.func[block].insts.iter().filter_map(|&inst| self.func.access(inst)).filter(|access| {
            let pattern =
                AccessPattern::of(self.analysis.shapes[access.address], access.bytes(self.machine.target).into());
            !matches!(pattern, AccessPattern::Uniform | AccessPattern::Scattered)
        })
    }
}

/// Whether a lane at the branch before `block` is expected to enter it, and why.
pub fn expectation(func: &Function, analysis: &Analysis, block: Block) -> Option<(bool, Expectation)> {
    let &[from] = analysis.flow.cfg.predecessors(block) else { return None };
    let Terminator::Branch { condition, targets, weights } = func[from].terminator else { return None };
    let strides_differ = |a, b| analysis.shapes[a].stride.zip(analysis.shapes[b].stride).is_some_and(|(a, b)| a != b);
    let (holds, why) = match (weights.and_then(Weights::likely), &func[condition].op, &func[condition].args[..]) {
        (Some(likely), ..) => (likely, Expectation::Weights),
        (None, &Op::Compare(comparison @ (Comparison::Eq | Comparison::Ne)), &[a, b]) if strides_differ(a, b) => {
            (comparison == Comparison::Ne, Expectation::StridesDiffer)
        }
        _ => return None,
    };
    Some((holds == (targets[0] == block), why))
}

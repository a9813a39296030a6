//! Checks a loop's plan against what its code and its pragmas say.

use super::violation::{Violation, require};
use crate::ir::{LaneOp, Op, SourceLoop, Tail};
use crate::legality::Examined;
use crate::loops::Kind;
use crate::plan::LoopPlan;

pub fn check_loop(examined: &Examined, written: &SourceLoop, plan: &LoopPlan) -> Result<(), Violation> {
    check_constraints(examined, plan)?;
    let (func, scalar) = (&examined.iteration.func, &examined.scalar);
    let safelen = written.simd.and_then(|simd| simd.safelen);
    require(safelen.is_none_or(|safelen| plan.width <= safelen), Violation::WiderThanSafelen)?;
    require(plan.width <= u64::BITS || !func.has(|op| *op == Op::Lane(LaneOp::Ballot)), Violation::WiderThanBallot)?;
    require(scalar.carried.iter().all(|it| !it.kind.is_dependent()), Violation::DependentValue)?;

    let calls = func.has(|op| matches!(op, Op::Call(_)));
    let is_volatile = func.insts().any(|(_, inst)| func.access(inst).is_some_and(|access| access.is_volatile));
    let sees_group = func.has(|op| matches!(op, Op::Lane(_)));
    require(written.is_marked() || !calls && !is_volatile, Violation::EffectOutOfOrder)?;
    require(!scalar.can_end_early() || !func.has(Op::writes_memory), Violation::EffectPastExit)?;
    let needs_group = scalar.can_end_early() || written.is_marked() && sees_group;
    require(plan.tail != Tail::Scalar || !needs_group, Violation::TailOutsideGroup)?;

    let only_counts = scalar.carried.iter().all(|it| matches!(it.kind, Kind::Induction(_)));
    let has_private_memory = func.has(|op| matches!(op, Op::Fresh(_)))
        && examined.analysis.objects.iter().any(|object| !object.reads.is_empty());
    let can_regroup = only_counts && safelen.is_none() && !(calls || is_volatile || sees_group || has_private_memory);
    require(plan.refill.is_none() || can_regroup, Violation::RefillNotAllowed)
}

fn check_constraints(Examined { constraints, .. }: &Examined, plan: &LoopPlan) -> Result<(), Violation> {
    let (most_lanes, _) = constraints.most_lanes;
    require(plan.width.is_power_of_two() && (2..=most_lanes).contains(&plan.width), Violation::WidthNotAllowed)?;
    require(plan.tail != Tail::Scalar || !constraints.needs_group_tail, Violation::TailOutsideGroup)?;
    // The tests repeat loads of the first iteration.
    require(plan.least_count > 0, Violation::TestsWithoutIteration)?;
    let refills_rightly = |least_lanes| {
        constraints.may_refill
            && plan.tail == Tail::Merged
            && plan.width <= u64::BITS
            && (1..=plan.width).contains(&least_lanes)
    };
    require(plan.refill.is_none_or(refills_rightly), Violation::RefillNotAllowed)
}

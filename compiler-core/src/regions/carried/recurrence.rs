//! First-order recurrences: a value that the iteration before computed, as in `d[i] = x - previous; previous = x`.
//!
//! Every lane computes its `x` first of all, and takes `previous` from the lane below.

use rustc_hash::FxHashSet;

use super::Kind;
use crate::alias::{Address, Aliases};
use crate::ir::{BinaryOp, Builder, Comparison, LaneOp, Op, Type, Value};
use crate::regions::Refusal;
use crate::regions::candidate::Candidate;

/// Replaces refusals by what it recognizes. One recurrence may feed another.
pub fn recognize(candidate: &Candidate, kinds: &mut [Result<Kind, Refusal>]) {
    let phis = candidate.func.phis(candidate.header);
    loop {
        let is_ready = |phi| {
            phis.iter()
                .zip(&*kinds)
                .any(|(&known, kind)| known == phi && matches!(kind, Ok(Kind::Induction(_) | Kind::Recurrence)))
        };
        let open = (0..phis.len())
            .find(|&at| kinds[at].is_err() && can_come_first(candidate, candidate.next(phis[at]), is_ready));
        let Some(at) = open else { return };
        kinds[at] = Ok(Kind::Recurrence);
    }
}

/// Whether the value can be computed at the very start of its iteration.
fn can_come_first(candidate: &Candidate, root: Value, is_ready: impl Fn(Value) -> bool) -> bool {
    let func = candidate.func;
    let always: FxHashSet<_> = candidate
        .blocks
        .iter()
        .filter(|&&block| candidate.runs_once(block))
        .flat_map(|&block| &func[block].insts)
        .collect();
    let is_overwritten_first = |load: Value| {
        let root = Address::of(func, func[load].args[0]).root;
        candidate.insts().take_while(|&inst| inst != load).any(|inst| match func[inst].op {
            Op::Store { .. } => Aliases::new(func).may_share_object(root, Address::of(func, func[inst].args[0]).root),
            ref op => op.writes_memory(),
        })
    };
    let mut seen = FxHashSet::default();
    let mut work = vec![root];
    while let Some(value) = work.pop() {
        let inst = &func[value];
        if matches!(inst.op, Op::Slot(_)) {
            return false;
        }
        if !candidate.contains(value) || is_ready(value) || !seen.insert(value) {
            continue;
        }
        let can_move = inst.op.is_pure() || inst.op == Op::Load { volatile: false } && !is_overwritten_first(value);
        if !can_move || !always.contains(&value) {
            return false;
        }
        work.extend(&inst.args);
    }
    true
}

/// Whether computing `root` within one iteration needs one of `phis`.
pub fn needs_any(candidate: &Candidate, root: Value, phis: &[Value]) -> bool {
    let mut seen = FxHashSet::default();
    let mut work = vec![root];
    while let Some(value) = work.pop() {
        if seen.insert(value) && candidate.contains(value) && !matches!(candidate.func[value].op, Op::Phi(_)) {
            work.extend(&candidate.func[value].args);
        }
    }
    phis.iter().any(|phi| seen.contains(phi))
}

/// In each lane, the `own` of the lane below; in lane 0, `before`.
pub fn shift_in(build: &mut Builder, before: Value, own: Value) -> Value {
    let lane = build.push(Op::Lane(LaneOp::Index), [], Type::I32);
    let (is_first, below) = (build.compare_with(Comparison::Eq, lane, 0), build.binary_with(BinaryOp::Add, lane, -1));
    let neighbour = build.push(Op::Lane(LaneOp::Read), [own, below], build.ty(own));
    build.select(is_first, before, neighbour)
}

//! First-order recurrences: a value that the iteration before computed, as in `d[i] = x - previous; previous = x`.
//!
//! Every lane computes its `x` first of all, and takes `previous` from the lane below.

use rustc_hash::FxHashSet;

use super::kind::Kind;
use crate::ir::{Op, Value};
use crate::loops::candidate::Candidate;
use crate::memory::{self, Address};

/// Looks again at the values that are taken to be dependent. One recurrence may feed another.
pub fn recognize(candidate: &Candidate, kinds: &mut [Kind]) {
    let phis = candidate.func.phis(candidate.header);
    loop {
        let is_ready = |phi| {
            phis.iter()
                .zip(&*kinds)
                .any(|(&known, kind)| known == phi && matches!(kind, Kind::Induction(_) | Kind::Recurrence))
        };
        let open = (0..phis.len())
            .find(|&at| kinds[at].is_dependent() && can_come_first(candidate, candidate.next(phis[at]), is_ready));
        let Some(at) = open else { return };
        kinds[at] = Kind::Recurrence;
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
            Op::Store { .. } => memory::may_share_object(func, root, Address::of(func, func[inst].args[0]).root),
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

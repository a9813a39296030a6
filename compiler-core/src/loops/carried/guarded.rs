//! Recognizes values that change only under one condition: the position of a filter, and a running extreme with
//! whatever is recorded along with it.

use super::chain;
use super::clauses::Clauses;
use super::kind::Kind;
use crate::ir::{BinaryOp, Block, Comparison, Op, Terminator, Type, Value};
use crate::loops::candidate::{Candidate, Users};
use crate::loops::reduction;

/// The next iteration's value is a phi: `value` on one edge, and unchanged on all others.
struct Update {
    join: Block,
    from: Block,
    value: Value,
}

impl Update {
    fn of(candidate: &Candidate, users: &Users, phi: Value) -> Option<Self> {
        let (func, next) = (candidate.func, candidate.next(phi));
        let mut changes = func.incoming(next).filter(|&(_, value)| value != phi);
        let (from, value) = changes.next().filter(|_| changes.next().is_none())?;
        let join = *func.successors(from).iter().find(|&&successor| func.phis(successor).contains(&next))?;
        let is_simple = candidate.runs_once(join)
            && join != candidate.header
            && candidate.flow.loops.innermost(from) == Some(candidate.id);
        (is_simple && candidate.uses(users, next).all(|user| user == phi)).then_some(Self { join, from, value })
    }
}

/// Looks again at the values that are taken to be dependent.
pub fn recognize(candidate: &Candidate, users: &Users, clauses: &Clauses, kinds: &mut [Kind]) {
    for (at, &phi) in candidate.func.phis(candidate.header).iter().enumerate() {
        let Some(update) = Update::of(candidate, users, phi).filter(|_| kinds[at].is_dependent()) else { continue };
        if let Some(counter) = counter(candidate, users, phi, &update) {
            kinds[at] = counter;
        } else if let Some((extreme, companions)) = extreme(candidate, users, phi, &update, kinds) {
            kinds[at] = match extreme {
                Kind::Reduction(op) => {
                    let test: Vec<_> = candidate.uses(users, phi).filter(|&user| user != candidate.next(phi)).collect();
                    chain::reordered(candidate, phi, op, &test, clauses)
                }
                _ => extreme,
            };
            companions.into_iter().for_each(|companion| kinds[companion] = Kind::Companion(at));
        }
    }
}

fn counter(candidate: &Candidate, users: &Users, phi: Value, update: &Update) -> Option<Kind> {
    let (func, inst) = (candidate.func, &candidate.func[update.value]);
    let step = match inst.op {
        Op::Binary(BinaryOp::Add) => func.as_int(inst.args[1])?,
        Op::Offset { scale, .. } => func.as_int(inst.args[1])?.checked_mul(scale)?,
        _ => return None,
    };
    let is_inside =
        |user| user == candidate.next(phi) || func[update.from].insts[func.phis(update.from).len()..].contains(&user);
    let stays_inside = candidate.uses(users, phi).chain([update.value]).all(is_inside);
    (inst.args[0] == phi && stays_inside && func.successors(update.from).len() == 1)
        .then_some(Kind::Counter { block: update.from, step })
}

/// `if (value < phi) { phi = value; … }`, where the condition governs nothing but assignments to last values.
fn extreme(
    candidate: &Candidate,
    users: &Users,
    phi: Value,
    update: &Update,
    kinds: &[Kind],
) -> Option<(Kind, Vec<usize>)> {
    let (func, cfg) = (candidate.func, &candidate.flow.cfg);
    let [test] = candidate.uses(users, phi).filter(|&user| user != candidate.next(phi)).collect::<Vec<_>>()[..] else {
        return None;
    };
    let mut branches = candidate.blocks.iter().filter(|&&block| func[block].terminator.operands() == [test]);
    let branch =
        *branches.next().filter(|_| branches.next().is_none() && candidate.uses(users, test).next().is_none())?;
    let (Op::Compare(comparison), Terminator::Branch { targets, .. }) = (&func[test].op, &func[branch].terminator)
    else {
        return None;
    };

    // Each side reaches the join directly, or through one block that only computes.
    let edge_into_join = |side: Block| {
        let only_computes = func[side]
            .insts
            .iter()
            .all(|&inst| !func[inst].op.writes_memory() && func[inst].op != Op::Load { volatile: true });
        let leads_there = cfg.predecessors(side).len() == 1 && func.successors(side) == [update.join] && only_computes;
        if side == update.join { Some(branch) } else { leads_there.then_some(side) }
    };
    // Where a float comparison must fail, a NaN wins too, and the lanes cannot keep the scalar result.
    let (comparison, other, takes_nan) = match [edge_into_join(targets[0])?, edge_into_join(targets[1])?] {
        [then, otherwise] if then == update.from => (*comparison, otherwise, false),
        [then, otherwise] if otherwise == update.from => match comparison.negated() {
            Some(negated) => (negated, then, false),
            None => (comparison.swapped(), then, true),
        },
        _ => return None,
    };
    let comparison = match func[test].args[..] {
        [value, _] if value == update.value => comparison,
        [_, value] if value == update.value => comparison.swapped(),
        _ => return None,
    };
    let (op, first) = extreme_of(comparison).filter(|_| func.ty(phi) != Type::PTR)?;

    let mut companions = Vec::new();
    let governed = func
        .phis(update.join)
        .iter()
        .filter(|&&joined| func.incoming_from(joined, update.from) != func.incoming_from(joined, other));
    for &joined in governed.filter(|&&joined| joined != candidate.next(phi)) {
        let (at, &last) =
            func.phis(candidate.header).iter().enumerate().find(|&(_, &last)| candidate.next(last) == joined)?;
        let together = Update::of(candidate, users, last).is_some_and(|own| own.from == update.from);
        companions.push(Some(at).filter(|&at| together && matches!(kinds[at], Kind::Last(_)))?);
    }
    // Equal integers cannot be told apart, so on its own such an extreme is a plain reduction.
    if companions.is_empty() && (takes_nan || func.ty(phi).scalar.is_int()) {
        return Some((Kind::Reduction(reduction::of(op)?), companions));
    }
    (!takes_nan).then_some((Kind::Extreme { op, first }, companions))
}

fn extreme_of(comparison: Comparison) -> Option<(BinaryOp, bool)> {
    use Comparison::*;
    let op = match comparison {
        SLt | SLe => BinaryOp::SMin,
        SGt | SGe => BinaryOp::SMax,
        ULt | ULe => BinaryOp::UMin,
        UGt | UGe => BinaryOp::UMax,
        FLt | FLe => BinaryOp::FMin,
        FGt | FGe => BinaryOp::FMax,
        Eq | Ne | FEq | FNe => return None,
    };
    Some((op, matches!(comparison, SLt | SGt | ULt | UGt | FLt | FGt)))
}

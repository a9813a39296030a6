//! Recognizes a reduction or a last value from all that a phi flows into within the loop.

use indexmap::IndexSet;

use super::clauses::Clauses;
use super::kind::Kind;
use crate::ir::{BinaryOp, Cast, Function, Module, Op, ReductionOp, Scalar, Value};
use crate::loops::candidate::{Candidate, Users};
use crate::loops::reduction;
use crate::remark::{Obstacle, Reason};

pub fn from_uses(
    candidate: &Candidate,
    phi: Value,
    users: &Users,
    module: &Module,
    clauses: &Clauses,
    is_marked: bool,
) -> Kind {
    let func = candidate.func;
    let chain = chain_of(candidate, phi, users);
    let Steps { steps, ops, is_overwritten } = match Steps::along(candidate, &chain, module) {
        Ok(steps) => steps,
        Err(used) => return dependent(candidate, phi, used),
    };
    let mut conditions = candidate.blocks.iter().flat_map(|&block| func[block].terminator.operands());
    if conditions.any(|condition| chain.contains(condition)) {
        return dependent(candidate, phi, phi);
    }
    match ops[..] {
        [] => Kind::Last(chain.into_iter().skip(1).collect()),
        [op] if !is_overwritten && func.ty(phi).scalar != Scalar::Bool => {
            let kind = reordered(candidate, phi, op, &steps, clauses);
            let can_keep_order = matches!(op, ReductionOp::Sum | ReductionOp::Product) && is_marked;
            if kind.is_dependent() && can_keep_order && has_one_term(candidate, phi, &steps) {
                Kind::Ordered(op)
            } else {
                kind
            }
        }
        _ => dependent(candidate, phi, chain[1]),
    }
}

/// The phi, and then all that is computed from it in the loop.
fn chain_of(candidate: &Candidate, phi: Value, users: &Users) -> IndexSet<Value> {
    let mut chain = IndexSet::from([phi]);
    let mut next = 0;
    while let Some(&link) = chain.get_index(next) {
        next += 1;
        chain.extend(candidate.uses(users, link));
    }
    chain
}

/// The links of a chain that combine it with a term.
struct Steps {
    steps: Vec<Value>,
    /// The reductions that they belong to, each once.
    ops: Vec<ReductionOp>,
    /// Whether some path gives the next iteration a value from outside the chain.
    is_overwritten: bool,
}

impl Steps {
    /// Fails with the first link that neither is a step nor passes the value along.
    fn along(candidate: &Candidate, chain: &IndexSet<Value>, module: &Module) -> Result<Self, Value> {
        let func = candidate.func;
        let header_phis = func.phis(candidate.header);
        let is_linked = |value: &Value| chain.contains(value);
        let mut found =
            Self { steps: Vec::new(), ops: Vec::new(), is_overwritten: !is_linked(&candidate.next(chain[0])) };
        for &link in chain.iter().skip(1) {
            let args = &func[link].args;
            let op = match func[link].op {
                Op::Phi(_) if !header_phis.contains(&link) => {
                    found.is_overwritten |= !args.iter().all(is_linked);
                    continue;
                }
                Op::Select if !is_linked(&args[0]) => {
                    found.is_overwritten |= !args[1..].iter().all(is_linked);
                    continue;
                }
                Op::Binary(BinaryOp::Sub | BinaryOp::FSub) if is_linked(&args[1]) => None,
                Op::Binary(op) if is_linked(&args[0]) != is_linked(&args[1]) => reduction::of(op),
                Op::Call(_) => func.callee(link).and_then(|id| reduction::of_call(&module.functions[id])),
                _ => None,
            };
            let op = op.ok_or(link)?;
            found.steps.push(link);
            if !found.ops.contains(&op) {
                found.ops.push(op);
            }
        }
        Ok(found)
    }
}

fn dependent(candidate: &Candidate, phi: Value, used: Value) -> Kind {
    let (func, next) = (candidate.func, candidate.next(phi));
    let is_generator = is_generator(func, phi, next, |value| candidate.is_invariant(value));
    let reason = Reason::Carried { name: func[phi].name.clone(), used: func[used].span, is_generator };
    Kind::Dependent(Obstacle::new(func[next].span, reason))
}

/// Whether `next` is made from `state` alone, by integer operations that scramble its bits.
pub fn is_generator(func: &Function, state: Value, next: Value, is_fixed: impl Fn(Value) -> bool) -> bool {
    const MOST_STEPS: usize = 64;
    let mut made_from = IndexSet::from([next]);
    let (mut at, mut scrambles, mut shifts_or_adds) = (0, false, false);
    while let Some(&value) = made_from.get_index(at) {
        at += 1;
        match func[value].op {
            _ if !func.ty(value).scalar.is_int() || at > MOST_STEPS => return false,
            _ if value == state || is_fixed(value) => continue,
            Op::Binary(BinaryOp::Mul | BinaryOp::Xor) => scrambles = true,
            Op::Binary(_) => shifts_or_adds = true,
            Op::Cast(Cast::Truncate | Cast::SignExtend | Cast::ZeroExtend) => {}
            _ => return false,
        }
        made_from.extend(func[value].args.iter().copied());
    }
    scrambles && shifts_or_adds && made_from.contains(&state)
}

/// A reduction, if the order of its terms does not matter: for integers, or where a clause or its steps' flags say so.
pub fn reordered(candidate: &Candidate, phi: Value, op: ReductionOp, steps: &[Value], clauses: &Clauses) -> Kind {
    let func = candidate.func;
    let is_free = |&step: &Value| match (op, func[step].flags) {
        (ReductionOp::Min { .. } | ReductionOp::Max { .. }, flags) => flags.ignores_nans && flags.ignores_zero_signs,
        (_, flags) => flags.may_reassociate,
    };
    if !func.ty(phi).scalar.is_float() || clauses.allow_another_order(phi) || steps.iter().all(is_free) {
        return Kind::Reduction(op);
    }
    let reason = Reason::FloatOrder { name: func[phi].name.clone(), op };
    Kind::Dependent(Obstacle::new(func[candidate.next(phi)].span, reason))
}

/// Whether no path through an iteration combines the phi with more than one term.
fn has_one_term(candidate: &Candidate, phi: Value, steps: &[Value]) -> bool {
    let func = candidate.func;
    let outside_inner_loops =
        candidate.blocks.iter().filter(|&&block| candidate.flow.loops.innermost(block) == Some(candidate.id));
    let own: IndexSet<_> = outside_inner_loops.flat_map(|&block| &func[block].insts).collect();
    steps.iter().all(|step| own.contains(step) && func[*step].args.contains(&phi))
}

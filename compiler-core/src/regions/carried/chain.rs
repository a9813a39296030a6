//! Recognizes a reduction or a last value from all that a phi flows into within the loop.

use indexmap::IndexSet;

use super::{Kind, Users, uses_in};
use crate::ir::{BinaryOp, Op, ReductionOp, Scalar, Value};
use crate::regions::candidate::Candidate;
use crate::regions::{Refusal, Source, reduction};

pub fn from_uses(
    candidate: &Candidate,
    phi: Value,
    users: &Users,
    source: &Source,
    is_marked: bool,
) -> Result<Kind, Refusal> {
    let func = candidate.func;
    let header_phis = func.phis(candidate.header);
    let mut chain = IndexSet::from([phi]);
    let mut next = 0;
    while let Some(&link) = chain.get_index(next) {
        next += 1;
        chain.extend(uses_in(candidate, users, link));
    }
    let (name, variable) = (candidate.describe(phi), func[phi].name.as_deref().unwrap_or("…"));
    let assigned_at = func[candidate.next(phi)].span;
    let depends = |used: Value| {
        Refusal::new(assigned_at, format!("{name} depends on its value in the iteration before"))
            .with_dependence(assigned_at, func[used].span, Some(1))
            .with_help(format!(
                "compute it from the loop's counter; or, if it is a sum, a minimum or the like, add `reduction(op : {variable})` to `#pragma omp simd`"
            ))
    };

    let mut ops = IndexSet::new();
    let mut overwritten = !chain.contains(&candidate.next(phi));
    for &link in chain.iter().skip(1) {
        let args = &func[link].args;
        let linked = |arg: &Value| chain.contains(arg);
        match func[link].op {
            Op::Phi(_) if !header_phis.contains(&link) => overwritten |= !args.iter().all(linked),
            Op::Select if !linked(&args[0]) => overwritten |= !args[1..].iter().all(linked),
            Op::Binary(BinaryOp::Sub | BinaryOp::FSub) if linked(&args[1]) => return Err(depends(link)),
            Op::Binary(op) if linked(&args[0]) != linked(&args[1]) => {
                _ = ops.insert(reduction::of(op).ok_or_else(|| depends(link))?)
            }
            Op::Call(_)
                if let Some(op) = func.callee(link).and_then(|id| reduction::of_call(&source.module.functions[id])) =>
            {
                ops.insert(op);
            }
            _ => return Err(depends(link)),
        }
    }
    let needs_order = func.ty(phi).scalar.is_float() && !source.options.fast_math;
    let mut tested = candidate.blocks.iter().flat_map(|&block| func[block].terminator.operands());
    match ops.into_iter().collect::<Vec<_>>()[..] {
        _ if tested.any(|value| chain.contains(value)) => Err(depends(phi)),
        [] => Ok(Kind::Last(chain.into_iter().skip(1).collect())),
        [op @ (ReductionOp::Sum | ReductionOp::Product)]
            if !overwritten && needs_order && is_marked && has_one_term(candidate, &chain) =>
        {
            Ok(Kind::Ordered(op))
        }
        [op] if !overwritten && func.ty(phi).scalar != Scalar::Bool => reordered(candidate, phi, op, source),
        _ => Err(depends(chain[1])),
    }
}

/// A reduction that no clause declares, which floats may have only under `--fast-math`.
pub fn reordered(candidate: &Candidate, phi: Value, op: ReductionOp, source: &Source) -> Result<Kind, Refusal> {
    let func = candidate.func;
    if !func.ty(phi).scalar.is_float() || source.options.fast_math {
        return Ok(Kind::Reduction(op));
    }
    let (name, variable) = (candidate.describe(phi), func[phi].name.as_deref().unwrap_or("…"));
    let pragma = format!("#pragma omp simd reduction({} : {variable})", reduction::symbol(op));
    let when =
        if matches!(op, ReductionOp::Min { .. } | ReductionOp::Max { .. }) { " for NaNs and signed zeros" } else { "" };
    let reason =
        format!("{name} is a floating-point {}, and another order would change its result{when}", reduction::noun(op));
    Err(Refusal::new(func[candidate.next(phi)].span, reason)
        .with_help(format!("allow that with `{pragma}`, or with --fast-math"))
        .with_fix(format!("Allow {name} to be computed in another order"), pragma))
}

/// Whether no path through an iteration combines the phi with more than one term.
fn has_one_term(candidate: &Candidate, chain: &IndexSet<Value>) -> bool {
    let func = candidate.func;
    let outside_inner_loops =
        candidate.blocks.iter().filter(|&&block| candidate.flow.loops.innermost(block) == Some(candidate.id));
    let own: IndexSet<_> = outside_inner_loops.flat_map(|&block| &func[block].insts).collect();
    let is_step = |link: &&Value| matches!(func[**link].op, Op::Binary(_));
    chain.iter().filter(is_step).all(|step| own.contains(step) && func[*step].args.contains(&chain[0]))
}

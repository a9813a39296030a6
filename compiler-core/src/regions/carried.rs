//! The values that one iteration hands to the next. Each must be of a kind that lanes can compute apart.

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::candidate::Candidate;
use super::counter::{Induction, Step, TripCount};
use super::{Decision, Refusal, Source, reduction};
use crate::ir::{BinaryOp, FactKind, Op, ReductionOp, Scalar, Value};
use crate::report::DecisionKind;

pub struct Carried {
    /// A phi of the header.
    pub phi: Value,
    pub kind: Kind,
}

pub enum Kind {
    Induction(Induction),
    /// Each lane has its own accumulator.
    Reduction(ReductionOp),
    /// Never read in the loop; what was assigned last is wanted after it. These phis and selects pass it along.
    Last(Vec<Value>),
}

pub type Users = SecondaryMap<Value, SmallVec<[Value; 4]>>;

pub fn classify(
    candidate: &Candidate,
    trip: &TripCount,
    users: &Users,
    source: &Source,
) -> Result<Vec<Carried>, Refusal> {
    let kind_of = |phi| {
        let induction = if phi == trip.phi { Some(trip.counter) } else { Induction::find(candidate, phi) };
        match induction.map(Kind::Induction).or_else(|| declared(candidate, phi, source)) {
            Some(kind) => Ok(kind),
            None => from_uses(candidate, phi, users, source.options.fast_math),
        }
    };
    candidate.func.phis(candidate.header).iter().map(|&phi| Ok(Carried { phi, kind: kind_of(phi)? })).collect()
}

/// What a clause says of the phi.
fn declared(candidate: &Candidate, phi: Value, source: &Source) -> Option<Kind> {
    let func = candidate.func;
    func[candidate.header].insts.iter().find_map(|&inst| {
        let Op::Mark(fact) = func[inst].op else { return None };
        match (&source.module.facts[fact].kind, &func[inst].args[..]) {
            (FactKind::Reduction { op, .. }, &[value]) if value == phi => Some(Kind::Reduction(*op)),
            (FactKind::Linear { .. }, &[value, step]) if value == phi && candidate.is_invariant(step) => {
                let (start, step) = (candidate.start(phi), Step::of(func, step, 1));
                Some(Kind::Induction(Induction { start, step, signed_exact: false, unsigned_exact: false }))
            }
            _ => None,
        }
    })
}

/// Recognizes a reduction or a last value from all that the phi flows into within the loop.
fn from_uses(candidate: &Candidate, phi: Value, users: &Users, fast_math: bool) -> Result<Kind, Refusal> {
    let func = candidate.func;
    let mut chain = IndexSet::from([phi]);
    let mut next = 0;
    while let Some(&link) = chain.get_index(next) {
        next += 1;
        chain.extend(users[link].iter().filter(|&&user| !candidate.is_invariant(user) && !func[user].op.is_marker()));
    }
    let name = candidate.describe(phi);
    let depends = |at: Value| {
        let variable = func[phi].name.as_deref().unwrap_or("…");
        Refusal::new(func[at].span, format!("{name} depends on its value in the previous iteration")).with_help(format!(
            "if it is a sum, a minimum or the like, add `reduction(op : {variable})` to `#pragma omp simd`; if each iteration has its own, declare it inside the loop"
        ))
    };

    let mut ops = IndexSet::new();
    let mut overwritten = !chain.contains(&candidate.next(phi));
    let header_phis = func.phis(candidate.header);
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
            _ => return Err(depends(link)),
        }
    }
    let tested = candidate
        .blocks
        .iter()
        .flat_map(|&block| func[block].terminator.operands())
        .find(|&value| chain.contains(value));
    match ops.as_slice().iter().collect::<Vec<_>>()[..] {
        _ if tested.is_some() => Err(depends(phi)),
        [] => Ok(Kind::Last(chain.into_iter().skip(1).collect())),
        [_] if overwritten => Err(depends(candidate.next(phi))),
        [&op] if func.ty(phi).scalar.is_float() && !fast_math => {
            let clause = format!("reduction({} : {})", reduction::symbol(op), func[phi].name.as_deref().unwrap_or("…"));
            let reason = format!(
                "{name} is a floating-point {}, and another order would change its result",
                reduction::noun(op)
            );
            Err(Refusal::new(func[candidate.next(phi)].span, reason)
                .with_help(format!("allow that with `#pragma omp simd {clause}`, or with --fast-math")))
        }
        [&op] if func.ty(phi).scalar != Scalar::Bool => Ok(Kind::Reduction(op)),
        _ => Err(depends(candidate.next(phi))),
    }
}

impl Carried {
    pub fn decision(&self, candidate: &Candidate, width: u32) -> Option<Decision> {
        let name = candidate.describe(self.phi);
        let text = match self.kind {
            Kind::Induction(_) => return None,
            Kind::Reduction(op) => {
                format!(
                    "{name} is a {}: each of the {width} lanes keeps its own, and they are combined after the loop",
                    reduction::noun(op)
                )
            }
            Kind::Last(_) => format!("{name} takes its value from the last iteration that assigns it"),
        };
        Some(Decision::new(DecisionKind::Carried, candidate.func[candidate.next(self.phi)].span, text))
    }
}

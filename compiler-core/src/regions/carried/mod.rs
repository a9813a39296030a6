//! The values that one iteration hands to the next. Each must be of a kind that lanes can compute apart.

mod chain;
mod guarded;
mod recurrence;

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::candidate::Candidate;
use super::induction::{Induction, Step};
use super::trip::TripCount;
use super::{Refusal, Source, reduction};
use crate::ir::{BinaryOp, Block, FactKind, Op, ReductionOp, Value};
use crate::plan::Decision;
use crate::report::DecisionKind;

pub use recurrence::{needs_any, shift_in};

#[derive(Clone)]
pub struct Carried {
    /// A phi of the header.
    pub phi: Value,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    Induction(Induction),
    /// Each lane has its own accumulator.
    Reduction(ReductionOp),
    /// A float sum or product that keeps its order: the lanes compute its terms, and these are combined one by one.
    Ordered(ReductionOp),
    /// Never read in the loop; what was assigned last is wanted after it. These phis and selects pass it along.
    Last(Vec<Value>),
    /// What the iteration before computed without it.
    Recurrence,
    /// Goes up by a constant in the iterations that run `block`, and is read only there.
    Counter {
        block: Block,
        step: i64,
    },
    /// A running minimum or maximum whose ties matter. With `first`, the earliest of equal values wins.
    Extreme {
        op: BinaryOp,
        first: bool,
    },
    /// Assigned whenever the extreme at this position is.
    Companion(usize),
}

pub type Users = SecondaryMap<Value, SmallVec<[Value; 4]>>;

pub fn classify(
    candidate: &Candidate,
    trip: Option<&TripCount>,
    users: &Users,
    source: &Source,
    is_marked: bool,
) -> Result<Vec<Carried>, Refusal> {
    refuse_clauses_in_memory(candidate, source)?;
    let kind_of = |phi| {
        let counter = trip.filter(|trip| trip.phi == phi).map(|trip| trip.counter);
        let induction = counter.or_else(|| Induction::find(candidate, phi)).map(Kind::Induction);
        match induction.or_else(|| declared(candidate, phi, source)) {
            Some(kind) => Ok(kind),
            None => chain::from_uses(candidate, phi, users, source, is_marked),
        }
    };
    let phis = candidate.func.phis(candidate.header);
    let mut kinds: Vec<_> = phis.iter().map(|&phi| kind_of(phi)).collect();
    guarded::recognize(candidate, users, source, &mut kinds);
    recurrence::recognize(candidate, &mut kinds);
    phis.iter().zip(kinds).map(|(&phi, kind)| Ok(Carried { phi, kind: kind? })).collect()
}

/// Lanes can only have copies of their own of a variable that lives in a register.
fn refuse_clauses_in_memory(candidate: &Candidate, source: &Source) -> Result<(), Refusal> {
    let func = candidate.func;
    for marker in func[candidate.header].insts.iter().map(|&inst| &func[inst]) {
        if let (&Op::Mark(fact), Some(&value)) = (&marker.op, marker.args.first())
            && let FactKind::Reduction { name, .. } | FactKind::Linear { name } | FactKind::Private { name } =
                &source.module.facts[fact].kind
            && candidate.contains(value)
            && !matches!(func[value].op, Op::Phi(_))
        {
            let reason = format!("the address of `{name}` is taken, so the lanes cannot each have their own");
            return Err(Refusal::new(marker.span, reason).with_help(format!(
                "take the address of a variable declared inside the loop, and assign `{name}` from that"
            )));
        }
    }
    Ok(())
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

/// The instructions of the loop that need the value.
fn uses_in<'a>(candidate: &'a Candidate, users: &'a Users, value: Value) -> impl Iterator<Item = Value> + 'a {
    users[value].iter().copied().filter(|&user| candidate.contains(user) && !candidate.func[user].op.is_marker())
}

impl Kind {
    /// Whether each lane has its own from one group to the next.
    pub fn is_accumulated(&self) -> bool {
        matches!(self, Self::Reduction(_) | Self::Extreme { .. } | Self::Companion(_))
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
            Kind::Ordered(op) => format!(
                "{name} is a {} with no `reduction` clause, so the lanes' terms are combined one by one, in order",
                reduction::noun(op)
            ),
            Kind::Last(_) => format!("{name} takes its value from the last iteration that assigns it"),
            Kind::Recurrence => {
                format!("{name} comes from the iteration before, so each lane takes it from its neighbour")
            }
            Kind::Counter { .. } => {
                format!("{name} counts some of the iterations, so each of those adds the number of such lanes below it")
            }
            Kind::Extreme { first, .. } => {
                format!(
                    "each lane keeps its own {name} and when it found it; of equal ones the {} wins",
                    if first { "first" } else { "last" }
                )
            }
            Kind::Companion(_) => format!("{name} comes from the lane that wins"),
        };
        Some(Decision::new(DecisionKind::Carried, candidate.func[candidate.next(self.phi)].span, text))
    }
}

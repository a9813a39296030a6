//! Classifies the values that one iteration hands to the next.

mod chain;
mod clauses;
mod guarded;
mod kind;
mod recurrence;

pub use self::chain::is_generator;
use self::clauses::Clauses;
pub use self::kind::{Carried, Kind};
pub use self::recurrence::needs_any;
use super::candidate::{Candidate, Users};
use super::induction::Induction;
use super::trip::TripCount;
use crate::ir::Module;
use crate::remark::Obstacle;

/// One for each phi of the header. A marked loop may keep a float sum in order, rather than be refused for it.
pub fn classify(
    candidate: &Candidate,
    trip: Option<&TripCount>,
    users: &Users,
    module: &Module,
    is_marked: bool,
) -> Vec<Carried> {
    let clauses = Clauses::of(candidate, module);
    let kind_of = |phi| {
        let counter = trip.filter(|trip| trip.phi == phi).map(|trip| trip.counter);
        match counter.or_else(|| Induction::find(candidate, phi)).or_else(|| clauses.linear(phi)) {
            Some(induction) => Kind::Induction(induction),
            None => chain::from_uses(candidate, phi, users, module, &clauses, is_marked),
        }
    };
    let phis = candidate.func.phis(candidate.header);
    let mut kinds: Vec<_> = phis.iter().map(|&phi| kind_of(phi)).collect();
    guarded::recognize(candidate, users, &clauses, &mut kinds);
    recurrence::recognize(candidate, &mut kinds);

    // What the uses show is exact, and so comes before what a clause says.
    let has_companion = |at| kinds.iter().any(|kind| matches!(kind, Kind::Companion(of) if *of == at));
    let carried = |(at, (&phi, kind)): (usize, (_, &Kind))| {
        let is_open = match kind {
            Kind::Dependent(_) | Kind::Last(_) => true,
            Kind::Extreme { .. } => !has_companion(at),
            _ => false,
        };
        match clauses.reduction(phi).filter(|_| is_open) {
            Some(op) => Carried { phi, kind: Kind::Reduction(op), is_on_trust: kind.is_dependent() },
            None => Carried { phi, kind: kind.clone(), is_on_trust: false },
        }
    };
    phis.iter().zip(&kinds).enumerate().map(carried).collect()
}

/// Lanes can only have copies of their own of a variable that lives in a register.
pub fn clauses_in_memory(candidate: &Candidate, module: &Module) -> Vec<Obstacle> {
    Clauses::of(candidate, module).in_memory()
}

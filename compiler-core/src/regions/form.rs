//! All that is known of a loop before its body is looked into: how it ends, and what it carries.

use super::candidate::{Candidate, Exit};
use super::carried::{self, Carried, Kind, Users};
use super::trip::TripCount;
use super::{Refusal, Source};
use crate::ir::{LaneParam, Value};

pub struct Form<'a> {
    pub candidate: Candidate<'a>,
    /// Without one, only an early exit ends the loop.
    pub trip: Option<TripCount>,
    /// The exits whose iteration is not known in advance.
    pub early_exits: Vec<Exit>,
    pub carried: Vec<Carried>,
}

impl<'a> Form<'a> {
    pub fn of(candidate: Candidate<'a>, users: &Users, source: &Source, is_marked: bool) -> Result<Self, Refusal> {
        let func = candidate.func;
        let trip = TripCount::find(&candidate);
        let early_exits: Vec<_> =
            candidate.exits.iter().copied().filter(|&exit| trip.is_none_or(|trip| trip.exit != exit)).collect();
        if candidate.exits.is_empty() {
            return Err(Refusal::new(func[candidate.header].span, "nothing ends the loop"));
        }
        let carried = carried::classify(&candidate, trip.as_ref(), users, source, is_marked)?;
        let needs_whole_groups = |carried: &&Carried| matches!(carried.kind, Kind::Recurrence | Kind::Extreme { .. });
        if let (Some(exit), Some(carried)) = (early_exits.first(), carried.iter().find(needs_whole_groups)) {
            let reason = format!(
                "the loop can end early, and carries {} from one iteration to the next",
                candidate.describe(carried.phi)
            );
            return Err(Refusal::new(func[exit.from].span, reason)
                .with_help("find where it ends in a loop of its own, and use that as the bound"));
        }
        Ok(Self { candidate, trip, early_exits, carried })
    }

    /// Whether the counted iterations are all that the loop does, but for its last test.
    pub fn ends_at_the_top(&self) -> bool {
        self.early_exits.is_empty()
            && self.trip.is_some_and(|trip| trip.exit.from == self.candidate.header && trip.extension.is_none())
    }

    /// The carried values that an iteration takes, in the order of its parameters.
    pub fn inputs(&self) -> impl Iterator<Item = &Carried> {
        self.carried.iter().filter(|carried| !matches!(carried.kind, Kind::Last(_) | Kind::Ordered(_)))
    }

    pub fn lane_param(&self, carried: &Carried, width: u32) -> LaneParam {
        match &carried.kind {
            // A search may start a group at any iteration.
            Kind::Induction(induction) => {
                induction.lane_param(self.candidate.func, if self.early_exits.is_empty() { width } else { 1 })
            }
            Kind::Ordered(_) | Kind::Recurrence | Kind::Counter { .. } | Kind::Last(_) => LaneParam::Uniform,
            Kind::Reduction(_) | Kind::Extreme { .. } | Kind::Companion(_) => LaneParam::Varying,
        }
    }

    /// The values in the loop that its bound and steps are, which must be computed before it.
    pub fn controls(&self) -> impl Iterator<Item = Value> {
        let steps = self.carried.iter().filter_map(|carried| {
            if let Kind::Induction(induction) = carried.kind { induction.step.value } else { None }
        });
        steps.chain(self.trip.map(|trip| trip.bound)).filter(|&value| self.candidate.contains(value))
    }
}

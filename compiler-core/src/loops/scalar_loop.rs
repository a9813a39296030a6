//! All that is known of a loop before its body is looked into: how it ends, and what it carries.

use super::candidate::{Candidate, Exit, Users};
use super::carried::{self, Carried, Kind};
use super::trip::TripCount;
use crate::ir::{LaneParam, Module, Value};
use crate::remark::Obstacle;

pub struct ScalarLoop<'a> {
    pub candidate: Candidate<'a>,
    /// Without one, only an early exit ends the loop.
    pub trip: Option<TripCount>,
    /// The exits whose iteration is not known in advance.
    pub early_exits: Vec<Exit>,
    pub carried: Vec<Carried>,
    /// Whether its iterations are known to be independent, by a promise or otherwise.
    pub is_marked: bool,
}

impl<'a> ScalarLoop<'a> {
    pub fn new(candidate: Candidate<'a>, users: &Users, module: &Module, is_marked: bool) -> Self {
        let trip = TripCount::find(&candidate);
        let is_early = |exit: &Exit| trip.is_none_or(|trip| trip.exit != *exit);
        let early_exits = candidate.exits.iter().copied().filter(is_early).collect();
        let carried = carried::classify(&candidate, trip.as_ref(), users, module, is_marked);
        Self { candidate, trip, early_exits, carried, is_marked }
    }

    /// What it carries that lanes cannot compute.
    pub fn dependent_values(&self, module: &Module) -> Vec<Obstacle> {
        let obstacle =
            |carried: &Carried| if let Kind::Dependent(it) = &carried.kind { Some(it.clone()) } else { None };
        let mut obstacles = carried::clauses_in_memory(&self.candidate, module);
        obstacles.extend(self.carried.iter().filter_map(obstacle));
        obstacles
    }

    pub fn can_end_early(&self) -> bool {
        !self.early_exits.is_empty()
    }

    /// The number of iterations, where constants give it.
    pub fn count(&self) -> Option<u64> {
        self.trip?.constant(&self.candidate)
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
            Kind::Reduction(_) | Kind::Extreme { .. } | Kind::Companion(_) | Kind::Dependent(_) => LaneParam::Varying,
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

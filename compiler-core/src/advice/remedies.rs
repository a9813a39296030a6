//! What removes each obstacle. Independence is never promised against a dependence that is proved or likely, nor
//! against a call that may have state.

use crate::remark::{Change, Dependence, Edit, Effect, Evidence, Generator, Obstacle, Pointer, Reason, SharedUse};

/// The C library's functions that return the next of a sequence of random numbers.
const GENERATORS: [&str; 9] =
    ["rand", "rand_r", "random", "drand48", "erand48", "lrand48", "nrand48", "mrand48", "jrand48"];

#[derive(Default)]
pub struct Remedies {
    pub changes: Vec<Change>,
    /// What must be allowed to be reordered, and the pointers that must not overlap others.
    edit: Edit,
    /// Whether there is an obstacle that only a promise of independence removes.
    needs_independence: bool,
    may_promise_independence: bool,
}

impl Remedies {
    /// `None` unless every obstacle has one.
    pub fn of<'a>(obstacles: impl Iterator<Item = &'a Obstacle>, may_promise_independence: bool) -> Option<Self> {
        let mut remedies = Self { may_promise_independence, ..Self::default() };
        for obstacle in obstacles {
            remedies.add(obstacle)?;
        }
        (may_promise_independence || !remedies.needs_independence).then_some(remedies)
    }

    /// Each removes all that the changes leave. The smallest promise comes first.
    pub fn edits(&self) -> Vec<Edit> {
        let is_enough = !self.needs_independence && !self.edit.is_empty();
        let is_about_memory = self.needs_independence || !self.edit.restricted.is_empty();
        let independent = Edit { restricted: Vec::new(), is_independent: true, ..self.edit.clone() };
        let edits = [
            is_enough.then(|| self.edit.clone()),
            (is_about_memory && self.may_promise_independence).then_some(independent),
        ];
        edits.into_iter().flatten().collect()
    }

    fn add(&mut self, obstacle: &Obstacle) -> Option<()> {
        match &obstacle.reason {
            Reason::FloatOrder { name, op } => add_once(&mut self.edit.reordered, (name.clone()?, *op)),
            Reason::LaneOperation => (self.needs_independence, self.edit.widens_lane_operations) = (true, true),
            Reason::Call { may_have_state: false, .. } => self.needs_independence = true,
            Reason::Call { callee: Some(name), .. } if GENERATORS.contains(&name.as_str()) => {
                self.change(Change::GeneratorPerIteration(Generator::Function(name.clone())))
            }
            Reason::Carried { name, is_generator: true, .. } => {
                self.change(Change::GeneratorPerIteration(Generator::Variable(name.clone())))
            }
            Reason::ClauseInMemory { name } => self.change(Change::AddressOfAnother { name: name.clone() }),
            Reason::UnknownCount | Reason::PastExit(Effect::Write) => self.change(Change::FindEndFirst),
            Reason::TooManyTests { written, .. } => self.keep_apart(written),
            Reason::Dependence(dependence) => self.add_dependence(dependence)?,
            _ => return None,
        }
        Some(())
    }

    fn add_dependence(&mut self, dependence: &Dependence) -> Option<()> {
        let store = dependence.store();
        match dependence.evidence {
            Evidence::SamePlace(SharedUse::Accumulator { is_float }) => {
                self.change(Change::LocalAccumulator { store, is_float })
            }
            Evidence::SamePlace(SharedUse::Generator) => {
                self.change(Change::GeneratorPerIteration(Generator::Memory(store)))
            }
            Evidence::SamePlace(SharedUse::Scratch) => self.change(Change::PrivateScratch(store)),
            Evidence::Distance(_) if dependence.first.is_store != dependence.second.is_store => {
                self.change(Change::SeparateOutput(store))
            }
            Evidence::SameArray => self.needs_independence = true,
            Evidence::Pointers(ref written) => self.keep_apart(written),
            Evidence::SamePlace(SharedUse::Other) | Evidence::Distance(_) | Evidence::Subscripts => return None,
        }
        Some(())
    }

    fn keep_apart(&mut self, written: &[Pointer]) {
        self.needs_independence |= written.is_empty();
        written.iter().for_each(|pointer| add_once(&mut self.edit.restricted, pointer.clone()));
    }

    fn change(&mut self, change: Change) {
        add_once(&mut self.changes, change);
    }
}

fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

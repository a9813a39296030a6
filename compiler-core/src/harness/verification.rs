//! The verdict on a program whose builds agree, and what it rests on.

use serde::Serialize;

use super::coverage::{Coverage, Gap};
use super::made::Recipe;
use super::probe::{Cell, Cells};
use super::protocol::{Build, Failure};
use super::reference::Reference;
use super::session::Session;

#[derive(Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Verification {
    /// All of the vector code ran, and the program did not fail.
    pub is_verified: bool,
    /// How the program fails, if its `main` does so in every build alike.
    pub failure: Option<String>,
    /// The status that its `main` ends with.
    pub exit_status: Option<i32>,
    /// What did not run.
    pub gaps: Vec<Gap>,
    /// The calls and their inputs in words, if they were made.
    pub inputs: Option<String>,
    /// The stated one; or else that of the reordered sums, relative to their terms' magnitudes.
    pub tolerance: f64,
    /// Whether the tolerance is for reordered sums alone.
    pub reordered: bool,
    /// Relative to the expected value, or absolute where that is below 1. It is 0 if the results are identical.
    pub largest_error: f64,
    pub warnings: Vec<String>,
    /// What the scalar code printed, and what it sent to standard error.
    pub printed: String,
    pub complaints: String,
    /// The lines of the loops that never ran, in the source itself.
    #[serde(skip)]
    pub idle_lines: Vec<u32>,
    /// Why a speed-up would say nothing about the vector code.
    #[serde(skip)]
    pub(super) untimed: Option<String>,
    #[serde(skip)]
    pub(super) sets: Vec<Set>,
}

/// A set of inputs on which the builds agree.
pub(super) struct Set {
    pub reference: Reference,
    pub recipe: Option<Recipe>,
    /// Whether it is the one to time, of those for its function.
    pub is_timed: bool,
    /// Whether the work itself launched any vector code.
    pub has_launched: bool,
    /// The regions that ran a whole group.
    pub regions_run: usize,
}

impl Verification {
    /// Holds the vector builds to a reference. `probed` is what the probe found on its inputs.
    pub(super) fn hold(
        &mut self,
        session: &mut Session,
        coverage: &mut Coverage,
        mut reference: Reference,
        probed: &Cells,
    ) -> Result<Set, Failure> {
        let (_, agreement) = reference.hold(session, Build::Vector, "the vector code", 0.0)?;
        self.largest_error = self.largest_error.max(agreement.largest_error);
        let mut plain = Cells::default();
        if !session.watch.regions.is_empty() {
            let who = "the vector code, with every iteration of its marked loops in lanes,";
            plain = reference.hold(session, Build::Plain, who, 0.0)?.0.cells;
        }
        let mut has_launched = plain.get(Cell::Launched) != 0;
        if session.watch.counted_bytes > 0 {
            let counted = reference.hold(session, Build::Counted, "the vector code", 0.0)?.0.cells;
            has_launched = counted.get(Cell::Launched) != 0;
            plain.0.extend(counted.0);
        }
        let regions_run = coverage.add(probed, &plain);
        Ok(Set { reference, recipe: None, is_timed: true, has_launched, regions_run })
    }
}

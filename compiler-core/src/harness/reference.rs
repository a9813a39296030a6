//! What the scalar code does on one set of inputs, and how far another build may be from that.

use rustc_hash::FxHashMap;

use super::compare::{Difference, Position, Wrong};
use super::probe::{Cell, Controls};
use super::protocol::{Build, Failure};
use super::session::{Observed, SCALAR, Session, last_words};

/// Each pattern gives two runs of the probe, one for each direction. The first moves all sums together, the second
/// moves neighbours apart, and the others mix them.
const PATTERNS: [u64; 8] = [0, 1, 2, 0x9e37_79b9, 0x7f4a_7c15, 0xbf58_476d, 0x1ce4_e5b4, 0x94d0_49b8];
/// A value that so many patterns have not moved is out of every sum's reach.
const PATTERNS_TO_REACH: usize = 3;
/// An integer or a printed number comes from a sum in steps, so it may move further than the nudges happened to take it.
const SLACK_FOR_STEPS: f64 = 4.0;

pub struct Reference {
    pub inputs: Vec<u8>,
    /// The sentence that tells the user of these inputs, if they were made.
    pub note: Option<String>,
    pub fuel: u64,
    /// The steps that the work takes.
    pub steps: u64,
    pub expected: Observed,
    /// How far each value has moved under the patterns that have been tried.
    spread: FxHashMap<Position, f64>,
    patterns_tried: usize,
}

/// How closely a build agrees.
#[derive(Clone, Copy, Default)]
pub struct Agreement {
    /// Relative to the expected value, or absolute where that is below 1.
    pub largest_error: f64,
}

impl Reference {
    /// Runs the scalar build, whose first run the probe was. Gives also whether the two agree; they may not, where the
    /// results depend on addresses or on memory that was never written.
    pub fn new(
        session: &mut Session,
        inputs: Vec<u8>,
        probed: &Observed,
        fuel: u64,
        note: Option<String>,
    ) -> Result<(Self, bool), Failure> {
        let expected = session.run(Build::Scalar, &inputs, SCALAR)?;
        session.require_return(&expected, SCALAR)?;
        let steps = probed.cells.get(Cell::Steps);
        let reference = Self { inputs, note, fuel, steps, expected, spread: FxHashMap::default(), patterns_tried: 0 };
        let Err(wrong) = session.compare_exactly(&reference.expected, probed) else { return Ok((reference, true)) };
        reference.require_repeatable(session)?;
        match session.watch.reads_clock {
            true => Err(reference.unrepeatable(&wrong, probed, "a run with the clock set forward")),
            false => Ok((reference, false)),
        }
    }

    fn require_repeatable(&self, session: &mut Session) -> Result<(), Failure> {
        let again = session.run(Build::Scalar, &self.inputs, SCALAR)?;
        session.compare_exactly(&self.expected, &again).map_err(|wrong| self.unrepeatable(&wrong, &again, "the next"))
    }

    fn unrepeatable(&self, Wrong { name, expected, actual, .. }: &Wrong, other: &Observed, which: &str) -> Failure {
        let mut message = format!(
            "the program is unrepeatable, so it cannot be verified: {name} is {expected} in one run of the scalar code, \
             and {actual} in {which}"
        );
        if self.expected.printed != other.printed {
            let [first, second] = [&self.expected, other].map(|run| last_words(&String::from_utf8_lossy(&run.printed)));
            message += &format!("\nThe first printed:{first}\nThe second printed:{second}");
        }
        Failure::Program(message + "\nSend timings to standard error, which is not compared, and seed with a constant.")
    }

    /// Runs a build, and fails unless it agrees. `tolerance` is allowed to every float, beside the stated one.
    pub fn hold(
        &mut self,
        session: &mut Session,
        build: Build,
        who: &str,
        tolerance: f64,
    ) -> Result<(Observed, Agreement), Failure> {
        let held = self.hold_without_note(session, build, who, tolerance);
        held.map_err(|failure| self.note.iter().fold(failure, |failure, note| failure.noting(note)))
    }

    fn hold_without_note(
        &mut self,
        session: &mut Session,
        build: Build,
        who: &str,
        tolerance: f64,
    ) -> Result<(Observed, Agreement), Failure> {
        let actual = session.run(build, &self.inputs, who)?;
        session.require_return(&actual, who)?;
        let stated = session.harness.stated_tolerance;
        let tolerance = tolerance.max(stated.unwrap_or(0.0));
        loop {
            let mut agreement = Agreement::default();
            let mut excuse = |difference: &Difference| {
                agreement.largest_error = agreement.largest_error.max(difference.relative());
                let is_zero_of_other_sign =
                    difference.is_float && difference.distance == 0.0 && session.watch.combines_floats;
                is_zero_of_other_sign || difference.is_within(tolerance) || self.is_within_spread(difference)
            };
            let Err(wrong) = session.compare(&self.expected, &actual, &mut excuse) else {
                return Ok((actual, agreement));
            };
            let may_be_reached = self.patterns_tried < PATTERNS_TO_REACH || self.spread.contains_key(&wrong.position);
            let reorders = stated.is_none() && session.watch.sum_tolerance > 0.0;
            if !(reorders && may_be_reached && self.widen_spread(session)?) {
                self.require_repeatable(session)?;
                return Err(Failure::Mismatch(format!("{who} differs from the scalar code: {}", wrong.sentence())));
            }
        }
    }

    fn is_within_spread(&self, difference: &Difference) -> bool {
        let slack = if difference.is_float { 1.0 } else { SLACK_FOR_STEPS };
        self.spread.get(&difference.position).is_some_and(|spread| difference.distance <= slack * spread)
    }

    /// Nudges the sums by the next pattern, if one is left.
    fn widen_spread(&mut self, session: &mut Session) -> Result<bool, Failure> {
        let Some(&pattern) = PATTERNS.get(self.patterns_tried) else { return Ok(false) };
        self.patterns_tried += 1;
        for nudge in [1.0, -1.0] {
            let nudged = match session.probe(
                &self.inputs,
                Controls { fuel: self.fuel, nudge, pattern },
                session.harness.calls(),
            ) {
                Ok(nudged) if session.fault(&nudged).is_none() => nudged,
                Ok(_) | Err(Failure::Crash(_)) => continue,
                Err(failure) => return Err(failure),
            };
            // Only another exit status ends this comparison, and that is the last thing to be compared.
            _ = session.compare(&self.expected, &nudged, &mut |difference| {
                let spread = self.spread.entry(difference.position).or_default();
                *spread = spread.max(difference.distance);
                true
            });
        }
        Ok(true)
    }
}

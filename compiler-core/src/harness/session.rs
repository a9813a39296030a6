//! Runs the builds of one program, and sorts what comes back.

use super::compare::{self, Excuse, Wrong};
use super::plan::{Entry, Harness};
use super::probe::{Cell, Cells, Controls, Fault, Watch};
use super::protocol::{Behaviour, Build, Executor, Failure, PROBE_SYMBOL, Run};

pub const SCALAR: &str = "the scalar code";

pub struct Session<'a> {
    pub harness: &'a Harness,
    pub watch: &'a Watch,
    pub executor: &'a mut dyn Executor,
}

/// What one run did.
#[derive(Clone, Debug, Default)]
pub struct Observed {
    /// `None` for a build that does not export them.
    outputs: Option<Vec<u8>>,
    pub cells: Cells,
    /// The arena, if inputs were made.
    pub memory: Vec<u8>,
    pub printed: Vec<u8>,
    pub complaints: String,
    pub exit: Option<i32>,
}

impl Session<'_> {
    pub fn run(&mut self, build: Build, inputs: &[u8], who: &str) -> Result<Observed, Failure> {
        let run = Run { inputs: inputs.to_vec(), calls: self.harness.calls(), ..Run::default() };
        self.observe(build, run, who)
    }

    pub fn probe(&mut self, inputs: &[u8], controls: Controls, calls: Vec<String>) -> Result<Observed, Failure> {
        let run = Run { inputs: inputs.to_vec(), controls: controls.bytes(), calls, reads: Vec::new() };
        self.observe(Build::Probe, run, SCALAR)
    }

    fn observe(&mut self, build: Build, mut run: Run, who: &str) -> Result<Observed, Failure> {
        // Only Lanewise's own builds export the static arrays that a made call's result may point to.
        let has_outputs = self.harness.entry != Entry::Made || !matches!(build, Build::Other(_));
        let outputs = self.harness.outputs.iter().filter(|_| has_outputs);
        run.reads = outputs.map(|output| (output.symbol.clone(), output.bytes)).collect();
        let output_bytes = run.reads.iter().map(|read| read.1 as usize).sum();
        let cell_bytes = match build {
            Build::Probe => self.watch.probe_bytes,
            Build::Plain => self.watch.plain_bytes,
            Build::Counted => self.watch.counted_bytes,
            _ => 0,
        };
        run.reads.extend((cell_bytes > 0).then(|| (PROBE_SYMBOL.to_owned(), cell_bytes)));

        let Behaviour { mut data, printed, complaints, exit } = self.executor.run(build, &run, who)?;
        if data.len() != output_bytes + cell_bytes as usize + run.inputs.len() {
            return Err(Failure::Crash(format!("{who} ended in a way that left no results to read")));
        }
        let memory = data.split_off(output_bytes + cell_bytes as usize);
        let cells = Cells(data.split_off(output_bytes));
        Ok(Observed { outputs: has_outputs.then_some(data), cells, memory, printed, complaints, exit })
    }

    /// The check at which the probe stopped.
    pub fn fault(&self, probed: &Observed) -> Option<&Fault> {
        self.watch.faults.get(usize::try_from(probed.cells.get(Cell::Fault).checked_sub(1)?).ok()?)
    }

    /// Only `main` may end the program.
    pub fn require_return(&self, observed: &Observed, who: &str) -> Result<(), Failure> {
        let work = if self.harness.entry == Entry::Made { "return" } else { "return from run()" };
        match observed.exit.filter(|_| self.harness.entry != Entry::Main) {
            Some(status) => {
                let said = last_words(&observed.complaints);
                Err(Failure::Crash(format!("{who} did not {work}: it exited with status {status}{said}")))
            }
            None => Ok(()),
        }
    }

    pub fn compare(&self, expected: &Observed, actual: &Observed, excuse: Excuse) -> Result<(), Wrong> {
        if let Some(made) = &self.harness.made {
            compare::made_memory(made, &expected.memory, &actual.memory, excuse)?;
        }
        if let (Some(expected), Some(actual)) = (&expected.outputs, &actual.outputs) {
            compare::outputs(&self.harness.outputs, expected, actual, excuse)?;
        }
        compare::printed(&expected.printed, &actual.printed, excuse)?;
        compare::status(expected.exit, actual.exit)
    }

    pub fn compare_exactly(&self, expected: &Observed, actual: &Observed) -> Result<(), Wrong> {
        self.compare(expected, actual, &mut |_| false)
    }
}

/// The end of what a program wrote, as indented lines to follow a message.
pub fn last_words(text: &str) -> String {
    const MOST_LINES: usize = 12;
    let printable = |line: &str| line.chars().filter(|c| !c.is_control()).take(300).collect::<String>();
    let lines = text.lines().skip(text.lines().count().saturating_sub(MOST_LINES));
    lines.map(|line| format!("\n  {}", printable(line))).collect()
}

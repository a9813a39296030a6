//! What Lanewise and a host process leave for each other in the workspace.

use compiler_core::{Run, Timed};
use serde::{Deserialize, Serialize};

use crate::limits::Limits;

pub const REQUEST_FILE: &str = "request.json";
/// Holds [`Run::inputs`].
pub const INPUTS_FILE: &str = "inputs";
/// Its first byte tells how the task went.
pub const RESULT_FILE: &str = "result";

/// The task's data follows.
pub const DONE: u8 = b'D';
/// The program called `exit`, or its `main` returned. The task's data follows all the same.
pub const EXITED: u8 = b'X';
/// A message follows.
pub const CANNOT_LOAD: u8 = b'E';
pub const OUT_OF_MEMORY: u8 = b'M';

#[derive(Serialize, Deserialize)]
pub struct Request {
    /// The objects are the files `0.o`, `1.o` and so on.
    pub objects: usize,
    pub task: Task,
    pub limits: Limits,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Task {
    /// Calls `main()` with the process's arguments, and exits with what it returns.
    Main,
    /// The data is the globals that it reads, and then the memory of the inputs.
    Run(Run),
    /// Times each object in turn, for some rounds. The data is the seconds per call, as doubles, by round.
    Time(Timing),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Timing {
    pub timed: Timed,
    /// A sample repeats the call for about this long.
    pub sample_seconds: f64,
    /// Where each call gets fresh inputs, a sample ends after this long with them, or after so many calls.
    pub refreshed_seconds: f64,
    pub most_refreshed_calls: usize,
    /// Rounds stop after this long, once there are enough.
    pub total_seconds: f64,
    pub fewest_rounds: usize,
    pub most_rounds: usize,
}

impl Task {
    /// What is done first, if anything.
    pub fn run(&mut self) -> Option<&mut Run> {
        match self {
            Self::Main => None,
            Self::Run(run) => Some(run),
            Self::Time(timing) => Some(&mut timing.timed.prepare),
        }
    }
}

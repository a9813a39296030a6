//! What the verifier asks of whoever runs the code, and what it gets back.

use serde::{Deserialize, Serialize};

/// The global that an instrumented build keeps its findings in.
pub const PROBE_SYMBOL: &str = "lanewise_probe";
/// The function that takes a number of bytes, and gives the address at which to put made inputs.
pub const RESERVE_SYMBOL: &str = "lanewise_reserve";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Build {
    /// The baseline.
    Scalar,
    /// The baseline, instrumented.
    Probe,
    /// The code that the user gets.
    Vector,
    /// Each marked loop as plain vector code, with a record of the groups that it launches.
    Plain,
    /// The code that the user gets, with the same record. It is there only if it has a loop that `Plain` leaves scalar.
    Counted,
    /// One of the executor's own, such as another compiler's.
    Other(usize),
}

/// One run of a build, in a fresh process.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Run {
    /// Unless it is empty, it goes where [`RESERVE_SYMBOL`] says, and is read back at the end.
    #[serde(skip)]
    pub inputs: Vec<u8>,
    /// Unless it is empty, it goes to the start of [`PROBE_SYMBOL`].
    pub controls: Vec<u8>,
    /// The functions to call, in order. After `main`, the program exits with what that returns.
    pub calls: Vec<String>,
    /// The globals to read at the end, and their sizes.
    pub reads: Vec<(String, u64)>,
}

/// What a run did, unless it crashed.
#[derive(Clone, Debug, Default)]
pub struct Behaviour {
    /// The globals, and then the memory of the inputs.
    pub data: Vec<u8>,
    pub printed: Vec<u8>,
    /// What went to standard error.
    pub complaints: String,
    /// The status, if the program exited.
    pub exit: Option<i32>,
}

/// Each case holds a whole message for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// A run ended in a fault, which other inputs might avoid.
    Crash(String),
    /// The program cannot be built, loaded or verified, or passes a limit.
    Program(String),
    /// A build's results are not the scalar code's.
    Mismatch(String),
    /// The executor is at fault.
    Machine(String),
}

impl Failure {
    pub fn message(&self) -> &str {
        let (Self::Crash(message) | Self::Program(message) | Self::Mismatch(message) | Self::Machine(message)) = self;
        message
    }

    /// Adds a line to the message.
    pub(super) fn noting(mut self, note: &str) -> Self {
        if let Self::Crash(message) | Self::Program(message) | Self::Mismatch(message) = &mut self {
            *message += &format!("\n{note}");
        }
        self
    }
}

pub trait Executor {
    /// `who` names the build in messages.
    fn run(&mut self, build: Build, run: &Run, who: &str) -> Result<Behaviour, Failure>;

    /// The most bytes that one set of made inputs may take.
    fn most_input_bytes(&self) -> u64;
}

/// How to time a build.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Timed {
    /// What to do once, first.
    pub prepare: Run,
    /// The function to time.
    pub call: String,
    pub refresh: Refresh,
}

/// What to do before each timed call, outside the timed span, so that each has the same inputs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Refresh {
    Nothing,
    /// Put the program's globals back as they were when it was prepared.
    Globals,
    /// Call this function. One that may leak memory should be called seldom.
    Call {
        function: String,
        may_leak: bool,
    },
    /// Start the program anew.
    Process,
}

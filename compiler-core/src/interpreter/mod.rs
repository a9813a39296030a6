//! Runs the IR, before or after any pass: scalar and vector code as it stands, and lane functions in lock step (Moll's
//! thesis, chapters 4 and 5). It is the tests' oracle, so it shares nothing with the passes but `ir` and `cfg`.
//!
//! Needs: a module that verifies.

mod calls;
mod claims;
mod execute;
mod frame;
mod lane_set;
mod libc;
mod machine;
mod memory;
mod process;
mod trace;
mod variadic;

use std::fmt;

use crate::compilation::Program;
use crate::report::Location;
use crate::source::Span;
use claims::ClaimChecker;
use machine::Machine;
use process::Process;

/// Runs a program's functions, with every access, division and claim of the compiler's checked.
///
/// Globals and the heap last from one call to the next.
pub struct Interpreter<'p> {
    program: &'p Program,
    process: Process<'p>,
    step_limit: u64,
}

/// What an instruction of a lane function leaves in the lanes that do not run it (Moll's thesis, §4.5).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InactiveLanes {
    /// They keep their old values, as the programmer expects.
    #[default]
    Freezing,
    /// They get garbage, as in vector code. A divergent loop means the same under this only once it is linearized.
    Oblivious,
}

/// Why a program stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunError {
    pub message: String,
    /// The innermost place in the source itself that was running.
    pub location: Option<Location>,
}

impl<'p> Interpreter<'p> {
    /// Fails if the program's globals need more than the interpreter's 1 GiB.
    pub fn new(program: &'p Program) -> Result<Self, RunError> {
        let process = Process::new(&program.module).map_err(|message| RunError { message, location: None })?;
        Ok(Self { program, process, step_limit: 1_000_000_000 })
    }

    pub fn with_inactive_lanes(mut self, reading: InactiveLanes) -> Self {
        self.process.inactive_lanes = reading;
        self
    }

    /// The most steps that one call may take, a billion unless this is called. A step is an instruction in one lane.
    pub fn with_step_limit(self, step_limit: u64) -> Self {
        Self { step_limit, ..self }
    }

    /// Runs a function. Numbers go in and out as their bits, and a missing argument is zero. The result is the
    /// function's first, or zero if it has none, or the status that was passed to `exit`.
    pub fn call(&mut self, function: &str, arguments: &[u64]) -> Result<u64, RunError> {
        let program = self.program;
        let started = Machine::new(&mut self.process, function, arguments);
        let mut machine = started.map_err(|message| RunError { message, location: None })?;
        let outcome = machine.resume(&mut ClaimChecker::default(), self.step_limit).and_then(|result| {
            result.ok_or_else(|| machine.fault(format!("the program did not end within {} steps", self.step_limit)))
        });
        outcome.map_err(|fault| fault.located(program))
    }

    /// The bytes that a global holds now.
    pub fn global(&self, name: &str) -> Option<&[u8]> {
        let (id, global) = self.program.module.globals.iter().find(|(_, global)| global.name == name)?;
        self.process.memory.read(self.process.global_addresses[id], global.size).ok()
    }

    /// All that the program has written to its standard output and error.
    pub fn output(&self) -> &[u8] {
        &self.process.output
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.location {
            Some(Location { line, column, .. }) => write!(out, "line {line}, column {column}: {}", self.message),
            None => out.write_str(&self.message),
        }
    }
}

impl std::error::Error for RunError {}

struct Fault {
    message: String,
    span: Span,
}

impl Fault {
    fn located(self, program: &Program) -> RunError {
        let location = self.span.is_in_main_file().then(|| program.sources.locate(self.span));
        RunError { message: self.message, location }
    }
}

/// What ends a run before its function returns.
enum Stop {
    Fault(String),
    Exit(u64),
}

impl From<String> for Stop {
    fn from(message: String) -> Self {
        Self::Fault(message)
    }
}

impl From<&str> for Stop {
    fn from(message: &str) -> Self {
        Self::Fault(message.to_owned())
    }
}

#[cfg(test)]
mod tests;

//! Why code could not be built or run.

use std::{fmt, io};

use compiler_core::{EmitError, Failure};

/// Each case holds a whole message for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The program is at fault: it cannot be built or loaded, crashes, or passes a limit.
    Program(String),
    /// The vector code's results are not the scalar code's.
    Mismatch(String),
    /// The machine is at fault: it lacks a tool or a feature, or a system call failed.
    Machine(String),
}

impl Error {
    /// For `map_err`: names what was being done when a system call failed.
    pub(crate) fn while_trying(to: &str) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Machine(format!("cannot {to}: {error}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Program(message) | Self::Mismatch(message) | Self::Machine(message)) = self;
        out.write_str(message)
    }
}

impl std::error::Error for Error {}

impl From<EmitError> for Error {
    fn from(error: EmitError) -> Self {
        Self::Program(error.to_string())
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Crash(message) | Failure::Program(message) => Self::Program(message),
            Failure::Mismatch(message) => Self::Mismatch(message),
            Failure::Machine(message) => Self::Machine(message),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Program(message) => Self::Program(message),
            Error::Mismatch(message) => Self::Mismatch(message),
            Error::Machine(message) => Self::Machine(message),
        }
    }
}

//! The ways in which a command fails, and their exit statuses.

use std::process::ExitCode;

use crate::terminal;

pub enum Failure {
    /// Something is wrong with the input or the machine.
    Error(String),
    /// The command line makes no sense.
    Usage(String),
    /// All has been said, and only the exit status is left to give.
    Status(u8),
    /// Lanewise panicked.
    Bug,
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Error(message) => (message, 1),
            Self::Usage(message) => (message, 2),
            Self::Status(status) => return ExitCode::from(status),
            Self::Bug => ("this is a fault in Lanewise: please report it, with the input".to_owned(), 101),
        };
        terminal::error(&message);
        ExitCode::from(status)
    }
}

impl From<runner::Error> for Failure {
    fn from(error: runner::Error) -> Self {
        Self::Error(error.to_string())
    }
}

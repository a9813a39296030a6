//! The ways in which a command fails, and their exit statuses.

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
    /// What is left to say, and the exit status.
    pub fn outcome(self) -> (Option<String>, u8) {
        let (message, status) = match self {
            Self::Error(message) => (message, 1),
            Self::Usage(message) => (message, 2),
            Self::Status(status) => return (None, status),
            Self::Bug => ("this is a fault in Lanewise: please report it, with the input".to_owned(), 101),
        };
        (Some(message), status)
    }
}

impl From<runner::Error> for Failure {
    fn from(error: runner::Error) -> Self {
        Self::Error(error.to_string())
    }
}

//! The kinds of process that are confined.

use serde::{Deserialize, Serialize};

/// What a confined process is, and so what it may do.
#[derive(Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(crate) enum Profile {
    /// Computes, allocates, and writes to the files that it has open.
    Host,
    /// Also reads the system's libraries and its workspace, writes one file there, and starts threads.
    Emulator,
    /// Also makes files in its workspace, and starts processes.
    Compiler,
}

//! What a child process may use.

use std::time::Duration;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Limits {
    /// For all the steps of one compile, check or benchmark together.
    pub time: Duration,
    /// The address space of one process, in bytes.
    pub memory: Option<u64>,
    /// What one process may print, in bytes.
    pub output: u64,
    /// Treats the code as hostile: neither it nor the tools that read it can reach files, the network or other
    /// processes.
    pub sandbox: bool,
}

impl Limits {
    /// For a user's own code on their own machine.
    pub fn trusting(time: Duration) -> Self {
        Self { time, memory: None, output: 64 << 20, sandbox: false }
    }

    /// For code from strangers.
    pub fn hostile(time: Duration, memory: u64, output: u64) -> Self {
        Self { time, memory: Some(memory), output, sandbox: true }
    }

    pub(crate) fn restricts(&self) -> bool {
        self.sandbox || self.memory.is_some()
    }
}

/// A size as people write it.
pub fn size_text(bytes: u64) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    match units.into_iter().find(|&(shift, _)| bytes != 0 && bytes.trailing_zeros() >= shift) {
        Some((shift, unit)) => format!("{} {unit}", bytes >> shift),
        None => format!("{bytes} bytes"),
    }
}

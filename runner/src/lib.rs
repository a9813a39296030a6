//! What touches the machine: finding and running clang, loading code, the sandbox and timing.
//!
//! Users' code never runs in the calling process. It runs in a copy of the same executable, whose `main` must start
//! with [`child::play_role`].

#![expect(unsafe_code, reason = "this crate makes system calls and runs machine code")]

mod as_base64;
mod bench;
mod capabilities;
pub mod child;
mod emit;
mod error;
mod estimate;
mod exchange;
mod executor;
mod host;
mod limits;
mod loader;
mod measurement;
mod peers;
mod process;
mod processor;
mod role;
mod sandbox;
mod statistics;
mod subject;
mod tools;
mod tune;
mod verify;
mod workload;

/// The name that [`Capabilities`] was released under.
pub use capabilities::Capabilities as Machine;
pub use capabilities::{Capabilities, can_confine_tools};
pub use emit::emit;
pub use error::Error;
pub use host::{Exit, run_main};
pub use limits::{Limits, size_text};
pub use measurement::*;
pub use peers::Against;
pub use processor::{native_extensions, native_target};
pub use sandbox::limit_memory;
pub use tools::default_backend;
pub use workload::Workload;

/// The stack that a thread needs to run the compiler on the most deeply nested input that it accepts.
pub const COMPILER_STACK_BYTES: usize = 256 << 20;

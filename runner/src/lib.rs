//! What touches the machine: finding and running clang, loading code, the sandbox and timing.

#![expect(unsafe_code, reason = "this crate makes system calls and runs machine code")]

mod emit;
mod error;
mod limits;
mod machine;
mod process;
mod tools;

pub use emit::emit;
pub use error::Error;
pub use limits::Limits;
pub use machine::native_target;
pub use tools::default_backend;

/// The stack that a thread needs to run the compiler on the most deeply nested input that it accepts.
pub const COMPILER_STACK_BYTES: usize = 256 << 20;

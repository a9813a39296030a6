//! Runs compiled code in a child process, so that whatever it does ends in a result or a message.
//!
//! There are three hosts: a copy of Lanewise for this processor's code, qemu for AArch64's elsewhere, and Node.js for
//! WebAssembly. Each does one [`Task`](crate::exchange::Task) and leaves a result file.

mod dispatch;
mod libc_bindings;
mod loaded;
mod native;
mod node;
mod qemu;
mod result;
mod stopwatch;

pub(crate) use dispatch::Host;
pub use dispatch::{Exit, run_main};
pub(crate) use native::main as native_main;

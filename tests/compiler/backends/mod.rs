//! The back ends, each on every target that it has.

mod abi;
mod cases;
mod control_flow;
mod crowded_loops;
pub mod machine;
mod operations;
mod outputs;
mod portable_c;
mod signatures;
mod webassembly;

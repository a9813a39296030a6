//! The back ends, each on every target that it has.

mod cases;
mod control_flow;
mod machine;
mod operations;

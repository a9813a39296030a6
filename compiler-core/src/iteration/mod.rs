//! Scratch copies to run in lanes: one iteration of a loop, or a whole function, with the calls inlined.
//!
//! Gives: lane functions in the form that the analysis needs. The program itself is never changed.

mod devirtualize;
mod outline;
mod prepare;
mod program;

pub use outline::{Iteration, outline};
pub use prepare::{lane_version, prepare, tidy_and_normalize};
pub use program::ScalarProgram;

//! Finds where two runs differ. Whether a difference matters is the caller's to say.

mod difference;
mod globals;
mod memory;
mod printed;

pub use difference::{Difference, Excuse, Position, Wrong};
pub use globals::outputs;
pub use memory::made_memory;
pub use printed::{printed, status};

//! Holds each plan to its constraints, and the constraints to the code.
//!
//! It is written apart from the planner and from the rules in `legality`, and shares no reasoning with either: where
//! they solve, it enumerates. So a bug in a cost, or in a safety rule, is an internal error and not wrong code.

mod blocks;
mod loops;
mod simulation;
#[cfg(test)]
mod tests;
mod violation;

pub use blocks::check_blocks;
pub use loops::check_loop;
pub use simulation::simulate_group;
pub use violation::Violation;

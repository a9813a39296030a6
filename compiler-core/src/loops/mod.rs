//! Facts about scalar loops: how they end, and what one iteration hands to the next. Nothing here changes the program.
//!
//! Needs: loops in normal form, with one preheader and one latch.

mod candidate;
mod carried;
mod induction;
mod polynomial;
pub mod reduction;
mod scalar_loop;
mod trip;

pub use candidate::{Candidate, Exit, Users, natural_loop, source_loop};
pub use carried::{Carried, Kind, is_generator, needs_any};
pub use induction::{Induction, Step};
pub use polynomial::Polynomial;
pub use scalar_loop::ScalarLoop;
pub use trip::TripCount;

//! A processor as data: its registers, what it has instructions for, and a short table of costs.
//!
//! No pass may guess a feature from the target's name or from the size of its registers: it asks a [`Machine`].

mod description;
mod isa;
mod tables;

pub use description::Machine;
pub use isa::Isa;

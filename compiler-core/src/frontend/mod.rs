//! The front ends. Each lowers one language to the IR, and nothing after them knows the language.

pub mod c;
mod cpp;
pub mod haskell;

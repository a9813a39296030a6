//! Tests of the built `lanewise` binary, as its users meet it.

mod command_line;
mod examples;
mod explain;
mod gallery;
mod haskell;
mod math;
mod running;
mod scratch;
#[cfg(feature = "serve")]
mod service;
mod tuning;
mod vector_abi;

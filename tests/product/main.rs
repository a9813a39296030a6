//! Tests of the built `lanewise` binary, as its users meet it.

mod command_line;
mod examples;
mod explain;
mod gallery;
mod gcc_flags;
mod haskell;
#[cfg(feature = "serve")]
mod manual;
mod math;
mod running;
mod scratch;
#[cfg(feature = "serve")]
mod service;
mod tuning;
mod vector_abi;
mod verifying;

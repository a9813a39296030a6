//! What the tests share: the repository's files, the `lanewise` binary and the tools that serve as oracles.

#[cfg(feature = "serve")]
mod database;
mod processor;
#[cfg(feature = "serve")]
mod service;
mod tools;

#[cfg(feature = "serve")]
pub use database::Database;
pub use processor::can_run;
#[cfg(feature = "serve")]
pub use service::*;
pub use tools::*;

//! What the tests share: the repository's files, the `lanewise` binary and the tools that serve as oracles.

mod tools;

pub use tools::*;

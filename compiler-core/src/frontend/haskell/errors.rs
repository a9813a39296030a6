//! How the front end fails: at its first error, and before its stack runs out.

use crate::diagnostic::Diagnostic;

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// How deep the checker and the evaluator may recurse. A browser's stack cannot be made larger.
pub const DEEPEST_RECURSION: usize = if cfg!(target_family = "wasm") { 1000 } else { 10_000 };

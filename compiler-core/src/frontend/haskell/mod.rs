//! The Haskell front end: parse, check, specialize by staged evaluation, and link the runtime.
//!
//! `docs/haskell.md` describes the language.

mod check;
mod code;
mod errors;
mod library;
mod runtime;
mod stage;
mod syntax;
mod typed;
mod types;

use self::check::Checker;
use self::errors::Result;
use crate::ir::Module;
use crate::options::Options;
use crate::source::Sources;

/// Compiles the main file of `sources`, and stops at its first error.
pub fn lower(sources: &mut Sources, options: &Options) -> Result<Module> {
    with_deep_stack(|| {
        let mut checker = Checker::check(sources)?;
        let mut module = stage::stage(&mut checker, sources, options)?;
        runtime::link(&mut module, sources, options)?;
        Ok(module)
    })
}

#[cfg(not(target_family = "wasm"))]
fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    const STACK_BYTES: usize = 128 << 20;
    stacker::grow(STACK_BYTES, work)
}

#[cfg(target_family = "wasm")]
fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    work()
}

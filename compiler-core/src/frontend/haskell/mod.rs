//! The Haskell front end: parse, check, specialize by staged evaluation, and link the runtime.
//!
//! `docs/haskell.md` describes the language.

mod check;
mod code;
mod library;
mod runtime;
mod stage;
mod syntax;
mod typed;
mod types;

use self::check::Checker;
use crate::diagnostic::Diagnostic;
use crate::ir::Module;
use crate::options::Options;
use crate::report::Region;
use crate::source::Sources;

type Result<T> = std::result::Result<T, Diagnostic>;

/// How deep the checker and the evaluator may recurse. A browser's stack cannot be made larger.
const DEEPEST_RECURSION: usize = if cfg!(target_family = "wasm") { 1000 } else { 10_000 };

/// Compiles the main file of `sources`, and stops at its first error.
pub fn lower(sources: &mut Sources, options: &Options) -> Result<Module> {
    with_deep_stack(|| {
        let mut checker = Checker::check(sources)?;
        let mut module = stage::stage(&mut checker, sources, options)?;
        runtime::link(&mut module, sources, options)?;
        Ok(module)
    })
}

/// Takes out of the report what only makes sense in C: pragmas, and the names of the runtime's functions.
pub fn reword(region: &mut Region) {
    const CALLS: [(&str, &str); 5] = [
        ("`lanewise_fail", "it has a check that can fail, and may end before the iterations that would fail it"),
        ("`error.", "it can call `error`, and may end before the iterations that would"),
        ("`lanewise_put", "it prints"),
        ("`lanewise_", "each iteration makes arrays of its own"),
        ("`lazy.", "it needs a lazy value that is too dear or risky to compute ahead"),
    ];
    if let Some(reason) = &mut region.reason
        && let Some((_, plain)) = CALLS.iter().find(|(callee, _)| reason.contains(callee))
    {
        reason.replace_range(..reason.rfind(" (line ").unwrap_or(reason.len()), plain);
    }
    (region.marked, region.fix) = (false, None);
    region.plan.iter_mut().for_each(|plan| plan.alternatives.retain(|other| other.estimate.is_some()));
    region.help = region.help.take().filter(|help| !help.contains("pragma"));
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

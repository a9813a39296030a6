//! Specializes a checked program by running it: whatever is known at compile time is done now, and the rest is left
//! behind as code.
//!
//! Functions, tuples, records and the library's delayed arrays are values of this evaluator and never reach run time.
//! Only numbers and stored arrays do. That one rule inlines, monomorphizes and fuses.

mod buffers;
mod control;
mod evaluate;
mod exports;
mod flatten;
mod literals;
mod numbers;
mod primitives;
mod recursion;
mod stager;
mod symbols;
mod thunks;
mod values;

use rustc_hash::FxHashSet;

use self::stager::Stager;
use super::check::Checker;
use super::errors::Result;
use crate::ir::Module;
use crate::options::Options;
use crate::source::Sources;

/// Gives the module, which imports the runtime.
pub fn stage(checker: &mut Checker, sources: &Sources, options: &Options) -> Result<Module> {
    // A producer's second consumer turns up only after the first has fused with it. Starting over spares the double work.
    const MOST_ATTEMPTS: usize = 4;
    let mut shared = FxHashSet::default();
    for attempt in 1.. {
        let known = shared.len();
        let mut stager = Stager::new(checker, sources, options, &mut shared);
        stager.export_all()?;
        if stager.shared.len() == known || attempt == MOST_ATTEMPTS {
            return Ok(stager.code.finish(options.fast_math));
        }
    }
    unreachable!("the last attempt returns")
}

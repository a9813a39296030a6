//! The program before any of it is vectorized.

use crate::ir::Module;
use crate::simplify::{self, CallGraph, Context};

/// Lane functions are built from this copy, so that they never take in another region's launch.
pub struct ScalarProgram {
    pub module: Module,
    pub calls: CallGraph,
}

impl ScalarProgram {
    /// First brings the module's loops into normal form, so that it and the copy have the same blocks and values.
    pub fn snapshot(module: &mut Module) -> Self {
        module.functions.values_mut().filter(|func| func.is_defined()).for_each(simplify::normalize_loops);
        Self { calls: CallGraph::new(module), module: module.clone() }
    }

    pub fn context(&self) -> Context<'_> {
        Context::of(&self.module)
    }
}

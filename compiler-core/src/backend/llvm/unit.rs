//! The module that is being written.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use crate::ir::{FuncId, Module};
use crate::machine::Isa;

/// What the functions of one module gather as they are written.
pub struct Unit<'m> {
    pub module: &'m Module,
    pub isa: Isa,
    /// The functions to write. One that takes or gives vectors is written once for each instruction set that calls
    /// it, because the set decides which registers carry them.
    pub functions: IndexSet<(FuncId, Isa)>,
    pub intrinsics: BTreeSet<String>,
}

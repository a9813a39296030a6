//! The file that is being written.

use super::names::Names;
use super::signatures::Structs;
use crate::ir::Module;
use crate::source::Sources;

/// What the functions of one module share as they are written.
pub struct Unit<'m> {
    pub module: &'m Module,
    pub sources: &'m Sources,
    pub names: Names,
    pub structs: Structs,
    /// Whether some function is named by the Vector Function ABI.
    pub has_variants: bool,
}

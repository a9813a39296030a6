//! The module around a function that is being simplified.

use cranelift_entity::PrimaryMap;

use crate::ir::{Fact, FactId, LoopId, Module, Op, SourceLoop};
use crate::target::Target;

/// What a pass over one function needs to know of the module.
#[derive(Clone, Copy)]
pub struct Context<'m> {
    pub target: Target,
    pub facts: &'m PrimaryMap<FactId, Fact>,
    pub loops: &'m PrimaryMap<LoopId, SourceLoop>,
}

impl<'m> Context<'m> {
    pub fn of(module: &'m Module) -> Self {
        Self { target: module.target, facts: &module.facts, loops: &module.loops }
    }

    pub fn marks_simd_loop(self, op: &Op) -> bool {
        matches!(op, Op::LoopMark(id) if self.loops[*id].is_marked())
    }
}

//! What became of one loop or `simd` function.

use crate::ir::{FuncId, LoopId, Module};
use crate::plan::{Alternative, Planned};
use crate::remark::{Decision, Refusal, Warning};
use crate::restructure::Site;
use crate::source::Span;

pub struct Region {
    pub origin: Origin,
    pub outcome: Result<Vectorized, Refusal>,
    pub decisions: Vec<Decision>,
    /// Only where advice is wanted.
    pub prospect: Option<Prospect>,
}

#[derive(Clone, Copy)]
pub enum Origin {
    Loop(LoopId),
    Function(FuncId),
}

pub struct Vectorized {
    /// The lane function to report on.
    pub lanes: FuncId,
    /// A function has none.
    pub planned: Option<Planned>,
    /// The other loops of its nest that could have been vectorized instead, each with its best plan.
    pub rivals: Vec<(Span, Alternative)>,
    pub refill: Option<Site>,
    /// The iterations of each outer loop that one group covers.
    pub rows: Vec<u32>,
    pub warning: Option<Warning>,
}

/// What would make a loop pay that does not now.
pub enum Prospect {
    WithoutObstacles,
    /// If all lanes took these branches together.
    WithVotes(Vec<Span>),
}

impl Vectorized {
    pub fn new(lanes: FuncId) -> Self {
        Self { lanes, planned: None, rivals: Vec::new(), refill: None, rows: Vec::new(), warning: None }
    }

    /// Whether to skip empty blocks for speed; `None` leaves it to the cost of each.
    pub fn skips(&self) -> Option<bool> {
        self.planned.as_ref()?.plan.skips
    }
}

impl Region {
    pub fn refused(id: LoopId, refusal: Refusal) -> Self {
        Self { origin: Origin::Loop(id), outcome: Err(refusal), decisions: Vec::new(), prospect: None }
    }

    /// The source function that it is written in, and its place. Copies that inlining makes of a loop share both.
    pub fn place<'m>(&self, module: &'m Module) -> (&'m str, Span) {
        match self.origin {
            Origin::Loop(id) => (&module.loops[id].function, module.loops[id].span),
            Origin::Function(id) => (&module.functions[id].name, module.functions[id].span),
        }
    }
}

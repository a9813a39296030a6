//! Finds what to vectorize, and turns each such region into a lane function that scalar code launches.

mod candidate;
mod carried;
mod counter;
mod devirtualize;
mod driver;
mod loops;
mod outline;
mod prepare;
mod reduction;
mod specialize;
mod vector_abi;

pub use specialize::Specializer;

use crate::diagnostic::Diagnostic;
use crate::ir::{FuncId, Function, LoopId, Module};
use crate::options::Options;
use crate::plan::Machine;
use crate::report::DecisionKind;
use crate::simplify::{self, CallGraph, Context};
use crate::source::Span;

pub struct Region {
    pub origin: Origin,
    /// The lane function to report on.
    pub outcome: Result<FuncId, Refusal>,
    pub decisions: Vec<Decision>,
}

impl Region {
    pub fn span(&self, module: &Module) -> Span {
        match self.origin {
            Origin::Loop(id) => module.loops[id].span,
            Origin::Function(_, span) => span,
        }
    }
}

pub enum Origin {
    Loop(LoopId),
    /// A function, by its name and the span of that.
    Function(String, Span),
}

/// Why a region stays scalar.
#[derive(Clone)]
pub struct Refusal {
    pub reason: String,
    /// The place that the reason speaks of.
    pub span: Span,
    pub help: Option<String>,
}

impl Refusal {
    fn new(span: Span, reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), span, help: None }
    }

    fn unless_scalar(func: &Function) -> Result<(), Self> {
        if func.has_vectors() { Err(Self::new(func.span, "its function works on vectors already")) } else { Ok(()) }
    }

    fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

#[derive(Clone)]
pub struct Decision {
    pub kind: DecisionKind,
    pub span: Span,
    pub text: String,
}

impl Decision {
    pub fn new(kind: DecisionKind, span: Span, text: impl Into<String>) -> Self {
        Self { kind, span, text: text.into() }
    }
}

/// The program before any of it is vectorized. Lane functions are built from this copy, so that they never take in
/// another region's launch.
pub struct Source<'a> {
    module: Module,
    calls: CallGraph,
    options: &'a Options,
}

impl<'a> Source<'a> {
    pub fn new(module: &mut Module, options: &'a Options) -> Self {
        module.functions.values_mut().filter(|func| func.is_defined()).for_each(simplify::normalize_loops);
        Self { module: module.clone(), calls: CallGraph::new(module), options }
    }

    fn context(&self) -> Context<'_> {
        Context::of(&self.module)
    }

    pub fn machine(&self) -> Machine {
        Machine::new(self.module.target, self.options.backend)
    }
}

/// Lane functions are the vectorizer's own. One written by hand need not be in the form that its passes rely on.
pub fn reject_lane_functions(module: Module) -> Result<Module, Diagnostic> {
    match module.functions.values().find(|func| func.lanes.is_some()) {
        Some(func) => {
            Err(Diagnostic::error(func.span, format!("`{}` is a lane function, which cannot be an input", func.name))
                .with_help("write it as an ordinary function with a `simd` declaration"))
        }
        None => Ok(module),
    }
}

pub fn outline_regions(module: &mut Module, source: &Source) -> Vec<Region> {
    let mut regions = Vec::new();
    for &id in source.calls.callees_first() {
        regions.extend(loops::outline_loops(module, id, source));
        regions.extend(vector_abi::export_variants(module, id, source));
    }
    regions.extend(loops::vanished_loops(module, &regions));
    regions
}

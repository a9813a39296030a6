//! What a compilation gives back.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;

use crate::diagnostic::Diagnostic;
use crate::ir::{Block, FuncId, Function, Module, Value};
use crate::options::Backend;
use crate::report::{self, Report};
use crate::source::Sources;
use crate::target::Extension;

/// The outcome of [`compile`](crate::compile): always a report, and a program unless the source has errors or only the report was asked for.
#[derive(Debug)]
pub struct Compilation {
    pub(crate) report: Report,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) sources: Arc<Sources>,
    pub(crate) program: Option<Program>,
    pub(crate) stages: Vec<Stage>,
    /// One for each region of the report.
    pub(crate) lanes: Vec<Option<Lanes>>,
}

/// Where a trace finds the lanes of a region.
#[derive(Debug)]
pub(crate) enum Lanes {
    /// In a lane function, at the stage `analysis`.
    Function(FuncId),
    /// In the masks of a function with vector contexts, at the stage `front end`.
    Context(Box<ContextLanes>),
}

#[derive(Debug)]
pub(crate) struct ContextLanes {
    pub func: FuncId,
    /// The function with its branches on vectors, as the report's graph shows it.
    pub before: Function,
    pub width: usize,
    pub masks: SecondaryMap<Block, Option<Value>>,
}

impl Compilation {
    /// The diagnostics, and what became of each loop.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The finished program, unless the source has errors.
    pub fn program(&self) -> Option<&Program> {
        self.program.as_ref()
    }

    /// The text of a file that the report names.
    pub fn included_text(&self, file: &str) -> Option<&str> {
        self.sources.find(file).map(|file| file.text.as_str())
    }

    /// The program after each pass, if [`Options::keep_stages`](crate::Options::keep_stages) asked for it.
    #[doc(hidden)]
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }
}

/// A whole program in Lanewise's IR.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) module: Module,
    pub(crate) extensions: Vec<Extension>,
    pub(crate) backend: Backend,
    pub(crate) sources: Arc<Sources>,
    pub(crate) regions: Vec<report::Region>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// The pass that has just run. The names may change from release to release.
    pub name: &'static str,
    pub program: Program,
}

pub(crate) fn locate(diagnostic: &Diagnostic, sources: &Sources) -> report::Diagnostic {
    report::Diagnostic {
        severity: diagnostic.severity,
        message: diagnostic.message.clone(),
        location: sources.locate(diagnostic.span),
        file: sources.included_name(diagnostic.span.file),
        help: diagnostic.help.clone(),
    }
}

//! The whole compiler, as one list of passes.

use std::sync::Arc;

use crate::compilation::{self, Compilation, Program, Stage};
use crate::diagnostic::Diagnostic;
use crate::ir::{self, Module};
use crate::options::{Language, Options};
use crate::report::Report;
use crate::source::{FileId, Sources, Span};

/// Compiles `source`. Whatever is wrong with it ends up in the report's diagnostics.
pub fn compile(source: &str, options: &Options) -> Compilation {
    let mut sources = Sources::default();
    sources.add(&options.file_name, source);
    let mut diagnostics = Vec::new();
    let module: Option<Module> = match options.language {
        Language::C => None,
        Language::Ir => ir::parse_source(&sources.file(FileId::MAIN).text, options.target)
            .map_err(|error| diagnostics.push(error))
            .ok(),
    };
    if module.is_none() && diagnostics.is_empty() {
        diagnostics.push(Diagnostic::error(Span::NONE, "this language has no front end"));
    }

    let sources = Arc::new(sources);
    let program = module.map(|module| Program { module, backend: options.backend, sources: sources.clone() });
    let stages = program.iter().filter(|_| options.keep_stages);
    let stages = stages.map(|program| Stage { name: "front end", program: program.clone() }).collect();
    let report = Report {
        target: options.target,
        backend: options.backend,
        diagnostics: diagnostics.iter().map(|diagnostic| compilation::locate(diagnostic, &sources)).collect(),
        regions: Vec::new(),
    };
    Compilation { report, diagnostics, sources, program, stages }
}

//! Verifies the program between passes, and keeps it for those who ask.

use crate::diagnostic::Diagnostic;
use crate::ir::Module;
use crate::options::Options;
use crate::source::Span;

pub struct Stages {
    keeps: bool,
    /// Each with the pass that has just run.
    pub kept: Vec<(&'static str, Module)>,
}

impl Stages {
    pub fn new(options: &Options) -> Self {
        Self { keeps: options.keep_stages, kept: Vec::new() }
    }

    pub fn after(&mut self, pass: &'static str, module: &Module) -> Result<(), Diagnostic> {
        if self.keeps {
            self.kept.push((pass, module.clone()));
        }
        if self.keeps || cfg!(debug_assertions) { verify(pass, module) } else { Ok(()) }
    }

    /// The finished program is verified in every build.
    pub fn after_last(&mut self, pass: &'static str, module: &Module) -> Result<(), Diagnostic> {
        self.kept.extend(self.keeps.then(|| (pass, module.clone())));
        verify(pass, module)
    }
}

fn verify(pass: &str, module: &Module) -> Result<(), Diagnostic> {
    let broken = |fault| Diagnostic::internal(Span::NONE, format!("the pass `{pass}` left broken IR: {fault}"));
    crate::verify::verify(module).map_err(broken)
}

//! Lanewise's own IR, written by hand.

use crate::diagnostic::Diagnostic;
use crate::ir::{self, Module, Op};
use crate::options::Options;
use crate::source::{FileId, Sources};
use crate::target::Target;
use crate::verify;

/// Some of the IR is the vectorizer's own. Written by hand, it need not be in the form that the passes rely on.
pub fn lower(sources: &Sources, options: &Options) -> Result<Module, Diagnostic> {
    let mut module = parse(&sources.file(FileId::MAIN).text, options.target)?;
    ir::add_missing_markers(&mut module);
    for func in module.functions.values() {
        if func.lanes.is_some() {
            let error =
                Diagnostic::error(func.span, format!("`{}` is a lane function, which cannot be an input", func.name));
            return Err(error.with_help("write it as an ordinary function with a `simd` declaration"));
        }
        if let Some(compress) = func.values.values().find(|inst| inst.op == Op::Compress) {
            return Err(Diagnostic::error(compress.span, "`compress` suits only one machine, and cannot be an input"));
        }
    }
    Ok(module)
}

fn parse(source: &str, target: Target) -> Result<Module, Diagnostic> {
    let module = ir::parse(source, target)?;
    verify::first_violation(&module).map(|()| module)
}

#[cfg(test)]
mod tests;

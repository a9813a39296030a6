//! The C front end: preprocess, parse and type, then lower to the IR. `docs/c.md` describes the language.

mod constant;
mod header;
mod headers;
mod ids;
pub mod interface;
mod lexer;
mod library;
mod literal;
mod lower;
mod parse;
mod preprocess;
mod reporter;
mod token;
mod tree;
mod types;

use bumpalo::Bump;

use self::lower::Linker;
use self::parse::Findings;
use self::preprocess::Origin;
use self::reporter::{Checked, Reported, Reporter};
use self::tree::Unit;
use crate::diagnostic::Diagnostic;
use crate::ir::{Contexts, FuncId, Module};
use crate::options::Options;
use crate::source::{FileId, Sources};

/// A file's use of VecIMP.
#[derive(Default)]
pub struct VectorTypes {
    pub findings: Findings,
    /// The functions that work on vectors, whose contexts are still to be lowered.
    pub contexts: Vec<(FuncId, Contexts)>,
}

/// Compiles the main file of `sources`, with the library functions that it uses. Gives `None` after an error.
pub fn lower(
    sources: &mut Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(Module, VectorTypes)> {
    let mut reporter = Reporter::default();
    let module = program(sources, options, &mut reporter).ok().filter(|_| !reporter.has_errors());
    diagnostics.extend(reporter.finish());
    module
}

/// What the source defines. Gives `None` if it has errors.
pub fn interface_of(source: &str, options: &Options) -> Option<interface::Interface> {
    let (arena, mut sources) = (Bump::new(), Sources::default());
    sources.add(&options.file_name, source);
    let (unit, _) = read(&arena, (FileId::MAIN, Origin::User), &mut sources, options, &mut Reporter::default()).ok()?;
    Some(interface::describe(&unit, &sources))
}

fn program(sources: &mut Sources, options: &Options, reporter: &mut Reporter) -> Checked<(Module, VectorTypes)> {
    let arena = Bump::new();
    let mut linker = Linker::new(options.target);
    let (unit, findings) = read(&arena, (FileId::MAIN, Origin::User), sources, options, reporter)?;
    linker.add_program(&unit, sources, reporter);
    let declarations = header::declarations(&unit, sources);

    while let Some((name, text)) = linker.next_library_file() {
        let file = sources.add(&format!("<{name}.c>"), text);
        let (library, _) = read(&arena, (file, Origin::BuiltIn), sources, options, reporter)?;
        linker.add_library(&library, sources, reporter);
    }
    let (module, contexts) = linker.finish(reporter);
    Ok((Module { declarations, ..module }, VectorTypes { findings, contexts }))
}

fn read<'a>(
    arena: &'a Bump,
    file: (FileId, Origin),
    sources: &mut Sources,
    options: &Options,
    reporter: &mut Reporter,
) -> Checked<(Unit<'a>, Findings)> {
    let tokens = preprocess::preprocess(arena, file, sources, options, reporter)?;
    let unit = parse::parse(arena, &tokens, sources, options, reporter);
    if reporter.has_errors() { Err(Reported) } else { Ok(unit) }
}

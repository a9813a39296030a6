//! The front ends. Each lowers one language to the IR, in which its promises become facts.

pub mod c;
mod cpp;
pub mod haskell;
mod text;

use self::c::VectorTypes;
use crate::diagnostic::Diagnostic;
use crate::ir::{Function, Inlining, Module, Op};
use crate::options::{Language, Options};
use crate::source::Sources;

/// Lowers the main file of `sources`. Gives `None` after an error.
pub fn lower(
    sources: &mut Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(Module, VectorTypes)> {
    let mut or_report = |module: Result<Module, Diagnostic>| {
        module.map(|module| (module, VectorTypes::default())).map_err(|error| diagnostics.push(error)).ok()
    };
    let (mut module, vector_types) = match options.language {
        Language::Haskell => or_report(haskell::lower(sources, options)),
        Language::Ir => or_report(text::lower(sources, options)),
        Language::C => c::lower(sources, options, diagnostics),
    }?;
    if options.fast_math {
        // The built-in library's accuracy rests on its order of operations.
        module.functions.values_mut().filter(|func| func.inlining != Inlining::Library).for_each(allow_fast_math);
    }
    Some((module, vector_types))
}

fn allow_fast_math(func: &mut Function) {
    for inst in func.insts().map(|(_, inst)| inst).collect::<Vec<_>>() {
        let computes_with = match func[inst].op {
            Op::Binary(_) | Op::Call(_) => inst,
            Op::Compare(_) => func[inst].args[0],
            _ => continue,
        };
        if func.ty(computes_with).scalar.is_float() {
            func[inst].flags.allow_fast_math();
        }
    }
}

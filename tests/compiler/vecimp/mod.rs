//! VecIMP: vector lengths in C's types.

mod lock_step;
mod programs;
mod report;
mod rules;

use compiler_core::{Backend, Compilation, Options, Target, compile};

/// Compiles a source whose first line comes after the header's.
fn compiled(source: &str) -> Compilation {
    let mut options = Options::new(Target::X86Avx2, Backend::Cranelift);
    options.keep_stages = true;
    compile(&format!("#include <lanewise.h>\n{source}"), &options)
}

//! The C front end.

mod diagnostics;
mod headers;
mod layouts;
mod limits;
mod openmp;
mod programs;

use compiler_core::{Backend, Compilation, Options, Target, compile};

fn options(target: Target) -> Options {
    Options::new(target, Backend::Cranelift)
}

fn compiled(source: &str) -> Compilation {
    compile(source, &options(Target::X86Sse4))
}

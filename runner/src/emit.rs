//! Writes a program out, with clang's help where the back end is LLVM.

use compiler_core::{Backend, Emit, Program, Target};

use crate::error::Error;
use crate::limits::Limits;
use crate::process::Workspace;
use crate::tools;

/// Lanewise does the vectorizing, and keeps the scalar program's rounding. GNU `as` knows no `.addrsig`.
const CLANG_FLAGS: [&str; 7] = [
    "-O3",
    "-fPIC",
    "-fno-vectorize",
    "-fno-slp-vectorize",
    "-ffp-contract=off",
    "-fno-addrsig",
    "-Wno-override-module",
];

/// Generic tuning unrolls a short loop only as far as fits the loop buffer of the oldest CPUs with AVX.
const X86_FLAGS: [&str; 2] = ["-mllvm", "-partial-unrolling-threshold=50"];

/// As [`Program::emit`], but objects and assembly come from the program's own back end.
pub fn emit(program: &Program, emit: Emit, limits: Limits) -> Result<Vec<u8>, Error> {
    let step = match emit {
        Emit::Object => "-c",
        Emit::Assembly => "-S",
        _ => return Ok(program.emit(emit)?),
    };
    if program.backend() != Backend::Llvm || !emit.suits(program.target()) {
        return Ok(program.emit(emit)?);
    }
    let clang = tools::clang()?;
    let workspace = Workspace::new(limits)?;
    workspace.write("program.ll", &program.emit(Emit::Llvm)?)?;
    let target = format!("--target={}", triple(program.target()));
    let tuning = if program.target() == Target::Aarch64Neon { &[][..] } else { &X86_FLAGS };
    workspace.run_tool(clang, &[&CLANG_FLAGS[..], tuning, &[&target, step, "program.ll", "-o", "output"]].concat())?;
    workspace.read("output")
}

fn triple(target: Target) -> &'static str {
    if target == Target::Aarch64Neon { "aarch64-unknown-linux-gnu" } else { "x86_64-unknown-linux-gnu" }
}

/// The form that a host loads.
pub(crate) fn loadable(program: &Program, limits: Limits) -> Result<Vec<u8>, Error> {
    emit(program, if program.target() == Target::WasmSimd128 { Emit::Wasm } else { Emit::Object }, limits)
}

//! `lanewise compile`: one file in, one output out.

use std::path::{Path, PathBuf};

use compiler_core::{Backend, Emit, EmitError, Target};

use crate::failure::Failure;
use crate::input::{self, Input};
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// What to write [default: obj, or wasm for wasm-simd128]
    #[arg(long, value_name = "FORM", value_parser = input::one_of(Emit::ALL, Emit::name))]
    emit: Option<Emit>,
    /// Where to write it; `-` is standard output [default: standard output for text, else FILE.o or FILE.wasm]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

pub fn run(Arguments { emit, output, mut input }: Arguments) -> Result<(), Failure> {
    match emit {
        Some(Emit::Llvm) => _ = input.backend.get_or_insert(Backend::Llvm),
        Some(Emit::Clif) => _ = input.backend.get_or_insert(Backend::Cranelift),
        Some(Emit::Wasm | Emit::Wat) if input.named_target().is_none() => {
            input.target = Target::WasmSimd128.to_string()
        }
        _ => {}
    }
    let (source, options) = input.read()?;
    let emit = emit.unwrap_or(if options.target == Target::WasmSimd128 { Emit::Wasm } else { Emit::Object });
    if !emit.suits(options.target) {
        return Err(Failure::Usage(EmitError::WrongTarget(emit, options.target).to_string()));
    }
    let output = output.unwrap_or_else(|| default_output(&input.file, emit));
    if output.canonicalize().is_ok_and(|output| input.file.canonicalize().is_ok_and(|file| file == output)) {
        return Err(Failure::Usage(format!("the output would overwrite the source, {}", input.file.display())));
    }

    let compilation = compiler_core::compile(&source, &options);
    input::show_diagnostics(&compilation)?;
    let program = compilation.program().ok_or(Failure::Status(1))?;
    let bytes = runner::emit(program, emit, input::clang_limits())?;
    if output == Path::new("-") {
        return terminal::print_bytes(&bytes);
    }
    std::fs::write(&output, bytes)
        .map_err(|error| Failure::Error(format!("cannot write {}: {error}", output.display())))
}

fn default_output(source: &Path, emit: Emit) -> PathBuf {
    let name = Path::new(source.file_name().unwrap_or_default());
    match emit {
        Emit::Object => name.with_extension("o"),
        Emit::Wasm => name.with_extension("wasm"),
        _ => PathBuf::from("-"),
    }
}

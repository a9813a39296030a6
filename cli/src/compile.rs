//! `lanewise compile`: one file in, one output out.

use std::path::{Path, PathBuf};

use compiler_core::{Backend, Emit, EmitError, Target};

use crate::depfile::Depfile;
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
    depfile: Depfile,
    #[command(flatten)]
    input: Input,
}

pub fn run(Arguments { emit, output, depfile, mut input }: Arguments) -> Result<(), Failure> {
    match emit {
        Some(Emit::Llvm | Emit::C) => _ = input.backend.get_or_insert(Backend::Llvm),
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
    let output = output.map_or_else(|| default_output(&input, emit), Ok)?;
    let is_printed = output == Path::new("-");
    let rule_path = depfile.path(&output);
    if is_printed && rule_path.is_some() {
        return Err(Failure::Usage("a rule for Make needs an output file: name it with -o".to_owned()));
    }
    let source_path = input.path().and_then(|path| path.canonicalize().ok());
    if rule_path.iter().chain([&output]).any(|path| path.canonicalize().is_ok_and(|path| Some(path) == source_path)) {
        return Err(Failure::Usage(format!("the output would overwrite the source, {}", input.file.display())));
    }

    let compilation = compiler_core::compile(&source, &options);
    input.show_diagnostics(&compilation)?;
    let program = compilation.program().ok_or(Failure::Status(1))?;
    let bytes = runner::emit(program, emit, input::clang_limits())?;
    if is_printed {
        return terminal::print_bytes(&bytes);
    }
    if let Some(path) = rule_path {
        write(&path, depfile.rule(&output, input.path(), &input.search_path().found()).as_bytes())?;
    }
    write(&output, &bytes)
}

fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    std::fs::write(path, bytes).map_err(|error| Failure::Error(format!("cannot write {}: {error}", path.display())))
}

fn default_output(input: &Input, emit: Emit) -> Result<PathBuf, Failure> {
    let extension = match emit {
        Emit::Object => "o",
        Emit::Wasm => "wasm",
        _ => return Ok(PathBuf::from("-")),
    };
    let unnamed = || Failure::Usage("standard input has no name to give the output: name it with -o".to_owned());
    Ok(Path::new(input.path().ok_or_else(unnamed)?.file_name().unwrap_or_default()).with_extension(extension))
}

//! Hands a finished program to the back end for the output that is asked for.

use std::sync::OnceLock;

use crate::backend::listing::{self, Line};
use crate::backend::{Emit, EmitError, c, cranelift, dot, header, llvm, wasm};
use crate::compilation::Program;
use crate::ir::{self, Module};
use crate::options::{Backend, Options};
use crate::report::CodeLine;
use crate::source::FileId;
use crate::target::Target;

impl Program {
    pub fn target(&self) -> Target {
        self.module.target
    }

    /// The back end that the program was planned for.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// Writes the program out. Objects and assembly always come from Cranelift; LLVM's are made by running clang on
    /// [`Emit::Llvm`].
    pub fn emit(&self, emit: Emit) -> Result<Vec<u8>, EmitError> {
        self.check_target(emit)?;
        let module = &self.module;
        let text = match emit {
            Emit::Object => return cranelift::object(module),
            Emit::Wasm => return Ok(wasm::binary(module, wasm_library)?.bytes),
            Emit::Assembly => listing::join(&cranelift::assembly(module, false)?),
            Emit::Header => header::write(module, &self.sources.file(FileId::MAIN).name),
            Emit::Ir => ir::print(module),
            Emit::Llvm => llvm::write(module, &self.extensions),
            Emit::Clif => cranelift::clif(module)?,
            Emit::Wat => listing::join(&wasm::text(module, wasm_library)?),
            Emit::C => listing::join(&c::write(module, &self.sources)),
            Emit::Dot => dot::write(&self.regions),
        };
        Ok(text.into_bytes())
    }

    /// The lines of a text output. Those of [`Emit::Assembly`], [`Emit::Wat`], [`Emit::C`] and [`Emit::Ir`]
    /// know their source.
    pub fn listing(&self, emit: Emit) -> Result<Vec<CodeLine>, EmitError> {
        self.check_target(emit)?;
        let lines = match emit {
            Emit::Assembly => cranelift::assembly(&self.module, true)?,
            Emit::Wat => wasm::text(&self.module, wasm_library)?,
            Emit::C => c::write(&self.module, &self.sources),
            Emit::Ir => ir::print_lines(&self.module)
                .into_iter()
                .map(|line| Line { text: line.text, span: line.span })
                .collect(),
            _ if emit.is_text() => String::from_utf8_lossy(&self.emit(emit)?).lines().map(Line::plain).collect(),
            _ => return Err(EmitError::Unsupported(format!("the `{emit}` output is not text"))),
        };
        let locate = |Line { text, span }| CodeLine {
            text,
            location: span.is_in_main_file().then(|| self.sources.locate(span)),
        };
        Ok(lines.into_iter().map(locate).collect())
    }

    fn check_target(&self, emit: Emit) -> Result<(), EmitError> {
        if emit.suits(self.target()) { Ok(()) } else { Err(EmitError::WrongTarget(emit, self.target())) }
    }
}

/// The C library for WebAssembly, which is compiled when a program first needs it.
fn wasm_library() -> Result<&'static Module, EmitError> {
    static LIBRARY: OnceLock<Result<Module, EmitError>> = OnceLock::new();
    let compile = || {
        let options = Options { vectorize: false, ..Options::new(Target::WasmSimd128, Backend::Cranelift) };
        let compilation = crate::compile(wasm::LIBRARY_SOURCE, &options);
        let fault =
            || EmitError::Internal(format!("the C library does not compile: {:?}", compilation.report.diagnostics));
        compilation.program().map(|program| program.module.clone()).ok_or_else(fault)
    };
    LIBRARY.get_or_init(compile).as_ref().map_err(Clone::clone)
}

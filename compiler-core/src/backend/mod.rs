//! The back ends: a finished module in; an object, a WebAssembly module or text out.
//!
//! They translate and do not vectorize. Needs: no lane function, launch, predicate or marker remains.

mod abi;
mod c;
mod cranelift;
mod dot;
mod expand;
mod glibc;
mod header;
mod legalize;
mod listing;
mod llvm;
mod masks;
mod rewrite;
mod wasm;

use std::fmt;

use self::listing::Line;
use crate::compilation::Program;
use crate::ir::{self, Global};
use crate::named_enum::named_enum;
use crate::options::Backend;
use crate::report::CodeLine;
use crate::source::FileId;
use crate::target::Target;

named_enum! {
    /// What a program can be written out as.
    pub enum Emit("output") {
        /// A position-independent ELF object, from Cranelift.
        Object = "obj",
        /// Cranelift's machine code, as text to read.
        Assembly = "asm",
        /// C declarations of what the object exports.
        Header = "header",
        /// Lanewise's own IR.
        Ir = "ir",
        /// LLVM IR, for clang to compile.
        Llvm = "llvm",
        /// Cranelift's IR.
        Clif = "clif",
        /// A WebAssembly module.
        Wasm = "wasm",
        /// The same module, as text.
        Wat = "wat",
        /// One C file, with the vector extensions of GCC and Clang.
        C = "c",
        /// Each region's graph before and after linearization, for Graphviz.
        Dot = "dot",
    }
}

impl Emit {
    /// Whether the output is UTF-8 text.
    pub fn is_text(self) -> bool {
        !matches!(self, Self::Object | Self::Wasm)
    }

    /// Whether this output exists for the target.
    pub fn suits(self, target: Target) -> bool {
        match self {
            Self::Object | Self::Assembly | Self::Llvm | Self::Clif | Self::C => target != Target::WasmSimd128,
            Self::Wasm | Self::Wat => target == Target::WasmSimd128,
            Self::Header | Self::Ir | Self::Dot => true,
        }
    }
}

/// Why a program could not be written out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EmitError {
    /// The output does not [suit](Emit::suits) the target.
    WrongTarget(Emit, Target),
    /// The program asks for something that this back end lacks, or passes one of its limits.
    Unsupported(String),
    /// A fault in Lanewise.
    Internal(String),
}

impl fmt::Display for EmitError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongTarget(emit, Target::WasmSimd128) => {
                write!(out, "the target wasm-simd128 has no `{emit}` output: choose `wasm` or `wat`")
            }
            Self::WrongTarget(emit, target) => {
                write!(out, "the target {target} has no `{emit}` output: choose the target wasm-simd128")
            }
            Self::Unsupported(what) => out.write_str(what),
            Self::Internal(what) => write!(out, "internal error in the back end: {what}"),
        }
    }
}

impl std::error::Error for EmitError {}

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
            Emit::Wasm => return Ok(wasm::binary(module)?.bytes),
            Emit::Assembly => listing::join(&cranelift::assembly(module, false)?),
            Emit::Header => header::write(module, &self.sources.file(FileId::MAIN).name),
            Emit::Ir => ir::print(module),
            Emit::Llvm => llvm::write(module, &self.extensions),
            Emit::Clif => cranelift::clif(module)?,
            Emit::Wat => listing::join(&wasm::text(module)?),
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
            Emit::Wat => wasm::text(&self.module)?,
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

/// Arrays start on a cache line, so that fewer vector accesses straddle two.
fn data_alignment(global: &Global) -> u32 {
    let preferred = match global.size {
        ..16 => 1,
        16..256 => 16,
        256.. => 64,
    };
    global.align.max(preferred)
}

/// The x86-64 ABI promises 16 bytes to a local array of that size or more, and other code may rely on it.
fn stack_alignment(slot: &ir::Slot) -> u32 {
    slot.align.max(if slot.size >= 16 { 16 } else { 1 })
}

const MAX_FRAME_BYTES: u64 = 1 << 30;

fn check_frame(function: &str, code: &legalize::Code) -> Result<(), EmitError> {
    let sizes = code.used_slots().into_iter().map(|slot| code.slots[slot].size + u64::from(code.slots[slot].align));
    if sizes.fold(0, u64::saturating_add) > MAX_FRAME_BYTES {
        return Err(EmitError::Unsupported(format!("the local variables of `{function}` pass the limit of 1 GiB")));
    }
    Ok(())
}

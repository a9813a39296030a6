//! The back ends: a finished module in; an object, a WebAssembly module or text out.
//!
//! They translate and do not vectorize. Needs: no lane function, launch, predicate or marker remains.

mod abi;
mod cranelift;
mod expand;
mod header;
mod legalize;
mod listing;
mod llvm;
mod masks;
mod rewrite;

use std::fmt;

use crate::compilation::Program;
use crate::ir::Global;
use crate::options::{Backend, named_enum};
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
            Self::Object | Self::Assembly | Self::Llvm | Self::Clif => target != Target::WasmSimd128,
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
        if !emit.suits(self.target()) {
            return Err(EmitError::WrongTarget(emit, self.target()));
        }
        match emit {
            Emit::Header => Ok(header::write(&self.module, self.file_name()).into_bytes()),
            Emit::Object => cranelift::object(&self.module),
            Emit::Assembly => Ok(listing::join(&cranelift::assembly(&self.module, false)?).into_bytes()),
            Emit::Clif => cranelift::clif(&self.module).map(String::into_bytes),
            Emit::Ir => Ok(crate::ir::print(&self.module).into_bytes()),
            Emit::Llvm => Ok(llvm::write(&self.module).into_bytes()),
            _ => Err(EmitError::Unsupported(format!("there is no `{emit}` output"))),
        }
    }

    fn file_name(&self) -> &str {
        &self.sources.file(crate::source::FileId::MAIN).name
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

const MAX_FRAME_BYTES: u64 = 1 << 30;

fn check_frame(function: &str, code: &legalize::Code) -> Result<(), EmitError> {
    let sizes = code.used_slots().into_iter().map(|slot| code.slots[slot].size + u64::from(code.slots[slot].align));
    if sizes.fold(0, u64::saturating_add) > MAX_FRAME_BYTES {
        return Err(EmitError::Unsupported(format!("the local variables of `{function}` pass the limit of 1 GiB")));
    }
    Ok(())
}

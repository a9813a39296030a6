//! The outputs, and why one may fail.

use std::fmt;

use crate::named_enum::named_enum;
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

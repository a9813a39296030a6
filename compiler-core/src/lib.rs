//! The Lanewise compiler: text in; a report and code out.
//!
//! It touches no file, clock, thread or process, so it runs unchanged in the browser.
//!
//! [`compile`] takes a source and [`Options`], and gives a [`Compilation`]. Its [report](report::Report) holds the
//! diagnostics and all that was found and decided. Its [`Program`] can be written out in any form that [`Emit`] names.
//!
//! ```
//! use compiler_core::{Backend, Emit, Options, Target, compile};
//!
//! let source = "void halve(int n, float *a) {
//!     _Pragma(\"omp simd simdlen(4)\")
//!     for (int i = 0; i < n; i++) a[i] /= 2;
//! }";
//! let compilation = compile(source, &Options::new(Target::X86Sse4, Backend::Cranelift));
//! assert_eq!(compilation.report().regions[0].width, 4);
//!
//! let program = compilation.program().expect("the source has no errors");
//! assert!(program.emit(Emit::Object)?.starts_with(b"\x7fELF"));
//! # Ok::<(), compiler_core::EmitError>(())
//! ```
//!
//! The passes recurse as deep as the source nests, so compile strangers' text on a thread with a large stack.
//!
//! What these pages show is the whole public API. The hidden items serve Lanewise's own tools and tests, and may change
//! in any release.

mod advice;
mod audit;
mod backend;
mod cfg;
mod compilation;
mod compiler;
mod decode;
mod diagnostic;
mod explain;
mod frontend;
mod harness;
mod interpreter;
mod ir;
mod iteration;
mod lanes;
mod legality;
mod loops;
mod machine;
mod memory;
mod named_enum;
mod options;
mod output;
mod pipeline;
mod plan;
mod remark;
mod render;
pub mod report;
mod restructure;
mod simplify;
mod source;
mod stages;
mod target;
mod transform;
mod vectorize;
mod verify;
mod widen;

pub use backend::{Emit, EmitError};
pub use compilation::{Compilation, Program};
pub use compiler::compile;
pub use decode::decode_source;
pub use harness::{Gap, GapKind};
pub use options::{Backend, Includes, Language, MAX_WIDTH, Options};
pub use target::{Extension, Target};
#[doc(hidden)]
pub use {
    compilation::Stage,
    harness::{
        Behaviour, Build, Builds, Entry, Executor, Failure, Harness, Output, PROBE_SYMBOL, RESERVE_SYMBOL, Refresh,
        Run, Timed, Verification, Verifier,
    },
    interpreter::{InactiveLanes, Interpreter, RunError},
};

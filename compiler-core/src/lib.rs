//! The Lanewise compiler: text in; a report and code out.
//!
//! It touches no file, clock, thread or process, so it runs unchanged in the browser.

mod alias;
mod analysis;
mod backend;
mod cfg;
mod compilation;
mod decode;
mod diagnostic;
mod explain;
mod frontend;
mod harness;
mod interpreter;
mod ir;
mod options;
mod pipeline;
mod plan;
mod polynomial;
mod regions;
mod render;
pub mod report;
mod simplify;
mod source;
mod target;
mod transform;
mod vectorize;
mod widen;

pub use backend::{Emit, EmitError};
pub use compilation::{Compilation, Program, Stage};
pub use decode::decode_source;
pub use harness::{Entry, Harness, Output};
pub use interpreter::{InactiveLanes, Interpreter, RunError};
pub use options::{Backend, Includes, Language, MAX_WIDTH, Options};
pub use pipeline::compile;
pub use target::{Extension, Target};

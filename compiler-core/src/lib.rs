//! The Lanewise compiler: text in; a report and code out.
//!
//! It touches no file, clock, thread or process, so it runs unchanged in the browser.

mod backend;
mod cfg;
mod compilation;
mod diagnostic;
mod ir;
mod options;
mod pipeline;
pub mod report;
mod source;
mod target;

pub use backend::{Emit, EmitError};
pub use compilation::{Compilation, Program, Stage};
pub use options::{Backend, Includes, Language, MAX_WIDTH, Options};
pub use pipeline::compile;
pub use target::Target;

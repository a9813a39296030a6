//! The back ends: a finished module in; an object, a WebAssembly module or text out.
//!
//! They translate and do not vectorize. Needs: no lane function, launch, predicate or marker remains.

mod abi;
pub mod c;
pub mod cranelift;
pub mod dot;
mod emit;
mod expand;
mod glibc;
pub mod header;
mod layout;
mod legalize;
pub mod listing;
pub mod llvm;
mod masks;
mod rewrite;
pub mod wasm;

pub use self::emit::{Emit, EmitError};

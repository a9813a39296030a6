//! The one intermediate representation: SSA with block predicates (Moll's thesis, chapter 4).
//!
//! There is no poison. An operation with no meaningful result, such as a conversion out of range, gives some fixed
//! value, so an inactive lane may compute garbage and still leave every mask well defined.

mod access;
mod aggregate;
mod builder;
mod bytes;
mod contexts;
pub mod eval;
mod facts;
mod flags;
mod function;
mod idioms;
mod ids;
mod lanes;
mod module;
mod op;
mod parse;
mod print;
mod signature;
mod structured;
mod syntax;
mod types;

pub use access::Access;
pub use aggregate::*;
pub use builder::Builder;
pub use bytes::*;
pub use contexts::Contexts;
pub use facts::*;
pub use flags::*;
pub use function::*;
pub use ids::*;
pub use lanes::*;
pub use module::*;
pub use op::*;
pub use parse::{add_missing_markers, parse};
pub use print::{literal, print, print_inst, print_lines};
pub use signature::*;
pub use structured::Variable;
pub use types::*;

//! VecIMP: vector lengths in C's types (Leißa, Hack and Wald, §2 and §4). `docs/vecimp.md` describes the language.
//!
//! A function is a template, and each instance is parsed anew from its tokens, so that the tree is typed as C's is.
//! None of this runs for a file that has no length qualifier and no vector literal.

mod builtins;
mod contexts;
mod declarations;
mod findings;
mod instances;
mod origins;
mod rules;

pub use self::declarations::LengthQualifier;
pub use self::findings::Findings;

//! Lowers the typed tree to the IR.
//!
//! Every variable is a stack slot, left for promotion to find. The value of a struct is the address where it lies.

mod builtins;
mod calls;
mod conditions;
mod definitions;
mod expressions;
mod function;
mod initializers;
mod linker;
mod loops;
mod lowering;
mod places;
mod signatures;
mod statements;
mod turns;
mod variadic;
mod vecimp;

pub use self::linker::Linker;

//! The tests that link the compiler.

mod advice;
mod backends;
mod c;
mod expected;
mod fuzzer;
mod loops;
mod passes;
mod plans;
mod structure;
mod traces;
mod vecimp;

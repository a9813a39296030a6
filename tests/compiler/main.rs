//! The tests that link the compiler.

mod backends;
mod c;
mod fuzzer;
mod loops;
mod passes;
mod traces;
mod vecimp;

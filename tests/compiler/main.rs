//! The tests that link the compiler.

mod backends;
mod c;
mod expected;
mod fuzzer;
mod loops;
mod passes;
mod plans;
mod traces;
mod vecimp;

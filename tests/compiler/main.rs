//! The tests that link the compiler.

mod backends;
mod c;
mod loops;
mod passes;

//! From text to a syntax tree. Sugar that needs no types, such as `do` and sections, ends here.

mod declarations;
mod expressions;
mod fixity;
mod lexer;
mod operators;
mod parser;
mod patterns;
mod sugar;
mod tree;
mod types;

pub use lexer::Origin;
pub use parser::parse;
pub use tree::*;

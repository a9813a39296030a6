//! The parser: tokens in, a typed tree out. The rule that a function reads stands above it; `check` has the typing.
//!
//! An error abandons the statement or declaration that it is in, and parsing resumes after that.

mod attributes;
mod builtins;
mod check;
mod declaration;
mod declarator;
mod enums;
mod expression;
mod function;
mod initializer;
mod jumps;
mod loops;
mod openmp;
mod parser;
mod pragma;
mod primary;
mod records;
mod reorder;
mod scope;
mod specifiers;
mod state;
mod statement;
mod static_data;
mod tuning;
mod vecimp;

use bumpalo::Bump;

pub use self::attributes::has_attribute;
pub use self::builtins::has_builtin;
use self::parser::Parser;
pub use self::vecimp::Findings;
use super::reporter::Reporter;
use super::token::Token;
use super::tree::Unit;
use crate::options::Options;
use crate::source::Sources;

/// unit = (declaration | function-definition | pragma | ";")*
pub fn parse<'a>(
    arena: &'a Bump,
    tokens: &[Token<'a>],
    sources: &Sources,
    options: &Options,
    reporter: &mut Reporter,
) -> (Unit<'a>, Findings) {
    let mut parser = Parser::new(arena, tokens, sources, options, reporter);
    parser.open_file_scope();
    while !parser.is_done() {
        let start = parser.at;
        if parser.external_declaration().is_err() {
            parser.recover(start);
            parser.eat("}");
        }
    }
    parser.finish_objects();
    let (used, unused) = parser.instantiate_all();
    parser.keep_for_report(if parser.vecimp.is_on { unused } else { parser.unit.symbols.keys().collect() });
    let findings = parser.findings(used);
    (parser.unit, findings)
}

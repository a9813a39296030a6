//! Reads textual IR, as `docs/ir.md` describes it. It stops at the first error.
//!
//! The first pass reads globals and function headers, so that the second can use any of them in any body.

mod body;
mod cursor;
mod header;
mod inst;
mod items;
mod lexer;
mod markers;

use self::cursor::Parsed;
use self::items::{Parser, Postponed};
use super::Module;
use crate::target::Target;
use cursor::Cursor;
use lexer::Kind;

/// Reads the text of the main file. The module is yet to be verified.
pub fn parse(source: &str, target: Target) -> Parsed<Module> {
    let tokens = lexer::tokenize(source)?;
    let mut cursor = Cursor::new(&tokens);
    let (symbols, facts, loops) = Default::default();
    let mut parser = Parser { module: Module::new(target), symbols, facts, loops, initialized_bytes: 0 };
    let mut postponed = Vec::new();
    cursor.skip_blank_lines();
    while cursor.peek().kind != Kind::EndOfFile {
        postponed.extend(parser.item(&mut cursor)?);
        cursor.end_line()?;
    }
    for part in postponed {
        match part {
            Postponed::Body(id, params, mut cursor) => body::parse(&mut parser, id, &params, &mut cursor)?,
            Postponed::Pointers(id, mut cursor) => {
                parser.module.globals[id].relocations = cursor.list("[]", |cursor| parser.relocation(cursor))?;
            }
        }
    }
    Ok(parser.module)
}

/// Gives a valid module that has no markers those that the report needs.
pub fn add_missing_markers(module: &mut Module) {
    if module.facts.values().all(markers::is_clause) {
        markers::add(module);
    }
}

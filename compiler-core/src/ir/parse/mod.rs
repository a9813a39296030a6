//! Reads textual IR, as `docs/ir.md` describes it. It stops at the first error.
//!
//! The first pass reads globals and function headers, so that the second can use any of them in any body.

mod body;
mod cursor;
mod header;
mod inst;
mod lexer;
mod markers;

use rustc_hash::FxHashMap;

use super::syntax::LINKAGES;
use super::{
    FactId, FuncId, Global, GlobalId, Linkage, LoopId, MAX_INITIALIZED_BYTES, Module, Relocation, Scalar, Symbol,
    TOO_MUCH_DATA, are_zeros,
};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::target::Target;
use cursor::Cursor;
use lexer::Kind;

type Parsed<T> = Result<T, Diagnostic>;

/// Reads the text of the main file, and verifies it.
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
    super::verify::first_violation(&parser.module)?;
    Ok(parser.module)
}

/// As [`parse`], for a file that is the user's source: if it has no markers, it gets those that the report needs.
pub fn parse_source(source: &str, target: Target) -> Parsed<Module> {
    let mut module = parse(source, target)?;
    if module.facts.values().all(markers::is_clause) {
        markers::add(&mut module);
    }
    Ok(module)
}

struct Parser {
    module: Module,
    symbols: FxHashMap<String, Symbol>,
    /// By their numbers in the text.
    facts: FxHashMap<u32, FactId>,
    loops: FxHashMap<u32, LoopId>,
    initialized_bytes: u64,
}

/// A part of the text that may name symbols, and is left for the second pass.
enum Postponed<'s> {
    Body(FuncId, header::ParamNames<'s>, Cursor<'s>),
    Pointers(GlobalId, Cursor<'s>),
}

impl Parser {
    /// item := ["internal" | "import"] ("func" | "global" | "constant") "@" name …
    fn item<'s>(&mut self, cursor: &mut Cursor<'s>) -> Parsed<Option<Postponed<'s>>> {
        let linkage = cursor.eat_one_of(LINKAGES).unwrap_or(Linkage::Exported);
        let keyword = cursor.peek().text;
        if !(cursor.eat("func") || cursor.eat("global") || cursor.eat("constant")) {
            return Err(cursor.expected("`func`, `global` or `constant`"));
        }
        let (name, span) = symbol_name(cursor)?;
        let symbol = match keyword {
            "func" => Symbol::Function(self.module.functions.next_key()),
            _ => Symbol::Global(self.module.globals.next_key()),
        };
        if self.symbols.insert(name.clone(), symbol).is_some() {
            return Err(Diagnostic::error(span, format!("`@{name}` is declared twice")));
        }
        if keyword != "func" {
            let (size, align) = cursor.extent()?;
            let element = cursor.eat("of").then(|| cursor.storable_scalar()).transpose()?;
            let (constant, bytes, relocations) = (keyword == "constant", Default::default(), Vec::new());
            return self
                .data(cursor, Global { name, linkage, size, align, constant, bytes, relocations, element, span });
        }
        let (func, params) = header::function(cursor, name, linkage, span)?;
        let id = self.module.functions.push(func);
        if linkage == Linkage::Imported {
            return Ok(None);
        }
        Ok(Some(Postponed::Body(id, params, skip(cursor, "{", "}")?)))
    }

    /// data := ["pointers" "[" relocation, … "]"] ["=" run, …]
    fn data<'s>(&mut self, cursor: &mut Cursor<'s>, mut global: Global) -> Parsed<Option<Postponed<'s>>> {
        let pointers = cursor.eat("pointers").then(|| skip(cursor, "[", "]")).transpose()?;
        let mut runs = Vec::new();
        while cursor.eat(if runs.is_empty() { "=" } else { "," }) {
            runs.push(self.run(cursor, global.element)?);
        }
        let end = runs.iter().map(|(start, run)| start + run.len() as u64).max().unwrap_or(0);
        let is_zero = pointers.is_none() && runs.iter().all(|(_, run)| are_zeros(run));
        self.initialized_bytes += if is_zero { end } else { end.max(global.size) };
        if self.initialized_bytes > MAX_INITIALIZED_BYTES {
            return Err(Diagnostic::error(global.span, TOO_MUCH_DATA));
        }
        let mut bytes = vec![0; end as usize];
        for (start, run) in runs {
            bytes[start as usize..][..run.len()].copy_from_slice(&run);
        }
        global.bytes = bytes.into();
        let id = self.module.globals.push(global);
        Ok(pointers.map(|cursor| Postponed::Pointers(id, cursor)))
    }

    /// run := ["at" number] (string | "[" literal, … "]")
    fn run(&self, cursor: &mut Cursor, element: Option<Scalar>) -> Parsed<(u64, Vec<u8>)> {
        let start: u32 = cursor.number_after("at")?.unwrap_or(0);
        let bytes = match element {
            Some(element) if cursor.is_at("[") => {
                let size = element.bytes(self.module.target) as usize;
                let values = cursor.list("[]", |cursor| cursor.literal(element))?;
                values.iter().flat_map(|bits| bits.to_le_bytes().into_iter().take(size)).collect()
            }
            _ => cursor.string()?,
        };
        Ok((start.into(), bytes))
    }

    /// relocation := number ":" "@" name ["+" number]
    fn relocation(&self, cursor: &mut Cursor) -> Parsed<Relocation> {
        let offset = cursor.number()?;
        cursor.expect(":")?;
        Ok(Relocation { offset, symbol: self.symbol(cursor)?, addend: cursor.number_after("+")?.unwrap_or(0) })
    }

    fn symbol(&self, cursor: &mut Cursor) -> Parsed<Symbol> {
        let (name, span) = symbol_name(cursor)?;
        self.symbols.get(&name).copied().ok_or_else(|| Diagnostic::error(span, format!("`@{name}` is not declared")))
    }
}

fn symbol_name(cursor: &mut Cursor) -> Parsed<(String, Span)> {
    let start = cursor.peek().span;
    cursor.expect("@")?;
    Ok((cursor.name()?, cursor.since(start)))
}

/// Passes over a bracketed part, and gives a cursor at its start.
fn skip<'s>(cursor: &mut Cursor<'s>, open: &str, close: &str) -> Parsed<Cursor<'s>> {
    let start = *cursor;
    cursor.expect(open)?;
    while !cursor.eat(close) {
        if cursor.advance().kind == Kind::EndOfFile || cursor.is_at("{") {
            return Err(Diagnostic::error(start.peek().span, format!("this `{open}` is never closed")));
        }
    }
    Ok(start)
}

#[cfg(test)]
mod tests;

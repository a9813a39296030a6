//! The first pass: globals and function headers.

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Parsed};
use super::header;
use super::lexer::Kind;
use crate::diagnostic::Diagnostic;
use crate::ir::syntax::LINKAGES;
use crate::ir::{
    FactId, FuncId, Global, GlobalId, Linkage, LoopId, MAX_INITIALIZED_BYTES, Module, Relocation, Scalar, Symbol,
    TOO_MUCH_DATA, are_zeros,
};
use crate::source::Span;

pub struct Parser {
    pub module: Module,
    pub symbols: FxHashMap<String, Symbol>,
    /// By their numbers in the text.
    pub facts: FxHashMap<u32, FactId>,
    pub loops: FxHashMap<u32, LoopId>,
    pub initialized_bytes: u64,
}

/// A part of the text that may name symbols, and is left for the second pass.
pub enum Postponed<'s> {
    Body(FuncId, header::ParamNames<'s>, Cursor<'s>),
    Pointers(GlobalId, Cursor<'s>),
}

impl Parser {
    /// item := ["internal" | "import"] ("func" | "global" | "constant") "@" name …
    pub fn item<'s>(&mut self, cursor: &mut Cursor<'s>) -> Parsed<Option<Postponed<'s>>> {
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
    pub fn data<'s>(&mut self, cursor: &mut Cursor<'s>, mut global: Global) -> Parsed<Option<Postponed<'s>>> {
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
    pub fn run(&self, cursor: &mut Cursor, element: Option<Scalar>) -> Parsed<(u64, Vec<u8>)> {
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
    pub fn relocation(&self, cursor: &mut Cursor) -> Parsed<Relocation> {
        let offset = cursor.number()?;
        cursor.expect(":")?;
        Ok(Relocation { offset, symbol: self.symbol(cursor)?, addend: cursor.number_after("+")?.unwrap_or(0) })
    }

    pub fn symbol(&self, cursor: &mut Cursor) -> Parsed<Symbol> {
        let (name, span) = symbol_name(cursor)?;
        self.symbols.get(&name).copied().ok_or_else(|| Diagnostic::error(span, format!("`@{name}` is not declared")))
    }
}

pub fn symbol_name(cursor: &mut Cursor) -> Parsed<(String, Span)> {
    let start = cursor.peek().span;
    cursor.expect("@")?;
    Ok((cursor.name()?, cursor.since(start)))
}

/// Passes over a bracketed part, and gives a cursor at its start.
pub fn skip<'s>(cursor: &mut Cursor<'s>, open: &str, close: &str) -> Parsed<Cursor<'s>> {
    let start = *cursor;
    cursor.expect(open)?;
    while !cursor.eat(close) {
        if cursor.advance().kind == Kind::EndOfFile || cursor.is_at("{") {
            return Err(Diagnostic::error(start.peek().span, format!("this `{open}` is never closed")));
        }
    }
    Ok(start)
}

//! The cursor over the tokens, and the layout rule.
//!
//! No braces are inserted. A token that starts a line at or left of the current block's column looks like the end of
//! the input, and a block closes at any token that its items cannot take, as the report's parse-error rule asks.

use rustc_hash::FxHashMap;

use super::fixity::Fixities;
use super::lexer::{self, Kind, Origin, Token};
use super::{Ident, Module, Name, TypeDeclaration};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::source::Span;

const DEEPEST_NESTING: usize = 256;
/// The most operands, statements or equations in a row. Each makes the tree one level deeper.
const LONGEST_CHAIN: usize = 1000;

const EXTENSIONS: &[&str] = &[
    "BangPatterns",
    "BinaryLiterals",
    "FlexibleContexts",
    "FlexibleInstances",
    "Haskell2010",
    "ImportQualifiedPost",
    "InstanceSigs",
    "LambdaCase",
    "MultiWayIf",
    "NamedFieldPuns",
    "NoMonomorphismRestriction",
    "NumericUnderscores",
    "PackageImports",
    "QuasiQuotes",
    "RecordWildCards",
    "ScopedTypeVariables",
    "Strict",
    "StrictData",
    "TemplateHaskell",
    "TupleSections",
    "TypeOperators",
];

pub fn parse(text: &str, origin: Origin) -> Result<Module> {
    let (tokens, extensions) = lexer::tokens(text, origin)?;
    if let Some((name, span)) = extensions.iter().find(|(name, _)| !EXTENSIONS.contains(&&**name)) {
        return Err(Diagnostic::error(*span, format!("the extension {name} is not supported"))
            .with_help(format!("these are: {}", EXTENSIONS.join(", "))));
    }
    let mut parser = Parser {
        fixities: Fixities::declared_in(&tokens),
        extensions: extensions.into_iter().map(|(name, _)| name).collect(),
        tokens,
        origin,
        at: 0,
        indent: 0,
        item_start: 0,
        depth: 0,
        records: None,
    };
    let module = parser.module()?;
    // Both depend on declarations that may come later in the file.
    if origin == Origin::User && parser.fixities.forget_those_redefined() | parser.has_extension("RecordWildCards") {
        let constructors = module.types.iter().flat_map(TypeDeclaration::constructors);
        parser.records = Some(constructors.map(|it| (it.name.name.clone(), it.labels())).collect());
        (parser.at, parser.item_start) = (0, 0);
        return parser.module();
    }
    Ok(module)
}

pub struct Parser {
    tokens: Vec<Token>,
    extensions: Vec<Name>,
    pub origin: Origin,
    pub fixities: Fixities,
    pub at: usize,
    /// The column of the innermost block; 0 between explicit braces.
    indent: u32,
    /// The one token that may stand in that column.
    item_start: usize,
    depth: usize,
    /// The fields of each constructor, on the second reading.
    pub records: Option<FxHashMap<Name, Vec<Name>>>,
}

impl Parser {
    pub fn ahead(&self, by: usize) -> &Token {
        let end = self.tokens.len() - 1;
        let at = (self.at + by).min(end);
        let token = &self.tokens[at];
        let is_outside = token.starts_line && token.column <= self.indent && at != self.item_start;
        if is_outside { &self.tokens[end] } else { token }
    }

    pub fn kind(&self) -> &Kind {
        &self.ahead(0).kind
    }

    pub fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    pub fn take(&mut self) -> Ident {
        let Token { qualifier, text, span, kind, .. } = self.tokens[self.at].clone();
        self.at += usize::from(kind != Kind::End);
        Ident { qualifier, name: text, span }
    }

    pub fn is_ahead(&self, by: usize, word: &str) -> bool {
        let token = self.ahead(by);
        let is_word = matches!(token.kind, Kind::Reserved(_) | Kind::Variable | Kind::Operator);
        is_word && token.qualifier.is_none() && *token.text == *word
    }

    pub fn is(&self, word: &str) -> bool {
        self.is_ahead(0, word)
    }

    pub fn eat(&mut self, word: &str) -> bool {
        let found = self.is(word);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word) { Ok(()) } else { self.expected(&format!("`{word}`")) }
    }

    /// As [`Parser::expect`], for `then` and `else`, which may line up with the statements of a `do` block.
    pub fn expect_aligned(&mut self, word: &str) -> Result<()> {
        if self.tokens[self.at].column == self.indent && *self.tokens[self.at].text == *word {
            self.item_start = self.at;
        }
        self.expect(word)
    }

    pub fn expect_kind(&mut self, kind: Kind, what: &str) -> Result<Ident> {
        if *self.kind() == kind { Ok(self.take()) } else { self.expected(what) }
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        let token = &self.tokens[self.at];
        Err(match (&token.kind, self.kind()) {
            (Kind::End, _) => {
                let last = self.tokens[self.at.saturating_sub(1)].span;
                Diagnostic::error(last, format!("expected {what} before the end of the file"))
            }
            (_, Kind::End) => Diagnostic::error(token.span, format!("expected {what} before `{}`", token.text))
                .with_help("a line that continues the one above must be indented further"),
            _ => Diagnostic::error(token.span, format!("expected {what}, found `{}`", token.text)),
        })
    }

    pub fn unsupported<T>(&self, what: &str) -> Result<T> {
        Err(Diagnostic::error(self.span(), format!("{what} not supported")))
    }

    pub fn has_extension(&self, name: &str) -> bool {
        self.origin != Origin::User || self.extensions.iter().any(|extension| **extension == *name)
    }

    pub fn require(&self, extension: &str, span: Span) -> Result<()> {
        if self.has_extension(extension) {
            return Ok(());
        }
        Err(Diagnostic::error(span, format!("this needs the extension {extension}"))
            .with_help(format!("put {{-# LANGUAGE {extension} #-}} at the top of the file")))
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == DEEPEST_NESTING {
            return Err(Diagnostic::error(self.span(), format!("nesting is limited to {DEEPEST_NESTING} levels")));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    pub fn limit_chain(&self, length: usize) -> Result<()> {
        if length <= LONGEST_CHAIN {
            return Ok(());
        }
        let message = format!("operands, statements and equations are limited to {LONGEST_CHAIN} in a row");
        Err(Diagnostic::error(self.span(), message))
    }

    /// Items with commas between them, up to and including `close`.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return self.expected(&format!("`,` or `{close}`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items between braces, or laid out in a column.
    pub fn block(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if *self.kind() == Kind::End {
            return Ok(());
        }
        let (outer, has_braces) = (self.indent, self.eat("{"));
        self.indent = if has_braces { 0 } else { self.tokens[self.at].column };
        self.item_start = self.at;
        loop {
            if self.starts_item() {
                self.nested(&mut item)?;
            }
            let next = &self.tokens[self.at];
            if next.starts_line && next.column == self.indent && self.item_start != self.at {
                self.item_start = self.at;
            } else if !self.eat(";") {
                break;
            }
        }
        if has_braces {
            self.expect("}")?;
        }
        self.indent = outer;
        Ok(())
    }

    fn starts_item(&self) -> bool {
        match self.kind() {
            Kind::End | Kind::Reserved(")" | "]" | "}" | "," | ";" | "then" | "else" | "of" | "in" | "where") => false,
            Kind::Operator => self.is("-"),
            _ => true,
        }
    }

    /// The guards of a multi-way `if`, which are laid out like a block but need no separators.
    pub fn aligned<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.indent, self.tokens[self.at].column - 1);
        let result = parse(self);
        self.indent = outer;
        result
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.tokens[self.at].kind == Kind::End { Ok(()) } else { self.expected("a declaration") }
    }
}

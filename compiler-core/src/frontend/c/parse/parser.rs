//! The parser's state, and how it moves through the tokens and past errors.

use bumpalo::Bump;
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::state::function::FunctionState;
use super::state::scope::Scope;
use super::state::vecimp::VecImp;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::{Checked, MAX_NESTING, Reported, Reporter};
use crate::frontend::c::token::{Token, TokenKind};
use crate::frontend::c::tree::{Node, SymbolId, Unit};
use crate::frontend::c::types::{Int, Types};
use crate::options::Options;
use crate::source::{Sources, Span};

pub struct Parser<'a, 'r> {
    pub arena: &'a Bump,
    pub tokens: &'r [Token<'a>],
    pub at: usize,
    pub reporter: &'r mut Reporter,
    pub unit: Unit<'a>,
    /// From the built-in names, through the file's, to the innermost block's.
    pub scopes: Vec<Scope<'a>>,
    /// The symbols with linkage, which every declaration of their name shares.
    pub linked: FxHashMap<&'a str, SymbolId>,
    /// The library's functions, as `__builtin_` names them.
    pub built_in: FxHashMap<&'a str, SymbolId>,
    pub strings: FxHashMap<(Vec<u8>, Int), SymbolId>,
    pub function: FunctionState<'a>,
    /// Sets the lengths of the variable-length arrays in the declaration or type name that is being read.
    pub lengths: Vec<Node<'a>>,
    /// Where the clauses start of each `declare simd` that awaits its function.
    pub declare_simd: Vec<usize>,
    /// The limit of `#pragma pack`, on top of those that it has pushed.
    pub pack: Vec<Option<u32>>,
    pub has_lanewise_header: bool,
    pub statement_depth: usize,
    pub expression_depth: usize,
    /// How many bytes the initializers of static objects have taken so far.
    pub static_bytes: u64,
    /// How many elements range designators have repeated so far.
    pub repeated: u64,
    /// How many tokens of declared reductions have been read again so far.
    pub reread: usize,
    pub sources: &'r Sources,
    pub vecimp: VecImp<'a>,
}

impl<'a, 'r> Parser<'a, 'r> {
    pub fn new(
        arena: &'a Bump,
        tokens: &'r [Token<'a>],
        sources: &'r Sources,
        options: &Options,
        reporter: &'r mut Reporter,
    ) -> Self {
        Self {
            arena,
            tokens,
            at: 0,
            reporter,
            unit: Unit {
                types: Types::new(arena, options.target),
                symbols: PrimaryMap::new(),
                locals: PrimaryMap::new(),
                lengths: PrimaryMap::new(),
            },
            scopes: Vec::new(),
            linked: FxHashMap::default(),
            built_in: FxHashMap::default(),
            strings: FxHashMap::default(),
            function: FunctionState::default(),
            lengths: Vec::new(),
            declare_simd: Vec::new(),
            pack: Vec::new(),
            has_lanewise_header: false,
            statement_depth: 0,
            expression_depth: 0,
            static_bytes: 0,
            repeated: 0,
            reread: 0,
            sources,
            vecimp: VecImp::new(tokens, options),
        }
    }

    pub fn peek(&self) -> &'r Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, by: usize) -> &'r Token<'a> {
        &self.tokens[(self.at + by).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> &'r Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.kind != TokenKind::End);
        token
    }

    pub fn is_done(&self) -> bool {
        self.peek().kind == TokenKind::End || self.reporter.has_stopped()
    }

    pub fn sees(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(text);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Checked<Span> {
        if self.sees(text) { Ok(self.advance().span) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn identifier(&mut self, wanted: &str) -> Checked<&'r Token<'a>> {
        if self.peek().is_identifier() { Ok(self.advance()) } else { Err(self.expected(wanted)) }
    }

    pub fn expected(&mut self, wanted: &str) -> Reported {
        if self.sees(":") && self.ahead(1).text == ":" {
            return self.cpp(self.peek().span, "`::`");
        }
        self.reporter.report(self.peek().unexpected(wanted))
    }

    /// A semicolon that is missing at the end of a line is reported there, and taken as read.
    pub fn semicolon(&mut self) -> Checked<()> {
        if self.eat(";") {
            return Ok(());
        }
        let (next, previous) = (self.peek(), self.previous());
        if next.kind == TokenKind::Stray || !(next.starts_line || next.text == "}" || next.kind == TokenKind::End) {
            return Err(self.expected("`;`"));
        }
        self.reporter
            .error(Span { start: previous.end, ..previous }, format!("expected `;` before {}", next.describe()));
        Ok(())
    }

    /// The span of the last token read.
    pub fn previous(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous())
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.reporter.error(span, message)
    }

    pub fn unsupported(&mut self, span: Span, what: &str) -> Reported {
        self.error(span, format!("{what} is not supported"))
    }

    pub fn cpp(&mut self, span: Span, what: &str) -> Reported {
        let message = format!("{what} belongs to C++, which is not supported: Lanewise compiles C");
        self.reporter.fatal(Diagnostic::error(span, message))
    }

    /// Reads a part of an expression or a declaration, one level further in.
    pub fn nested<T>(&mut self, what: &str, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.expression_depth >= MAX_NESTING {
            return Err(self.reporter.too_deep(self.peek().span, what));
        }
        self.expression_depth += 1;
        let result = read(self);
        self.expression_depth -= 1;
        result
    }

    /// Moves past the statement or declaration that starts at `start` and has an error before the current token. It
    /// stops at the brace that closes the block around it.
    pub fn recover(&mut self, start: usize) {
        let failed_at = std::mem::replace(&mut self.at, start);
        let mut braces = 0usize;
        self.lengths.clear();
        self.declare_simd.clear();
        if self.peek().kind == TokenKind::Pragma && self.tokens[start..failed_at].iter().all(|t| !t.text.is_empty()) {
            return self.skip_pragma();
        }
        while !(self.is_done() || braces == 0 && self.sees("}") && self.at >= failed_at) {
            let text = self.advance().text;
            braces = (braces + usize::from(text == "{")).saturating_sub(usize::from(text == "}"));
            let continues = self.sees("else") || (text == "}" && !self.peek().starts_line && !self.sees("}"));
            if braces == 0 && self.at >= failed_at && matches!(text, ";" | "}") && !continues {
                return;
            }
        }
    }

    /// Moves past the parenthesis that matches the one at `open`, unless a block starts or ends first.
    pub fn skip_parentheses(&mut self, open: usize) -> Checked<()> {
        let failed_at = std::mem::replace(&mut self.at, open);
        let mut depth = 0;
        while !(self.is_done() || self.at >= failed_at && matches!(self.peek().text, "{" | "}")) {
            let text = self.advance().text;
            depth += i32::from(text == "(") - i32::from(text == ")");
            if depth <= 0 {
                return Ok(());
            }
        }
        Err(Reported)
    }
}

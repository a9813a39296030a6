//! The parser: tokens in, a typed tree out. The rule that a function reads stands above it; `check` has the typing.
//!
//! An error abandons the statement or declaration that it is in, and parsing resumes after that.

mod attributes;
mod builtins;
mod check;
mod declaration;
mod declarator;
mod declare_simd;
mod directive;
mod enums;
mod expression;
mod function;
mod initializer;
mod jumps;
mod loops;
mod openmp;
mod pragma;
mod primary;
mod records;
mod scope;
mod specifiers;
mod statement;
mod static_data;
mod tuning;
mod vecimp;

use bumpalo::Bump;
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

pub use self::attributes::has_attribute;
pub use self::builtins::has_builtin;
use self::function::FunctionState;
use self::scope::Scope;
pub use self::vecimp::Findings;
use self::vecimp::VecImp;
use super::reporter::{Checked, MAX_NESTING, Reported, Reporter};
use super::token::{Token, TokenKind};
use super::tree::{Node, SymbolId, Unit};
use super::types::{Int, Types};
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::source::{Sources, Span};

struct Parser<'a, 'r> {
    arena: &'a Bump,
    tokens: &'r [Token<'a>],
    at: usize,
    reporter: &'r mut Reporter,
    unit: Unit<'a>,
    /// From the built-in names, through the file's, to the innermost block's.
    scopes: Vec<Scope<'a>>,
    /// The symbols with linkage, which every declaration of their name shares.
    linked: FxHashMap<&'a str, SymbolId>,
    /// The library's functions, as `__builtin_` names them.
    built_in: FxHashMap<&'a str, SymbolId>,
    strings: FxHashMap<(Vec<u8>, Int), SymbolId>,
    function: FunctionState<'a>,
    /// Sets the lengths of the variable-length arrays in the declaration or type name that is being read.
    lengths: Vec<Node<'a>>,
    /// Where the clauses start of each `declare simd` that awaits its function.
    declare_simd: Vec<usize>,
    /// The limit of `#pragma pack`, on top of those that it has pushed.
    pack: Vec<Option<u32>>,
    has_lanewise_header: bool,
    statement_depth: usize,
    expression_depth: usize,
    /// How many bytes the initializers of static objects have taken so far.
    static_bytes: u64,
    /// How many elements range designators have repeated so far.
    repeated: u64,
    /// How many tokens of declared reductions have been read again so far.
    reread: usize,
    sources: &'r Sources,
    vecimp: VecImp<'a>,
}

/// unit = (declaration | function-definition | pragma | ";")*
pub fn parse<'a>(
    arena: &'a Bump,
    tokens: &[Token<'a>],
    sources: &Sources,
    options: &Options,
    reporter: &mut Reporter,
) -> (Unit<'a>, Findings) {
    let mut parser = Parser {
        arena,
        tokens,
        at: 0,
        reporter,
        unit: Unit { types: Types::new(arena, options.target), symbols: PrimaryMap::new(), locals: PrimaryMap::new() },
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
    };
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

impl<'a, 'r> Parser<'a, 'r> {
    fn external_declaration(&mut self) -> Checked<()> {
        match self.peek() {
            token if token.kind == TokenKind::Pragma => self.declaration_pragma(),
            token if token.text == ";" => self.expect(";").map(drop),
            token if token.text == "asm" => Err(self.unsupported(token.span, "inline assembly")),
            _ => self.declaration(&mut Vec::new()),
        }
    }

    fn peek(&self) -> &'r Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, by: usize) -> &'r Token<'a> {
        &self.tokens[(self.at + by).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) -> &'r Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.kind != TokenKind::End);
        token
    }

    fn is_done(&self) -> bool {
        self.peek().kind == TokenKind::End || self.reporter.has_stopped()
    }

    fn sees(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(text);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Checked<Span> {
        if self.sees(text) { Ok(self.advance().span) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn identifier(&mut self, wanted: &str) -> Checked<&'r Token<'a>> {
        if self.peek().is_identifier() { Ok(self.advance()) } else { Err(self.expected(wanted)) }
    }

    fn expected(&mut self, wanted: &str) -> Reported {
        if self.sees(":") && self.ahead(1).text == ":" {
            return self.cpp(self.peek().span, "`::`");
        }
        self.reporter.report(self.peek().unexpected(wanted))
    }

    /// A semicolon that is missing at the end of a line is reported there, and taken as read.
    fn semicolon(&mut self) -> Checked<()> {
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
    fn previous(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.previous())
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.reporter.error(span, message)
    }

    fn unsupported(&mut self, span: Span, what: &str) -> Reported {
        self.error(span, format!("{what} is not supported"))
    }

    fn cpp(&mut self, span: Span, what: &str) -> Reported {
        let message = format!("{what} belongs to C++, which is not supported: Lanewise compiles C");
        self.reporter.fatal(Diagnostic::error(span, message))
    }

    /// Reads a part of an expression or a declaration, one level further in.
    fn nested<T>(&mut self, what: &str, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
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
    fn recover(&mut self, start: usize) {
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
    fn skip_parentheses(&mut self, open: usize) -> Checked<()> {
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

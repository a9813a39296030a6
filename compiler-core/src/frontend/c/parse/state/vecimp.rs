//! VecIMP's templates and instances, and where lengths come from.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::flow::{Context, Flow};
use crate::diagnostic::Diagnostic;
use crate::frontend::c::token::{Token, TokenKind, is_length_qualifier};
use crate::frontend::c::tree::{Constant, LocalId, Node, SymbolId, Variable};
use crate::frontend::c::types::{FunctionType, Type};
use crate::options::Options;
use crate::source::Span;

pub struct VecImp<'a> {
    /// Whether the file uses the extension.
    pub is_on: bool,
    /// The length that `varying` stands for.
    pub varying: u16,
    pub templates: FxHashMap<SymbolId, Template<'a>>,
    pub instances: Vec<Instance<'a>>,
    /// The instance that is being parsed.
    pub current: Option<usize>,
    pub flow: Flow<'a>,
    pub origins: FxHashMap<LocalId, Origin<'a>>,
    /// The integers that have had one constant value so far, which may serve as a length.
    pub unchanged: FxHashMap<LocalId, Constant>,
    /// The static variables of functions, by the token after their declaration. Instances share them.
    pub statics: FxHashMap<usize, Vec<SymbolId>>,
    /// While an initializer in braces is read for its length, the greatest length found.
    pub wanted: Option<u16>,
    pub global_uses: Vec<Use<'a>>,
    /// How many tokens the instances have taken so far.
    pub work: usize,
    /// How many expressions with lanes have been built.
    pub vector_nodes: Cell<usize>,
}

impl VecImp<'_> {
    pub fn new(tokens: &[Token], options: &Options) -> Self {
        let has_header =
            tokens.iter().any(|token| token.kind == TokenKind::Pragma && token.text == "lanewise builtins");
        Self {
            is_on: has_header && tokens.windows(2).any(|pair| is_length_qualifier(&pair[0]) || opens_literal(pair)),
            varying: options.width.unwrap_or(options.target.vector_bytes() / 4) as u16,
            templates: FxHashMap::default(),
            instances: Vec::new(),
            current: None,
            flow: Flow::default(),
            origins: FxHashMap::default(),
            unchanged: FxHashMap::default(),
            statics: FxHashMap::default(),
            wanted: None,
            global_uses: Vec::new(),
            work: 0,
            vector_nodes: Cell::new(0),
        }
    }
}

/// Whether the second token is a `<` where an operand must start.
fn opens_literal(pair: &[Token]) -> bool {
    let ends_operand = pair[0].kind != TokenKind::Punctuator || matches!(pair[0].text, ")" | "]" | "}" | "++" | "--");
    pair[1].text == "<" && (!ends_operand || pair[0].text == "return")
}

pub struct Template<'a> {
    pub function: &'a FunctionType<'a>,
    /// The brace that opens its body.
    pub body: usize,
    pub instances: Vec<usize>,
}

pub struct Instance<'a> {
    pub template: SymbolId,
    /// The template's own symbol for the instance that C can call, whose unbound parameters are scalar.
    pub symbol: SymbolId,
    pub context: u16,
    /// The result as it was written.
    pub declared: Type<'a>,
    /// The call that first asked for it.
    pub call: Option<Call<'a>>,
    pub uses: Vec<Use<'a>>,
    pub has_length_error: bool,
    pub callees: Vec<usize>,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether another instance has relied on its result while it was still being read.
    pub is_open: bool,
    pub is_relied_on: bool,
}

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub span: Span,
    pub caller: Option<usize>,
    pub args: &'a [Node<'a>],
}

/// Where an unbound variable got its length.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Initializer(Node<'a>),
    Argument(Node<'a>),
    Context(Context<'a>),
}

/// A place that declares or names a variable.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    pub name: &'a str,
    pub variable: Variable,
    pub span: Span,
    pub context: u16,
}

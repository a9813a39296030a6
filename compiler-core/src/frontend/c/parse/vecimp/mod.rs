//! VecIMP: vector lengths in C's types (Leißa, Hack and Wald, §2 and §4). `docs/vecimp.md` describes the language.
//!
//! A function is a template, and each instance is parsed anew from its tokens, so that the tree is typed as C's is.
//! None of this runs for a file that has no length qualifier and no vector literal.

mod builtins;
mod contexts;
mod declarations;
mod findings;
mod instances;
mod origins;
mod rules;

use std::cell::Cell;

use rustc_hash::FxHashMap;

use self::contexts::Flow;
pub use self::contexts::{Context, Jump};
pub use self::declarations::LengthQualifier;
pub use self::findings::Findings;
use self::findings::Use;
use self::instances::{Instance, Template};
use self::origins::Origin;
use crate::frontend::c::token::{self, Token, TokenKind};
use crate::frontend::c::tree::{Constant, LocalId, SymbolId};
use crate::options::Options;

pub struct VecImp<'a> {
    /// Whether the file uses the extension.
    pub is_on: bool,
    /// The length that `varying` stands for.
    varying: u16,
    templates: FxHashMap<SymbolId, Template<'a>>,
    instances: Vec<Instance<'a>>,
    /// The instance that is being parsed.
    current: Option<usize>,
    flow: Flow<'a>,
    origins: FxHashMap<LocalId, Origin<'a>>,
    /// The integers that have had one constant value so far, which may serve as a length.
    unchanged: FxHashMap<LocalId, Constant>,
    /// The static variables of functions, by the token after their declaration. Instances share them.
    statics: FxHashMap<usize, Vec<SymbolId>>,
    /// While an initializer in braces is read for its length, the greatest length found.
    wanted: Option<u16>,
    global_uses: Vec<Use<'a>>,
    /// How many tokens the instances have taken so far.
    work: usize,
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

pub fn is_length_qualifier(token: &Token) -> bool {
    token.kind == TokenKind::Keyword && token::is_length_word(token.text)
}

/// Whether the second token is a `<` where an operand must start.
fn opens_literal(pair: &[Token]) -> bool {
    let ends_operand = pair[0].kind != TokenKind::Punctuator || matches!(pair[0].text, ")" | "]" | "}" | "++" | "--");
    pair[1].text == "<" && (!ends_operand || pair[0].text == "return")
}

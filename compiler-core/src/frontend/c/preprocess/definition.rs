//! What a macro is.

use std::cell::Cell;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::frontend::c::token::Token;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Object,
    /// If it is variadic, the last parameter takes the remaining arguments.
    Function {
        params: usize,
        variadic: bool,
    },
    Line,
    File,
    Counter,
    /// `__has_include` and its like, which count as defined and mean something only in `#if`.
    Query,
}

/// A token of a macro's body.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub token: Token<'a>,
    pub param: Option<usize>,
}

pub struct Macro<'a> {
    pub form: Form,
    pub body: &'a [Piece<'a>],
    pub span: Span,
    /// Whether its expansion is being read.
    pub active: Cell<bool>,
}

/// The macros that no `#define` could express.
pub fn dynamic(arena: &Bump) -> FxHashMap<&str, &Macro<'_>> {
    let queries = ["__has_include", "__has_attribute", "__has_c_attribute", "__has_builtin"];
    [("__LINE__", Form::Line), ("__FILE__", Form::File), ("__COUNTER__", Form::Counter)]
        .into_iter()
        .chain(queries.map(|name| (name, Form::Query)))
        .map(|(name, form)| (name, &*arena.alloc(Macro { form, body: &[], span: Span::NONE, active: false.into() })))
        .collect()
}

//! What the names in a scope stand for.

use rustc_hash::FxHashMap;

use super::directive::DeclaredReduction;
use crate::frontend::c::tree::{LabelId, Variable};
use crate::frontend::c::types::Type;
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Variable(Variable),
    Typedef(Type<'a>),
    Constant(u64, Type<'a>),
    /// It has been reported as undeclared.
    Unknown,
}

#[derive(Default)]
pub struct Scope<'a> {
    pub names: FxHashMap<&'a str, (Meaning<'a>, Span)>,
    pub tags: FxHashMap<&'a str, Type<'a>>,
    /// What `__label__` has declared.
    pub labels: FxHashMap<&'a str, LabelId>,
    pub reductions: FxHashMap<&'a str, Vec<DeclaredReduction<'a>>>,
}

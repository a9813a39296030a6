//! What is known of the function whose body is being read.

use std::collections::BTreeMap;
use std::ops::Range;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::frontend::c::tree::{Case, LabelId, Variable};
use crate::frontend::c::types::{FunctionType, Int};
use crate::ir::Tuning;
use crate::source::Span;

#[derive(Default)]
pub struct FunctionState<'a> {
    pub name: &'a str,
    /// `None` outside a function.
    pub ty: Option<&'a FunctionType<'a>>,
    pub labels: PrimaryMap<LabelId, LabelState<'a>>,
    pub label_names: FxHashMap<&'a str, LabelId>,
    pub gotos: Vec<Goto>,
    pub guards: Vec<Guard>,
    pub open_guards: Vec<usize>,
    pub switches: Vec<SwitchState>,
    /// How many loop bodies are open.
    pub loops: usize,
    pub tunings: Vec<Tuning>,
    pub has_marked_loop: bool,
    /// The innermost that is open.
    pub simd_body: Option<SimdBody>,
}

/// The body of an `omp simd` loop.
pub struct SimdBody {
    /// The copies of its `inscan` reductions.
    pub scanned: Vec<Variable>,
    /// How many scopes are open directly in it, if it is a block, and how many loops.
    pub scopes: Option<usize>,
    pub loops: usize,
    pub scan: Option<ScanPoint>,
}

#[derive(Clone, Copy)]
pub struct ScanPoint {
    /// How many stand before it.
    pub statements: usize,
    pub is_inclusive: bool,
}

#[derive(Clone, Copy)]
pub enum GuardKind {
    VariableArray,
    StatementExpression,
    SimdLoop,
}

/// A scope with something to set up on entry. See [`Label::guards`](crate::frontend::c::tree::Label::guards).
pub struct Guard {
    pub kind: GuardKind,
    pub span: Span,
    pub tokens: Range<usize>,
}

pub struct LabelState<'a> {
    pub name: &'a str,
    pub defined: Option<Span>,
    /// The innermost guard around it, and how many there are.
    pub guard: Option<usize>,
    pub depth: usize,
}

pub struct Goto {
    pub label: LabelId,
    pub token: usize,
    pub span: Span,
}

pub struct SwitchState {
    /// `None` if the controlling expression is faulty.
    pub int: Option<Int>,
    pub cases: BTreeMap<i128, Case>,
    pub default: Option<(LabelId, Span)>,
    pub guards: usize,
}

//! The typed syntax tree. Names are resolved, and every conversion and every read of an object is a node.
//!
//! Chains that the source can make as long as it likes are lists, or lean to one side, and are walked by loops.

use std::collections::BTreeMap;

use cranelift_entity::PrimaryMap;

pub use super::ids::{LabelId, LengthsId, LocalId, SymbolId};
use super::types::{BitField, Member, Type, Types};
use crate::ir::{Inlining, LaneOp, ReductionOp, Scalar, SimdDeclaration, SimdLoop, Tuning, UnaryOp, Withdrawal};
use crate::source::Span;

/// A translation unit.
pub struct Unit<'a> {
    pub types: Types<'a>,
    pub symbols: PrimaryMap<SymbolId, Symbol<'a>>,
    pub locals: PrimaryMap<LocalId, Local<'a>>,
    /// Each sets the lengths of the variable-length arrays among a function's parameters.
    pub lengths: PrimaryMap<LengthsId, &'a [Node<'a>]>,
}

/// A function, or an object with static storage.
pub struct Symbol<'a> {
    pub name: &'a str,
    pub ty: Type<'a>,
    pub span: Span,
    pub external: bool,
    /// Every declaration says `inline` and none `extern`, so its definition is for this unit alone.
    pub only_inline: bool,
    /// Is lowered even if nothing uses it.
    pub keep: bool,
    pub align: u32,
    pub inlining: Inlining,
    /// With one entry for each parameter in the source.
    pub simd: Vec<SimdDeclaration>,
    pub content: Content<'a>,
    /// See [`Local::constant`].
    pub constant: Option<Constant>,
}

impl<'a> Symbol<'a> {
    pub fn new(name: &'a str, ty: Type<'a>, span: Span) -> Self {
        Self {
            name,
            ty,
            span,
            external: false,
            only_inline: false,
            keep: false,
            align: 1,
            inlining: Inlining::Auto,
            simd: Vec::new(),
            content: Content::Elsewhere,
            constant: None,
        }
    }

    pub fn is_defined(&self) -> bool {
        !matches!(self.content, Content::Elsewhere)
    }

    pub fn is_exported(&self) -> bool {
        self.external && self.is_defined() && !self.only_inline
    }
}

pub enum Content<'a> {
    Elsewhere,
    /// Defined with no initializer, which a later declaration may still give.
    Zeros,
    Data(Data),
    Body(Box<Body<'a>>),
}

#[derive(Default)]
pub struct Data {
    /// The first bytes; the rest are zero.
    pub bytes: Vec<u8>,
    /// The pointers in it, by their offset.
    pub addresses: BTreeMap<u64, (SymbolId, i64)>,
}

pub struct Body<'a> {
    pub params: Vec<LocalId>,
    pub statement: Stmt<'a>,
    pub labels: PrimaryMap<LabelId, Label<'a>>,
    pub tunings: Vec<Tuning>,
    pub has_marked_loop: bool,
    /// Whether some condition in it is a vector.
    pub diverges: bool,
    /// The closing brace.
    pub end: Span,
}

pub struct Label<'a> {
    pub name: &'a str,
    /// The number of guarded scopes around it: those of variable-length arrays, statement expressions and `omp simd`
    /// loops. A jump may leave such a scope, but never enter one.
    pub guards: usize,
}

pub struct Local<'a> {
    /// Empty if the compiler made it up.
    pub name: &'a str,
    pub ty: Type<'a>,
    pub span: Span,
    pub align: u32,
    pub address_taken: bool,
    /// The value of a `const` scalar with a constant initializer, which counts where C asks for a constant.
    pub constant: Option<Constant>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Constant {
    /// An integer, in the form of [`Int::wrap`](super::types::Int::wrap), or a pointer made from one.
    Int(u64),
    /// A `float` is held exactly.
    Float(f64),
    Address(SymbolId, i64),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    Local(LocalId),
    Static(SymbolId),
}

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub ty: Type<'a>,
    pub span: Span,
}

pub type Node<'a> = &'a Expr<'a>;

#[derive(Clone, Copy)]
pub enum ExprKind<'a> {
    // These designate an object or a function.
    Variable(Variable),
    /// A compound literal in a function.
    Literal(LocalId, &'a [Initial<'a>]),
    Deref(Node<'a>),
    /// The record need not be an object.
    Member(Node<'a>, &'a Member<'a>),

    // These are values.
    Constant(Constant),
    Load(Node<'a>),
    Address(Node<'a>),
    Convert(Node<'a>),
    Negate(Node<'a>),
    Complement(Node<'a>),
    Not(Node<'a>),
    /// The operands have one type, except in a shift, and where an integer on the right moves a pointer.
    Binary(Operator, Node<'a>, Node<'a>),
    And(&'a [Node<'a>]),
    Or(&'a [Node<'a>]),
    /// `a ? b : c ? d : e`, as the pairs of a condition and its value, and the last value.
    Conditional(&'a [(Node<'a>, Node<'a>)], Node<'a>),
    Comma(&'a [Node<'a>]),
    Assign(Node<'a>, Node<'a>),
    Update(&'a Update<'a>),
    /// Starts the life of a hidden variable, with this value.
    Bind(LocalId, Node<'a>),
    Call(Node<'a>, &'a [Node<'a>]),
    Builtin(Builtin, &'a [Node<'a>]),
    /// The size of a type that is known only at run time.
    SizeOf(&'a Type<'a>),
    /// A statement expression, and its value.
    Statements(&'a [Stmt<'a>], Option<Node<'a>>),
}

/// A floating-point scalar, in a variable, that a `reorder` clause names.
#[derive(Clone, Copy)]
pub struct Reordered {
    pub variable: Variable,
    pub offset: u64,
    pub scalar: Scalar,
    pub span: Span,
}

/// A compound assignment, an increment or a decrement.
#[derive(Clone, Copy)]
pub struct Update<'a> {
    pub target: Node<'a>,
    pub op: Operator,
    pub operand: Node<'a>,
    /// The type to which the old value is converted for the operation.
    pub via: Type<'a>,
    pub gives_old_value: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Operator {
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Self::Shl | Self::Shr)
    }
}

/// An operator that stands between its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Infix {
    Plain(Operator),
    And,
    Or,
}

impl Infix {
    pub fn from_text(text: &str) -> Option<Self> {
        Some(Self::Plain(match text.as_bytes() {
            b"&&" => return Some(Self::And),
            b"||" => return Some(Self::Or),
            b"+" => Operator::Add,
            b"-" => Operator::Sub,
            b"*" => Operator::Mul,
            b"/" => Operator::Div,
            b"%" => Operator::Rem,
            b"&" => Operator::And,
            b"|" => Operator::Or,
            b"^" => Operator::Xor,
            b"<<" => Operator::Shl,
            b">>" => Operator::Shr,
            b"==" => Operator::Eq,
            b"!=" => Operator::Ne,
            b"<" => Operator::Lt,
            b"<=" => Operator::Le,
            b">" => Operator::Gt,
            b">=" => Operator::Ge,
            _ => return None,
        }))
    }

    /// From 1, for the operator that binds least.
    pub fn precedence(self) -> u8 {
        use Operator::*;
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::Plain(Or) => 3,
            Self::Plain(Xor) => 4,
            Self::Plain(And) => 5,
            Self::Plain(Eq | Ne) => 6,
            Self::Plain(Lt | Le | Gt | Ge) => 7,
            Self::Plain(Shl | Shr) => 8,
            Self::Plain(Add | Sub) => 9,
            Self::Plain(Mul | Div | Rem) => 10,
        }
    }
}

/// An operation that looks like a call and becomes a few instructions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Unary(UnaryOp),
    Fma,
    Abs,
    FindFirstSet,
    Parity,
    SwapBytes,
    IsNan,
    /// 1 for infinity, -1 for minus infinity, and otherwise 0.
    InfinitySign,
    IsFinite,
    SignBit,
    BitCast,
    /// `a, b, result`: stores the wrapped result, and tells whether it differs from the true one.
    Overflow(Operator),
    /// `value`, which is expected to be true, or to be false.
    Expect(bool),
    Unreachable,
    Copy,
    Fill,
    /// `list`, by its address.
    VaStart,
    VaArg,
    Lane(LaneOp),
    Vector(VectorOp),
}

/// What VecIMP adds to the operations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VectorOp {
    /// One operand for each lane.
    Literal,
    CurrentMask,
    /// `active, inactive`.
    ByActivity,
    /// `callee, arguments…`: a call for each active lane.
    EachLane,
    /// `vector, lane`.
    Get,
    /// `object, lane, value`.
    Set,
    /// `mask, first lane`.
    Scan,
    /// `vector, distance`.
    ShiftLanes,
}

/// One step in initializing an object. A later step overrides an earlier one, and what none covers is zero.
#[derive(Clone, Copy)]
pub struct Initial<'a> {
    pub offset: u64,
    pub value: InitialValue<'a>,
}

#[derive(Clone, Copy)]
pub enum InitialValue<'a> {
    /// A scalar or a record.
    Value(Node<'a>),
    Bits(Node<'a>, BitField),
    /// The first bytes of a string literal.
    String(SymbolId, u64),
    /// Clears this many bytes, where a part is initialized a second time.
    Zeros(u64),
}

#[derive(Clone, Copy)]
pub enum Stmt<'a> {
    Expr(Node<'a>),
    Block(&'a [Stmt<'a>]),
    Declare(LocalId, Option<&'a [Initial<'a>]>),
    /// An `if` and each `else if`, and the last `else`.
    If(&'a [(Node<'a>, Stmt<'a>)], Option<&'a Stmt<'a>>),
    Loop(&'a Loop<'a>),
    Switch(&'a Switch<'a>),
    Label(LabelId, Span),
    Goto(LabelId, Span),
    Break(Span),
    Continue(Span),
    Return(Option<Node<'a>>, Span),
    /// Runs once, with all lanes active, if any is.
    Scalar(&'a Stmt<'a>),
    /// Runs when its block is left. The rest of the block is a guarded scope.
    Defer(Node<'a>),
    /// The pragma of an OpenMP construct that only one thread or lane at a time may run.
    Turn(Withdrawal, Span),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LoopForm {
    While,
    Do,
    For,
}

#[derive(Clone, Copy)]
pub struct Loop<'a> {
    pub form: LoopForm,
    /// The span by which the report knows it. `None` if it is only a part of a collapsed nest, or works on vectors.
    pub span: Option<Span>,
    pub keyword: Span,
    pub condition: Option<Node<'a>>,
    pub step: Option<Node<'a>>,
    pub body: Stmt<'a>,
    pub simd: Option<SimdLoop>,
    pub withdrawal: Option<Withdrawal>,
    /// An index into [`Body::tunings`].
    pub tuning: Option<usize>,
    pub reordered: &'a [Reordered],
    /// Present for `omp simd`, whose loop is a guarded scope.
    pub clauses: Option<&'a [Clause<'a>]>,
}

/// A variable of which an `omp simd` loop has its own copy.
#[derive(Clone, Copy)]
pub struct Clause<'a> {
    pub variable: Variable,
    pub role: Role<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Role<'a> {
    Counter,
    Reduction(ReductionOp),
    Linear {
        step: Node<'a>,
        /// In a collapsed nest, it steps on into the next row. This then holds it as the last iteration left it.
        left: Option<LocalId>,
    },
    Private,
    LastPrivate,
    /// The variable is a declared reduction's copy already, and is made of these.
    Parts(&'a [Part]),
}

#[derive(Clone, Copy)]
pub struct Part {
    pub offset: u64,
    pub scalar: Scalar,
    /// Present if it is combined as by one of OpenMP's own reductions.
    pub op: Option<ReductionOp>,
}

#[derive(Clone, Copy)]
pub struct Switch<'a> {
    pub value: Node<'a>,
    /// In rising order.
    pub cases: &'a [Case],
    pub default: Option<LabelId>,
    pub body: Stmt<'a>,
}

#[derive(Clone, Copy)]
pub struct Case {
    pub low: i128,
    pub high: i128,
    pub label: LabelId,
    pub span: Span,
}

impl<'a> Unit<'a> {
    pub fn add_lengths(&mut self, lengths: &'a [Node<'a>]) -> Option<LengthsId> {
        (!lengths.is_empty()).then(|| self.lengths.push(lengths))
    }

    /// A variable's name and type.
    pub fn describe(&self, variable: Variable) -> (&'a str, Type<'a>) {
        match variable {
            Variable::Local(id) => (self.locals[id].name, self.locals[id].ty),
            Variable::Static(id) => (self.symbols[id].name, self.symbols[id].ty),
        }
    }
}

impl<'a> Expr<'a> {
    /// Whether it designates an object or a function, rather than being a value.
    pub fn is_place(&self) -> bool {
        matches!(self.whole().kind, ExprKind::Variable(_) | ExprKind::Literal(..) | ExprKind::Deref(_))
    }

    /// The outermost record of which it is a member; itself if it is none.
    pub fn whole(&self) -> &Self {
        let mut whole = self;
        while let ExprKind::Member(record, _) = whole.kind {
            whole = record;
        }
        whole
    }

    /// How many objects it designates: one for each lane of the pointer that leads to it.
    pub fn address_lanes(&self) -> u16 {
        if let ExprKind::Deref(pointer) = self.whole().kind { pointer.ty.lanes } else { 1 }
    }

    /// The bit-field that it designates, or whose value it is.
    pub fn bit_field(&self) -> Option<BitField> {
        match self.kind {
            ExprKind::Member(_, member) => member.bits,
            ExprKind::Load(place) | ExprKind::Assign(place, _) => place.bit_field(),
            ExprKind::Update(update) => update.target.bit_field(),
            _ => None,
        }
    }

    pub fn without_conversions(&self) -> &Self {
        let mut inner = self;
        while let ExprKind::Convert(operand) = inner.kind {
            inner = operand;
        }
        inner
    }

    /// Whether it surely neither names `variable` nor assigns anything.
    pub fn is_independent_of(&'a self, variable: Variable) -> bool {
        use ExprKind::*;
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            match expr.kind {
                Variable(named) if named == variable => return false,
                Literal(..) | Assign(..) | Update(_) | Statements(..) => return false,
                Variable(_) | Constant(_) | SizeOf(_) => {}
                Deref(a) | Member(a, _) | Load(a) | Address(a) | Convert(a) => pending.push(a),
                Negate(a) | Complement(a) | Not(a) | Bind(_, a) => pending.push(a),
                Binary(_, a, b) => pending.extend([a, b]),
                And(list) | Or(list) | Comma(list) | Builtin(_, list) => pending.extend(list),
                Call(callee, args) => pending.extend(args.iter().chain([&callee])),
                Conditional(arms, last) => pending.extend(arms.iter().flat_map(|&(a, b)| [a, b]).chain([last])),
            }
        }
        true
    }
}

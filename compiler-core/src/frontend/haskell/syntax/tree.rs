//! The syntax tree.

use std::rc::Rc;

use crate::source::Span;

pub type Name = Rc<str>;

/// The qualifier of names in the base library, which no import can hide and no program can write.
pub const BASE: &str = "#";

#[derive(Clone, Debug)]
pub struct Ident {
    pub qualifier: Option<Name>,
    pub name: Name,
    pub span: Span,
}

impl Ident {
    pub fn plain(name: impl Into<Name>, span: Span) -> Self {
        Self { qualifier: None, name: name.into(), span }
    }

    pub fn base(name: &str, span: Span) -> Self {
        Self { qualifier: Some(BASE.into()), name: name.into(), span }
    }

    pub fn tuple(size: usize, span: Span) -> Self {
        Self::base(&tuple_name(size), span)
    }

    pub fn is_constructor(&self) -> bool {
        self.name.starts_with(|first: char| first.is_uppercase() || matches!(first, ':' | '(' | '['))
    }
}

impl std::fmt::Display for Ident {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.qualifier.as_deref() {
            None | Some(BASE) => write!(out, "{}", self.name),
            Some(qualifier) => write!(out, "{qualifier}.{}", self.name),
        }
    }
}

pub const LARGEST_TUPLE: usize = 15;

pub fn tuple_name(size: usize) -> String {
    format!("({})", ",".repeat(size.saturating_sub(1)))
}

#[derive(Default)]
pub struct Module {
    pub name: Option<Ident>,
    pub exports: Vec<Item>,
    pub imports: Vec<Import>,
    pub types: Vec<TypeDeclaration>,
    pub classes: Vec<Class>,
    pub instances: Vec<Instance>,
    pub values: Declarations,
    /// It has `NoMonomorphismRestriction`.
    pub generalizes_all: bool,
}

pub struct Import {
    pub module: Ident,
    pub qualified: bool,
    pub alias: Option<Name>,
    pub hiding: bool,
    pub items: Option<Vec<Item>>,
}

/// An entry of an import or export list.
pub struct Item {
    pub name: Ident,
    /// `T(..)`.
    pub with_all: bool,
    pub members: Vec<Ident>,
}

pub struct TypeDeclaration {
    pub name: Ident,
    pub params: Vec<Name>,
    pub body: TypeBody,
}

impl TypeDeclaration {
    pub fn constructors(&self) -> &[Constructor] {
        if let TypeBody::Data { constructors, .. } = &self.body { constructors } else { &[] }
    }

    /// The names of the fields, each once though several constructors may have it.
    pub fn labels(&self) -> Vec<&Ident> {
        let fields = self.constructors().iter().flat_map(|constructor| &constructor.fields);
        let mut seen = rustc_hash::FxHashSet::default();
        fields.filter_map(|(label, _)| label.as_ref()).filter(|label| seen.insert(&label.name)).collect()
    }
}

pub enum TypeBody {
    Synonym(Rc<Type>),
    Data { constructors: Vec<Constructor>, deriving: Vec<Ident> },
}

pub struct Constructor {
    pub name: Ident,
    pub fields: Vec<(Option<Ident>, Rc<Type>)>,
    /// Its precedence, if it was declared between its two fields.
    pub infix: Option<u8>,
}

impl Constructor {
    pub fn labels(&self) -> Vec<Name> {
        self.fields.iter().filter_map(|(label, _)| Some(label.as_ref()?.name.clone())).collect()
    }
}

pub struct Class {
    pub context: Vec<Rc<Type>>,
    pub name: Ident,
    pub params: Vec<Name>,
    pub body: Declarations,
}

pub struct Instance {
    pub head: Scheme,
    pub methods: Vec<Rc<Binding>>,
}

#[derive(Debug)]
pub enum Type {
    Variable(Ident),
    Constructor(Ident),
    Apply(Rc<Type>, Rc<Type>),
}

impl Type {
    /// The type at the head, and what it is applied to.
    pub fn spine(&self) -> (&Self, Vec<&Self>) {
        let (mut head, mut args) = (self, Vec::new());
        while let Self::Apply(function, arg) = head {
            args.push(&**arg);
            head = function;
        }
        args.reverse();
        (head, args)
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Variable(ident) | Self::Constructor(ident) => ident.span,
            Self::Apply(function, arg) => function.span().to(arg.span()),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Scheme {
    /// The variables after `forall`, which are in scope in the definition.
    pub forall: Vec<Name>,
    pub context: Vec<Rc<Type>>,
    pub ty: Rc<Type>,
}

#[derive(Debug, Default)]
pub struct Declarations {
    pub signatures: Vec<(Ident, Scheme)>,
    pub bindings: Vec<Rc<Binding>>,
}

/// A function or a variable. A pattern binding has become one variable for the whole and one for each part.
#[derive(Debug)]
pub struct Binding {
    pub name: Ident,
    pub clauses: Vec<Clause>,
    pub strict: bool,
}

#[derive(Debug)]
pub struct Clause {
    pub patterns: Vec<Rc<Pattern>>,
    pub branches: Vec<(Vec<Guard>, Expr)>,
    /// What `where` declares.
    pub locals: Declarations,
    pub span: Span,
}

impl Clause {
    pub fn plain(patterns: Vec<Rc<Pattern>>, body: Expr) -> Self {
        Self { patterns, span: body.span, branches: vec![(Vec::new(), body)], locals: Declarations::default() }
    }
}

/// Also a statement of a `do` block, or a qualifier of a list comprehension.
#[derive(Debug)]
pub enum Guard {
    Test(Expr),
    Bind(Rc<Pattern>, Expr),
    Let(Declarations),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    /// A variable or a constructor.
    Name(Ident),
    Literal(Literal),
    Apply(Box<Expr>, Vec<Expr>),
    Lambda(Vec<Clause>),
    Let(Declarations, Box<Expr>),
    /// `case`, or with nothing to look at, `if`.
    Match(Vec<Expr>, Vec<Clause>),
    Typed(Box<Expr>, Scheme),
    List(Vec<Expr>),
    /// Builds a record if the expression is a constructor, and otherwise updates it.
    Record(Box<Expr>, Vec<(Ident, Expr)>),
}

impl Expr {
    pub fn name(ident: Ident) -> Self {
        Self { span: ident.span, kind: ExprKind::Name(ident) }
    }

    pub fn integer(value: i128, span: Span) -> Self {
        Self { kind: ExprKind::Literal(Literal::Integer(value)), span }
    }

    pub fn apply(self, args: Vec<Self>) -> Self {
        let span = args.iter().fold(self.span, |span, arg| span.to(arg.span));
        if args.is_empty() { self } else { Self { kind: ExprKind::Apply(Box::new(self), args), span } }
    }

    /// Applies a function of the base library.
    pub fn call(function: &str, span: Span, args: Vec<Self>) -> Self {
        Self::name(Ident::base(function, span)).apply(args)
    }

    pub fn lambda(patterns: Vec<Rc<Pattern>>, body: Self) -> Self {
        Self { span: body.span, kind: ExprKind::Lambda(vec![Clause::plain(patterns, body)]) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Integer(i128),
    /// In decimal, so that each type rounds it once.
    Fraction(Name),
    Char(char),
    String(Name),
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Wildcard,
    Variable(Ident),
    As(Ident, Rc<Pattern>),
    Bang(Rc<Pattern>),
    Lazy(Rc<Pattern>),
    Literal { literal: Literal, negative: bool },
    Constructor(Ident, Vec<Rc<Pattern>>),
    Record(Ident, Vec<(Ident, Rc<Pattern>)>),
    Nil,
    Cons(Rc<Pattern>, Rc<Pattern>),
    Typed(Rc<Pattern>, Rc<Type>),
}

impl Pattern {
    pub fn new(kind: PatternKind, span: Span) -> Rc<Self> {
        Rc::new(Self { kind, span })
    }

    pub fn variable(ident: Ident) -> Rc<Self> {
        let span = ident.span;
        Self::new(PatternKind::Variable(ident), span)
    }

    pub fn collect_variables<'a>(&'a self, found: &mut Vec<&'a Ident>) {
        use PatternKind::*;
        match &self.kind {
            Wildcard | Literal { .. } | Nil => {}
            Variable(ident) => found.push(ident),
            As(ident, inner) => {
                found.push(ident);
                inner.collect_variables(found);
            }
            Bang(inner) | Lazy(inner) | Typed(inner, _) => inner.collect_variables(found),
            Constructor(_, fields) => fields.iter().for_each(|field| field.collect_variables(found)),
            Record(_, fields) => fields.iter().for_each(|(_, field)| field.collect_variables(found)),
            Cons(head, tail) => [head, tail].into_iter().for_each(|part| part.collect_variables(found)),
        }
    }
}

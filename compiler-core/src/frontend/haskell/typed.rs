//! The program after type checking: a small lazy language with no patterns, in which each use of a polymorphic
//! variable names its types. There are no dictionaries, since staging knows every type.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};

use super::syntax::{Literal, Name};
use super::types::{DataId, Node, Type, Types};
use crate::ir::Scalar;
use crate::source::Span;

macro_rules! ids {
    ($($name:ident)+) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, "id");
    )+};
}
pub(super) use ids;

ids!(VariableId ConstructorId ClassId);

/// The variables that one `let`, `where` or pattern binds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Group(pub u32);

pub enum Term {
    /// Within its own recursive group, a variable without a signature lists no types: they stay as they are.
    Variable {
        id: VariableId,
        types: Vec<Type>,
        span: Span,
    },
    Constructor(ConstructorId),
    Truth(bool),
    Literal {
        literal: Literal,
        ty: Type,
        span: Span,
    },
    /// A list of number literals, each perhaps negated.
    Table {
        entries: Vec<(Literal, bool)>,
        element: Type,
        otherwise: Rc<Term>,
    },
    Apply(Rc<Term>, Vec<Rc<Term>>),
    Lambda(Vec<VariableId>, Rc<Term>),
    Let(Group, Rc<Term>),
    If {
        condition: Rc<Term>,
        arms: [Rc<Term>; 2],
        ty: Type,
        span: Span,
    },
    /// Evaluates the first, and is the second.
    Seq(Rc<Term>, Rc<Term>),
    Is(ConstructorId, Rc<Term>),
    Field(ConstructorId, usize, Rc<Term>),
    Fail(Span, String),
}

#[derive(Clone)]
pub struct Constraint {
    pub class: ClassId,
    /// The first decides the instance, and with that the others.
    pub args: Vec<Type>,
    pub span: Span,
}

pub struct Scheme {
    pub variables: Vec<Type>,
    pub context: Vec<Constraint>,
    pub ty: Type,
}

impl Scheme {
    pub fn plain(ty: Type) -> Rc<Self> {
        Rc::new(Self { variables: Vec::new(), context: Vec::new(), ty })
    }

    pub fn with(&self, types: &[Type]) -> Vec<(Type, Type)> {
        self.variables.iter().copied().zip(types.iter().copied()).collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Parameter,
    Local(Group),
    TopLevel,
    Method(ClassId),
    /// Declared by a library, and defined by the compiler.
    Primitive,
}

pub struct Variable {
    pub name: Name,
    pub span: Span,
    pub place: Place,
    /// Whether the user wrote it, so that the report may speak of it.
    pub is_visible: bool,
    pub is_recursive: bool,
    pub scheme: Rc<Scheme>,
    pub body: Option<Rc<Term>>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Number {
    pub scalar: Scalar,
    pub signed: bool,
}

/// How the values of a type are held.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Constructors,
    Number(Number),
    Truth,
    Function,
    /// `IO a`, which is a function from `()` to `Done a`.
    Action,
    /// A length, and one array for each scalar of an element.
    Buffer,
    /// Holds functions, so it must pass through these two library functions to be held at run time.
    Packed {
        pack: &'static str,
        unpack: &'static str,
    },
}

impl Form {
    pub fn of_library_type(name: &str) -> Self {
        let number = |scalar, signed| Self::Number(Number { scalar, signed });
        match name {
            "Int" | "Int64" | "Integer" => number(Scalar::I64, true),
            "Int32" | "Char" => number(Scalar::I32, true),
            "Int16" => number(Scalar::I16, true),
            "Int8" => number(Scalar::I8, true),
            "Word" | "Word64" => number(Scalar::I64, false),
            "Word32" => number(Scalar::I32, false),
            "Word16" => number(Scalar::I16, false),
            "Word8" => number(Scalar::I8, false),
            "Float" => number(Scalar::F32, true),
            "Double" => number(Scalar::F64, true),
            "Bool" => Self::Truth,
            "->" => Self::Function,
            "IO" => Self::Action,
            "Buffer" => Self::Buffer,
            "Seq" => Self::Packed { pack: "buffer", unpack: "fromBuffer" },
            "Array" => Self::Packed { pack: "packArray", unpack: "unpackArray" },
            _ => Self::Constructors,
        }
    }
}

pub struct Data {
    pub name: Name,
    pub ty: Type,
    pub params: Vec<Type>,
    pub constructors: Vec<ConstructorId>,
    pub form: Form,
}

pub struct Constructor {
    pub name: Name,
    pub data: DataId,
    /// Its place among the constructors of its type.
    pub tag: usize,
    pub fields: Vec<Type>,
    /// The functions that select the fields; empty unless it is a record.
    pub selectors: Vec<VariableId>,
    pub infix: Option<u8>,
}

#[derive(Default)]
pub struct Program {
    pub types: Types,
    pub data: PrimaryMap<DataId, Data>,
    pub constructors: PrimaryMap<ConstructorId, Constructor>,
    pub variables: PrimaryMap<VariableId, Variable>,
}

impl Program {
    pub fn form(&self, ty: Type) -> Option<Form> {
        self.types.head(ty).map(|data| self.data[data].form)
    }

    pub fn is_named(&self, ty: Type, name: &str) -> bool {
        self.types.head(ty).is_some_and(|data| *self.data[data].name == *name)
    }

    /// The argument and result of a function type.
    pub fn arrow(&self, ty: Type) -> Option<(Type, Type)> {
        let Node::Apply(partial, result) = *self.types.node(ty) else { return None };
        let Node::Apply(_, arg) = *self.types.node(partial) else { return None };
        (self.form(ty) == Some(Form::Function)).then_some((arg, result))
    }

    /// The types of a constructor's fields, where it builds a `ty`.
    pub fn fields(&mut self, constructor: ConstructorId, ty: Type) -> Vec<Type> {
        let Constructor { data, fields, .. } = &self.constructors[constructor];
        let substitution: Vec<_> = self.data[*data].params.iter().copied().zip(self.types.spine(ty).1).collect();
        fields.iter().map(|&field| self.types.substitute(field, &substitution)).collect()
    }

    /// A type as the user would write it.
    pub fn describe(&self, ty: Type) -> String {
        if self.types.is_too_large(ty) { "…".to_owned() } else { self.describe_at(ty, 0) }
    }

    /// `binding` is 1 left of an arrow, and 2 in an argument.
    pub fn describe_at(&self, ty: Type, binding: u8) -> String {
        let (head, args) = self.types.spine(ty);
        let applied = |name: &str, args: &[Type]| {
            let text = args.iter().fold(name.to_owned(), |text, &arg| text + " " + &self.describe_at(arg, 2));
            (text, if args.is_empty() { 2 } else { 1 })
        };
        let name = match self.types.node(head) {
            Node::Data(data) => &*self.data[*data].name,
            Node::Rigid { name, .. } => name,
            _ => "_",
        };
        let (text, strength) = match (name, &args[..]) {
            ("->", &[from, to]) => (format!("{} -> {}", self.describe_at(from, 1), self.describe_at(to, 0)), 0),
            (":.", &[left, right]) => (format!("{} :. {}", self.describe_at(left, 1), self.describe_at(right, 1)), 1),
            ("Seq", &[kind, element]) if self.is_named(kind, "Linked") => match self.is_named(element, "Char") {
                true => ("String".to_owned(), 2),
                false => (format!("[{}]", self.describe_at(element, 0)), 2),
            },
            ("Seq", [kind, rest @ ..]) if self.is_named(*kind, "Boxed") => applied("Data.Vector.Vector", rest),
            ("Seq", [_, rest @ ..]) => applied("Vector", rest),
            _ if name.starts_with('(') => {
                (format!("({})", args.iter().map(|&arg| self.describe_at(arg, 0)).collect::<Vec<_>>().join(", ")), 2)
            }
            _ => applied(name, &args),
        };
        if strength < binding { format!("({text})") } else { text }
    }
}

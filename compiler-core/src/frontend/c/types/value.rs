//! A type, as a small value that points into the arena.

use cranelift_entity::entity_impl;

use super::int::Int;
use crate::frontend::c::ids::{LengthsId, LocalId};
use crate::ir::Scalar;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RecordId(u32);
entity_impl!(RecordId, "record");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AliasId(u32);
entity_impl!(AliasId, "alias");

#[derive(Clone, Copy)]
pub struct Type<'a> {
    pub kind: Kind<'a>,
    /// Those of an array are on its element.
    pub qualifiers: Qualifiers,
    /// The typedef or enum by which the source named it.
    pub alias: Option<AliasId>,
    /// How many types it is made of, counting a record as one. Limiting this bounds every walk over a type.
    pub weight: u16,
    /// The vector length of a number or pointer, or of a struct's unbound members. An array's is on its element.
    pub lanes: u16,
    pub binding: Binding,
}

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    /// Of a name whose declaration was faulty. Using the name fails without a message.
    Error,
    Void,
    Int(Int),
    Float,
    Double,
    /// May be named, in a prototype for instance, but no object or value has it.
    LongDouble,
    Pointer(&'a Type<'a>),
    Array(&'a Array<'a>),
    Function(&'a FunctionType<'a>),
    Record(RecordId),
}

/// Where a type's length comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    /// From the initializer, the argument, the struct around it or the context.
    Unbound,
    /// `block`.
    Context,
    /// `block[N]`, `scalar`, `uniform` or `varying`.
    Fixed,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Qualifiers {
    pub constant: bool,
    pub volatile: bool,
    pub restrict: bool,
}

impl std::ops::BitOr for Qualifiers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            constant: self.constant | other.constant,
            volatile: self.volatile | other.volatile,
            restrict: self.restrict | other.restrict,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Array<'a> {
    pub element: Type<'a>,
    pub length: Length,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    Fixed(u64),
    Unknown,
    /// Held by a hidden variable of type `size_t`.
    Variable(LocalId),
}

#[derive(Clone, Copy)]
pub struct FunctionType<'a> {
    pub result: Type<'a>,
    pub params: &'a [Parameter<'a>],
    pub variadic: bool,
    /// False for `f()` and for the old style of definition, which say nothing of the arguments.
    pub prototyped: bool,
    /// Sets the lengths of the parameters' variable-length arrays. A definition runs it on entry.
    pub lengths: Option<LengthsId>,
    /// For an instance of a VecIMP function that only this file calls, the length of its caller's context. Above 1,
    /// the caller's mask is its last argument.
    pub context: Option<u16>,
}

#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    pub ty: Type<'a>,
    /// Present if it has a name.
    pub local: Option<LocalId>,
}

impl<'a> From<Kind<'a>> for Type<'a> {
    fn from(kind: Kind<'a>) -> Self {
        let parts = match kind {
            Kind::Pointer(to) => to.weight,
            Kind::Array(array) => array.element.weight,
            Kind::Function(function) => {
                function.params.iter().fold(function.result.weight, |sum, param| sum.saturating_add(param.ty.weight))
            }
            _ => 0,
        };
        let (qualifiers, weight) = (Qualifiers::default(), parts.saturating_add(1));
        Self { kind, qualifiers, alias: None, weight, lanes: 1, binding: Binding::Unbound }
    }
}

impl From<Int> for Type<'_> {
    fn from(int: Int) -> Self {
        Kind::Int(int).into()
    }
}

impl<'a> Type<'a> {
    pub fn unqualified(self) -> Self {
        let alias = self.alias.filter(|_| self.qualifiers == Qualifiers::default());
        Self { qualifiers: Qualifiers::default(), alias, ..self }
    }

    pub fn int(self) -> Option<Int> {
        if let Kind::Int(int) = self.kind { Some(int) } else { None }
    }

    pub fn pointee(self) -> Option<Self> {
        if let Kind::Pointer(to) = self.kind { Some(*to) } else { None }
    }

    pub fn array(self) -> Option<&'a Array<'a>> {
        if let Kind::Array(array) = self.kind { Some(array) } else { None }
    }

    pub fn function(self) -> Option<&'a FunctionType<'a>> {
        if let Kind::Function(function) = self.kind { Some(function) } else { None }
    }

    pub fn record(self) -> Option<RecordId> {
        if let Kind::Record(id) = self.kind { Some(id) } else { None }
    }

    pub fn is_error(self) -> bool {
        matches!(self.kind, Kind::Error)
    }

    pub fn is_void(self) -> bool {
        matches!(self.kind, Kind::Void)
    }

    pub fn is_bool(self) -> bool {
        self.int() == Some(Int::BOOL)
    }

    pub fn is_int(self) -> bool {
        self.int().is_some()
    }

    pub fn is_signed(self) -> bool {
        self.int().is_some_and(|int| int.signed)
    }

    pub fn is_floating(self) -> bool {
        matches!(self.kind, Kind::Float | Kind::Double)
    }

    pub fn is_arithmetic(self) -> bool {
        self.is_int() || self.is_floating()
    }

    pub fn is_pointer(self) -> bool {
        self.pointee().is_some()
    }

    pub fn is_scalar(self) -> bool {
        self.is_arithmetic() || self.is_pointer()
    }

    pub fn is_aggregate(self) -> bool {
        matches!(self.kind, Kind::Array(_) | Kind::Record(_))
    }

    /// The type that holds a value of this type in the IR. An aggregate is held by its address.
    pub fn scalar(self) -> Scalar {
        match self.kind {
            Kind::Int(int) => int.scalar(),
            Kind::Float => Scalar::F32,
            Kind::Double => Scalar::F64,
            Kind::Pointer(_) | Kind::Array(_) | Kind::Function(_) | Kind::Record(_) => Scalar::Ptr,
            Kind::Error | Kind::Void | Kind::LongDouble => Scalar::Void,
        }
    }

    /// The arrays that it consists of, from the outermost in.
    pub fn dimensions(self) -> impl Iterator<Item = &'a Array<'a>> {
        std::iter::successors(self.array(), |array| array.element.array())
    }

    /// What is left when all dimensions are taken off.
    pub fn innermost(self) -> Self {
        self.dimensions().last().map_or(self, |array| array.element)
    }

    pub fn has_variable_size(self) -> bool {
        self.dimensions().any(|array| matches!(array.length, Length::Variable(_)))
    }

    /// Whether it is, or points to, an array of variable length.
    pub fn is_variably_modified(self) -> bool {
        std::iter::successors(Some(self), |ty| ty.innermost().pointee()).any(Self::has_variable_size)
    }

    pub fn is_compatible(self, other: Self) -> bool {
        self.qualifiers == other.qualifiers && self.is_like(other)
    }

    /// Whether the two are compatible, but for their own qualifiers.
    pub fn is_like(self, other: Self) -> bool {
        match (self.kind, other.kind) {
            (Kind::Error, _) | (_, Kind::Error) => true,
            _ if self.lanes != other.lanes => false,
            (Kind::Int(a), Kind::Int(b)) => a == b,
            (Kind::Pointer(a), Kind::Pointer(b)) => a.is_compatible(*b),
            (Kind::Array(a), Kind::Array(b)) => {
                let differ = matches!((a.length, b.length), (Length::Fixed(a), Length::Fixed(b)) if a != b);
                !differ && a.element.is_like(b.element)
            }
            (Kind::Function(a), Kind::Function(b)) => {
                let same_params = || {
                    (a.variadic, a.params.len()) == (b.variadic, b.params.len())
                        && a.params.iter().zip(b.params).all(|(a, b)| a.ty.is_like(b.ty))
                };
                a.result.is_like(b.result) && (!a.prototyped || !b.prototyped || same_params())
            }
            (Kind::Record(a), Kind::Record(b)) => a == b,
            (a, b) => std::mem::discriminant(&a) == std::mem::discriminant(&b),
        }
    }
}

//! What a function takes and gives.

use std::sync::Arc;

use super::aggregate::Aggregate;
use super::types::Type;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    pub params: Vec<Param>,
    pub returns: Vec<Param>,
    /// For a variadic function, the number of named parameters.
    pub variadic_from: Option<u32>,
}

impl Signature {
    pub fn new(params: impl IntoIterator<Item = Type>, returns: impl IntoIterator<Item = Type>) -> Self {
        Self {
            params: params.into_iter().map(Param::from).collect(),
            returns: returns.into_iter().map(Param::from).collect(),
            variadic_from: None,
        }
    }

    /// Whether the same values go in and out, whatever else is promised of them.
    pub fn has_types_of(&self, other: &Self) -> bool {
        let same = |a: &[Param], b: &[Param]| a.iter().map(|param| param.ty).eq(b.iter().map(|param| param.ty));
        same(&self.params, &other.params) && same(&self.returns, &other.returns)
    }

    /// The type of a call with this signature.
    pub fn call_type(&self) -> Type {
        if let [only] = &self.returns[..] { only.ty } else { Type::VOID }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Param {
    pub ty: Type,
    pub passing: Passing,
}

impl From<Type> for Param {
    fn from(ty: Type) -> Self {
        Self { ty, passing: Passing::Plain }
    }
}

/// Structs travel as pointers in the IR, whatever the target. The back ends apply the C ABI.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Passing {
    Plain,
    /// A narrow integer that the C ABI extends to 32 bits.
    SignExtended,
    ZeroExtended,
    /// A pointer declared `restrict`.
    Restrict,
    /// The caller passes the address of a struct, and the callee sees the address of its own copy.
    ByValue(Arc<Aggregate>),
    /// The first parameter: where the callee writes the struct that it returns. Nothing else points there.
    Returned(Arc<Aggregate>),
}

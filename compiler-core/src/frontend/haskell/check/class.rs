//! What the checker keeps of a class and its instances.

use crate::frontend::haskell::syntax::Name;
use crate::frontend::haskell::typed::{Constraint, VariableId};
use crate::frontend::haskell::types::{DataId, Type};
use crate::source::Span;

pub struct Class {
    pub name: Name,
    pub params: Vec<Type>,
    pub context: Vec<Constraint>,
    pub methods: Vec<VariableId>,
    pub defaults: Vec<(VariableId, VariableId)>,
    pub instances: Vec<Instance>,
}

pub struct Instance {
    pub variables: Vec<Type>,
    pub head: Vec<Type>,
    pub context: Vec<Constraint>,
    pub span: Span,
    /// Each method that it defines, and the definition.
    pub methods: Vec<(VariableId, VariableId)>,
    /// The type that its methods have yet to be derived for.
    pub underived: Option<DataId>,
}

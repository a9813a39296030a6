//! The names that a module can see.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::frontend::haskell::syntax::{self, Name};
use crate::frontend::haskell::typed::{ClassId, ConstructorId, VariableId};
use crate::frontend::haskell::types::{DataId, Type};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct NamespaceId(pub usize);

impl NamespaceId {
    pub const BASE: Self = Self(0);
    pub const REPA: Self = Self(1);
    pub const USER: Self = Self(2);
}

#[derive(Clone, PartialEq)]
pub enum Entity {
    /// Lists and vectors share their functions. `kind` is what this name fixes their type variable `k` to.
    Variable {
        id: VariableId,
        kind: Option<Type>,
    },
    Constructor(ConstructorId),
    Data(DataId),
    Synonym(Rc<Synonym>),
    Class(ClassId),
}

pub struct Synonym {
    pub params: Vec<Name>,
    pub body: Rc<syntax::Type>,
    pub namespace: NamespaceId,
}

impl PartialEq for Synonym {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

pub type Table = FxHashMap<(Option<Name>, Name), SmallVec<[Entity; 1]>>;

#[derive(Default)]
pub struct Namespace {
    /// The name of the user's module, which may qualify its own definitions.
    pub module: Option<Name>,
    pub values: Table,
    pub types: Table,
}

impl Namespace {
    pub fn add(&mut self, qualifier: Option<Name>, name: Name, entity: Entity) {
        let is_value = matches!(entity, Entity::Variable { .. } | Entity::Constructor(_));
        let entities = if is_value { &mut self.values } else { &mut self.types }.entry((qualifier, name)).or_default();
        if !entities.contains(&entity) {
            entities.push(entity);
        }
    }

    pub fn value(&self, name: &str) -> Option<Entity> {
        self.values.get(&(None, name.into())).map(|entities| entities[0].clone())
    }

    pub fn ty(&self, name: &str) -> Option<Entity> {
        self.types.get(&(None, name.into())).map(|entities| entities[0].clone())
    }
}

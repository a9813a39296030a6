//! What each name stands for.

use super::checker::Checker;
use super::namespace::{Entity, Namespace, NamespaceId, Table};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::library;
use crate::frontend::haskell::syntax::{self, BASE, Ident, Name};
use crate::frontend::haskell::typed::{ClassId, ConstructorId, VariableId};
use crate::frontend::haskell::types::Type;

impl Checker {
    pub(super) fn define(&mut self, name: &Name, entity: Entity) {
        let namespace = &mut self.namespaces[self.namespace.0];
        if let Some(module) = namespace.module.clone() {
            namespace.add(Some(module), name.clone(), entity.clone());
        }
        namespace.add(None, name.clone(), entity);
    }

    pub(super) fn find_value(&self, ident: &Ident) -> Result<Entity> {
        let local = self.locals.iter().rev().find(|(name, _)| ident.qualifier.is_none() && *name == ident.name);
        match local {
            Some(&(_, id)) => Ok(Entity::Variable { id, kind: None }),
            None => Ok(match self.find(ident, |namespace| &namespace.values)? {
                Entity::Variable { id, .. } if ident.qualifier.as_deref() == Some(BASE) => self.at_kind(id, "Linked"),
                entity => entity,
            }),
        }
    }

    pub(super) fn find_type(&self, ident: &Ident) -> Result<Entity> {
        self.find(ident, |namespace| &namespace.types)
    }

    pub(super) fn find_constructor(&self, ident: &Ident) -> Result<ConstructorId> {
        match self.find_value(ident)? {
            Entity::Constructor(id) => Ok(id),
            _ => Err(Diagnostic::error(ident.span, format!("`{ident}` is not a constructor"))),
        }
    }

    pub(super) fn find_class(&self, ident: &Ident) -> Result<ClassId> {
        match self.find_type(ident)? {
            Entity::Class(id) => Ok(id),
            _ => Err(Diagnostic::error(ident.span, format!("`{ident}` is not a class"))),
        }
    }

    pub(super) fn kind_variable(&self, id: VariableId) -> Option<Type> {
        self.program.variables[id].scheme.variables.iter().copied().find(|&variable| &*self.rigid_name(variable) == "k")
    }

    pub(super) fn at_kind(&self, id: VariableId, kind: &str) -> Entity {
        Entity::Variable { id, kind: self.kind_variable(id).map(|_| self.library_type(kind)) }
    }

    fn find(&self, ident: &Ident, table: impl Fn(&Namespace) -> &Table) -> Result<Entity> {
        let look = |namespace: NamespaceId, qualifier| {
            table(&self.namespaces[namespace.0]).get(&(qualifier, ident.name.clone()))
        };
        let found = match ident.qualifier.as_deref() {
            Some(BASE) => look(NamespaceId::BASE, None),
            _ if self.namespace == NamespaceId::USER => look(self.namespace, ident.qualifier.clone()),
            _ => look(self.namespace, None).or_else(|| look(NamespaceId::BASE, None)),
        };
        match found.map(|entities| &entities[..]) {
            Some([only]) => Ok(only.clone()),
            Some(_) => {
                Err(Diagnostic::error(ident.span, format!("`{ident}` is ambiguous: more than one module has it"))
                    .with_help("qualify it, or hide one of them where it is imported"))
            }
            None => Err(not_in_scope(ident)),
        }
    }
}

fn not_in_scope(ident: &Ident) -> Diagnostic {
    if ident.qualifier.as_deref() == Some(BASE) {
        return Diagnostic::error(ident.span, format!("a tuple has at most {} parts", syntax::LARGEST_TUPLE));
    }
    let exports_it = |module: &&library::Module| module.exports().any(|(name, _)| *name == *ident.name);
    let homes: Vec<_> = library::MODULES.iter().filter(exports_it).map(|module| module.name).collect();
    Diagnostic::error(ident.span, format!("`{ident}` is not in scope")).with_help(match homes.is_empty() {
        true => "if it comes from a library, it is not in the subset that Lanewise supports".to_owned(),
        false => format!("`{}` can be imported from {}", ident.name, homes.join(" or ")),
    })
}

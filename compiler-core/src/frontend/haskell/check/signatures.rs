//! Turns written types into types.

use std::rc::Rc;

use super::checker::Checker;
use super::namespace::{Entity, Synonym};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::syntax::{self, Ident, Name};
use crate::frontend::haskell::typed::{Constraint, Scheme};
use crate::frontend::haskell::types::{Node, Type};

/// More synonyms than this inside one another are taken to be a cycle.
const DEEPEST_SYNONYM: usize = 64;

impl Checker {
    pub(super) fn rigid_name(&self, variable: Type) -> Name {
        if let Node::Rigid { name, .. } = self.program.types.node(variable) { name.clone() } else { "".into() }
    }

    /// Makes a type variable for a definition one level down, and brings it into scope.
    pub(super) fn bind_type_variable(&mut self, name: &Name) -> Type {
        let variable = self.program.types.add(Node::Rigid { name: name.clone(), level: self.level + 1 });
        self.type_variables.push((name.clone(), variable));
        variable
    }

    /// Binds the variables of a type that are not in scope yet, from left to right.
    pub(super) fn bind_free_variables(&mut self, ty: &syntax::Type, bound: &mut Vec<Type>) {
        match ty {
            syntax::Type::Variable(ident) if self.type_variables.iter().all(|(name, _)| *name != ident.name) => {
                bound.push(self.bind_type_variable(&ident.name));
            }
            syntax::Type::Apply(function, arg) => {
                [function, arg].into_iter().for_each(|part| self.bind_free_variables(part, bound))
            }
            _ => {}
        }
    }

    pub(super) fn scheme(&mut self, written: &syntax::Scheme) -> Result<Rc<Scheme>> {
        self.scoped(written.ty.span(), |checker| {
            let mut variables: Vec<_> = written.forall.iter().map(|name| checker.bind_type_variable(name)).collect();
            std::iter::once(&written.ty)
                .chain(&written.context)
                .for_each(|ty| checker.bind_free_variables(ty, &mut variables));
            Ok(Rc::new(Scheme { variables, context: checker.context(&written.context)?, ty: checker.ty(&written.ty)? }))
        })
    }

    pub(super) fn context(&mut self, written: &[Rc<syntax::Type>]) -> Result<Vec<Constraint>> {
        written.iter().map(|constraint| self.constraint(constraint)).collect()
    }

    pub(super) fn constraint(&mut self, written: &syntax::Type) -> Result<Constraint> {
        let span = written.span();
        let (syntax::Type::Constructor(name), args) = written.spine() else {
            return Err(Diagnostic::error(span, "expected a class and a type"));
        };
        let class = self.find_class(name)?;
        if args.len() != self.classes[class].params.len() {
            return Err(wrong_count(name, self.classes[class].params.len(), args.len()));
        }
        Ok(Constraint { class, args: args.into_iter().map(|arg| self.convert(arg, 0)).collect::<Result<_>>()?, span })
    }

    /// The type of a value.
    pub(super) fn ty(&mut self, written: &syntax::Type) -> Result<Type> {
        let ty = self.convert(written, 0)?;
        let (head, args) = self.program.types.spine(ty);
        match *self.program.types.node(head) {
            Node::Data(data) if args.len() < self.program.data[data].params.len() => Err(Diagnostic::error(
                written.span(),
                format!("the type `{}` lacks an argument", self.program.describe(ty)),
            )),
            _ => Ok(ty),
        }
    }

    fn convert(&mut self, written: &syntax::Type, synonyms: usize) -> Result<Type> {
        let (head, args) = written.spine();
        // Only values can stand in tuples and around arrows.
        let holds_values =
            matches!(head, syntax::Type::Constructor(name) if name.qualifier.as_deref() == Some(syntax::BASE));
        let convert = |arg| if holds_values && synonyms == 0 { self.ty(arg) } else { self.convert(arg, synonyms) };
        let mut args = args.into_iter().map(convert).collect::<Result<Vec<_>>>()?;
        let head = match head {
            syntax::Type::Constructor(name) => match self.find_type(name)? {
                Entity::Data(data) if args.len() > self.program.data[data].params.len() => {
                    return Err(wrong_count(name, self.program.data[data].params.len(), args.len()));
                }
                Entity::Data(data) => self.program.data[data].ty,
                Entity::Synonym(synonym) => self.expand(name, &synonym, &mut args, synonyms)?,
                _ => return Err(Diagnostic::error(name.span, format!("`{name}` is a class, not a type"))),
            },
            syntax::Type::Variable(ident) => {
                let found = self.type_variables.iter().rev().find(|(name, _)| *name == ident.name);
                found
                    .ok_or_else(|| {
                        Diagnostic::error(ident.span, format!("the type variable `{ident}` is not in scope"))
                    })?
                    .1
            }
            syntax::Type::Apply(..) => unreachable!("a spine starts with no application"),
        };
        Ok(self.program.types.apply(head, args))
    }

    /// Takes the synonym's arguments from `args`.
    fn expand(&mut self, name: &Ident, synonym: &Synonym, args: &mut Vec<Type>, depth: usize) -> Result<Type> {
        if args.len() < synonym.params.len() {
            return Err(wrong_count(name, synonym.params.len(), args.len()));
        }
        let too_large = || Diagnostic::error(name.span, format!("the synonym `{name}` has no end, or is too large"));
        if depth == DEEPEST_SYNONYM {
            return Err(too_large());
        }
        let bound = synonym.params.iter().cloned().zip(args.drain(..synonym.params.len())).collect();
        let outer = (
            std::mem::replace(&mut self.type_variables, bound),
            std::mem::replace(&mut self.namespace, synonym.namespace),
        );
        let expanded = self.convert(&synonym.body, depth + 1);
        (self.type_variables, self.namespace) = outer;
        expanded.and_then(|ty| if self.program.types.is_too_large(ty) { Err(too_large()) } else { Ok(ty) })
    }
}

fn wrong_count(name: &Ident, expected: usize, found: usize) -> Diagnostic {
    let plural = if expected == 1 { "" } else { "s" };
    Diagnostic::error(name.span, format!("`{name}` takes {expected} argument{plural}, not {found}"))
}

//! The checker's state, and the steps that all its parts take.

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::class::Class;
use super::namespace::{Entity, Namespace, NamespaceId};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::{DEEPEST_RECURSION, Result};
use crate::frontend::haskell::syntax::{self, Ident, Name};
use crate::frontend::haskell::typed::{ClassId, Constraint, Group, Place, Program, Scheme, Term, Variable, VariableId};
use crate::frontend::haskell::types::{DataId, Mismatch, Node, Type};
use crate::source::Span;

#[derive(Default)]
pub struct Checker {
    pub program: Program,
    /// The user's top-level variables, each with the span of its whole definition.
    pub top_level: Vec<(VariableId, Span)>,
    pub classes: PrimaryMap<ClassId, Class>,
    pub namespaces: Vec<Namespace>,
    /// The definitions that have a signature and have not been checked yet.
    pub unchecked: FxHashMap<VariableId, (Rc<syntax::Binding>, NamespaceId)>,
    pub groups: u32,
    /// The user has switched the monomorphism restriction off.
    pub generalizes_all: bool,

    // Where the checker stands.
    pub namespace: NamespaceId,
    pub locals: Vec<(Name, VariableId)>,
    pub type_variables: Vec<(Name, Type)>,
    pub level: u32,
    pub depth: usize,
    pub given: Vec<Constraint>,
    pub wanted: Vec<Constraint>,
}

impl Checker {
    /// A variable's definition, unless it is a parameter, a method or a primitive.
    pub fn body(&mut self, id: VariableId) -> Result<Option<Rc<Term>>> {
        if let Some((binding, namespace)) = self.unchecked.remove(&id) {
            self.namespace = namespace;
            self.check_against_signature(id, &binding, true)?;
            self.apply_defaults()?;
        }
        Ok(self.program.variables[id].body.clone())
    }

    /// A variable that one of the libraries defines.
    pub fn library_variable(&self, name: &str) -> VariableId {
        let libraries = [NamespaceId::BASE, NamespaceId::REPA];
        let found = libraries.into_iter().find_map(|library| self.namespaces[library.0].value(name));
        let Some(Entity::Variable { id, .. }) = found else { unreachable!("the library defines `{name}`") };
        id
    }

    pub fn library_data(&self, name: &str) -> DataId {
        let Some(Entity::Data(data)) = self.namespaces[NamespaceId::BASE.0].ty(name) else {
            unreachable!("the library defines `{name}`")
        };
        data
    }

    pub fn library_type(&self, name: &str) -> Type {
        self.program.data[self.library_data(name)].ty
    }

    pub fn unit(&self) -> Type {
        self.library_type("()")
    }

    pub fn fresh(&mut self) -> Type {
        self.program.types.add(Node::Unknown { level: self.level })
    }

    pub fn function_type(&mut self, params: &[Type], result: Type) -> Type {
        let arrow = self.library_type("->");
        params.iter().rev().fold(result, |result, &param| self.program.types.apply(arrow, [param, result]))
    }

    pub fn list_type(&mut self, element: Type) -> Type {
        let (sequence, linked) = (self.library_type("Seq"), self.library_type("Linked"));
        self.program.types.apply(sequence, [linked, element])
    }

    pub fn new_group(&mut self) -> Group {
        self.groups += 1;
        Group(self.groups)
    }

    pub fn new_variable(&mut self, name: &Ident, place: Place, scheme: Rc<Scheme>) -> VariableId {
        self.program.variables.push(Variable {
            name: name.name.clone(),
            span: name.span,
            place,
            is_visible: self.namespace == NamespaceId::USER && !name.span.is_none(),
            is_recursive: false,
            scheme,
            body: None,
        })
    }

    pub fn hidden_variable(&mut self, place: Place, ty: Type, body: Option<Rc<Term>>) -> VariableId {
        let id = self.new_variable(&Ident::plain("", Span::NONE), place, Scheme::plain(ty));
        self.program.variables[id].body = body;
        id
    }

    pub fn unify(&mut self, expected: Type, found: Type, span: Span) -> Result<()> {
        self.program.types.unify(expected, found).map_err(|mismatch| {
            let [expected, found] = [expected, found].map(|ty| self.program.describe(ty));
            Diagnostic::error(
                span,
                match mismatch {
                    Mismatch::Different => format!("type mismatch: expected `{expected}`, found `{found}`"),
                    Mismatch::Infinite => "the type of this would be infinite, or too large".to_owned(),
                    Mismatch::Escapes(name) => format!("this is not as general as the `{name}` in its signature"),
                },
            )
        })
    }

    /// Runs `check`, and then forgets the variables that it brought into scope.
    pub fn scoped<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == DEEPEST_RECURSION {
            return Err(Diagnostic::error(span, format!("expressions nest more than {DEEPEST_RECURSION} deep")));
        }
        let (locals, type_variables) = (self.locals.len(), self.type_variables.len());
        self.depth += 1;
        let result = check(self);
        self.depth -= 1;
        self.locals.truncate(locals);
        self.type_variables.truncate(type_variables);
        result
    }
}

pub fn mention(id: VariableId) -> Rc<Term> {
    Rc::new(Term::Variable { id, types: Vec::new(), span: Span::NONE })
}

pub fn reject_duplicates<'a>(names: impl IntoIterator<Item = &'a Ident>, what: &str) -> Result<()> {
    let mut seen = FxHashMap::default();
    for name in names {
        if let Some(first) = seen.insert(&name.name, name.span) {
            return Err(
                Diagnostic::error(name.span, format!("`{name}` {what}")).with_related(first, "the first is here")
            );
        }
    }
    Ok(())
}

//! Name resolution and Hindley-Milner inference with type classes.
//!
//! Every library definition has a signature, so its body is checked only when staging first asks for it.

mod bindings;
mod classes;
mod data;
mod dependencies;
mod derive;
mod expressions;
mod matching;
mod modules;
mod names;
mod records;
mod signatures;
mod solve;

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use self::classes::Class;
use self::names::{Entity, Namespace, NamespaceId};
use super::syntax::{self, Ident, Name};
use super::typed::{ClassId, Constraint, Group, Place, Program, Scheme, Term, Variable, VariableId};
use super::types::{DataId, Mismatch, Node, Type};
use super::{DEEPEST_RECURSION, Result};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Default)]
pub struct Checker {
    pub program: Program,
    /// The user's top-level variables, each with the span of its whole definition.
    pub top_level: Vec<(VariableId, Span)>,
    classes: PrimaryMap<ClassId, Class>,
    namespaces: Vec<Namespace>,
    /// The definitions that have a signature and have not been checked yet.
    unchecked: FxHashMap<VariableId, (Rc<syntax::Binding>, NamespaceId)>,
    groups: u32,
    /// The user has switched the monomorphism restriction off.
    generalizes_all: bool,

    // Where the checker stands.
    namespace: NamespaceId,
    locals: Vec<(Name, VariableId)>,
    type_variables: Vec<(Name, Type)>,
    level: u32,
    depth: usize,
    given: Vec<Constraint>,
    wanted: Vec<Constraint>,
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

    fn library_data(&self, name: &str) -> DataId {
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

    fn fresh(&mut self) -> Type {
        self.program.types.add(Node::Unknown { level: self.level })
    }

    fn function_type(&mut self, params: &[Type], result: Type) -> Type {
        let arrow = self.library_type("->");
        params.iter().rev().fold(result, |result, &param| self.program.types.apply(arrow, [param, result]))
    }

    fn list_type(&mut self, element: Type) -> Type {
        let (sequence, linked) = (self.library_type("Seq"), self.library_type("Linked"));
        self.program.types.apply(sequence, [linked, element])
    }

    fn new_group(&mut self) -> Group {
        self.groups += 1;
        Group(self.groups)
    }

    fn new_variable(&mut self, name: &Ident, place: Place, scheme: Rc<Scheme>) -> VariableId {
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

    fn hidden_variable(&mut self, place: Place, ty: Type, body: Option<Rc<Term>>) -> VariableId {
        let id = self.new_variable(&Ident::plain("", Span::NONE), place, Scheme::plain(ty));
        self.program.variables[id].body = body;
        id
    }

    fn unify(&mut self, expected: Type, found: Type, span: Span) -> Result<()> {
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
    fn scoped<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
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

fn mention(id: VariableId) -> Rc<Term> {
    Rc::new(Term::Variable { id, types: Vec::new(), span: Span::NONE })
}

fn reject_duplicates<'a>(names: impl IntoIterator<Item = &'a Ident>, what: &str) -> Result<()> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frontend::haskell::library::MODULES;
    use crate::source::Sources;

    #[test]
    fn every_library_definition_has_the_type_that_it_claims() {
        let imports: String = MODULES.iter().map(|module| format!("import qualified {}\n", module.name)).collect();
        let mut sources = Sources::default();
        sources.add("imports.hs", &format!("module Imports where\n{imports}"));
        let mut checker = Checker::check(&mut sources).unwrap_or_else(|error| panic!("{error:?}"));
        let mut faults = Vec::new();
        for id in checker.program.variables.keys() {
            if let Err(error) = checker.body(id) {
                faults.push(format!(
                    "{}:{}: {}",
                    sources.file(error.span.file).name,
                    sources.line(error.span),
                    error.message
                ));
                (checker.level, checker.wanted, checker.given) = Default::default();
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }
}

//! Builds and updates records by the names of their fields.

use std::rc::Rc;

use super::checker::{Checker, mention, reject_duplicates};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::syntax::{Expr, ExprKind, Ident};
use crate::frontend::haskell::typed::{Constructor, ConstructorId, Place, Term, VariableId};
use crate::frontend::haskell::types::Type;
use crate::source::Span;

/// The fields that are given, by their selectors.
type Given = Vec<(VariableId, Rc<Term>)>;

impl Checker {
    pub(super) fn field_position(&self, constructor: ConstructorId, label: &Ident) -> Result<usize> {
        let constructor = &self.program.constructors[constructor];
        let position = constructor.selectors.iter().position(|&id| self.program.variables[id].name == label.name);
        position.ok_or_else(|| Diagnostic::error(label.span, format!("`{}` has no field `{label}`", constructor.name)))
    }

    pub(super) fn record(&mut self, record: &Expr, fields: &[(Ident, Expr)], ty: Type, span: Span) -> Result<Rc<Term>> {
        reject_duplicates(fields.iter().map(|(label, _)| label), "is given twice")?;
        if let ExprKind::Name(name) = &record.kind
            && name.is_constructor()
        {
            let id = self.find_constructor(name)?;
            let given = self.given_fields(id, fields, ty, span)?;
            let missing = |_| Term::Fail(span, "a field of this record was left out".to_owned());
            return Ok(build(&self.program.constructors[id], id, &given, missing));
        }

        // The user's types come last, and only they can be updated.
        let has_all = |&id: &ConstructorId| fields.iter().all(|(label, _)| self.field_position(id, label).is_ok());
        let (Some(id), [(label, _), ..]) = (self.program.constructors.keys().rfind(has_all), fields) else {
            return Err(Diagnostic::error(span, "an update needs fields that one constructor has"));
        };
        let (given, old, group) = (self.given_fields(id, fields, ty, span)?, self.expr(record, ty)?, self.new_group());
        let old = self.hidden_variable(Place::Local(group), ty, Some(old));
        let updated =
            self.for_each_constructor(self.program.constructors[id].data, old, ty, label, |constructor, id| {
                let has_all = given.iter().all(|(selector, _)| constructor.selectors.contains(selector));
                has_all.then(|| build(constructor, id, &given, |at| Term::Field(id, at, mention(old))))
            });
        Ok(Rc::new(Term::Let(group, updated)))
    }

    fn given_fields(
        &mut self,
        id: ConstructorId,
        fields: &[(Ident, Expr)],
        expected: Type,
        span: Span,
    ) -> Result<Given> {
        let (types, whole) = self.instantiate_constructor(id);
        self.unify(expected, whole, span)?;
        let check = |(label, value): &(Ident, Expr)| {
            let at = self.field_position(id, label)?;
            Ok((self.program.constructors[id].selectors[at], self.expr(value, types[at])?))
        };
        fields.iter().map(check).collect()
    }
}

fn build(constructor: &Constructor, id: ConstructorId, given: &Given, otherwise: impl Fn(usize) -> Term) -> Rc<Term> {
    let field = |at| match given.iter().find(|(selector, _)| constructor.selectors.get(at) == Some(selector)) {
        Some((_, value)) => value.clone(),
        None => Rc::new(otherwise(at)),
    };
    Rc::new(Term::Apply(Rc::new(Term::Constructor(id)), (0..constructor.fields.len()).map(field).collect()))
}

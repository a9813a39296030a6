//! Checks expressions against the type that their place expects.

use std::rc::Rc;

use super::checker::Checker;
use super::namespace::Entity;
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::library;
use crate::frontend::haskell::syntax::{BASE, Expr, ExprKind, Ident, Literal};
use crate::frontend::haskell::typed::{ConstructorId, Form, Term, VariableId};
use crate::frontend::haskell::types::{Node, Type};
use crate::source::Span;

impl Checker {
    pub(super) fn expr(&mut self, expr: &Expr, expected: Type) -> Result<Rc<Term>> {
        let span = expr.span;
        self.scoped(span, |checker| match &expr.kind {
            ExprKind::Name(ident) => {
                let (term, ty) = checker.name(ident)?;
                checker.unify(expected, ty, span).map(|()| term)
            }
            ExprKind::Literal(literal) => checker.literal(literal, expected, span),
            ExprKind::Apply(function, args) => checker.application(function, args, expected, span),
            ExprKind::Lambda(clauses) => {
                checker.function(clauses, expected, span, "no pattern of this function matches")
            }
            ExprKind::Let(declarations, body) => {
                let (group, strict) = checker.local_bindings(declarations)?;
                let body = strict
                    .into_iter()
                    .rfold(checker.expr(body, expected)?, |rest, first| Rc::new(Term::Seq(first, rest)));
                Ok(Rc::new(Term::Let(group, body)))
            }
            ExprKind::Match(subjects, clauses) => checker.case(subjects, clauses, expected, span),
            ExprKind::Typed(inner, scheme) => {
                let scheme = checker.scheme(scheme)?;
                let (term, ty) = match scheme.variables.is_empty() {
                    true => (checker.expr(inner, scheme.ty)?, scheme.ty),
                    false => checker.polymorphic_annotation(inner, scheme)?,
                };
                checker.unify(expected, ty, span).map(|()| term)
            }
            ExprKind::List(elements) => checker.list(elements, expected, span),
            ExprKind::Record(record, fields) => checker.record(record, fields, expected, span),
        })
    }

    pub(super) fn infer(&mut self, expr: &Expr) -> Result<(Rc<Term>, Type)> {
        let ty = self.fresh();
        Ok((self.expr(expr, ty)?, ty))
    }

    fn name(&mut self, ident: &Ident) -> Result<(Rc<Term>, Type)> {
        if let Entity::Variable { id, kind } = self.find_value(ident)? {
            let is_otherwise = &*ident.name == "otherwise" && id == self.library_variable("otherwise");
            let (term, ty) = self.instantiate(id, kind, ident.span);
            return Ok((if is_otherwise { Rc::new(Term::Truth(true)) } else { term }, ty));
        }
        let id = self.find_constructor(ident)?;
        let (fields, whole) = self.instantiate_constructor(id);
        let term = match self.program.form(whole) {
            Some(Form::Truth) => Term::Truth(self.program.constructors[id].tag == 1),
            _ => Term::Constructor(id),
        };
        Ok((Rc::new(term), self.function_type(&fields, whole)))
    }

    pub(super) fn instantiate(&mut self, id: VariableId, kind: Option<Type>, span: Span) -> (Rc<Term>, Type) {
        let scheme = self.program.variables[id].scheme.clone();
        if scheme.variables.is_empty() {
            return (Rc::new(Term::Variable { id, types: Vec::new(), span }), scheme.ty);
        }
        if kind == Some(self.library_type(library::FOLDABLE)) {
            let container = self.fresh();
            self.want("Foldable", container, span);
            return self.instantiate(id, Some(container), span);
        }
        let fixed = kind.and_then(|kind| self.kind_variable(id).zip(Some(kind)));
        let choose =
            |&variable: &Type| fixed.filter(|pair| pair.0 == variable).map_or_else(|| self.fresh(), |pair| pair.1);
        let types: Vec<_> = scheme.variables.iter().map(choose).collect();
        let substitution = scheme.with(&types);
        for constraint in &scheme.context {
            let wanted = self.specialize(constraint, &substitution, span);
            self.wanted.push(wanted);
        }
        let ty = self.program.types.substitute(scheme.ty, &substitution);
        if kind == Some(self.library_type("Unboxed")) {
            self.want_unboxed_elements(ty, span);
        }
        (Rc::new(Term::Variable { id, types, span }), ty)
    }

    /// The signatures that vectors share with lists leave `Unbox` out.
    fn want_unboxed_elements(&mut self, ty: Type, span: Span) {
        let (types, unboxed) = (&self.program.types, self.library_type("Unboxed"));
        let is_vector = |ty| matches!(*types.node(ty), Node::Apply(_, kind) if kind == unboxed);
        let elements = types.parts(ty).filter_map(|part| match *types.node(part) {
            Node::Apply(vector, element) if is_vector(vector) => Some(element),
            _ => None,
        });
        elements.collect::<Vec<_>>().into_iter().for_each(|element| self.want("Unbox", element, span));
    }

    /// The types of the fields, and of the whole.
    pub(super) fn instantiate_constructor(&mut self, id: ConstructorId) -> (Vec<Type>, Type) {
        let data = self.program.constructors[id].data;
        let args: Vec<_> = (0..self.program.data[data].params.len()).map(|_| self.fresh()).collect();
        let whole = self.program.types.apply(self.program.data[data].ty, args);
        (self.program.fields(id, whole), whole)
    }

    pub(super) fn literal(&mut self, literal: &Literal, ty: Type, span: Span) -> Result<Rc<Term>> {
        let character = self.library_type("Char");
        match literal {
            Literal::Integer(_) => self.want("Num", ty, span),
            Literal::Fraction(_) => self.want("Fractional", ty, span),
            Literal::Char(_) => self.unify(ty, character, span)?,
            Literal::String(_) => {
                let string = self.list_type(character);
                self.unify(ty, string, span)?;
            }
        }
        Ok(Rc::new(Term::Literal { literal: literal.clone(), ty, span }))
    }

    fn application(&mut self, function: &Expr, args: &[Expr], expected: Type, span: Span) -> Result<Rc<Term>> {
        let (callee, whole) = self.infer(function)?;
        let (mut params, mut result) = (Vec::new(), whole);
        for arg in args {
            if matches!(self.program.types.node(self.program.types.spine(result).0), Node::Unknown { .. }) {
                let (param, rest) = (self.fresh(), self.fresh());
                let arrow = self.function_type(&[param], rest);
                self.unify(result, arrow, function.span)?;
            }
            let Some((param, rest)) = self.program.arrow(result) else {
                let message = format!("one argument too many for something of type `{}`", self.program.describe(whole));
                return Err(Diagnostic::error(arg.span, message));
            };
            params.push(param);
            result = rest;
        }
        // What the place expects guides the arguments; but a fault in one of them is the better message.
        let outcome = self.program.types.unify(expected, result);
        let terms = args.iter().zip(params).map(|(arg, param)| self.expr(arg, param)).collect::<Result<Vec<_>>>()?;
        if outcome.is_err() {
            self.unify(expected, result, span)?;
        }
        Ok(self
            .control_operator(&callee, &terms, expected, args[0].span)
            .unwrap_or_else(|| Rc::new(Term::Apply(callee, terms))))
    }

    /// Spells out the operators whose second operand is in tail position, so that a call there can be a jump.
    fn control_operator(&self, callee: &Term, args: &[Rc<Term>], ty: Type, span: Span) -> Option<Rc<Term>> {
        let (&Term::Variable { id, .. }, [first, second]) = (callee, args) else { return None };
        let variable = &self.program.variables[id];
        let (first, second) = (first.clone(), second.clone());
        Some(Rc::new(match &*variable.name {
            _ if variable.span.is_in_main_file() => return None,
            "seq" | "deepSeqArray" => Term::Seq(first, second),
            "&&" => Term::If { condition: first, arms: [second, Rc::new(Term::Truth(false))], ty, span },
            "||" => Term::If { condition: first, arms: [Rc::new(Term::Truth(true)), second], ty, span },
            _ => return None,
        }))
    }

    /// Applies a function of the base library to checked arguments.
    pub(super) fn call(
        &mut self,
        function: &str,
        args: &[(Rc<Term>, Type)],
        result: Type,
        span: Span,
    ) -> Result<Rc<Term>> {
        let (terms, types): (Vec<_>, Vec<_>) = args.iter().cloned().unzip();
        let (expected, (callee, ty)) = (self.function_type(&types, result), self.name(&Ident::base(function, span))?);
        self.unify(expected, ty, span)?;
        Ok(if terms.is_empty() { callee } else { Rc::new(Term::Apply(callee, terms)) })
    }

    fn list(&mut self, elements: &[Expr], expected: Type, span: Span) -> Result<Rc<Term>> {
        let element = self.fresh();
        let list = self.list_type(element);
        self.unify(expected, list, span)?;
        let terms = elements.iter().map(|expr| self.expr(expr, element)).collect::<Result<Vec<_>>>()?;
        let otherwise = self.joined(&terms, element, list, span)?;
        let entries =
            elements.iter().map(number_literal).collect::<Option<Vec<_>>>().filter(|entries| entries.len() > 1);
        Ok(entries.map_or(otherwise.clone(), |entries| Rc::new(Term::Table { entries, element, otherwise })))
    }

    /// A balanced tree of `++`.
    fn joined(&mut self, terms: &[Rc<Term>], element: Type, list: Type, span: Span) -> Result<Rc<Term>> {
        match terms {
            [] => self.call("empty", &[], list, span),
            [only] => self.call("singleton", &[(only.clone(), element)], list, span),
            _ => {
                let (front, back) = terms.split_at(terms.len() / 2);
                let halves =
                    [(self.joined(front, element, list, span)?, list), (self.joined(back, element, list, span)?, list)];
                self.call("++", &halves, list, span)
            }
        }
    }
}

/// A number literal, and whether it is negated.
fn number_literal(expr: &Expr) -> Option<(Literal, bool)> {
    match &expr.kind {
        ExprKind::Literal(literal @ (Literal::Integer(_) | Literal::Fraction(_))) => Some((literal.clone(), false)),
        ExprKind::Typed(inner, _) => number_literal(inner),
        ExprKind::Apply(function, args) => match (&function.kind, &args[..]) {
            (ExprKind::Name(name), [operand]) if &*name.name == "negate" && name.qualifier.as_deref() == Some(BASE) => {
                number_literal(operand).filter(|&(_, negated)| !negated).map(|(literal, _)| (literal, true))
            }
            _ => None,
        },
        _ => None,
    }
}

//! Turns equations, patterns and guards into conditions.
//!
//! A pattern's variables become lazy selections from the subject, bound outside the test that guards them. So a
//! clause is one `if`, and the clauses after it stand once in its other arm.

use std::rc::Rc;

use super::checker::{Checker, mention, reject_duplicates};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::syntax::{Clause, Expr, Guard, Ident, Pattern, PatternKind};
use crate::frontend::haskell::typed::{ConstructorId, Group, Place, Scheme, Term, VariableId};
use crate::frontend::haskell::types::Type;
use crate::source::Span;

/// Conditions that must all hold, from first to last.
type Tests = Vec<(Rc<Term>, Span)>;

struct Alternative {
    groups: Vec<Group>,
    tests: Tests,
    branches: Vec<(Tests, Rc<Term>)>,
}

impl Checker {
    pub(super) fn function(
        &mut self,
        clauses: &[Clause],
        expected: Type,
        span: Span,
        failure: &str,
    ) -> Result<Rc<Term>> {
        let types: Vec<_> = clauses[0].patterns.iter().map(|_| self.fresh()).collect();
        let result = self.fresh();
        let whole = self.function_type(&types, result);
        self.unify(expected, whole, span)?;
        let params: Vec<_> = types.into_iter().map(|ty| self.hidden_variable(Place::Parameter, ty, None)).collect();
        let body = self.clauses(&params, clauses, result, Term::Fail(span, failure.to_owned()))?;
        Ok(if params.is_empty() { body } else { Rc::new(Term::Lambda(params, body)) })
    }

    pub(super) fn case(&mut self, subjects: &[Expr], clauses: &[Clause], ty: Type, span: Span) -> Result<Rc<Term>> {
        let group = self.new_group();
        let mut variables = Vec::new();
        for subject in subjects {
            let (term, ty) = self.infer(subject)?;
            variables.push(self.hidden_variable(Place::Local(group), ty, Some(term)));
        }
        let body = self.clauses(&variables, clauses, ty, Term::Fail(span, "no pattern matches".to_owned()))?;
        Ok(if subjects.is_empty() { body } else { Rc::new(Term::Let(group, body)) })
    }

    fn clauses(&mut self, subjects: &[VariableId], clauses: &[Clause], ty: Type, failure: Term) -> Result<Rc<Term>> {
        let check = |clause: &Clause| self.scoped(clause.span, |checker| checker.clause(subjects, clause, ty));
        let mut alternatives = clauses.iter().map(check).collect::<Result<Vec<_>>>()?;
        if self.cover_every_constructor(&alternatives) {
            alternatives.last_mut().expect("they cover something").tests.clear();
        }
        Ok(alternatives.into_iter().rfold(Rc::new(failure), |rest, alternative| self.before(alternative, rest, ty)))
    }

    /// Whether the alternatives ask only for the constructor of one subject, and leave none of several out.
    fn cover_every_constructor(&self, alternatives: &[Alternative]) -> bool {
        let asked = |alternative: &Alternative| match (&alternative.tests[..], always_gives(&alternative.branches)) {
            ([(test, _)], true) => match &**test {
                Term::Is(constructor, subject) => match **subject {
                    Term::Variable { id, .. } => Some((id, *constructor)),
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        };
        alternatives.iter().map(asked).collect::<Option<Vec<_>>>().is_some_and(|asked| {
            let (subject, first) = asked[0];
            let all = &self.program.data[self.program.constructors[first].data].constructors;
            all.len() > 1 && all.len() == asked.len() && all.iter().all(|&id| asked.contains(&(subject, id)))
        })
    }

    /// The alternative, or where it fails, `rest`.
    fn before(&mut self, alternative: Alternative, rest: Rc<Term>, ty: Type) -> Rc<Term> {
        let Alternative { mut groups, mut tests, mut branches } = alternative;
        if !tests.is_empty() && !always_gives(&branches) {
            let (group, truth) = (self.new_group(), self.library_type("Bool"));
            let (condition, span) = self.all(std::mem::take(&mut tests));
            let matched = mention(self.hidden_variable(Place::Local(group), truth, Some(condition)));
            groups.push(group);
            branches.iter_mut().for_each(|(guards, _)| guards.insert(0, (matched.clone(), span)));
        }
        let guarded = |otherwise, (tests, then): (Tests, Rc<Term>)| match tests.is_empty() {
            true => then,
            false => {
                let (condition, span) = self.all(tests);
                Rc::new(Term::If { condition, arms: [then, otherwise], ty, span })
            }
        };
        let body = guarded(rest.clone(), (tests, branches.into_iter().rfold(rest, guarded)));
        groups.into_iter().rfold(body, |body, group| Rc::new(Term::Let(group, body)))
    }

    /// The conjunction, and the span of its last part, which the `if` around it will test.
    fn all(&self, mut tests: Tests) -> (Rc<Term>, Span) {
        let (last, span) = tests.pop().expect("there is a test");
        let ty = self.library_type("Bool");
        let and = |rest, (condition, span)| {
            Rc::new(Term::If { condition, arms: [rest, Rc::new(Term::Truth(false))], ty, span })
        };
        (tests.into_iter().rfold(last, and), span)
    }

    fn clause(&mut self, subjects: &[VariableId], clause: &Clause, ty: Type) -> Result<Alternative> {
        let (mut groups, mut tests, mut branches) = (Vec::new(), Tests::new(), Vec::new());
        if !subjects.is_empty() {
            let group = self.new_group();
            groups.push(group);
            self.patterns(clause.patterns.iter().zip(subjects.iter().copied()), group, &mut tests)?;
        }
        if !clause.locals.bindings.is_empty() || !clause.locals.signatures.is_empty() {
            let (group, strict) = self.local_bindings(&clause.locals)?;
            groups.push(group);
            tests.extend(strict.into_iter().map(evaluating));
        }
        for (guards, body) in &clause.branches {
            branches.push(self.scoped(body.span, |checker| {
                let mut tests = Tests::new();
                guards.iter().try_for_each(|guard| checker.guard(guard, &mut groups, &mut tests))?;
                Ok((tests, checker.expr(body, ty)?))
            })?);
        }
        Ok(Alternative { groups, tests, branches })
    }

    fn guard(&mut self, guard: &Guard, groups: &mut Vec<Group>, tests: &mut Tests) -> Result<()> {
        match guard {
            Guard::Test(test) => {
                let condition = self.expr(test, self.library_type("Bool"))?;
                tests.extend((!matches!(*condition, Term::Truth(true))).then_some((condition, test.span)));
            }
            Guard::Let(declarations) => {
                let (group, strict) = self.local_bindings(declarations)?;
                groups.push(group);
                tests.extend(strict.into_iter().map(evaluating));
            }
            Guard::Bind(pattern, subject) => {
                let ((term, ty), group) = (self.infer(subject)?, self.new_group());
                let subject = self.hidden_variable(Place::Local(group), ty, Some(term));
                groups.push(group);
                self.patterns(std::iter::once((pattern, subject)), group, tests)?;
            }
        }
        Ok(())
    }

    fn patterns<'a>(
        &mut self,
        mut row: impl Iterator<Item = (&'a Rc<Pattern>, VariableId)> + Clone,
        group: Group,
        tests: &mut Tests,
    ) -> Result<()> {
        let mut variables = Vec::new();
        row.clone().for_each(|(pattern, _)| pattern.collect_variables(&mut variables));
        reject_duplicates(variables, "is bound twice in these patterns")?;
        row.try_for_each(|(pattern, subject)| self.pattern(pattern, subject, group, tests))
    }

    fn pattern(&mut self, pattern: &Pattern, subject: VariableId, group: Group, tests: &mut Tests) -> Result<()> {
        let (span, ty, truth) = (pattern.span, self.program.variables[subject].scheme.ty, self.library_type("Bool"));
        let whole = (mention(subject), ty);
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Variable(name) => self.bind(name, subject, group),
            PatternKind::As(name, inner) => {
                self.bind(name, subject, group);
                self.pattern(inner, subject, group, tests)?;
            }
            PatternKind::Bang(inner) => {
                tests.push(evaluating(whole.0));
                self.pattern(inner, subject, group, tests)?;
            }
            PatternKind::Lazy(inner) => {
                let mut postponed = Tests::new();
                self.pattern(inner, subject, group, &mut postponed)?;
                let cannot_fail = |(test, _): &(Rc<Term>, Span)| matches!(**test, Term::Is(id, _) if self.program.data[self.program.constructors[id].data].constructors.len() == 1);
                if !postponed.iter().all(cannot_fail) {
                    return Err(Diagnostic::error(span, "a lazy pattern that can fail is not supported"));
                }
            }
            PatternKind::Typed(inner, written) => {
                let written = self.ty(written)?;
                self.unify(ty, written, span)?;
                self.pattern(inner, subject, group, tests)?;
            }
            PatternKind::Literal { literal, negative } => {
                let mut value = self.literal(literal, ty, span)?;
                if *negative {
                    value = self.call("negate", &[(value, ty)], ty, span)?;
                }
                tests.push((self.call("==", &[whole, (value, ty)], truth, span)?, span));
            }
            PatternKind::Constructor(name, parts) => {
                let id = self.find_constructor(name)?;
                let expected = self.program.constructors[id].fields.len();
                if parts.len() != expected {
                    let message = format!("`{name}` has {expected} fields, but this pattern has {}", parts.len());
                    return Err(Diagnostic::error(span, message));
                }
                self.constructor_pattern(id, parts.iter().enumerate().collect(), subject, group, tests, span)?;
            }
            PatternKind::Record(name, fields) => {
                let id = self.find_constructor(name)?;
                let parts = fields
                    .iter()
                    .map(|(label, part)| Ok((self.field_position(id, label)?, part)))
                    .collect::<Result<_>>()?;
                self.constructor_pattern(id, parts, subject, group, tests, span)?;
            }
            PatternKind::Nil => {
                self.require_list(ty, span)?;
                tests.push((self.call("null", &[whole], truth, span)?, span));
            }
            PatternKind::Cons(head, tail) => {
                let (element, whole) = (self.require_list(ty, span)?, [whole]);
                tests.push((self.call("notNull", &whole, truth, span)?, span));
                for (part, function, ty) in [(head, "head", element), (tail, "tail", ty)] {
                    let term = self.call(function, &whole, ty, span)?;
                    let variable = self.hidden_variable(Place::Local(group), ty, Some(term));
                    self.pattern(part, variable, group, tests)?;
                }
            }
        }
        Ok(())
    }

    /// Returns the type of the elements.
    fn require_list(&mut self, ty: Type, span: Span) -> Result<Type> {
        let element = self.fresh();
        let list = self.list_type(element);
        self.unify(ty, list, span).map(|()| element)
    }

    fn constructor_pattern(
        &mut self,
        id: ConstructorId,
        parts: Vec<(usize, &Rc<Pattern>)>,
        subject: VariableId,
        group: Group,
        tests: &mut Tests,
        span: Span,
    ) -> Result<()> {
        let (fields, whole) = self.instantiate_constructor(id);
        self.unify(self.program.variables[subject].scheme.ty, whole, span)?;
        tests.push((Rc::new(Term::Is(id, mention(subject))), span));
        parts.into_iter().try_for_each(|(at, part)| {
            let field = self.hidden_variable(
                Place::Local(group),
                fields[at],
                Some(Rc::new(Term::Field(id, at, mention(subject)))),
            );
            self.pattern(part, field, group, tests)
        })
    }

    /// Only a variable that the report may show needs to be one of its own.
    fn bind(&mut self, name: &Ident, mut id: VariableId, group: Group) {
        if name.span.is_in_main_file() {
            let subject = id;
            id = self.new_variable(name, Place::Local(group), Scheme::plain(self.program.variables[subject].scheme.ty));
            self.program.variables[id].body = Some(mention(subject));
        }
        self.locals.push((name.name.clone(), id));
    }
}

fn always_gives(branches: &[(Tests, Rc<Term>)]) -> bool {
    branches.iter().any(|(guards, _)| guards.is_empty())
}

/// A test that always holds, once it has evaluated the term.
fn evaluating(term: Rc<Term>) -> (Rc<Term>, Span) {
    (Rc::new(Term::Seq(term, Rc::new(Term::Truth(true)))), Span::NONE)
}

//! Checks a group of bindings: in the order of their dependencies, with generalization and the monomorphism
//! restriction.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::checker::{Checker, reject_duplicates};
use super::dependencies;
use super::namespace::{Entity, NamespaceId};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::syntax::{Binding, Declarations, Expr, Ident};
use crate::frontend::haskell::typed::{Group, Place, Scheme, Term, VariableId};
use crate::frontend::haskell::types::{Node, Type};

impl Checker {
    /// Brings local bindings into scope. Gives their group, and those of them that have a bang.
    pub(super) fn local_bindings(&mut self, declarations: &Declarations) -> Result<(Group, Vec<Rc<Term>>)> {
        let group = self.new_group();
        let ids = self.check_bindings(declarations, Place::Local(group))?;
        let strict = ids.into_iter().zip(&declarations.bindings).filter(|(_, binding)| binding.strict);
        Ok((group, strict.map(|(id, binding)| self.instantiate(id, None, binding.name.span).0).collect()))
    }

    pub(super) fn check_bindings(&mut self, declarations: &Declarations, place: Place) -> Result<Vec<VariableId>> {
        let Declarations { signatures, bindings } = declarations;
        reject_duplicates(bindings.iter().map(|binding| &binding.name), "is defined twice")?;
        reject_duplicates(signatures.iter().map(|(name, _)| name), "has two signatures")?;
        let positions: FxHashMap<_, _> =
            bindings.iter().enumerate().map(|(at, binding)| (&binding.name.name, at)).collect();
        let mut written = vec![None; bindings.len()];
        for (name, scheme) in signatures {
            let missing = || Diagnostic::error(name.span, format!("`{name}` has a signature but no definition"));
            written[*positions.get(&name.name).ok_or_else(missing)?] = Some(scheme);
        }

        let mut ids = Vec::new();
        for (binding, written) in bindings.iter().zip(&written) {
            let scheme = match written {
                Some(written) => self.scheme(written)?,
                None => Scheme::plain(self.program.types.add(Node::Unknown { level: self.level + 1 })),
            };
            let id = self.new_variable(&binding.name, place, scheme);
            match place {
                Place::TopLevel => self.define(&binding.name.name, Entity::Variable { id, kind: None }),
                _ => self.locals.push((binding.name.name.clone(), id)),
            }
            ids.push(id);
        }

        let module = self.namespaces[self.namespace.0].module.as_ref().filter(|_| place == Place::TopLevel);
        let used = |binding: &Rc<Binding>| {
            let mut used: Vec<_> = dependencies::free_names(binding, module)
                .iter()
                .filter_map(|name| positions.get(name).copied())
                .collect();
            used.sort_unstable();
            used
        };
        let mut uses: Vec<_> = bindings.iter().map(used).collect();
        for cycle in dependencies::components(&uses).into_iter().filter(|component| component.is_cycle) {
            cycle.members.into_iter().for_each(|at| self.program.variables[ids[at]].is_recursive = true);
        }
        // A signature says all that a use needs to know.
        uses.iter_mut().for_each(|used| used.retain(|&at| written[at].is_none()));
        for component in dependencies::components(&uses) {
            let members: Vec<_> = component.members.iter().map(|&at| (ids[at], &*bindings[at])).collect();
            match written[component.members[0]] {
                Some(scheme) => {
                    let is_scoped = !scheme.forall.is_empty() || self.namespace != NamespaceId::USER;
                    self.check_against_signature(members[0].0, members[0].1, is_scoped)?;
                }
                None => self.infer_component(&members)?,
            }
        }
        Ok(ids)
    }

    pub(super) fn check_against_signature(&mut self, id: VariableId, binding: &Binding, is_scoped: bool) -> Result<()> {
        let scheme = self.program.variables[id].scheme.clone();
        let body =
            self.assuming(&scheme, &binding.name, is_scoped, |checker| checker.definition(binding, scheme.ty))?;
        self.program.variables[id].body = Some(body);
        Ok(())
    }

    /// `expr :: scheme`, where the scheme has variables, is a binding with a signature.
    pub(super) fn polymorphic_annotation(&mut self, expr: &Expr, scheme: Rc<Scheme>) -> Result<(Rc<Term>, Type)> {
        let (name, group) = (Ident::plain("", expr.span), self.new_group());
        let body = self.assuming(&scheme, &name, false, |checker| checker.expr(expr, scheme.ty))?;
        let id = self.hidden_variable(Place::Local(group), scheme.ty, Some(body));
        self.program.variables[id].scheme = scheme;
        let (term, ty) = self.instantiate(id, None, expr.span);
        Ok((Rc::new(Term::Let(group, term)), ty))
    }

    /// Runs `check` one level down, where the scheme's context holds.
    fn assuming(
        &mut self,
        scheme: &Scheme,
        name: &Ident,
        is_scoped: bool,
        check: impl FnOnce(&mut Self) -> Result<Rc<Term>>,
    ) -> Result<Rc<Term>> {
        self.scoped(name.span, |checker| {
            for &variable in scheme.variables.iter().filter(|_| is_scoped) {
                checker.type_variables.push((checker.rigid_name(variable), variable));
            }
            let (given, wanted) = (checker.given.len(), checker.wanted.len());
            scheme.context.iter().for_each(|constraint| checker.assume(constraint.clone()));
            checker.level += 1;
            let body = check(checker)?;
            checker.level -= 1;
            let open = checker.simplify_from(wanted)?;
            checker.defer(open);
            checker.given.truncate(given);
            Ok(body)
        })
    }

    fn infer_component(&mut self, members: &[(VariableId, &Binding)]) -> Result<()> {
        let wanted = self.wanted.len();
        let types: Vec<_> = members.iter().map(|&(id, _)| self.program.variables[id].scheme.ty).collect();
        self.level += 1;
        for (&(id, binding), &ty) in members.iter().zip(&types) {
            self.program.variables[id].body = Some(self.definition(binding, ty)?);
            if self.program.types.is_too_large(ty) {
                return Err(Diagnostic::error(
                    binding.name.span,
                    format!("the type of `{}` is too large", binding.name),
                ));
            }
        }
        self.level -= 1;

        let mut open = self.simplify_from(wanted)?;
        let is_restricted = !self.generalizes_all || self.namespace != NamespaceId::USER;
        if is_restricted && members.iter().any(|(_, binding)| binding.clauses[0].patterns.is_empty()) {
            self.defer(std::mem::take(&mut open));
        }
        let mut variables = Vec::new();
        types.iter().for_each(|&ty| self.collect_general(ty, &mut variables));
        let mut context = Vec::new();
        // A constraint on a general type makes its other arguments general too.
        while let Some(at) = open
            .iter()
            .position(|constraint| self.program.types.parts(constraint.args[0]).any(|part| variables.contains(&part)))
        {
            let constraint = open.swap_remove(at);
            constraint.args.iter().for_each(|&arg| self.collect_general(arg, &mut variables));
            context.push(constraint);
        }
        for (&variable, letter) in variables.iter().zip(('a'..='j').cycle()) {
            self.program.types.set(variable, Node::Rigid { name: letter.to_string().into(), level: self.level + 1 });
        }
        self.defer(open);
        for (&(id, _), ty) in members.iter().zip(types) {
            self.program.variables[id].scheme =
                Rc::new(Scheme { variables: variables.clone(), context: context.clone(), ty });
        }
        Ok(())
    }

    /// Adds the unknowns of a type that nothing outside the binding mentions.
    fn collect_general(&self, ty: Type, variables: &mut Vec<Type>) {
        for (unknown, level) in self.program.types.unknowns(ty) {
            if level > self.level && !variables.contains(&unknown) {
                variables.push(unknown);
            }
        }
    }

    fn definition(&mut self, binding: &Binding, ty: Type) -> Result<Rc<Term>> {
        self.function(&binding.clauses, ty, binding.name.span, &format!("no equation of `{}` matches", binding.name))
    }
}

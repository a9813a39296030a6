//! Classes and their instances.
//!
//! The library may write `instance Whole a => C a`, which is one instance for every type of the family `Whole`.

use std::rc::Rc;

use super::checker::{Checker, reject_duplicates};
use super::class::{Class, Instance};
use super::namespace::{Entity, NamespaceId};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::syntax::{self, Binding};
use crate::frontend::haskell::typed::{ClassId, Constraint, Place, Scheme, VariableId};
use crate::frontend::haskell::types::{Node, Type};
use crate::source::Span;

impl Checker {
    pub(super) fn declare_classes(&mut self, classes: &[syntax::Class]) -> Result<()> {
        let mut ids = Vec::new();
        for class in classes {
            let params = class
                .params
                .iter()
                .map(|name| self.program.types.add(Node::Rigid { name: name.clone(), level: 1 }))
                .collect();
            let (name, context, methods, defaults, instances) =
                (class.name.name.clone(), vec![], vec![], vec![], vec![]);
            ids.push(self.classes.push(Class { name, params, context, methods, defaults, instances }));
            self.define(&class.name.name, Entity::Class(ids[ids.len() - 1]));
        }
        ids.into_iter()
            .zip(classes)
            .try_for_each(|(id, class)| self.scoped(class.name.span, |checker| checker.declare_methods(id, class)))
    }

    fn declare_methods(&mut self, class: ClassId, written: &syntax::Class) -> Result<()> {
        let params = self.classes[class].params.clone();
        self.type_variables.extend(written.params.iter().cloned().zip(params.iter().copied()));
        self.classes[class].context = self.context(&written.context)?;
        self.require_plain_context(&self.classes[class].context)?;
        for (name, scheme) in &written.body.signatures {
            let own = self.scheme(scheme)?;
            let membership = Constraint { class, args: params.clone(), span: name.span };
            let context = std::iter::once(membership).chain(own.context.iter().cloned()).collect();
            let scheme = Scheme { variables: [&params[..], &own.variables].concat(), context, ty: own.ty };
            let id = self.new_variable(name, Place::Method(class), Rc::new(scheme));
            self.classes[class].methods.push(id);
            self.define(&name.name, Entity::Variable { id, kind: None });
        }
        for binding in &written.body.bindings {
            let method = self.find_method(class, binding)?;
            let default = self.declare_unchecked(binding, self.program.variables[method].scheme.clone());
            self.classes[class].defaults.push((method, default));
        }
        Ok(())
    }

    /// Constraints on anything but variables could make the solver run for ever.
    fn require_plain_context(&self, context: &[Constraint]) -> Result<()> {
        match context
            .iter()
            .find(|constraint| !matches!(self.program.types.node(constraint.args[0]), Node::Rigid { .. }))
        {
            Some(constraint) => Err(Diagnostic::error(constraint.span, "only a type variable can be constrained here")),
            None => Ok(()),
        }
    }

    fn find_method(&self, class: ClassId, binding: &Binding) -> Result<VariableId> {
        let Class { name, methods, .. } = &self.classes[class];
        methods.iter().copied().find(|&id| self.program.variables[id].name == binding.name.name).ok_or_else(|| {
            Diagnostic::error(
                binding.name.span,
                format!("`{}` is not a method of `{name}` that can be defined", binding.name),
            )
        })
    }

    fn declare_unchecked(&mut self, binding: &Rc<Binding>, scheme: Rc<Scheme>) -> VariableId {
        let id = self.new_variable(&binding.name, Place::TopLevel, scheme);
        self.unchecked.insert(id, (binding.clone(), self.namespace));
        id
    }

    pub(super) fn declare_instance(&mut self, written: &syntax::Instance) -> Result<()> {
        let (variables, context, Constraint { class, args, span }) =
            self.scoped(written.head.ty.span(), |checker| {
                let mut variables = Vec::new();
                checker.bind_free_variables(&written.head.ty, &mut variables);
                Ok((variables, checker.context(&written.head.context)?, checker.constraint(&written.head.ty)?))
            })?;
        self.require_plain_context(&context)?;
        if self.namespace == NamespaceId::USER && self.program.types.head(args[0]).is_none() {
            return Err(Diagnostic::error(span, "an instance must be for a named type"));
        }
        let at = self.add_instance(
            class,
            Instance { variables, head: args, context, span, methods: Vec::new(), underived: None },
        )?;
        self.define_methods(class, at, &written.methods)
    }

    pub(super) fn add_instance(&mut self, class: ClassId, instance: Instance) -> Result<usize> {
        if instance.span.is_in_main_file() && self.find_instance(class, instance.head[0]).is_some() {
            let (class, ty) = (&self.classes[class].name, self.program.describe_at(instance.head[0], 2));
            return Err(Diagnostic::error(instance.span, format!("there is an instance `{class} {ty}` already")));
        }
        self.classes[class].instances.push(instance);
        Ok(self.classes[class].instances.len() - 1)
    }

    pub(super) fn define_methods(&mut self, class: ClassId, at: usize, bindings: &[Rc<Binding>]) -> Result<()> {
        reject_duplicates(bindings.iter().map(|binding| &binding.name), "is defined twice")?;
        let Class { params, instances, .. } = &self.classes[class];
        let substitution: Vec<_> = params.iter().copied().zip(instances[at].head.iter().copied()).collect();
        let (variables, context) = (instances[at].variables.clone(), instances[at].context.clone());
        for binding in bindings {
            let method = self.find_method(class, binding)?;
            let general = self.program.variables[method].scheme.clone();
            let own = general.context[1..]
                .iter()
                .map(|constraint| self.specialize(constraint, &substitution, constraint.span));
            let scheme = Scheme {
                context: context.iter().cloned().chain(own).collect(),
                variables: [&variables[..], &general.variables[substitution.len()..]].concat(),
                ty: self.program.types.substitute(general.ty, &substitution),
            };
            let definition = self.declare_unchecked(binding, Rc::new(scheme));
            self.classes[class].instances[at].methods.push((method, definition));
        }
        Ok(())
    }

    /// Checks the user's methods, used or not, and that each of their instances has its superclasses.
    pub(super) fn check_user_instances(&mut self) -> Result<()> {
        for class in self.classes.keys() {
            for at in 0..self.classes[class].instances.len() {
                let Instance { ref head, ref context, span, .. } = self.classes[class].instances[at];
                if !span.is_in_main_file() {
                    continue;
                }
                let (membership, start) = (Constraint { class, args: head.clone(), span }, self.wanted.len());
                context.clone().into_iter().for_each(|constraint| self.assume(constraint));
                let superclasses = self.superclasses(&membership);
                self.wanted.extend(superclasses);
                self.simplify_from(start)?;
                self.given.clear();
                self.derive_methods(class, at)?;
            }
        }
        let mut unchecked: Vec<_> =
            self.unchecked.keys().copied().filter(|&id| self.program.variables[id].span.is_in_main_file()).collect();
        unchecked.sort_unstable();
        for id in unchecked {
            let (binding, namespace) = self.unchecked.remove(&id).expect("it was listed");
            self.namespace = namespace;
            self.check_against_signature(id, &binding, false)?;
        }
        Ok(())
    }

    /// The instance for a type, and what its variables stand for.
    pub(super) fn find_instance(&self, class: ClassId, ty: Type) -> Option<(usize, Vec<(Type, Type)>)> {
        let types = &self.program.types;
        let head = types.head(ty)?;
        let instances = self.classes[class].instances.iter().enumerate();
        let named = instances.clone().filter(|(_, instance)| types.head(instance.head[0]) == Some(head));
        let families = instances.filter(|(_, instance)| {
            types.head(instance.head[0]).is_none() && self.find_instance(instance.context[0].class, ty).is_some()
        });
        named.chain(families).find_map(|(at, instance)| {
            let mut substitution = Vec::new();
            types.matches(instance.head[0], ty, &mut substitution).then_some((at, substitution))
        })
    }

    /// The definition that a method has at these types, and the types that the definition takes.
    pub fn implementation(
        &mut self,
        method: VariableId,
        class: ClassId,
        types: &[Type],
        span: Span,
    ) -> Result<(VariableId, Vec<Type>)> {
        let missing = |checker: &Self| {
            let (method, ty) = (&checker.program.variables[method].name, checker.program.describe(types[0]));
            Diagnostic::error(span, format!("`{method}` has no definition for `{ty}`"))
        };
        let (at, mut substitution) = self.find_instance(class, types[0]).ok_or_else(|| missing(self))?;
        self.derive_methods(class, at)?;
        let Class { instances, defaults, .. } = &self.classes[class];
        let Instance { variables, head, methods, .. } = &instances[at];
        let definition =
            |among: &[(VariableId, VariableId)]| among.iter().find(|pair| pair.0 == method).map(|pair| pair.1);
        let Some(own) = definition(methods) else {
            return definition(defaults).map(|default| (default, types.to_vec())).ok_or_else(|| missing(self));
        };
        head.iter()
            .zip(types)
            .for_each(|(&pattern, &ty)| _ = self.program.types.matches(pattern, ty, &mut substitution));
        let of_instance = variables.iter().map(|&variable| self.program.types.substitute(variable, &substitution));
        Ok((own, of_instance.chain(types[head.len()..].iter().copied()).collect()))
    }
}

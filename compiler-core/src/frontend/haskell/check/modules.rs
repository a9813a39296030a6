//! Loads the libraries that a program imports, and checks the program's module.

use std::rc::Rc;

use super::checker::{Checker, reject_duplicates};
use super::namespace::{Entity, NamespaceId};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::library;
use crate::frontend::haskell::syntax::{self, Ident, Import, Item, Module, Origin};
use crate::frontend::haskell::typed::{Place, VariableId};
use crate::source::{FileId, Sources, Span};

impl Checker {
    /// Checks the main file. The library's files join `sources`.
    pub fn check(sources: &mut Sources) -> Result<Self> {
        let module = syntax::parse(&sources.file(FileId::MAIN).text, Origin::User)?;
        let mut checker = Self::default();
        checker.namespaces.resize_with(NamespaceId::USER.0 + 1, Default::default);
        checker.declare_built_in_types();
        checker.load(NamespaceId::BASE, library::BASE, sources)?;
        checker.derive_for_tuples()?;
        for (names, files) in library::OPTIONAL {
            if module.imports.iter().any(|import| names.contains(&&*import.module.name)) {
                checker.load(NamespaceId::BASE, files, sources)?;
            }
        }
        if module.imports.iter().any(|import| library::find(&import.module.name).is_some_and(library::Module::is_repa))
        {
            checker.load(NamespaceId::REPA, library::REPA, sources)?;
        }
        checker.check_module(&module)?;
        Ok(checker)
    }

    pub fn main(&self) -> Option<VariableId> {
        let is_main_module = self.namespaces[NamespaceId::USER.0].module.as_deref() == Some("Main");
        self.top_level
            .iter()
            .map(|&(id, _)| id)
            .find(|&id| is_main_module && &*self.program.variables[id].name == "main")
    }

    fn load(&mut self, namespace: NamespaceId, files: library::Files, sources: &mut Sources) -> Result<()> {
        let mut whole = Module::default();
        for (name, text) in files {
            let part = syntax::parse(text, Origin::Library(sources.add(name, text)))?;
            whole.types.extend(part.types);
            whole.classes.extend(part.classes);
            whole.instances.extend(part.instances);
            whole.values.signatures.extend(part.values.signatures);
            whole.values.bindings.extend(part.values.bindings);
        }
        self.namespace = namespace;
        self.declare(&whole)?;
        let bindings: rustc_hash::FxHashMap<_, _> =
            whole.values.bindings.iter().map(|binding| (&binding.name.name, binding)).collect();
        for (name, scheme) in &whole.values.signatures {
            let (scheme, binding) = (self.scheme(scheme)?, bindings.get(&name.name));
            let id =
                self.new_variable(name, if binding.is_some() { Place::TopLevel } else { Place::Primitive }, scheme);
            self.unchecked.extend(binding.map(|&binding| (id, (Rc::clone(binding), namespace))));
            self.define(&name.name, Entity::Variable { id, kind: None });
        }
        Ok(())
    }

    /// Everything but the values.
    fn declare(&mut self, module: &Module) -> Result<()> {
        let class_names = module.classes.iter().map(|class| &class.name);
        reject_duplicates(module.types.iter().map(|ty| &ty.name).chain(class_names), "is declared twice")?;
        let data = self.declare_types(&module.types)?;
        self.declare_classes(&module.classes)?;
        module.instances.iter().try_for_each(|instance| self.declare_instance(instance))?;
        data.into_iter().try_for_each(|(data, deriving)| deriving.iter().try_for_each(|class| self.derive(data, class)))
    }

    fn check_module(&mut self, module: &Module) -> Result<()> {
        self.namespace = NamespaceId::USER;
        self.generalizes_all = module.generalizes_all;
        let name = module.name.as_ref().map_or("Main".into(), |name| name.name.clone());
        self.namespaces[NamespaceId::USER.0].module = Some(name);
        if module.imports.iter().all(|import| &*import.module.name != "Prelude") {
            let module = Ident::plain("Prelude", Span::NONE);
            self.import(&Import { module, qualified: false, alias: None, hiding: false, items: None })?;
        }
        module.imports.iter().try_for_each(|import| self.import(import))?;

        self.declare(module)?;
        let methods = module.classes.iter().flat_map(|class| &class.body.signatures).map(|(name, _)| name);
        let values = module.values.bindings.iter().map(|binding| &binding.name);
        let fields = module.types.iter().flat_map(syntax::TypeDeclaration::labels);
        reject_duplicates(fields.chain(methods).chain(values), "is defined twice")?;

        let ids = self.check_bindings(&module.values, Place::TopLevel)?;
        let whole = |binding: &syntax::Binding| {
            binding.clauses.iter().fold(binding.name.span, |span, clause| span.to(clause.span))
        };
        self.top_level =
            ids.into_iter().zip(&module.values.bindings).map(|(id, binding)| (id, whole(binding))).collect();
        self.check_main()?;
        self.check_user_instances()?;
        self.apply_defaults()?;
        self.namespace = NamespaceId::USER;
        module.exports.iter().try_for_each(|Item { name, .. }| {
            if name.is_constructor() { self.find_type(name) } else { self.find_value(name) }.map(drop)
        })
    }

    fn check_main(&mut self) -> Result<()> {
        let Some(main) = self.main() else {
            return match self.namespaces[NamespaceId::USER.0].module.as_deref() {
                Some("Main") => Err(Diagnostic::error(Span::NONE, "the module Main has no `main`")
                    .with_help("define `main :: IO ()`, or start a library with `module Name where`")),
                _ => Ok(()),
            };
        };
        let (io, result, span) = (self.library_type("IO"), self.fresh(), self.program.variables[main].span);
        let action = self.program.types.apply(io, [result]);
        let (_, ty) = self.instantiate(main, None, span);
        self.unify(action, ty, span)
    }

    fn import(&mut self, import: &Import) -> Result<()> {
        let Some(module) = library::find(&import.module.name) else {
            let supported: Vec<_> = library::MODULES.iter().map(|module| module.name).collect();
            return Err(Diagnostic::error(
                import.module.span,
                format!("the module {} is not supported", import.module),
            )
            .with_help(format!("these are: {}", supported.join(", "))));
        };
        let items = import.items.as_deref().unwrap_or_default();
        let mut listed = items.iter().flat_map(|item| std::iter::once(&item.name).chain(&item.members));
        if !import.hiding
            && let Some(missing) = listed.find(|item| module.exports().all(|(name, _)| *name != *item.name))
        {
            let message = format!("`{missing}` is not in the part of {} that Lanewise supports", import.module);
            return Err(Diagnostic::error(missing.span, message));
        }

        let qualifier = import.alias.clone().unwrap_or_else(|| import.module.name.clone());
        for (name, definition) in module.exports() {
            let name = syntax::Name::from(name);
            for entity in self.exported(module, definition) {
                let is_listed = items.iter().any(|item| {
                    item.name.name == name
                        || item.members.iter().any(|member| member.name == name)
                        || (item.with_all && self.owner(&entity) == Some(&item.name.name))
                });
                if import.items.is_none() || is_listed != import.hiding {
                    let user = &mut self.namespaces[NamespaceId::USER.0];
                    if !import.qualified {
                        user.add(None, name.clone(), entity.clone());
                    }
                    user.add(Some(qualifier.clone()), name.clone(), entity);
                }
            }
        }
        Ok(())
    }

    /// The type and the value that have this name in the library.
    fn exported(&self, module: &library::Module, name: &str) -> impl Iterator<Item = Entity> + use<> {
        let homes = if module.is_repa() { &[NamespaceId::REPA, NamespaceId::BASE][..] } else { &[NamespaceId::BASE] };
        let mut homes = homes.iter().map(|home| &self.namespaces[home.0]);
        let ty = homes.clone().find_map(|home| home.ty(name));
        let value = homes.find_map(|home| home.value(name)).map(|entity| match entity {
            Entity::Variable { id, .. } => self.at_kind(id, module.kind_of(name)),
            other => other,
        });
        assert!(ty.is_some() || value.is_some(), "{} exports `{name}`, which the library must define", module.name);
        ty.into_iter().chain(value)
    }

    /// The type or class that an entity comes with.
    fn owner(&self, entity: &Entity) -> Option<&syntax::Name> {
        match *entity {
            Entity::Constructor(id) => Some(&self.program.data[self.program.constructors[id].data].name),
            Entity::Variable { id, .. } => match self.program.variables[id].place {
                Place::Method(class) => Some(&self.classes[class].name),
                _ => None,
            },
            _ => None,
        }
    }
}

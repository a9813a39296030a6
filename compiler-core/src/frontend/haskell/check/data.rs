//! Declares data types, their constructors and their fields.

use std::rc::Rc;

use super::checker::{Checker, mention, reject_duplicates};
use super::dependencies;
use super::namespace::{Entity, NamespaceId, Synonym};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::syntax::{self, Ident, Name, TypeBody, TypeDeclaration};
use crate::frontend::haskell::typed::{Constructor, ConstructorId, Data, Form, Place, Scheme, Term, VariableId};
use crate::frontend::haskell::types::{DataId, Node, Type};

impl Checker {
    /// The types whose names cannot be declared: functions and tuples.
    pub(super) fn declare_built_in_types(&mut self) {
        let params: Vec<Name> = ('a'..='z').map(|letter| letter.to_string().into()).collect();
        self.declare_data(&"->".into(), &params[..2]);
        for size in (0..=syntax::LARGEST_TUPLE).filter(|&size| size != 1) {
            let name = syntax::tuple_name(size).into();
            let data = self.declare_data(&name, &params[..size]);
            self.declare_constructor(data, &name, self.program.data[data].params.clone(), None);
        }
    }

    fn declare_data(&mut self, name: &Name, params: &[Name]) -> DataId {
        let form = if self.namespace == NamespaceId::USER { Form::Constructors } else { Form::of_library_type(name) };
        let types = &mut self.program.types;
        let ty = types.add(Node::Data(self.program.data.next_key()));
        let params = params.iter().map(|name| types.add(Node::Rigid { name: name.clone(), level: 1 })).collect();
        let data = self.program.data.push(Data { name: name.clone(), ty, params, constructors: Vec::new(), form });
        self.define(name, Entity::Data(data));
        data
    }

    fn declare_constructor(
        &mut self,
        data: DataId,
        name: &Name,
        fields: Vec<Type>,
        infix: Option<u8>,
    ) -> ConstructorId {
        let tag = self.program.data[data].constructors.len();
        let id = self.program.constructors.push(Constructor {
            name: name.clone(),
            data,
            tag,
            fields,
            selectors: Vec::new(),
            infix,
        });
        self.program.data[data].constructors.push(id);
        self.define(name, Entity::Constructor(id));
        id
    }

    /// A data type, applied to its own parameters.
    pub(super) fn general_type(&mut self, data: DataId) -> Type {
        self.program.types.apply(self.program.data[data].ty, self.program.data[data].params.iter().copied())
    }

    /// Returns the classes that each data type derives.
    pub(super) fn declare_types<'a>(
        &mut self,
        declarations: &'a [TypeDeclaration],
    ) -> Result<Vec<(DataId, &'a [Ident])>> {
        let constructors = declarations.iter().flat_map(TypeDeclaration::constructors);
        reject_duplicates(constructors.map(|constructor| &constructor.name), "is declared twice")?;
        let mut declared = Vec::new();
        for declaration @ TypeDeclaration { name, params, body } in declarations {
            match body {
                TypeBody::Data { deriving, .. } => {
                    declared.push((self.declare_data(&name.name, params), declaration, &deriving[..]))
                }
                TypeBody::Synonym(body) => {
                    let synonym = Synonym { params: params.clone(), body: body.clone(), namespace: self.namespace };
                    self.define(&name.name, Entity::Synonym(Rc::new(synonym)));
                }
            }
        }
        for &(data, declaration, _) in &declared {
            self.scoped(declaration.name.span, |checker| checker.declare_constructors(data, declaration))?;
        }
        if self.namespace == NamespaceId::USER {
            self.reject_recursive_types(
                &declared.iter().map(|&(data, declaration, _)| (data, &declaration.name)).collect::<Vec<_>>(),
            )?;
        }
        Ok(declared.into_iter().map(|(data, _, deriving)| (data, deriving)).collect())
    }

    fn declare_constructors(&mut self, data: DataId, declaration: &TypeDeclaration) -> Result<()> {
        self.type_variables
            .extend(declaration.params.iter().cloned().zip(self.program.data[data].params.iter().copied()));
        let whole = self.general_type(data);
        let mut selectors: Vec<(&Ident, VariableId)> = Vec::new();
        for written in declaration.constructors() {
            reject_duplicates(written.fields.iter().filter_map(|(label, _)| label.as_ref()), "is declared twice")?;
            let fields = written.fields.iter().map(|(_, ty)| self.ty(ty)).collect::<Result<Vec<_>>>()?;
            let constructor = self.declare_constructor(data, &written.name.name, fields.clone(), written.infix);
            for (label, field) in
                written.fields.iter().zip(fields).filter_map(|((label, _), ty)| label.as_ref().zip(Some(ty)))
            {
                let ty = self.function_type(&[whole], field);
                let selector = match selectors.iter().find(|(other, _)| other.name == label.name) {
                    Some(&(_, shared)) => {
                        self.unify(self.program.variables[shared].scheme.ty, ty, label.span).map(|()| shared)?
                    }
                    None => {
                        let scheme =
                            Scheme { variables: self.program.data[data].params.clone(), context: Vec::new(), ty };
                        let id = self.new_variable(label, Place::TopLevel, Rc::new(scheme));
                        self.define(&label.name, Entity::Variable { id, kind: None });
                        selectors.push((label, id));
                        id
                    }
                };
                self.program.constructors[constructor].selectors.push(selector);
            }
        }
        selectors.into_iter().for_each(|(label, selector)| self.define_selector(data, label, selector));
        Ok(())
    }

    fn define_selector(&mut self, data: DataId, label: &Ident, selector: VariableId) {
        let (whole, ty) =
            self.program.arrow(self.program.variables[selector].scheme.ty).expect("a selector is a function");
        let record = self.hidden_variable(Place::Parameter, whole, None);
        let body = self.for_each_constructor(data, record, ty, label, |constructor, id| {
            let at = constructor.selectors.iter().position(|&other| other == selector)?;
            Some(Rc::new(Term::Field(id, at, mention(record))))
        });
        self.program.variables[selector].body = Some(Rc::new(Term::Lambda(vec![record], body)));
    }

    /// Chooses by the constructor of `record`, and fails for one that lacks the field `label`.
    pub(super) fn for_each_constructor(
        &self,
        data: DataId,
        record: VariableId,
        ty: Type,
        label: &Ident,
        result: impl Fn(&Constructor, ConstructorId) -> Option<Rc<Term>>,
    ) -> Rc<Term> {
        let failure = Rc::new(Term::Fail(label.span, format!("this value has no field `{label}`")));
        self.program.data[data].constructors.iter().rev().fold(failure, |otherwise, &id| {
            let Some(then) = result(&self.program.constructors[id], id) else { return otherwise };
            let condition = Rc::new(Term::Is(id, mention(record)));
            Rc::new(Term::If { condition, arms: [then, otherwise], ty, span: crate::source::Span::NONE })
        })
    }

    /// A value is a fixed number of scalars, so no type can contain itself.
    fn reject_recursive_types(&self, declared: &[(DataId, &Ident)]) -> Result<()> {
        let program = &self.program;
        let contained = |&(data, _): &(DataId, &Ident)| {
            let fields = program.data[data].constructors.iter().flat_map(|&id| &program.constructors[id].fields);
            let heads =
                fields.flat_map(|&field| program.types.parts(field)).filter_map(|part| program.types.head(part));
            heads.filter_map(|head| declared.binary_search_by_key(&head, |&(data, _)| data).ok()).collect()
        };
        match dependencies::components(&declared.iter().map(contained).collect::<Vec<_>>())
            .into_iter()
            .find(|group| group.is_cycle)
        {
            Some(cycle) => {
                let name = declared[cycle.members[0]].1;
                Err(Diagnostic::error(
                    name.span,
                    format!("`{name}` contains itself, and recursive types are not supported"),
                )
                .with_help("keep the nodes in a vector, and refer to them by index"))
            }
            None => Ok(()),
        }
    }
}

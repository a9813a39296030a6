//! Parses a module and its declarations.

use std::rc::Rc;

use super::lexer::{Kind, Origin};
use super::parser::Parser;
use super::{
    Binding, Class, Constructor, Declarations, Ident, Import, Instance, Item, Literal, Module, Name, Type, TypeBody,
    TypeDeclaration, sugar,
};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;

impl Parser {
    /// module = ["module" name [items] "where"] block(import | data | type | class | instance | declaration)
    pub fn module(&mut self) -> Result<Module> {
        let mut module =
            Module { generalizes_all: self.has_extension("NoMonomorphismRestriction"), ..Module::default() };
        if self.eat("module") {
            module.name = Some(self.module_name()?);
            module.exports = self.items()?.unwrap_or_default();
            self.expect("where")?;
        }
        let mut is_past_imports = false;
        self.block(|parser| {
            is_past_imports |= !parser.is("import");
            match parser.kind() {
                Kind::Reserved("import") if is_past_imports => {
                    return Err(Diagnostic::error(parser.span(), "imports must come before all declarations"));
                }
                Kind::Reserved("import") => module.imports.push(parser.import()?),
                Kind::Reserved("data" | "newtype" | "type") => module.types.push(parser.type_declaration()?),
                Kind::Reserved("class") => module.classes.push(parser.class()?),
                Kind::Reserved("instance") => module.instances.push(parser.instance()?),
                Kind::Reserved(word @ ("default" | "foreign" | "deriving")) => {
                    return parser.unsupported(&format!("a `{word}` declaration is"));
                }
                _ => parser.declaration(&mut module.values)?,
            }
            Ok(())
        })?;
        self.expect_end()?;
        self.note_definitions(&module.values);
        Ok(module)
    }

    fn module_name(&mut self) -> Result<Ident> {
        let name = self.expect_kind(Kind::Constructor, "the name of a module")?;
        Ok(Ident::plain(name.to_string(), name.span))
    }

    /// import = "import" ["qualified"] [package] name ["as" name] [["hiding"] items]
    fn import(&mut self) -> Result<Import> {
        self.take();
        let qualified = self.eat("qualified");
        if matches!(self.kind(), Kind::Literal(Literal::String(_))) {
            let package = self.take();
            self.require("PackageImports", package.span)?;
        }
        let module = self.module_name()?;
        let qualified = qualified || self.has_extension("ImportQualifiedPost") && self.eat("qualified");
        let alias = if self.eat("as") { Some(self.module_name()?.name) } else { None };
        Ok(Import { module, qualified, alias, hiding: self.eat("hiding"), items: self.items()? })
    }

    /// items = "(" {name ["(" (".." | names) ")"] ","} ")"
    fn items(&mut self) -> Result<Option<Vec<Item>>> {
        if !self.eat("(") {
            return Ok(None);
        }
        let mut items = Vec::new();
        while !self.eat(")") {
            let mut item = Item { name: self.name()?, with_all: false, members: Vec::new() };
            if self.eat("(") {
                item.with_all = self.eat("..");
                item.members = self.list(")", Self::name)?;
            }
            items.push(item);
            if !self.is(")") {
                self.expect(",")?;
            }
        }
        Ok(Some(items))
    }

    fn is_operator_in_parentheses(&self) -> bool {
        self.is("(") && self.ahead(1).kind == Kind::Operator && self.is_ahead(2, ")")
    }

    /// name = variable | constructor | "(" operator ")"
    fn name(&mut self) -> Result<Ident> {
        if self.is_operator_in_parentheses() {
            let [_, operator, _] = [self.take(), self.take(), self.take()];
            return Ok(operator);
        }
        if matches!(self.kind(), Kind::Variable | Kind::Constructor) {
            Ok(self.take())
        } else {
            self.expected("a name")
        }
    }

    /// The name that a declaration's head introduces, and its parameters.
    fn head(ty: &Type) -> Result<(Ident, Vec<Name>)> {
        let malformed = |ty: &Type| Diagnostic::error(ty.span(), "expected a name with type variables after it");
        let (Type::Constructor(name), params) = ty.spine() else { return Err(malformed(ty)) };
        let variable =
            |ty: &Type| if let Type::Variable(ident) = ty { Ok(ident.name.clone()) } else { Err(malformed(ty)) };
        Ok((name.clone(), params.into_iter().map(variable).collect::<Result<_>>()?))
    }

    /// "type" head "=" type | ("data" | "newtype") head ["=" constructor {"|" constructor}] ["deriving" classes]
    fn type_declaration(&mut self) -> Result<TypeDeclaration> {
        let is_synonym = &*self.take().name == "type";
        let (name, params) = Self::head(&*self.ty()?)?;
        if is_synonym {
            self.expect("=")?;
            return Ok(TypeDeclaration { name, params, body: TypeBody::Synonym(self.ty()?) });
        }
        let mut constructors = Vec::new();
        while self.eat(if constructors.is_empty() { "=" } else { "|" }) {
            constructors.push(self.constructor()?);
            self.limit_chain(constructors.len())?;
        }
        let deriving = match self.eat("deriving") {
            true if self.eat("(") => self.list(")", Self::name)?,
            true => vec![self.name()?],
            false => Vec::new(),
        };
        Ok(TypeDeclaration { name, params, body: TypeBody::Data { constructors, deriving } })
    }

    /// constructor = name "{" fields "}" | name field* | field operator field
    fn constructor(&mut self) -> Result<Constructor> {
        let start = self.at;
        let mut fields = Vec::new();
        if let Ok(left) = self.field_type()
            && let Some(name) = self.take_operator()
        {
            let infix = Some(self.fixities.of(&name).precedence);
            return Ok(Constructor { name, fields: vec![(None, left), (None, self.field_type()?)], infix });
        }
        self.at = start;
        let name = self.expect_kind(Kind::Constructor, "a constructor")?;
        if self.eat("{") {
            for (labels, ty) in self.list("}", |parser| Ok((parser.signed_names()?, parser.labelled_type()?)))? {
                fields.extend(labels.into_iter().map(|label| (Some(label), ty.clone())));
            }
            return Ok(Constructor { name, fields, infix: None });
        }
        while self.is("!") || self.starts_atomic_type() {
            fields.push((None, self.field_type()?));
        }
        Ok(Constructor { name, fields, infix: None })
    }

    fn field_type(&mut self) -> Result<Rc<Type>> {
        self.eat("!");
        self.atomic_type()
    }

    fn labelled_type(&mut self) -> Result<Rc<Type>> {
        if self.is("!") { self.field_type() } else { self.ty() }
    }

    /// name {"," name} "::"
    fn signed_names(&mut self) -> Result<Vec<Ident>> {
        let mut names = vec![self.name()?];
        while self.eat(",") {
            names.push(self.name()?);
        }
        self.expect("::").map(|()| names)
    }

    /// class = "class" [context "=>"] head ["where" declarations]
    fn class(&mut self) -> Result<Class> {
        let keyword = self.take();
        let head = self.scheme()?;
        let (name, params) = Self::head(&head.ty)?;
        if params.len() != 1 && self.origin == Origin::User {
            return Err(Diagnostic::error(keyword.span.to(name.span), "a class has exactly one parameter"));
        }
        let body = if self.eat("where") { self.declarations()? } else { Declarations::default() };
        Ok(Class { context: head.context, name, params, body })
    }

    /// instance = "instance" scheme ["where" declarations]
    fn instance(&mut self) -> Result<Instance> {
        self.take();
        let (head, mut body) = (self.scheme()?, Declarations::default());
        if self.eat("where") {
            self.block(|parser| parser.declaration(&mut body))?;
        }
        Ok(Instance { head, methods: body.bindings })
    }

    pub fn declarations(&mut self) -> Result<Declarations> {
        let mut declarations = Declarations::default();
        self.block(|parser| parser.declaration(&mut declarations))?;
        self.note_definitions(&declarations);
        Ok(declarations)
    }

    fn note_definitions(&mut self, declarations: &Declarations) {
        if self.origin == Origin::User {
            self.fixities.defined.extend(declarations.bindings.iter().map(|binding| binding.name.name.clone()));
        }
    }

    /// declaration = fixity | names "::" scheme | name pattern* clause | pattern operator pattern clause | pattern clause
    fn declaration(&mut self, declarations: &mut Declarations) -> Result<()> {
        let start = self.span();
        if matches!(self.kind(), Kind::Reserved("infix" | "infixl" | "infixr")) {
            self.take();
            self.at += usize::from(matches!(self.kind(), Kind::Literal(Literal::Integer(0..=9))));
            while self.take_operator().is_some() && self.eat(",") {}
            return Ok(());
        }
        let after_name = match self.kind() {
            Kind::Variable => Some(1),
            _ => self.is_operator_in_parentheses().then_some(3),
        };
        let (name, patterns) = match after_name.map(|at| &self.ahead(at).kind) {
            Some(Kind::Reserved("::" | ",")) => {
                let (names, scheme) = (self.signed_names()?, self.scheme()?);
                declarations.signatures.extend(names.into_iter().map(|name| (name, scheme.clone())));
                return Ok(());
            }
            None | Some(Kind::Operator | Kind::Reserved("`" | "@")) => {
                let left = self.row()?;
                let Some(operator) = self.take_operator() else {
                    let clause = self.clause(Vec::new(), "=", start)?;
                    declarations
                        .bindings
                        .extend(sugar::pattern_binding(left, clause, self.at).into_iter().map(Rc::new));
                    return Ok(());
                };
                (operator, vec![left, self.row()?])
            }
            Some(_) => (self.name()?, self.atomic_patterns()?),
        };
        if name.qualifier.is_some() || name.is_constructor() {
            return Err(Diagnostic::error(name.span, format!("`{name}` cannot be defined by an equation")));
        }
        let clause = self.clause(patterns, "=", start)?;
        match declarations.bindings.last_mut().and_then(Rc::get_mut) {
            Some(last) if last.name.name == name.name && !clause.patterns.is_empty() => {
                if last.clauses[0].patterns.len() != clause.patterns.len() {
                    let message = format!("the equations of `{name}` have different numbers of arguments");
                    return Err(Diagnostic::error(name.span, message).with_related(last.name.span, "the first is here"));
                }
                last.clauses.push(clause);
                self.limit_chain(last.clauses.len())?;
            }
            _ => declarations.bindings.push(Rc::new(Binding { name, clauses: vec![clause], strict: false })),
        }
        Ok(())
    }
}

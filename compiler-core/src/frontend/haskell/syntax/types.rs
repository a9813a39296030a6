//! Parses types and their contexts.

use std::rc::Rc;

use super::lexer::Kind;
use super::operators::Operand;
use super::parser::Parser;
use super::{Ident, Scheme, Type, tuple_name};
use crate::frontend::haskell::errors::Result;

fn applied(constructor: Ident, args: impl IntoIterator<Item = Rc<Type>>) -> Rc<Type> {
    args.into_iter().fold(Rc::new(Type::Constructor(constructor)), |ty, arg| Rc::new(Type::Apply(ty, arg)))
}

/// The constraints of a context, which has been parsed as a type.
fn constraints(context: Rc<Type>) -> Vec<Rc<Type>> {
    let (mut head, mut parts) = (&context, Vec::new());
    while let Type::Apply(function, arg) = &**head {
        parts.insert(0, arg.clone());
        head = function;
    }
    let is_tuple = matches!(&**head, Type::Constructor(name) if *name.name == tuple_name(parts.len()));
    if is_tuple { parts } else { vec![context] }
}

impl Operand for Rc<Type> {
    const HAS_NEGATION: bool = false;

    fn parse(parser: &mut Parser) -> Result<Self> {
        let mut ty = parser.atomic_type()?;
        for length in 0.. {
            parser.limit_chain(length)?;
            if !parser.starts_atomic_type() {
                break;
            }
            ty = Rc::new(Type::Apply(ty, parser.atomic_type()?));
        }
        Ok(ty)
    }

    fn takes(operator: &Ident) -> bool {
        operator.is_constructor()
    }

    fn combine(left: Self, operator: Ident, right: Self) -> Self {
        applied(operator, [left, right])
    }
}

impl Parser {
    /// scheme = ["forall" variable+ "."] [context "=>"] type
    pub fn scheme(&mut self) -> Result<Scheme> {
        let mut forall = Vec::new();
        if self.is("forall") {
            let span = self.take().span;
            self.require("ScopedTypeVariables", span)?;
            while !self.eat(".") {
                forall.push(self.expect_kind(Kind::Variable, "a type variable or `.`")?.name);
            }
        }
        let first = self.ty()?;
        let (context, ty) = if self.eat("=>") { (constraints(first), self.ty()?) } else { (Vec::new(), first) };
        Ok(Scheme { forall, context, ty })
    }

    /// type = row ["->" type]
    pub fn ty(&mut self) -> Result<Rc<Type>> {
        if self.is("forall") {
            return self.unsupported("`forall` inside a type is");
        }
        let (from, arrow) = (self.row()?, self.span());
        if self.eat("->") { Ok(applied(Ident::base("->", arrow), [from, self.nested(Self::ty)?])) } else { Ok(from) }
    }

    pub fn starts_atomic_type(&self) -> bool {
        matches!(self.kind(), Kind::Variable | Kind::Constructor | Kind::Reserved("(" | "["))
    }

    /// atomic type = variable | constructor | "(" [type {"," type}] ")" | "[" [type] "]"
    pub fn atomic_type(&mut self) -> Result<Rc<Type>> {
        let start = self.span();
        match self.kind().clone() {
            Kind::Variable => Ok(Rc::new(Type::Variable(self.take()))),
            Kind::Constructor => Ok(applied(self.take(), [])),
            _ if self.eat("(") => match self.list(")", Self::ty)? {
                mut only if only.len() == 1 => Ok(only.remove(0)),
                parts => Ok(applied(Ident::tuple(parts.len(), self.since(start)), parts)),
            },
            _ if self.eat("[") => {
                let element = if self.is("]") { None } else { Some(self.ty()?) };
                self.expect("]")?;
                Ok(applied(Ident::base("List", self.since(start)), element))
            }
            _ => self.expected("a type"),
        }
    }
}

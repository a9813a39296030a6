//! Parses patterns.

use std::rc::Rc;

use super::lexer::Kind;
use super::operators::Operand;
use super::parser::Parser;
use super::{Ident, Pattern, PatternKind};
use crate::frontend::haskell::errors::Result;

impl Operand for Rc<Pattern> {
    const HAS_NEGATION: bool = false;

    /// operand = "-" number | constructor atomic* | atomic
    fn parse(parser: &mut Parser) -> Result<Self> {
        let start = parser.span();
        if parser.eat("-") {
            let Kind::Literal(literal) = parser.kind().clone() else { return parser.expected("a number") };
            return Ok(Pattern::new(PatternKind::Literal { literal, negative: true }, start.to(parser.take().span)));
        }
        if *parser.kind() != Kind::Constructor || parser.is_ahead(1, "{") {
            return parser.atomic_pattern();
        }
        let kind = PatternKind::Constructor(parser.take(), parser.atomic_patterns()?);
        Ok(Pattern::new(kind, parser.since(start)))
    }

    fn takes(operator: &Ident) -> bool {
        operator.is_constructor()
    }

    fn combine(left: Self, operator: Ident, right: Self) -> Self {
        let span = left.span.to(right.span);
        match &*operator.name {
            ":" => Pattern::new(PatternKind::Cons(left, right), span),
            _ => Pattern::new(PatternKind::Constructor(operator, vec![left, right]), span),
        }
    }
}

impl Parser {
    /// pattern = row ["::" type]
    pub fn typed_pattern(&mut self) -> Result<Rc<Pattern>> {
        let pattern: Rc<Pattern> = self.row()?;
        let span = pattern.span;
        if !self.eat("::") {
            return Ok(pattern);
        }
        let ty = self.ty()?;
        self.require("ScopedTypeVariables", self.since(span))?;
        Ok(Pattern::new(PatternKind::Typed(pattern, ty), self.since(span)))
    }

    pub fn atomic_patterns(&mut self) -> Result<Vec<Rc<Pattern>>> {
        let mut patterns = Vec::new();
        while matches!(
            self.kind(),
            Kind::Variable | Kind::Constructor | Kind::Literal(_) | Kind::Reserved("_" | "(" | "[" | "!" | "~")
        ) {
            patterns.push(self.atomic_pattern()?);
            self.limit_chain(patterns.len())?;
        }
        Ok(patterns)
    }

    /// atomic = variable ["@" atomic] | constructor ["{" fields "}"] | literal | "_" | "!" atomic | "~" atomic
    ///        | "(" patterns ")" | "[" patterns "]"
    fn atomic_pattern(&mut self) -> Result<Rc<Pattern>> {
        let start = self.span();
        let kind = match self.kind().clone() {
            Kind::Variable if self.ahead(0).qualifier.is_none() => match self.take() {
                name if self.eat("@") => PatternKind::As(name, self.nested(Self::atomic_pattern)?),
                name => PatternKind::Variable(name),
            },
            Kind::Constructor => match self.take() {
                name if self.eat("{") => {
                    let fields = self.fields(Some(&name), Self::field_pattern, Pattern::variable)?;
                    PatternKind::Record(name, fields)
                }
                name => PatternKind::Constructor(name, Vec::new()),
            },
            Kind::Literal(literal) => {
                self.take();
                PatternKind::Literal { literal, negative: false }
            }
            _ if self.eat("_") => PatternKind::Wildcard,
            _ if self.eat("~") => PatternKind::Lazy(self.nested(Self::atomic_pattern)?),
            _ if self.eat("!") => {
                self.require("BangPatterns", start)?;
                PatternKind::Bang(self.nested(Self::atomic_pattern)?)
            }
            _ if self.eat("(") => match self.list(")", Self::typed_pattern)? {
                mut only if only.len() == 1 => return Ok(only.remove(0)),
                parts => PatternKind::Constructor(Ident::tuple(parts.len(), self.since(start)), parts),
            },
            _ if self.eat("[") => {
                let (elements, span) = (self.list("]", Self::typed_pattern)?, self.since(start));
                self.limit_chain(elements.len())?;
                let cons = |tail, head| Pattern::new(PatternKind::Cons(head, tail), span);
                return Ok(elements.into_iter().rev().fold(Pattern::new(PatternKind::Nil, span), cons));
            }
            _ => return self.expected("a pattern"),
        };
        Ok(Pattern::new(kind, self.since(start)))
    }

    /// fields = {field ","} [field | ".."] "}"
    ///
    /// `..` stands for the constructor's other fields, each with the `pun` on its name.
    pub fn fields<T>(
        &mut self,
        constructor: Option<&Ident>,
        field: fn(&mut Self) -> Result<(Ident, T)>,
        pun: fn(Ident) -> T,
    ) -> Result<Vec<(Ident, T)>> {
        let mut wildcard = None;
        let given =
            self.list("}", |parser| match parser.is("..") && parser.is_ahead(1, "}") && constructor.is_some() {
                true => {
                    let span = *wildcard.insert(parser.take().span);
                    parser.require("RecordWildCards", span).map(|()| None)
                }
                false => field(parser).map(Some),
            })?;
        let mut fields: Vec<_> = given.into_iter().flatten().collect();
        let labels = self.records.as_ref().zip(constructor).and_then(|(records, name)| records.get(&name.name));
        for label in wildcard
            .zip(labels)
            .iter()
            .flat_map(|&(span, labels)| labels.iter().map(move |it| Ident::plain(it.clone(), span)))
        {
            if fields.iter().all(|(other, _)| other.name != label.name) {
                fields.push((label.clone(), pun(label)));
            }
        }
        Ok(fields)
    }

    fn field_pattern(&mut self) -> Result<(Ident, Rc<Pattern>)> {
        let field = self.expect_kind(Kind::Variable, "a field")?;
        if self.eat("=") {
            return Ok((field, self.typed_pattern()?));
        }
        self.require("NamedFieldPuns", field.span)?;
        Ok((field.clone(), Pattern::variable(field)))
    }
}

//! Parses expressions.

use std::rc::Rc;

use super::lexer::Kind;
use super::operators::Operand;
use super::parser::Parser;
use super::{Clause, Declarations, Expr, ExprKind, Guard, Ident, Pattern, sugar};
use crate::frontend::haskell::errors::Result;
use crate::source::Span;

impl Operand for Expr {
    const HAS_NEGATION: bool = true;

    /// operand = lambda | let | if | case | do | atomic+
    fn parse(parser: &mut Parser) -> Result<Self> {
        let start = parser.span();
        let kind = if parser.eat("\\") {
            ExprKind::Lambda(parser.lambda(start)?)
        } else if parser.eat("let") {
            let declarations = parser.declarations()?;
            parser.expect_aligned("in")?;
            ExprKind::Let(declarations, Box::new(parser.expression()?))
        } else if parser.eat("if") {
            let branches = parser.conditional(start)?;
            let clause = Clause { patterns: Vec::new(), branches, locals: Declarations::default(), span: start };
            ExprKind::Match(Vec::new(), vec![clause])
        } else if parser.eat("case") {
            let subject = parser.expression()?;
            parser.expect("of")?;
            ExprKind::Match(vec![subject], parser.alternatives()?)
        } else if parser.eat("do") {
            sugar::do_block(parser.statements()?, start)?.kind
        } else {
            return parser.application();
        };
        Ok(Self { kind, span: parser.since(start) })
    }

    fn takes(_: &Ident) -> bool {
        true
    }

    fn combine(left: Self, operator: Ident, right: Self) -> Self {
        sugar::operator(operator).apply(vec![left, right])
    }

    fn negate(self, sign: Span) -> Self {
        Self::call("negate", sign, vec![self])
    }
}

impl Parser {
    /// expression = row ["::" scheme]
    pub fn expression(&mut self) -> Result<Expr> {
        let expr: Expr = self.row()?;
        if !self.eat("::") {
            return Ok(expr);
        }
        let scheme = self.scheme()?;
        Ok(Expr { span: self.since(expr.span), kind: ExprKind::Typed(Box::new(expr), scheme) })
    }

    /// lambda = "\" (pattern+ "->" expression | "case" alternatives)
    fn lambda(&mut self, start: Span) -> Result<Vec<Clause>> {
        if self.eat("case") {
            self.require("LambdaCase", start)?;
            return self.alternatives();
        }
        let patterns = self.atomic_patterns()?;
        if patterns.is_empty() {
            return self.expected("a pattern");
        }
        self.expect("->")?;
        Ok(vec![Clause::plain(patterns, self.expression()?)])
    }

    /// if = "if" (expression "then" expression "else" expression | guarded+)
    fn conditional(&mut self, start: Span) -> Result<Vec<(Vec<Guard>, Expr)>> {
        if self.is("|") {
            self.require("MultiWayIf", start)?;
            return self.aligned(|parser| parser.branches("->"));
        }
        let condition = self.expression()?;
        self.expect_aligned("then")?;
        let then = self.expression()?;
        self.expect_aligned("else")?;
        Ok(vec![(vec![Guard::Test(condition)], then), (Vec::new(), self.expression()?)])
    }

    fn alternatives(&mut self) -> Result<Vec<Clause>> {
        let mut clauses = Vec::new();
        self.block(|parser| {
            let (start, pattern) = (parser.span(), parser.row()?);
            clauses.push(parser.clause(vec![pattern], "->", start)?);
            parser.limit_chain(clauses.len())
        })?;
        if clauses.is_empty() { self.expected("an alternative") } else { Ok(clauses) }
    }

    /// clause = branches ["where" declarations]
    pub fn clause(&mut self, patterns: Vec<Rc<Pattern>>, arrow: &str, start: Span) -> Result<Clause> {
        let branches = self.branches(arrow)?;
        let span = self.since(start);
        let locals = if self.eat("where") { self.declarations()? } else { Declarations::default() };
        Ok(Clause { patterns, branches, locals, span })
    }

    /// branches = arrow expression | ("|" guard {"," guard} arrow expression)+
    fn branches(&mut self, arrow: &str) -> Result<Vec<(Vec<Guard>, Expr)>> {
        let mut branches = Vec::new();
        loop {
            let guards = if self.eat("|") { self.guards()? } else { Vec::new() };
            let is_last = guards.is_empty();
            self.expect(arrow)?;
            branches.push((guards, self.expression()?));
            self.limit_chain(branches.len())?;
            if is_last || !self.is("|") {
                return Ok(branches);
            }
        }
    }

    fn guards(&mut self) -> Result<Vec<Guard>> {
        let mut guards = vec![self.statement()?];
        while self.eat(",") {
            guards.push(self.statement()?);
            self.limit_chain(guards.len())?;
        }
        Ok(guards)
    }

    fn statements(&mut self) -> Result<Vec<Guard>> {
        let mut statements = Vec::new();
        self.block(|parser| {
            statements.push(parser.statement()?);
            parser.limit_chain(statements.len())
        })?;
        Ok(statements)
    }

    /// statement = "let" declarations | pattern "<-" expression | expression
    fn statement(&mut self) -> Result<Guard> {
        let (start, span) = (self.at, self.span());
        if self.eat("let") {
            let declarations = self.declarations()?;
            if !self.eat("in") {
                return Ok(Guard::Let(declarations));
            }
            let kind = ExprKind::Let(declarations, Box::new(self.expression()?));
            return Ok(Guard::Test(Expr { kind, span: self.since(span) }));
        }
        let must_be_pattern = self.is("!");
        match self.typed_pattern() {
            Ok(pattern) if self.eat("<-") => return Ok(Guard::Bind(pattern, self.expression()?)),
            Err(error) if must_be_pattern => return Err(error),
            _ => self.at = start,
        }
        Ok(Guard::Test(self.expression()?))
    }

    fn application(&mut self) -> Result<Expr> {
        let (function, mut args) = (self.atomic()?, Vec::new());
        loop {
            match self.kind() {
                Kind::Variable | Kind::Constructor | Kind::Literal(_) | Kind::Stencil | Kind::Reserved("(" | "[") => {
                    args.push(self.atomic()?);
                    self.limit_chain(args.len())?;
                }
                Kind::Reserved("@") => return self.unsupported("type application is"),
                _ => return Ok(function.apply(args)),
            }
        }
    }

    /// atomic = (name | literal | stencil | parenthesized | bracketed) {"{" field "=" expression, … "}"}
    fn atomic(&mut self) -> Result<Expr> {
        let start = self.span();
        let mut kind = match self.kind().clone() {
            Kind::Variable | Kind::Constructor => ExprKind::Name(self.take()),
            Kind::Literal(literal) => {
                self.take();
                ExprKind::Literal(literal)
            }
            Kind::Stencil => {
                self.require("QuasiQuotes", start)?;
                sugar::stencil(&self.take().name, start)?.kind
            }
            _ if self.eat("(") => self.parenthesized(start)?.kind,
            _ if self.eat("[") => self.bracketed(start)?.kind,
            _ => return self.expected("an expression"),
        };
        for length in 0.. {
            self.limit_chain(length)?;
            let span = self.since(start);
            if !self.eat("{") {
                break;
            }
            let name = if let ExprKind::Name(name) = &kind { Some(name) } else { None };
            let fields = self.fields(name.filter(|name| name.is_constructor()), Self::field, Expr::name)?;
            kind = ExprKind::Record(Box::new(Expr { kind, span }), fields);
        }
        Ok(Expr { kind, span: self.since(start) })
    }

    fn field(&mut self) -> Result<(Ident, Expr)> {
        let field = self.expect_kind(Kind::Variable, "a field")?;
        if !self.is("=") && self.has_extension("NamedFieldPuns") {
            return Ok((field.clone(), Expr::name(field)));
        }
        self.expect("=")?;
        Ok((field, self.expression()?))
    }

    /// parenthesized = "(" (operator [row] | row operator | [expression] {"," [expression]}) ")"
    fn parenthesized(&mut self, start: Span) -> Result<Expr> {
        if (!self.is("-") || self.is_ahead(1, ")"))
            && let Some(operator) = self.take_operator()
        {
            let operator = sugar::operator(operator);
            let section = if self.is(")") { operator } else { Expr::call("flip", start, vec![operator, self.row()?]) };
            return self.expect(")").map(|()| section);
        }
        let mut parts = Vec::new();
        loop {
            parts.push(if self.is(",") || self.is(")") { None } else { Some(self.expression()?) });
            if !self.eat(",") {
                break;
            }
        }
        let operator = if parts.len() == 1 { self.take_operator() } else { None };
        self.expect(")")?;
        let span = self.since(start);
        if parts.len() == 1 {
            let only = parts.remove(0).unwrap_or_else(|| Expr::name(Ident::tuple(0, span)));
            return Ok(match operator {
                Some(operator) => sugar::operator(operator).apply(vec![only]),
                None => only,
            });
        }
        if parts.iter().any(Option::is_some) && parts.iter().any(Option::is_none) {
            self.require("TupleSections", span)?;
        }
        Ok(sugar::tuple(parts, span))
    }

    /// bracketed = "[" (expressions | expression ["," expression] ".." [expression] | expression "|" guards) "]"
    fn bracketed(&mut self, start: Span) -> Result<Expr> {
        let mut elements = Vec::new();
        while !self.is("]") && (elements.is_empty() || self.eat(",")) {
            elements.push(self.expression()?);
        }
        if matches!(elements.len(), 1 | 2) && self.eat("..") {
            let mut function = ["enumFrom", "enumFromThen"][elements.len() - 1].to_owned();
            if !self.is("]") {
                function += "To";
                elements.push(self.expression()?);
            }
            self.expect("]")?;
            return Ok(Expr::call(&function, self.since(start), elements));
        }
        let qualifiers = if elements.len() == 1 && self.eat("|") { Some(self.guards()?) } else { None };
        self.expect("]")?;
        Ok(match qualifiers {
            Some(qualifiers) => sugar::comprehension(elements.remove(0), qualifiers.into(), self.since(start)),
            None => Expr { kind: ExprKind::List(elements), span: self.since(start) },
        })
    }
}

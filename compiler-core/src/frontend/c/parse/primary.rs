//! Primary expressions: names, literals, and whatever stands in parentheses.

use super::parser::Parser;
use super::state::function::GuardKind;
use super::state::scope::Meaning;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::constant::STRING_NAME;
use crate::frontend::c::literal::{self, Number};
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::token::{Token, TokenKind};
use crate::frontend::c::tree::{Constant, Content, Data, ExprKind, Node, Stmt, Symbol, SymbolId, Variable};
use crate::frontend::c::types::{Int, Kind, Length, Type};
use crate::frontend::c::{headers, library};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    /// primary = name | builtin | number | character | string+ | "(" expression ")" | "(" block ")" | generic | vector-literal
    pub(super) fn primary(&mut self) -> Checked<Node<'a>> {
        let token = self.peek();
        let read = match (token.kind, token.text) {
            (TokenKind::Identifier, _) => return self.name(),
            (TokenKind::Number | TokenKind::Character, _) => return self.number(),
            (TokenKind::String, _) => return self.strings(),
            (_, "(") if self.ahead(1).text == "{" => Self::statement_expression,
            (_, "(") => Self::parenthesized,
            (_, "_Generic") => Self::generic_selection,
            (_, "<") if self.has_lanewise_header && self.vecimp.is_on => Self::vector_literal,
            (_, "&&") if self.ahead(1).is_identifier() => {
                return Err(self.unsupported(token.span, "the address of a label"));
            }
            _ => return Err(self.expected("an expression")),
        };
        self.nested("expressions", read)
    }

    fn parenthesized(&mut self) -> Checked<Node<'a>> {
        let open = self.advance().span;
        let inner = self.expression()?;
        let close = self.expect(")")?;
        // A variable keeps the span of its name, which is where the report speaks of it.
        Ok(self.node(
            inner.kind,
            inner.ty,
            if matches!(inner.kind, ExprKind::Variable(_)) { inner.span } else { open.to(close) },
        ))
    }

    fn name(&mut self) -> Checked<Node<'a>> {
        let token = self.advance();
        match self.lookup(token.text) {
            Some(Meaning::Variable(variable)) if !self.unit.describe(variable).1.is_error() => {
                self.note_use(variable, token.span);
                Ok(self.variable(variable, token.span))
            }
            Some(Meaning::Constant(bits, ty)) => Ok(self.node(ExprKind::Constant(Constant::Int(bits)), ty, token.span)),
            Some(Meaning::Typedef(ty)) if !ty.is_error() => {
                Err(self.error(token.span, format!("expected an expression, found the type `{}`", token.text)))
            }
            Some(_) => Err(Reported),
            None => self.undeclared_name(token),
        }
    }

    fn undeclared_name(&mut self, token: &Token<'a>) -> Checked<Node<'a>> {
        if matches!(token.text, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") {
            let units = self.function.name.bytes().map(u32::from).collect();
            return Ok(self.string(units, Int::plain_char(self.unit.types.target), token.span));
        }
        if let Some(builtin) = self.builtin(token) {
            return builtin;
        }
        let Some(id) = self.library_function(token.text.trim_start_matches("__builtin_")).filter(|_| self.sees("("))
        else {
            return Err(self.undeclared(token, if self.sees("(") { "function" } else { "name" }));
        };
        if let Some(header) = headers::declaring(token.text) {
            let warning = Diagnostic::warning(
                token.span,
                format!("`{}` is not declared; the standard function is used", token.text),
            );
            self.reporter.report(warning.with_help(format!("add `#include <{header}>`")));
            self.scopes[0].names.insert(token.text, (Meaning::Variable(Variable::Static(id)), token.span));
        }
        Ok(self.variable(Variable::Static(id), token.span))
    }

    /// A standard function, whatever the program has declared under its name.
    pub(super) fn library_function(&mut self, name: &'a str) -> Option<SymbolId> {
        if !self.built_in.contains_key(name) {
            let ty = library::prototype(name, &self.unit.types)?;
            let id = self.unit.symbols.push(Symbol { external: true, ..Symbol::new(name, ty, self.previous()) });
            self.built_in.insert(name, id);
        }
        self.built_in.get(name).copied()
    }

    fn number(&mut self) -> Checked<Node<'a>> {
        let (token, target) = (self.advance(), self.unit.types.target);
        let number = match token.kind {
            TokenKind::Number => literal::number(token.text, target),
            _ => literal::character(token.text, target).map(|(value, int)| Number::Int(value, int)),
        };
        let (constant, kind) = match number.map_err(|message| self.error(token.span, message))? {
            Number::Int(value, int) => (Constant::Int(value), Kind::Int(int)),
            Number::Float(value) => (Constant::Float(value.into()), Kind::Float),
            Number::Double(value) => (Constant::Float(value), Kind::Double),
        };
        Ok(self.node(ExprKind::Constant(constant), kind.into(), token.span))
    }

    fn strings(&mut self) -> Checked<Node<'a>> {
        let (rest, target) = (&self.tokens[self.at..], self.unit.types.target);
        let pieces = &rest[..rest.iter().take_while(|token| token.kind == TokenKind::String).count()];
        self.at += pieces.len();
        let int =
            pieces.iter().find_map(|piece| literal::wide_type(piece.text, target)).unwrap_or(Int::plain_char(target));
        let mut units = Vec::new();
        for piece in pieces {
            units
                .extend(literal::code_units(piece.text, int.bytes).map_err(|message| self.error(piece.span, message))?);
        }
        Ok(self.string(units, int, self.since(pieces[0].span)))
    }

    fn string(&mut self, mut units: Vec<u32>, int: Int, span: Span) -> Node<'a> {
        units.push(0);
        let bytes = units.iter().flat_map(|unit| unit.to_le_bytes().into_iter().take(int.bytes.into())).collect();
        let id = *self.strings.entry((bytes, int)).or_insert_with_key(|(bytes, _)| {
            let ty = self.unit.types.array_of(int.into(), Length::Fixed(units.len() as u64));
            let content = Content::Data(Data { bytes: bytes.clone(), ..Data::default() });
            self.unit.symbols.push(Symbol { content, ..Symbol::new(STRING_NAME, ty, span) })
        });
        self.variable(Variable::Static(id), span)
    }

    /// compound-literal = parenthesized-type braces
    pub(super) fn compound_literal(&mut self, ty: Type<'a>, start: Span) -> Checked<Node<'a>> {
        self.require_complete(ty.array().map_or(ty, |array| array.element), start, "a compound literal")?;
        if self.function.ty.is_none() {
            let (ty, initials) = self.initializer(ty)?;
            let id = self.unit.symbols.push(Symbol::new(".literal", ty, self.since(start)));
            self.define_object(id, ty, &initials, self.since(start))?;
            return Ok(self.variable(Variable::Static(id), self.since(start)));
        }
        let id = self.add_local("", ty, start);
        let initials = self.initialize_local(id)?;
        self.unit.locals[id].span = self.since(start);
        self.check_local_size(id)?;
        Ok(self.node(ExprKind::Literal(id, initials), self.unit.locals[id].ty, self.since(start)))
    }

    fn statement_expression(&mut self) -> Checked<Node<'a>> {
        let open = self.advance().span;
        if self.function.ty.is_none() {
            return Err(self.error(open, "a statement expression can stand only in a function"));
        }
        let errors = self.reporter.error_count();
        let statements = self.scoped(|this| {
            this.open_guard(GuardKind::StatementExpression, open);
            this.block_items()
        })?;
        let span = open.to(self.expect(")")?);
        Ok(match statements {
            // The statement that gives the value may be missing.
            _ if self.reporter.error_count() > errors => return Err(Reported),
            [before @ .., Stmt::Expr(value)] => self.node(ExprKind::Statements(before, Some(value)), value.ty, span),
            _ => self.node(ExprKind::Statements(statements, None), Kind::Void.into(), span),
        })
    }

    /// generic = "_Generic" "(" assignment ("," (type-name | "default") ":" assignment)+ ")"
    fn generic_selection(&mut self) -> Checked<Node<'a>> {
        self.advance();
        self.expect("(")?;
        let control = self.assignment()?;
        let control_type = self.decayed(control.ty).unqualified();
        let (mut chosen, mut default) = (None, None);
        while self.eat(",") {
            let ty = if self.eat("default") { None } else { Some(self.type_name()?) };
            self.expect(":")?;
            let value = self.assignment()?;
            match ty {
                None => default = Some(value),
                Some(ty) if ty.is_compatible(control_type) => chosen = chosen.or(Some(value)),
                Some(_) => {}
            }
        }
        self.expect(")")?;
        chosen.or(default).ok_or_else(|| {
            self.error(control.span, format!("`_Generic` has no choice for {}", self.unit.types.quote(control_type)))
        })
    }
}

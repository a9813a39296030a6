//! Grouping a row of operands and operators by their fixities.

use super::Ident;
use super::fixity::{Fixity, Side};
use super::lexer::Kind;
use super::parser::Parser;
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::source::Span;

/// How to build one kind of tree from a row.
pub trait Operand: Sized {
    /// Whether a `-` before an operand is an operator, not part of a literal.
    const HAS_NEGATION: bool;

    fn parse(parser: &mut Parser) -> Result<Self>;
    fn takes(operator: &Ident) -> bool;
    fn combine(left: Self, operator: Ident, right: Self) -> Self;

    fn negate(self, _sign: Span) -> Self {
        self
    }
}

impl Parser {
    /// The operator that stands next, and how many tokens it has.
    pub fn peek_operator(&self) -> Option<(Ident, usize)> {
        let (token, length) = match self.kind() {
            Kind::Operator => (self.ahead(0), 1),
            Kind::Reserved("`") if self.is_ahead(2, "`") => (self.ahead(1), 3),
            _ => return None,
        };
        let is_name = !matches!(token.kind, Kind::Reserved(_) | Kind::Literal(_) | Kind::Stencil | Kind::End);
        is_name
            .then(|| (Ident { qualifier: token.qualifier.clone(), name: token.text.clone(), span: token.span }, length))
    }

    pub fn take_operator(&mut self) -> Option<Ident> {
        let (operator, length) = self.peek_operator()?;
        self.at += length;
        Some(operator)
    }

    /// row = ["-"] operand {operator ["-"] operand}
    ///
    /// An operator before `)` is left for the section that it belongs to.
    pub fn row<T: Operand>(&mut self) -> Result<T> {
        self.nested(|parser| parser.right_of(None, &mut 0))
    }

    fn right_of<T: Operand>(&mut self, outer: Option<Fixity>, length: &mut usize) -> Result<T> {
        *length += 1;
        self.limit_chain(*length)?;
        let sign = self.span();
        let mut left = if T::HAS_NEGATION && self.eat("-") {
            if outer.is_some_and(|outer| outer.precedence >= Fixity::NEGATION.precedence) {
                return Err(Diagnostic::error(sign, "a negation needs parentheses after this operator"));
            }
            self.right_of::<T>(Some(Fixity::NEGATION), length)?.negate(sign)
        } else {
            T::parse(self)?
        };
        while let Some((operator, tokens)) = self.peek_operator()
            && T::takes(&operator)
            && !self.is_ahead(tokens, ")")
        {
            let fixity = self.fixities.of(&operator);
            match outer {
                Some(outer) if outer.precedence > fixity.precedence => break,
                Some(outer) if outer.precedence == fixity.precedence => match (outer.side, fixity.side) {
                    (Side::Left, Side::Left) => break,
                    (Side::Right, Side::Right) => {}
                    _ => {
                        let message = format!("`{operator}` cannot follow the operator before it without parentheses");
                        return Err(Diagnostic::error(operator.span, message));
                    }
                },
                _ => {}
            }
            self.at += tokens;
            let right = self.right_of(Some(fixity), length)?;
            left = T::combine(left, operator, right);
        }
        Ok(left)
    }
}

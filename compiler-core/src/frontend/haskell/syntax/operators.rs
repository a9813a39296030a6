//! Fixities, and grouping a row of operands and operators by them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::{Ident, Literal, Name};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::Result;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Fixity {
    pub precedence: u8,
    side: Side,
}

impl Fixity {
    const DEFAULT: Self = Self { precedence: 9, side: Side::Left };
    const NEGATION: Self = Self { precedence: 6, side: Side::Left };

    fn in_libraries(name: &str) -> Self {
        let (side, precedence) = match name {
            "." => (Side::Right, 9),
            "^" | "^^" | "**" => (Side::Right, 8),
            "shift" | "shiftL" | "shiftR" | "rotate" | "rotateL" | "rotateR" | "unsafeShiftL" | "unsafeShiftR" => {
                (Side::Left, 8)
            }
            "*" | "/" | "div" | "mod" | "quot" | "rem" | ".&." | "*^" | "/^" => (Side::Left, 7),
            "+" | "-" | "xor" | "+^" | "-^" => (Side::Left, 6),
            ".|." => (Side::Left, 5),
            ":+" => (Side::Neither, 6),
            "<>" => (Side::Right, 6),
            ":" | "++" => (Side::Right, 5),
            "==" | "/=" | "<" | "<=" | ">" | ">=" | "elem" | "notElem" => (Side::Neither, 4),
            "<$>" | "<*>" => (Side::Left, 4),
            ":." => (Side::Left, 3),
            "&&" => (Side::Right, 3),
            "||" => (Side::Right, 2),
            ">>" | ">>=" | "&" => (Side::Left, 1),
            "=<<" | ">=>" => (Side::Right, 1),
            "on" => (Side::Left, 0),
            "$" | "$!" | "seq" | "deepSeqArray" => (Side::Right, 0),
            _ => return Self::DEFAULT,
        };
        Self { precedence, side }
    }
}

/// A fixity belongs to a name throughout the file, wherever it is declared.
#[derive(Default)]
pub struct Fixities {
    declared: FxHashMap<Name, Fixity>,
    /// The libraries' operators that the file has used, and the names that it has defined outside instances.
    used: FxHashSet<Name>,
    pub defined: FxHashSet<Name>,
}

impl Fixities {
    pub fn declared_in(tokens: &[Token]) -> Self {
        let mut declared = FxHashMap::default();
        for (at, keyword) in tokens.iter().enumerate() {
            let side = match keyword.kind {
                Kind::Reserved("infixl") => Side::Left,
                Kind::Reserved("infixr") => Side::Right,
                Kind::Reserved("infix") => Side::Neither,
                _ => continue,
            };
            let mut precedence = 9;
            for token in tokens[at + 1..].iter().take_while(|token| !token.starts_line) {
                match token.kind {
                    Kind::Literal(Literal::Integer(number)) => precedence = number.min(9) as u8,
                    Kind::Reserved("," | "`") => {}
                    Kind::Reserved(_) => break,
                    _ => _ = declared.insert(token.text.clone(), Fixity { precedence, side }),
                }
            }
        }
        Self { declared, ..Self::default() }
    }

    /// A definition does not inherit the fixity of the name that it hides. Returns whether one was taken to.
    pub fn forget_those_redefined(&mut self) -> bool {
        let before = self.declared.len();
        self.declared.extend(self.used.intersection(&self.defined).map(|name| (name.clone(), Fixity::DEFAULT)));
        self.declared.len() > before
    }

    pub fn of(&mut self, operator: &Ident) -> Fixity {
        let fixity = Fixity::in_libraries(&operator.name);
        if operator.qualifier.is_some() {
            return fixity;
        }
        self.declared.get(&operator.name).copied().unwrap_or_else(|| {
            self.used.extend((fixity != Fixity::DEFAULT).then(|| operator.name.clone()));
            fixity
        })
    }
}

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

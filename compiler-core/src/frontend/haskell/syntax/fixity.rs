//! Each operator's precedence and the side to which it groups.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Kind, Token};
use super::{Ident, Literal, Name};

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Fixity {
    pub precedence: u8,
    pub side: Side,
}

impl Fixity {
    const DEFAULT: Self = Self { precedence: 9, side: Side::Left };
    pub const NEGATION: Self = Self { precedence: 6, side: Side::Left };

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

//! C code as a tree of text with holes.
//!
//! Whatever makes a piece well defined, such as the guard of a division or the bound of a loop, is in that piece's own
//! text. Its holes can therefore be filled with any other code of their sort, which is how failures shrink.

use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Type {
    pub const ALL: [Self; 10] =
        [Self::I8, Self::U8, Self::I16, Self::U16, Self::I32, Self::U32, Self::I64, Self::U64, Self::F32, Self::F64];

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    pub fn bits(self) -> u32 {
        match self {
            Self::I8 | Self::U8 => 8,
            Self::I16 | Self::U16 => 16,
            Self::I32 | Self::U32 | Self::F32 => 32,
            Self::I64 | Self::U64 | Self::F64 => 64,
        }
    }

    /// The type in which this one's arithmetic wraps around without being promoted.
    pub fn wrapping(self) -> Self {
        if self.bits() == 64 { Self::U64 } else { Self::U32 }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = if self.is_signed() {
            'i'
        } else if self.is_float() {
            'f'
        } else {
            'u'
        };
        write!(out, "{letter}{}", self.bits())
    }
}

#[derive(Clone, PartialEq)]
pub enum Sort {
    Expression(Type),
    Statement,
    /// A declaration or label, which can go once nothing else has its name.
    Definition(String),
    /// Gives a variable its meaning in a loop, and so can go once only such pieces and the definition have its name.
    Clause(String),
    /// Must stay, though what is in its holes need not.
    Fixed,
}

#[derive(Clone)]
pub struct Node {
    pub sort: Sort,
    /// With a `$` for each child.
    pub text: String,
    pub children: Vec<Node>,
}

impl Node {
    pub fn new(sort: Sort, text: impl Into<String>, children: impl Into<Vec<Node>>) -> Self {
        let node = Self { sort, text: text.into(), children: children.into() };
        assert_eq!(node.text.matches('$').count(), node.children.len(), "{}", node.text);
        node
    }

    pub fn list(items: Vec<Node>) -> Self {
        Self::new(Sort::Fixed, "$".repeat(items.len()), items)
    }

    /// The positions of all nodes, parents first.
    pub fn paths(&self) -> Vec<Vec<usize>> {
        let below = self.children.iter().enumerate().flat_map(|(at, child)| {
            child.paths().into_iter().map(move |path| std::iter::once(at).chain(path).collect())
        });
        std::iter::once(Vec::new()).chain(below).collect()
    }

    pub fn at(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |node, &at| &mut node.children[at])
    }
}

impl fmt::Display for Node {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut children = self.children.iter();
        for piece in self.text.split('$') {
            out.write_str(piece)?;
            children.next().map_or(Ok(()), |child| child.fmt(out))?;
        }
        Ok(())
    }
}

pub fn expression(ty: Type, text: impl Into<String>, children: impl Into<Vec<Node>>) -> Node {
    Node::new(Sort::Expression(ty), text, children)
}

/// The text gets a line's end.
pub fn statement(text: impl Into<String>, children: impl Into<Vec<Node>>) -> Node {
    Node::new(Sort::Statement, text.into() + "\n", children)
}

pub fn definition(name: &str, text: impl Into<String>, children: impl Into<Vec<Node>>) -> Node {
    Node::new(Sort::Definition(name.to_owned()), text.into() + "\n", children)
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
}

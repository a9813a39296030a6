//! Two accesses whose order matters, or may.

use std::sync::Arc;

use crate::source::Span;

/// One iteration does `first`, and a later one must do `second` after it.
#[derive(Clone, Debug, PartialEq)]
pub struct Dependence {
    pub first: Touch,
    pub second: Touch,
    pub evidence: Evidence,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Touch {
    pub span: Span,
    pub is_store: bool,
}

/// What is known of a dependence, from the most certain to the least.
#[derive(Clone, Debug, PartialEq)]
pub enum Evidence {
    /// Every iteration uses the same memory.
    SamePlace(SharedUse),
    /// The two meet this many iterations apart.
    Distance(u32),
    /// They go to one array, with subscripts that reach into what other iterations use.
    Subscripts,
    /// They go to one array, at places that may well be each iteration's own.
    SameArray,
    /// They go through different pointers, which may overlap. These are the parameters that are written through.
    Pointers(Vec<Pointer>),
}

/// What the iterations use a place for that they all share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SharedUse {
    /// Each adds its term to it, and does nothing else with it.
    Accumulator {
        is_float: bool,
    },
    /// Each scrambles its bits, with no input from elsewhere.
    Generator,
    /// Each writes it before it reads it.
    Scratch,
    Other,
}

/// A parameter of pointer type, and the place of its name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pointer {
    pub span: Span,
    pub name: Arc<str>,
}

impl Dependence {
    /// How many iterations apart the two meet, if that is proved.
    pub fn distance(&self) -> Option<u32> {
        match self.evidence {
            Evidence::SamePlace(_) => Some(1),
            Evidence::Distance(distance) => Some(distance),
            Evidence::Subscripts | Evidence::SameArray | Evidence::Pointers(_) => None,
        }
    }

    pub fn store(&self) -> Span {
        if self.first.is_store { self.first.span } else { self.second.span }
    }
}

/// A sign that a marked loop does not keep its promise. It is vectorized all the same.
#[derive(Clone, Debug, PartialEq)]
pub enum Warning {
    Dependent(Dependence),
    /// All lanes store values of their own to one place, and then read it.
    SharedReadBack {
        store: Span,
        load: Span,
    },
}

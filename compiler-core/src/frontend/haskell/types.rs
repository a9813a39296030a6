//! Types as a graph, and their unification.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::syntax::Name;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(u32);
entity_impl!(Type, "type");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DataId(u32);
entity_impl!(DataId, "data");

/// A level counts the bindings around the place that a variable belongs to.
#[derive(Clone)]
pub enum Node {
    Unknown {
        level: u32,
    },
    Solved(Type),
    /// A variable of a signature, or one that has been generalized.
    Rigid {
        name: Name,
        level: u32,
    },
    Data(DataId),
    Apply(Type, Type),
}

pub enum Mismatch {
    Different,
    Infinite,
    Escapes(Name),
}

pub type Substitution = [(Type, Type)];

#[derive(Default)]
pub struct Types {
    nodes: PrimaryMap<Type, Node>,
    /// Equal types without variables are one node, once [`Types::substitute`] has rebuilt them.
    applications: FxHashMap<(Type, Type), Type>,
}

impl Types {
    pub fn add(&mut self, node: Node) -> Type {
        self.nodes.push(node)
    }

    pub fn apply(&mut self, function: Type, args: impl IntoIterator<Item = Type>) -> Type {
        args.into_iter().fold(function, |function, arg| {
            *self.applications.entry((function, arg)).or_insert_with(|| self.nodes.push(Node::Apply(function, arg)))
        })
    }

    pub fn resolve(&self, mut ty: Type) -> Type {
        while let Node::Solved(next) = self.nodes[ty] {
            ty = next;
        }
        ty
    }

    pub fn node(&self, ty: Type) -> &Node {
        &self.nodes[self.resolve(ty)]
    }

    pub fn set(&mut self, unknown: Type, node: Node) {
        self.nodes[unknown] = node;
    }

    /// The type at the head, and what it is applied to.
    pub fn spine(&self, mut ty: Type) -> (Type, Vec<Type>) {
        let mut args = Vec::new();
        while let Node::Apply(function, arg) = *self.node(ty) {
            args.push(arg);
            ty = function;
        }
        args.reverse();
        (self.resolve(ty), args)
    }

    pub fn head(&self, mut ty: Type) -> Option<DataId> {
        loop {
            match *self.node(ty) {
                Node::Apply(function, _) => ty = function,
                Node::Data(data) => return Some(data),
                _ => return None,
            }
        }
    }

    /// Every part of a type, as often as it occurs, from left to right.
    pub fn parts(&self, ty: Type) -> impl Iterator<Item = Type> + '_ {
        let mut pending: smallvec::SmallVec<[Type; 8]> = smallvec::smallvec![ty];
        std::iter::from_fn(move || {
            let part = self.resolve(pending.pop()?);
            if let Node::Apply(function, arg) = self.nodes[part] {
                pending.extend([arg, function]);
            }
            Some(part)
        })
    }

    /// Sharing lets a short program have a type of exponential size.
    pub fn is_too_large(&self, ty: Type) -> bool {
        const MOST_PARTS: usize = 5000;
        self.parts(ty).nth(MOST_PARTS).is_some()
    }

    pub fn unknowns(&self, ty: Type) -> impl Iterator<Item = (Type, u32)> + '_ {
        self.parts(ty)
            .filter_map(|part| if let Node::Unknown { level } = self.nodes[part] { Some((part, level)) } else { None })
    }

    pub fn substitute(&mut self, ty: Type, substitution: &Substitution) -> Type {
        self.rebuild(ty, &|variable| {
            substitution.iter().find(|pair| pair.0 == variable).map_or(variable, |pair| pair.1)
        })
    }

    /// Replaces each variable, rigid or unknown.
    pub fn rebuild(&mut self, ty: Type, replace: &impl Fn(Type) -> Type) -> Type {
        let ty = self.resolve(ty);
        match self.nodes[ty] {
            Node::Apply(function, arg) => {
                let (function, arg) = (self.rebuild(function, replace), self.rebuild(arg, replace));
                self.apply(function, [arg])
            }
            Node::Data(_) => ty,
            _ => replace(ty),
        }
    }

    pub fn are_same(&self, a: Type, b: Type) -> bool {
        match (self.node(a), self.node(b)) {
            _ if self.resolve(a) == self.resolve(b) => true,
            (&Node::Apply(f, x), &Node::Apply(g, y)) => self.are_same(f, g) && self.are_same(x, y),
            _ => false,
        }
    }

    /// Whether `ty` is `pattern` with something in place of its variables. What that is goes to `found`.
    pub fn matches(&self, pattern: Type, ty: Type, found: &mut Vec<(Type, Type)>) -> bool {
        let pattern = self.resolve(pattern);
        match (self.node(pattern), self.node(ty)) {
            (Node::Rigid { .. }, _) => match found.iter().find(|pair| pair.0 == pattern) {
                Some(&(_, earlier)) => self.are_same(earlier, ty),
                None => {
                    found.push((pattern, ty));
                    true
                }
            },
            (&Node::Apply(f, x), &Node::Apply(g, y)) => self.matches(f, g, found) && self.matches(x, y, found),
            _ => pattern == self.resolve(ty),
        }
    }

    pub fn unify(&mut self, a: Type, b: Type) -> Result<(), Mismatch> {
        let (a, b) = (self.resolve(a), self.resolve(b));
        match (&self.nodes[a], &self.nodes[b]) {
            _ if a == b => Ok(()),
            // The younger gives way, so that chains stay short.
            (Node::Unknown { .. }, &Node::Unknown { level }) if b > a => self.solve(b, level, a),
            (&Node::Unknown { level }, _) => self.solve(a, level, b),
            (_, &Node::Unknown { level }) => self.solve(b, level, a),
            (&Node::Apply(f, x), &Node::Apply(g, y)) => self.unify(f, g).and_then(|()| self.unify(x, y)),
            _ => Err(Mismatch::Different),
        }
    }

    fn solve(&mut self, unknown: Type, limit: u32, ty: Type) -> Result<(), Mismatch> {
        if self.is_too_large(ty) {
            return Err(Mismatch::Infinite);
        }
        for part in self.parts(ty) {
            match &self.nodes[part] {
                _ if part == unknown => return Err(Mismatch::Infinite),
                Node::Rigid { name, level } if *level > limit => return Err(Mismatch::Escapes(Rc::clone(name))),
                _ => {}
            }
        }
        self.lower_levels(ty, limit);
        self.nodes[unknown] = Node::Solved(ty);
        Ok(())
    }

    /// Keeps the type's unknowns from being generalized deeper than `limit`.
    pub fn lower_levels(&mut self, ty: Type, limit: u32) {
        for (unknown, _) in self.unknowns(ty).filter(|&(_, level)| level > limit).collect::<Vec<_>>() {
            self.nodes[unknown] = Node::Unknown { level: limit };
        }
    }
}

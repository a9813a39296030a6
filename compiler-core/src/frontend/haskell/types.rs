//! Types as a graph, and their unification.

use std::hash::Hash;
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

pub const MOST_PARTS: usize = 5000;

pub type Substitution = [(Type, Type)];

/// What a walk over a type has found at each part. Sharing lets a short program have a type of exponential size, so a
/// walk must not repeat itself; but nearly all types are small, and for those nothing is kept.
struct Memo<K, V> {
    steps: u32,
    found: FxHashMap<K, V>,
}

impl<K: Hash + Eq, V: Copy> Memo<K, V> {
    const FREE_STEPS: u32 = 32;

    fn new() -> Self {
        Self { steps: 0, found: FxHashMap::default() }
    }

    fn get(&mut self, key: K, find: impl FnOnce(&mut Self) -> V) -> V {
        if self.steps < Self::FREE_STEPS {
            self.steps += 1;
            return find(self);
        }
        if let Some(&known) = self.found.get(&key) {
            return known;
        }
        let value = find(self);
        self.found.insert(key, value);
        value
    }
}

impl<K: Hash + Eq> Memo<K, ()> {
    fn is_new(&mut self, key: K) -> bool {
        let mut is_new = false;
        self.get(key, |_| is_new = true);
        is_new
    }
}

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

    /// Every part of a type, from left to right. One that occurs many times comes at least once.
    pub fn parts(&self, ty: Type) -> impl Iterator<Item = Type> + '_ {
        let mut seen = Memo::new();
        self.walk(ty, move |part| seen.is_new(part))
    }

    fn walk(&self, ty: Type, mut enters: impl FnMut(Type) -> bool) -> impl Iterator<Item = Type> {
        let mut pending: smallvec::SmallVec<[Type; 8]> = smallvec::smallvec![ty];
        std::iter::from_fn(move || {
            let part = self.resolve(pending.pop()?);
            if let Node::Apply(function, arg) = self.nodes[part]
                && enters(part)
            {
                pending.extend([arg, function]);
            }
            Some(part)
        })
    }

    /// Whether it would pass [`MOST_PARTS`] if it were written out.
    pub fn is_too_large(&self, ty: Type) -> bool {
        self.walk(ty, |_| true).nth(MOST_PARTS).is_some()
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
        self.rebuild_with(ty, replace, &mut Memo::new())
    }

    fn rebuild_with(&mut self, ty: Type, replace: &impl Fn(Type) -> Type, rebuilt: &mut Memo<Type, Type>) -> Type {
        let ty = self.resolve(ty);
        match self.nodes[ty] {
            Node::Apply(function, arg) => rebuilt.get(ty, |rebuilt| {
                let [function, arg] = [function, arg].map(|part| self.rebuild_with(part, replace, rebuilt));
                self.apply(function, [arg])
            }),
            Node::Data(_) => ty,
            _ => replace(ty),
        }
    }

    pub fn are_same(&self, a: Type, b: Type) -> bool {
        self.are_same_with(a, b, &mut Memo::new())
    }

    fn are_same_with(&self, a: Type, b: Type, compared: &mut Memo<(Type, Type), bool>) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        match (&self.nodes[a], &self.nodes[b]) {
            _ if a == b => true,
            (&Node::Apply(f, x), &Node::Apply(g, y)) => compared
                .get((a, b), |compared| self.are_same_with(f, g, compared) && self.are_same_with(x, y, compared)),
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
        self.unify_with(a, b, &mut Memo::new())
    }

    fn unify_with(&mut self, a: Type, b: Type, unified: &mut Memo<(Type, Type), ()>) -> Result<(), Mismatch> {
        let (a, b) = (self.resolve(a), self.resolve(b));
        match (&self.nodes[a], &self.nodes[b]) {
            _ if a == b => Ok(()),
            // The younger gives way, so that chains stay short.
            (Node::Unknown { .. }, &Node::Unknown { level }) if b > a => self.solve(b, level, a),
            (&Node::Unknown { level }, _) => self.solve(a, level, b),
            (_, &Node::Unknown { level }) => self.solve(b, level, a),
            (Node::Apply(..), Node::Apply(..)) if !unified.is_new((a, b)) => Ok(()),
            (&Node::Apply(f, x), &Node::Apply(g, y)) => {
                self.unify_with(f, g, unified).and_then(|()| self.unify_with(x, y, unified))
            }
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

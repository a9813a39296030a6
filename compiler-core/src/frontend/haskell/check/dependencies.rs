//! Which bindings use which, so that each is checked after those that it needs.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use crate::frontend::haskell::syntax::{Binding, Clause, Declarations, Expr, ExprKind, Guard, Name, Pattern};

pub struct Component {
    pub members: Vec<usize>,
    pub is_cycle: bool,
}

/// The strongly connected components of a graph, each after those that it leads to.
pub fn components(edges: &[Vec<usize>]) -> Vec<Component> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = edges.iter().map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(
        nodes.iter().zip(edges).flat_map(|(&from, targets)| targets.iter().map(move |&to| (from, NodeIndex::new(to)))),
    );
    let component = |nodes: Vec<NodeIndex>| {
        let mut members: Vec<_> = nodes.into_iter().map(NodeIndex::index).collect();
        members.sort_unstable();
        Component { is_cycle: members.len() > 1 || edges[members[0]].contains(&members[0]), members }
    };
    petgraph::algo::tarjan_scc(&graph).into_iter().map(component).collect()
}

/// The names that a binding uses and does not bind. `module` is a qualifier that changes nothing.
pub fn free_names<'a>(binding: &'a Binding, module: Option<&'a Name>) -> FxHashSet<&'a Name> {
    let mut walk = Walk { module, bound: Vec::new(), free: FxHashSet::default() };
    walk.clauses(&binding.clauses);
    walk.free
}

struct Walk<'a> {
    module: Option<&'a Name>,
    bound: Vec<&'a Name>,
    free: FxHashSet<&'a Name>,
}

impl<'a> Walk<'a> {
    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        walk(self);
        self.bound.truncate(outer);
    }

    fn pattern(&mut self, pattern: &'a Pattern) {
        let mut variables = Vec::new();
        pattern.collect_variables(&mut variables);
        self.bound.extend(variables.into_iter().map(|variable| &variable.name));
    }

    fn declarations(&mut self, declarations: &'a Declarations) {
        self.bound.extend(declarations.bindings.iter().map(|binding| &binding.name.name));
        declarations.bindings.iter().for_each(|binding| self.clauses(&binding.clauses));
    }

    fn clauses(&mut self, clauses: &'a [Clause]) {
        for clause in clauses {
            self.scoped(|walk| {
                clause.patterns.iter().for_each(|pattern| walk.pattern(pattern));
                walk.declarations(&clause.locals);
                clause.branches.iter().for_each(|(guards, body)| walk.scoped(|walk| walk.branch(guards, body)));
            });
        }
    }

    fn branch(&mut self, guards: &'a [Guard], body: &'a Expr) {
        for guard in guards {
            match guard {
                Guard::Test(test) => self.expr(test),
                Guard::Let(declarations) => self.declarations(declarations),
                Guard::Bind(pattern, subject) => {
                    self.expr(subject);
                    self.pattern(pattern);
                }
            }
        }
        self.expr(body);
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(ident) => {
                let is_free = match &ident.qualifier {
                    Some(qualifier) => self.module == Some(qualifier),
                    None => !self.bound.contains(&&ident.name),
                };
                self.free.extend(is_free.then_some(&ident.name));
            }
            ExprKind::Literal(_) => {}
            ExprKind::Apply(function, args) => {
                std::iter::once(&**function).chain(args).for_each(|part| self.expr(part))
            }
            ExprKind::Lambda(clauses) => self.clauses(clauses),
            ExprKind::Let(declarations, body) => self.scoped(|walk| {
                walk.declarations(declarations);
                walk.expr(body);
            }),
            ExprKind::Match(subjects, clauses) => {
                subjects.iter().for_each(|subject| self.expr(subject));
                self.clauses(clauses);
            }
            ExprKind::Typed(inner, _) => self.expr(inner),
            ExprKind::List(elements) => elements.iter().for_each(|element| self.expr(element)),
            ExprKind::Record(record, fields) => {
                std::iter::once(&**record)
                    .chain(fields.iter().map(|(_, value)| value))
                    .for_each(|part| self.expr(part));
            }
        }
    }
}

//! Frees arrays.
//!
//! Each loop and function that allocates has an arena. Arrays are immutable and a loop's state is fully evaluated, so
//! all that an iteration allocated is dead at its end, but for what the state points to. That is kept, and the rest is
//! freed; what survives the last iteration moves to the arena around it.

use rustc_hash::FxHashMap;

use super::pool::Code;
use super::scopes::{Edge, Kind, ScopeId};
use crate::frontend::haskell::runtime::Routine;
use crate::ir::{Type, Value};

impl Code {
    /// Notes that the current block jumps to `target`, or if that is a loop and `repeats`, back to its start.
    pub fn add_edge(&mut self, target: Option<ScopeId>, repeats: bool, values: &[Value]) {
        let left = self.ancestors(self.scope).take_while(|&scope| Some(scope) != target);
        let leaves: Vec<_> = left.filter(|&scope| !matches!(self.scopes[scope].kind, Kind::Arm { .. })).collect();
        if repeats || !leaves.is_empty() {
            let arrays = values.iter().copied().filter(|&value| self.pool.ty(value) == Type::PTR).collect();
            self.edges.push(Edge { block: self.block, leaves, repeats: target.filter(|_| repeats), arrays });
        }
    }

    fn owner(&self, scope: ScopeId) -> ScopeId {
        let owns = |&scope: &ScopeId| match self.scopes[scope].kind {
            Kind::Function | Kind::Procedure => true,
            Kind::Loop | Kind::Once => !self.scopes[scope].stores_arrays,
            Kind::Arm { .. } | Kind::Lazy | Kind::OnDemand => false,
        };
        self.ancestors(scope).find(owns).expect("a function lies around all code")
    }

    fn outer_owner(&self, scope: ScopeId) -> Option<ScopeId> {
        self.scopes[scope].parent.map(|parent| self.owner(parent))
    }

    pub(super) fn free_dead_arrays(&mut self) {
        let edges = std::mem::take(&mut self.edges);
        let passing_arrays_out: rustc_hash::FxHashSet<_> =
            edges.iter().filter(|edge| !edge.arrays.is_empty()).flat_map(|edge| edge.leaves.iter().copied()).collect();
        let mut arenas: FxHashMap<_, _> = self.arena_params.clone();
        for (scope, call) in std::mem::take(&mut self.allocations) {
            self.scopes[scope].has_effect = true;
            let owner = self.owner(scope);
            let mut next = Some(owner);
            while let Some(scope) = next.filter(|scope| !arenas.contains_key(scope)) {
                let is_function = self.scopes[scope].kind == Kind::Function;
                let home = if is_function { self.scopes[scope].entry } else { self.scopes[scope].anchor };
                arenas.insert(scope, self.zeroed_slot("arena", home, &[Type::I64; Routine::ARENA_FIELDS]));
                next = self.outer_owner(scope).filter(|_| passing_arrays_out.contains(&scope));
            }
            self.pool[call].args[1] = arenas[&owner];
        }

        for Edge { block, leaves, repeats, arrays } in edges {
            self.block = block;
            for scope in leaves.into_iter().chain(repeats) {
                let Some(&arena) = arenas.get(&scope) else { continue };
                arrays.iter().for_each(|&array| _ = self.call_runtime(Routine::Keep, &[arena, array]));
                if Some(scope) == repeats {
                    self.call_runtime(Routine::Sweep, &[arena]);
                } else {
                    let outer = self.outer_owner(scope).filter(|_| !arrays.is_empty()).map(|outer| arenas[&outer]);
                    let outer = outer.unwrap_or_else(|| self.pool.constant(Type::PTR, 0));
                    self.call_runtime(Routine::Leave, &[arena, outer]);
                }
            }
        }
    }
}

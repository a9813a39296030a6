//! Chooses which loops are marked for the vectorizer.
//!
//! A counted loop of the library only reads arrays that are complete, and writes each element of a fresh one once. So
//! memory carries no dependence between its iterations (Petersen, Orchard and Glew, §4.7), which is what the mark
//! promises; the vectorizer examines the values that are carried by itself. It takes the outermost marked loop that it
//! can, so a loop stays unmarked if one inside it is the better choice.
//!
//! The user's own tail recursion writes no array at all. It is marked only if it has a check that can fail, which the
//! vectorizer would take for a call that must stay in order; otherwise the cost model decides.

use cranelift_entity::{EntityRef, EntitySet};
use rustc_hash::FxHashSet;

use super::pool::Code;
use super::scopes::{CountedLoop, Kind, ScopeId};
use crate::ir::{BinaryOp, LoopId, Op, Value};
use crate::source::Span;

/// A loop with fewer iterations than this is better off in the lanes of one around it.
const SHORT: i128 = 16;

impl Code {
    /// Lists the combinator at `site` among those of the innermost counted loop around `scope`.
    pub fn note_fusion(&mut self, scope: ScopeId, site: Span) {
        let id = self.ancestors(scope).find_map(|scope| self.scopes[scope].counted);
        if let Some(fused) = id.map(|id| &mut self.module.loops[id].fused)
            && site.is_in_main_file()
        {
            fused.retain(|&other| other != site);
            fused.push(site);
        }
    }

    /// A tensorized nest is reported at its outermost loop, which must then list what has fused into the innermost.
    pub(super) fn share_fusions_in_nests(&mut self) {
        for counted in self.loops.iter().rev() {
            let outer = self.ancestors(counted.scope).skip(1).find_map(|scope| self.scopes[scope].counted);
            let loops = &mut self.module.loops;
            if let Some(outer) = outer.filter(|&outer| loops[outer].span == loops[counted.id].span)
                && loops[outer].fused.len() < loops[counted.id].fused.len()
            {
                loops[outer].fused = loops[counted.id].fused.clone();
            }
        }
    }

    pub(super) fn mark_loops(&mut self, fast_math: bool) {
        let mut barred = EntitySet::new();
        let effects = self.scopes.iter().filter(|(_, scope)| scope.has_effect).map(|(id, _)| id);
        effects.for_each(|scope| self.bar_around(scope, &mut barred));
        let has_effect = barred.clone();
        for counted in self.loops.iter().filter(|counted| !has_effect.contains(counted.scope)) {
            self.module.loops[counted.id].is_independent = true;
            if self.range(counted.count).high >= SHORT && self.is_reduction(counted, fast_math) {
                self.scopes[counted.scope].parent.into_iter().for_each(|parent| self.bar_around(parent, &mut barred));
            }
        }
        for counted in self.loops.iter().filter(|counted| !barred.contains(counted.scope)) {
            self.module.loops[counted.id].is_picked = true;
        }
        for &(id, scope) in &self.checked_recursions {
            let is_marked = |outer: LoopId| self.module.loops[outer].is_picked;
            let is_in_lanes = self.ancestors(scope).filter_map(|scope| self.scopes[scope].counted).any(is_marked);
            if !barred.contains(scope) && !is_in_lanes {
                self.module.loops[id].is_picked = true;
            }
        }
    }

    /// The code that reports an error does not count against the loop around it.
    fn bar_around(&self, scope: ScopeId, barred: &mut EntitySet<ScopeId>) {
        for scope in self.ancestors(scope).take_while(|&scope| self.scopes[scope].kind != Kind::Function) {
            if !barred.insert(scope) {
                break;
            }
        }
    }

    /// Whether the state, if there is any, only passes through operations that may be regrouped.
    fn is_reduction(&self, counted: &CountedLoop, fast_math: bool) -> bool {
        use BinaryOp::*;
        let mut chain: FxHashSet<_> = counted.state.iter().copied().collect();
        counted.state.is_empty()
            || counted.values.clone().map(Value::new).all(|value| {
                let inst = &self.pool[value];
                let links = inst.args.iter().filter(|arg| chain.contains(arg)).count();
                if links == 0 || inst.op.is_marker() {
                    return true;
                }
                chain.insert(value);
                match inst.op {
                    Op::Phi(_) | Op::Select => true,
                    Op::Binary(Add | Sub | Mul | And | Or | Xor | SMin | SMax | UMin | UMax) => links == 1,
                    Op::Binary(FAdd | FSub | FMul | FMin | FMax) => links == 1 && fast_math,
                    _ => false,
                }
            })
    }
}

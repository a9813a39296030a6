//! Chooses which loops of a function to vectorize: at most one in each chain of nested loops.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::cost::TYPICAL_COUNT;
use crate::cfg::{Flow, Loop};

pub struct Choice<'a> {
    flow: &'a Flow,
    chosen: FxHashSet<Loop>,
    /// A chosen loop inside each loop.
    holds: SecondaryMap<Loop, Option<Loop>>,
}

/// `loops` come from the inside out, each with whether it is marked. `saving` plans one of them, and gives what that
/// saves for each iteration. It is not asked of a loop that a marked one rules out.
pub fn choose_loops<'a>(
    flow: &'a Flow,
    loops: &[(Loop, bool)],
    mut saving: impl FnMut(Loop) -> Option<f32>,
) -> Choice<'a> {
    let mut choice = Choice { flow, chosen: FxHashSet::default(), holds: SecondaryMap::new() };
    for &(marked, _) in loops.iter().rev().filter(|(_, is_marked)| *is_marked) {
        if choice.around(marked).is_none() && saving(marked).is_some() {
            choice.choose(marked);
        }
    }

    // The most that can be saved for each iteration of a loop, by it or by those inside it.
    let mut best = SecondaryMap::<Loop, f32>::new();
    let mut beats_inner = Vec::new();
    for &(id, is_marked) in loops {
        let is_open = !is_marked && choice.around(id).or(choice.inside(id)).is_none();
        if let Some(own) = is_open.then(|| saving(id)).flatten().filter(|&own| own > best[id]) {
            best[id] = own;
            beats_inner.push(id);
        }
        if let Some(parent) = flow.loops[id].parent {
            best[parent] += best[id] * TYPICAL_COUNT;
        }
    }
    for id in beats_inner.into_iter().rev() {
        if choice.around(id).is_none() {
            choice.choose(id);
        }
    }
    choice
}

impl<'a> Choice<'a> {
    fn outer_loops(&self, id: Loop) -> impl Iterator<Item = Loop> + use<'a> {
        self.flow.loops.around(self.flow.loops[id].header).skip(1)
    }

    fn choose(&mut self, id: Loop) {
        self.chosen.insert(id);
        self.outer_loops(id).for_each(|outer| self.holds[outer] = Some(id));
    }

    /// The chosen loop that this one is in.
    pub fn around(&self, id: Loop) -> Option<Loop> {
        self.outer_loops(id).find(|outer| self.chosen.contains(outer))
    }

    /// A chosen loop that is in this one.
    pub fn inside(&self, id: Loop) -> Option<Loop> {
        self.holds[id]
    }

    /// Whether one of the two is in the other.
    pub fn are_nested(&self, a: Loop, b: Loop) -> bool {
        self.outer_loops(a).any(|outer| outer == b) || self.outer_loops(b).any(|outer| outer == a)
    }
}

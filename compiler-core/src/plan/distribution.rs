//! Chooses whether to distribute a loop: where only some of its stores depend on earlier iterations, the others can
//! move to a loop of their own, which is vectorized.

use crate::ir::Value;
use crate::legality::Parts;
use crate::target::Target;

/// The scalar part often waits on a chain of results, and does other work meanwhile for free. Moving that work out
/// pays only if there is enough of it.
const LEAST_SAVING: f32 = 8.0;
/// Each store is tried on its own, in a copy of the function.
const MOST_STORES: usize = 8;

pub struct Split {
    pub moved: Vec<Value>,
    /// Whether the new loop runs before the old one.
    pub moved_first: bool,
}

impl Split {
    pub fn is_worth_trying(parts: &Parts) -> bool {
        (1..=MOST_STORES).contains(&parts.stores.len()) && parts.stores.len() + parts.carried.len() >= 2
    }
}

/// `saving` tries a split on a copy, and gives what vectorizing the new loop would save, if it can be.
pub fn choose_split(parts: &Parts, target: Target, saving: impl Fn(&Split) -> Option<f32>) -> Option<Split> {
    let saving_of = |moved: &[Value]| saving(&Split { moved: moved.to_vec(), moved_first: true });
    let stands_alone = |store: &Value| parts.can_move(*store) && saving_of(&[*store]).is_some();
    let moved: Vec<_> = parts.stores.iter().copied().filter(stands_alone).collect();
    if moved.is_empty() || saving_of(&moved)? < LEAST_SAVING {
        return None;
    }
    Some(Split { moved_first: parts.safe_order(&moved, target)?, moved })
}

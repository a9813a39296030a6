//! A loop together with the one loop directly inside it: may their iterations run a tile at a time, and would that pay?

use super::affine::{Affine, Symbol};
use super::{Access, Dependences};
use crate::cfg::Loop;

/// What the rows of a tile have in common.
#[derive(Clone, Copy, PartialEq)]
pub enum Sharing {
    /// They load the same vectors, as in a stencil or a matrix product.
    Loads,
    /// They touch neighbouring elements, where the inner loop takes long steps.
    CacheLines,
}

impl Dependences<'_> {
    fn only_inner_loop(&self) -> Option<Loop> {
        let loops = &self.analysis.flow.loops;
        let mut outermost = loops.iter().filter(|&id| loops[id].parent.is_none());
        outermost.next().filter(|_| outermost.next().is_none())
    }

    /// Whether every element that is written belongs to one iteration of both loops.
    pub fn keeps_to_own_elements(&self) -> bool {
        let is_own = |(a, b): (&Access, &Access)| a.address == b.address && self.is_one_to_one(a, a.bytes.max(b.bytes));
        !self.is_too_large() && self.pairs().all(|pair| is_own(pair) && pair.0.in_inner_loop == pair.1.in_inner_loop)
    }

    fn is_one_to_one(&self, access: &Access, bytes: i64) -> bool {
        let (Some(address), Some(outer), Some(id)) = (&access.address, access.stride(), self.only_inner_loop()) else {
            return false;
        };
        let is_foreign = |symbol| matches!(symbol, Symbol::Inner(other) if other != id || !access.in_inner_loop);
        if address.symbols().any(is_foreign) {
            return false;
        }
        let clears = |step: &Affine| step.as_constant().filter(|&step| step >= bytes);
        if !access.in_inner_loop {
            return clears(&outer).is_some();
        }
        // One loop runs along a row, and the other steps over all that it covers.
        let fits = |short: &Affine, last: Option<Affine>, long: &Affine| {
            let spare = long.minus(&last?.scaled(clears(short)?)?)?;
            clears(&spare)
        };
        let inner = address.coefficient(Symbol::Inner(id));
        fits(&inner, self.subscripts.last_iteration(id), &outer)
            .or_else(|| fits(&outer, self.subscripts.own_last_iteration(), &inner))
            .is_some()
    }

    pub fn sharing(&self) -> Option<Sharing> {
        let inner = Symbol::Inner(self.only_inner_loop().filter(|_| !self.is_too_large())?);
        let steps = |access: &Access| Some((access.stride()?, access.address.as_ref()?.coefficient(inner)));
        let turns = |access: &Access| {
            steps(access).is_some_and(|(outer, inner)| {
                outer.as_constant() == Some(access.bytes) && inner.as_constant().is_none_or(|step| step.abs() >= 64)
            })
        };
        let is_shared = |load: &Access| {
            let (outer, _) = steps(load).filter(|(_, inner)| inner.as_constant() == Some(load.bytes))?;
            let in_next_row = Some(load.address.as_ref()?.plus(&outer)?);
            self.accesses.iter().find(|other| !other.is_store && other.address == in_next_row)
        };
        if self.accesses.iter().any(|access| !access.is_store && is_shared(access).is_some()) {
            return Some(Sharing::Loads);
        }
        let runs_along =
            |access: &Access| steps(access).is_some_and(|(_, inner)| inner.as_constant() == Some(access.bytes));
        (self.accesses.iter().any(turns) && self.accesses.iter().any(runs_along)).then_some(Sharing::CacheLines)
    }
}

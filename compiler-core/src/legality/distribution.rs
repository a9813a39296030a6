//! Whether a loop may be distributed: some of its stores moved to a loop of their own, before or after the rest.

use rustc_hash::FxHashSet;

use super::distances::Distances;
use crate::ir::{Op, Value};
use crate::loops::{Candidate, Induction, TripCount};
use crate::memory::{self, Address};
use crate::target::Target;

/// What a loop does that lasts.
pub struct Parts<'a> {
    candidate: &'a Candidate<'a>,
    pub stores: Vec<Value>,
    /// The phis that are not inductions. They stay with the old loop.
    pub carried: Vec<Value>,
}

impl<'a> Parts<'a> {
    /// Only an innermost, counted loop can be taken apart, and only if it has no effect but plain stores.
    pub fn of(candidate: &'a Candidate<'a>) -> Option<Self> {
        let func = candidate.func;
        let is_innermost = candidate.blocks.iter().all(|&it| candidate.flow.loops.innermost(it) == Some(candidate.id));
        let is_counted = candidate.exits.len() == 1 && TripCount::find(candidate).is_some();
        let has_effect = |inst: &Value| func[*inst].op.has_effect() && !func[*inst].op.is_marker();
        let stores: Vec<_> = candidate.insts().filter(has_effect).collect();
        let only_stores = stores.iter().all(|&store| func[store].op == Op::Store { volatile: false });
        let phis = func.phis(candidate.header).iter().copied();
        let carried = phis.filter(|&phi| Induction::find(candidate, phi).is_none()).collect();
        (is_innermost && is_counted && only_stores).then_some(Self { candidate, stores, carried })
    }

    /// Whether a loop with this store alone needs none of the carried values.
    pub fn can_move(&self, store: Value) -> bool {
        let needed = slice(self.candidate, &[store]);
        !self.carried.iter().any(|phi| needed.contains(phi))
    }

    /// Whether the loop of the `moved` stores runs first, if either order is safe.
    pub fn safe_order(&self, moved: &[Value], target: Target) -> Option<bool> {
        let kept: Vec<_> = self.stores.iter().filter(|it| !moved.contains(it)).chain(&self.carried).copied().collect();
        let [moved, kept] = [moved, &kept].map(|roots| self.accesses(roots, target));
        if self.may_precede(&moved, &kept) { Some(true) } else { self.may_precede(&kept, &moved).then_some(false) }
    }

    fn accesses(&self, roots: &[Value], target: Target) -> Vec<Placed> {
        let (func, needed) = (self.candidate.func, slice(self.candidate, roots));
        let placed = |(position, inst): (usize, Value)| {
            let access = func.access(inst).filter(|_| needed.contains(&inst))?;
            let (address, bytes) = (Address::of(func, access.address), access.bytes(target).into());
            Some(Placed { position, is_store: access.is_store, address, bytes })
        };
        self.candidate.insts().enumerate().filter_map(placed).collect()
    }

    /// Whether all iterations of `first` may run before any of `second`.
    fn may_precede(&self, first: &[Placed], second: &[Placed]) -> bool {
        let keeps_order = |a: &Placed, b: &Placed| {
            let may_meet = memory::may_share_object(self.candidate.func, a.address.root, b.address.root);
            if !may_meet || !a.is_store && !b.is_store {
                return true;
            }
            let Some((gap, stride)) = a.address.distance_to(&b.address).zip(self.stride(&a.address)) else {
                return false;
            };
            let distances = Distances::of(gap, stride, [a.bytes, b.bytes]);
            distances.least_positive().is_none() && (!distances.contains(0) || a.position < b.position)
        };
        first.iter().all(|a| second.iter().all(|b| keeps_order(a, b)))
    }

    /// For an address in which one counter alone changes.
    fn stride(&self, address: &Address) -> Option<i64> {
        let (candidate, func) = (self.candidate, self.candidate.func);
        let terms = address.terms.iter().copied().chain([(address.root, 1)]);
        let changing: Vec<_> = terms.filter(|&(value, _)| !candidate.is_invariant(value)).collect();
        let [(phi, scale)] = changing[..] else { return None };
        let counter = func.phis(candidate.header).contains(&phi).then(|| Induction::find(candidate, phi))??;
        let never_wraps = counter.signed_exact || func.ty(phi).scalar.constant_bits() == 64;
        counter.step.constant().filter(|_| never_wraps)?.checked_mul(scale)
    }
}

/// An access, and its place in the loop's body.
struct Placed {
    position: usize,
    is_store: bool,
    address: Address,
    bytes: i64,
}

/// The instructions of the loop that `roots` and its branches need.
pub fn slice(candidate: &Candidate, roots: &[Value]) -> FxHashSet<Value> {
    let conditions = candidate.blocks.iter().flat_map(|&block| candidate.func[block].terminator.operands());
    let mut work: Vec<_> = roots.iter().chain(conditions).copied().collect();
    let mut needed = FxHashSet::default();
    while let Some(value) = work.pop() {
        if candidate.contains(value) && needed.insert(value) {
            work.extend(&candidate.func[value].args);
        }
    }
    needed
}

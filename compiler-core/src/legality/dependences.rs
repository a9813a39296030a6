//! Dependence analysis: may the iterations of a loop run together, and if that is not certain, what would show it?
//!
//! It works on the iteration's lane function, where calls are inlined and private variables are known.

use std::cell::OnceCell;

use super::accesses::{self, Access};
use super::distances::Distances;
use super::guards::{self, Range, Test};
use super::pairs::{self, Verdict};
use super::subscripts::{Affine, Subscripts, Symbol};
use crate::ir::{Function, Module};
use crate::iteration::Iteration;
use crate::lanes::Analysis;
use crate::loops::ScalarLoop;
use crate::memory::Object;

/// Each test is compared with all others, and more would cost a short loop all that it gains.
pub const MOST_TESTS: usize = 16;
/// The pairs grow with the square of this.
pub const MOST_ACCESSES: usize = 400;

pub struct Dependences<'a> {
    pub func: &'a Function,
    pub analysis: &'a Analysis,
    module: &'a Module,
    pub subscripts: Subscripts<'a>,
    pub accesses: Vec<Access>,
    /// The places in `accesses` of those that must be compared.
    distinct: Vec<usize>,
    /// For each access, all that it can touch in the whole loop.
    ranges: Vec<OnceCell<Option<Range>>>,
}

/// One iteration does `first`, and a later one must do `second` after it.
#[derive(Clone, Copy)]
pub struct Conflict<'a> {
    pub first: &'a Access,
    pub second: &'a Access,
    /// `None` if it could not be shown either way. Across inner loops it is only a bound.
    pub distance: Option<u32>,
}

/// What comparing all pairs has found.
pub struct Findings<'a> {
    /// The pairs that no run-time test can clear.
    pub conflicts: Vec<Conflict<'a>>,
    /// What clears the others. It stops growing once there are more than [`MOST_TESTS`].
    pub tests: Vec<Test>,
}

impl<'a> Findings<'a> {
    /// The conflict at the shortest known distance.
    pub fn nearest(&self) -> Option<Conflict<'a>> {
        self.conflicts.iter().copied().filter(|it| it.distance.is_some()).min_by_key(|it| it.distance)
    }

    /// The conflicts that even two lanes may run into.
    pub fn blocking(&self) -> impl Iterator<Item = Conflict<'a>> {
        self.conflicts.iter().copied().filter(|it| it.distance.is_none_or(|distance| distance < 2))
    }
}

impl<'a> Dependences<'a> {
    pub fn new(
        scalar: &'a ScalarLoop<'a>,
        iteration: &'a Iteration,
        analysis: &'a Analysis,
        module: &'a Module,
    ) -> Self {
        let subscripts = Subscripts::new(scalar, iteration, analysis, module.target);
        let accesses = accesses::collect(scalar, &iteration.func, analysis, &subscripts, module);
        let distinct = accesses::first_and_last_of_each_kind(&accesses[..accesses.len().min(MOST_ACCESSES)]);
        let ranges = vec![OnceCell::new(); accesses.len()];
        Self { func: &iteration.func, analysis, module, subscripts, accesses, distinct, ranges }
    }

    pub fn is_too_large(&self) -> bool {
        self.accesses.len() > MOST_ACCESSES
    }

    /// Each pair that may touch one object and writes it, the earlier access first.
    pub fn pairs(&self) -> impl Iterator<Item = (&Access, &Access)> {
        let from = |start: usize| self.distinct[start..].iter().map(|&at| &self.accesses[at]);
        let all = from(0).enumerate().flat_map(move |(at, earlier)| from(at).map(move |later| (earlier, later)));
        all.filter(|(a, b)| a.may_conflict_with(b))
    }

    pub fn compare_pairs(&self) -> Findings<'_> {
        let (mut conflicts, mut tests) = (Vec::new(), Vec::new());
        for (earlier, later) in self.pairs() {
            let mut conflict = |first, second, distance| conflicts.push(Conflict { first, second, distance });
            match pairs::judge(earlier, later, |access| self.range(access)) {
                Verdict::Independent => {}
                Verdict::If(_) if tests.len() > MOST_TESTS => {}
                Verdict::If(test) => guards::add_test(&mut tests, test),
                Verdict::Backward(distance) => conflict(later, earlier, Some(distance)),
                Verdict::Forward(distance) => conflict(earlier, later, Some(distance)),
                Verdict::Unknown => conflict(later, earlier, None),
            }
        }
        Findings { conflicts, tests }
    }

    pub fn are_independent(&self, earlier: &Access, later: &Access) -> bool {
        matches!(pairs::judge(earlier, later, |access| self.range(access)), Verdict::Independent)
    }

    /// Whether the iterations may run in any order, given that distinct pointers are promised not to overlap.
    pub fn allow_any_order(&self) -> bool {
        let keeps_to_iteration = |a: &Access, b: &Access| {
            let gap = b.address.as_ref()?.minus(a.address.as_ref()?)?.as_constant()?;
            let stride = a.stride()?.as_constant().filter(|_| a.inner_steps().next().is_none())?;
            Some(Distances::of(gap, stride, [a.bytes, b.bytes]).stays_in_iteration())
        };
        let is_promised =
            |a: &Access, b: &Access| a.object != b.object && ![a.object, b.object].contains(&Object::Unknown);
        !self.is_too_large() && self.pairs().all(|(a, b)| is_promised(a, b) || keeps_to_iteration(a, b) == Some(true))
    }

    fn range(&self, access: &Access) -> Option<&Range> {
        let whole_global = || {
            let Object::Global(id) = access.object else { return None };
            let bytes = i64::try_from(self.module.globals[id].size).ok().filter(|&bytes| bytes > 0)?;
            Some(Range { start: Affine::symbol(Symbol::Global(id)), steps: Vec::new(), bytes })
        };
        let own = || self.range_of(access.address.as_ref()?, access.bytes);
        self.ranges[access.position].get_or_init(|| own().or_else(whole_global)).as_ref()
    }

    pub fn range_of(&self, address: &Affine, bytes: i64) -> Option<Range> {
        let mut changing: Vec<_> = address.symbols().filter(|symbol| symbol.changes()).collect();
        changing.sort();
        changing.dedup();
        let steps = changing.into_iter().map(|symbol| {
            let count = if let Symbol::Inner(id) = symbol { Some(self.subscripts.last_iteration(id)?) } else { None };
            Some((address.coefficient(symbol), count))
        });
        Some(Range { start: address.at_start(), steps: steps.collect::<Option<_>>()?, bytes })
    }
}

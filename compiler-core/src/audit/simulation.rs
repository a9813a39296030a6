//! Runs the addresses of one group on made-up numbers, and looks for two lanes that meet in the wrong order.
//!
//! The numbers are small, so that arrays overlap or only just miss. A trial counts if the run-time tests pass on it.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::violation::{Violation, require};
use crate::ir::Module;
use crate::legality::{Access, Affine, Examined, Range, Symbol, Test};
use crate::memory::Object;
use crate::plan::LoopPlan;

const TRIALS: u64 = 12;
/// The time grows with the square of this.
const MOST_ACCESSES: usize = 32;
/// How far an inner loop of unknown length is followed.
const FEW_ITERATIONS: i128 = 3;

/// A marked loop is promised to be safe in groups, and so is only checked if its lanes are refilled.
pub fn simulate_group(examined: &Examined, plan: &LoopPlan, module: &Module) -> Result<(), Violation> {
    let is_marked = examined.scalar.is_marked;
    if is_marked && plan.refill.is_none() {
        return Ok(());
    }
    let accesses = &examined.accesses[..examined.accesses.len().min(MOST_ACCESSES)];
    let pairs = accesses.iter().enumerate().flat_map(|(at, a)| accesses[at..].iter().map(move |b| (a, b)));
    let pairs = pairs.filter(|(a, b)| a.may_conflict_with(b) && (!is_marked || a.object.is(b.object)));
    let order_of = |a: &Access, b: &Access| match () {
        _ if plan.refill.is_some() || a.in_inner_loop || b.in_inner_loop => Order::Any,
        _ if a.position == b.position => Order::ByLane,
        _ => Order::ByAccess,
    };
    let pairs: Vec<_> =
        pairs.map(|(a, b)| (a, b, order_of(a, b))).filter(|(.., order)| *order != Order::ByLane).collect();

    let tests = &examined.constraints.guards.tests;
    let are_known = pairs.iter().all(|(a, b, _)| a.address.is_some() && b.address.is_some());
    require(are_known || !tests.is_empty(), Violation::UntestedAccesses)?;
    for seed in (0..TRIALS).filter(|_| !pairs.is_empty()) {
        let trial = Trial { examined, module, seed, width: plan.width.into() };
        if tests.iter().all(|test| trial.passes(test)) {
            let touches: Vec<_> = accesses.iter().map(|access| trial.touches(access)).collect();
            let goes_wrong =
                |&(a, b, order): &(&Access, &Access, Order)| meet(&touches[a.position], &touches[b.position], order);
            require(!pairs.iter().any(goes_wrong), Violation::AccessesOutOfOrder)?;
        }
    }
    Ok(())
}

/// The order in which a group does two accesses.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    /// They are one store, which the lanes do from the first to the last, as the scalar loop would.
    ByLane,
    /// All lanes do the first, and then all do the second.
    ByAccess,
    Any,
}

/// The bytes that an access touches in one lane.
struct Touch {
    lane: i128,
    start: i128,
    end: i128,
}

/// Both lists rise by their starts, and so by their ends.
fn meet(first: &[Touch], second: &[Touch], order: Order) -> bool {
    first.iter().any(|a| {
        let from = second.partition_point(|b| b.end <= a.start);
        let mut overlapping = second[from..].iter().take_while(|b| b.start < a.end);
        overlapping.any(|b| b.lane < a.lane || order == Order::Any && b.lane != a.lane)
    })
}

struct Trial<'a> {
    examined: &'a Examined<'a>,
    module: &'a Module,
    seed: u64,
    width: i128,
}

impl Trial<'_> {
    fn pick(&self, key: impl std::hash::Hash, most: i128) -> i128 {
        let mut dice = fastrand::Rng::with_seed(FxBuildHasher.hash_one((self.seed, key)));
        dice.i128(0..=most)
    }

    fn evaluate(&self, affine: &Affine, counter: impl Fn(Symbol) -> i128) -> i128 {
        // From a few bytes to a few groups, by the trial.
        let largest = self.width << (self.seed % 6);
        let value = |&symbol: &Symbol| if symbol.changes() { counter(symbol) } else { self.pick(symbol, largest) };
        let term =
            |(product, factor): (&[Symbol], i64)| product.iter().map(value).fold(factor.into(), i128::wrapping_mul);
        affine.terms().map(term).fold(0, i128::wrapping_add)
    }

    fn fixed(&self, affine: &Affine) -> i128 {
        self.evaluate(affine, |_| 0)
    }

    fn touches(&self, access: &Access) -> Vec<Touch> {
        let Some(address) = &access.address else { return Vec::new() };
        let last_round = |symbol| match symbol {
            Symbol::Inner(id) => self.examined.inner_bounds.get(&id).map_or(FEW_ITERATIONS, |last| self.fixed(last)),
            _ => 0,
        };
        if address.symbols().any(|symbol| last_round(symbol) < 0) {
            return Vec::new();
        }
        let touch = |lane: i128| {
            let start = self.evaluate(address, |symbol| match symbol {
                Symbol::Iteration => lane,
                Symbol::UpToIteration => lane / 2,
                _ => self.pick((symbol, lane, access.position), last_round(symbol).min(FEW_ITERATIONS)),
            });
            Touch { lane, start, end: start + i128::from(access.bytes) }
        };
        let mut touches: Vec<_> = (0..self.width).map(touch).filter(|it| self.is_in_object(access, it)).collect();
        touches.sort_by_key(|touch| touch.start);
        touches
    }

    /// A program that is defined stays inside a global, so a trial that does not says nothing.
    fn is_in_object(&self, access: &Access, touch: &Touch) -> bool {
        let Object::Global(id) = access.object else { return true };
        let start = self.fixed(&Affine::symbol(Symbol::Global(id)));
        let starts_there = access.address.iter().flat_map(Affine::symbols).any(|symbol| symbol == Symbol::Global(id));
        starts_there && start <= touch.start && touch.end <= start + i128::from(self.module.globals[id].size)
    }

    fn passes(&self, test: &Test) -> bool {
        match test {
            Test::Apart(a, b) => {
                let [(a_start, a_end), (b_start, b_end)] = [a, b].map(|range| self.bounds(range));
                a_end <= b_start || b_end <= a_start
            }
            // The addresses here are computed without wrapping.
            Test::FitsIn32Bits(_) => true,
            Test::Gap { gap, stride, sizes: [earlier, later], either_way } => {
                let gap = self.fixed(gap);
                let meets = |lanes: i128| {
                    (1 - i128::from(*later)..(*earlier).into()).contains(&(gap - lanes * i128::from(*stride)))
                };
                !(1..self.width).any(|lanes| meets(lanes) || *either_way && meets(-lanes))
            }
            Test::LongStep { step, fixed, per_lane } => {
                self.fixed(step).abs() >= i128::from(*fixed) + i128::from(*per_lane) * self.width
            }
        }
    }

    fn bounds(&self, range: &Range) -> (i128, i128) {
        let start = self.fixed(&range.start);
        range.steps.iter().fold((start, start + i128::from(range.bytes)), |(low, high), (step, count)| {
            let count = count.as_ref().map_or(self.width - 1, |count| self.fixed(count).max(0));
            let reach = self.fixed(step).wrapping_mul(count);
            (low + reach.min(0), high + reach.max(0))
        })
    }
}

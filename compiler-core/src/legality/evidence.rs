//! Says what is known of each conflict, so that the report can name it and advice can tell a promise from a lie.

use indexmap::IndexMap;

use super::accesses::Access;
use super::dependences::{Conflict, Dependences, Findings};
use super::subscripts::Symbol;
use crate::cfg;
use crate::ir::{Function, Op, Value};
use crate::loops::{self, reduction};
use crate::memory::Object;
use crate::remark::{Dependence, Evidence, Pointer, SharedUse, Touch, Warning};

/// More would bury the first.
const MOST_REPORTED: usize = 8;

/// The kinds of [`Evidence`], the most certain first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Certainty {
    SamePlace,
    Distance(u32),
    Subscripts,
    SameArray,
    Pointers,
}

impl Dependences<'_> {
    /// The most certain dependence on each array that is written. `parent` is the function around the loop.
    pub fn blocking_dependences(&self, findings: &Findings, parent: &Function) -> Vec<Dependence> {
        let mut by_array = IndexMap::<(Object, Option<Value>, bool), (Certainty, Conflict)>::new();
        for conflict in findings.blocking() {
            let (store, certainty) = (store_of(conflict), self.certainty(conflict));
            let unknown = (store.object == Object::Unknown).then_some(store.pointer);
            let known = by_array.entry((store.object, unknown, certainty == Certainty::Pointers));
            let known = known.or_insert((certainty, conflict));
            // Of equally certain ones, that between a load and a store tells the most.
            let rank = |(certainty, it): (Certainty, Conflict)| (certainty, it.first.is_store == it.second.is_store);
            if rank((certainty, conflict)) < rank(*known) {
                *known = (certainty, conflict);
            }
        }
        let mut found: Vec<_> = by_array.into_values().collect();
        found.sort_by_key(|&(certainty, _)| certainty);
        found.into_iter().take(MOST_REPORTED).map(|(_, conflict)| self.dependence(conflict, parent)).collect()
    }

    pub fn dependence(&self, conflict: Conflict, parent: &Function) -> Dependence {
        let touch = |access: &Access| Touch { span: self.func[access.inst].span, is_store: access.is_store };
        let evidence = match self.certainty(conflict) {
            Certainty::SamePlace => Evidence::SamePlace(self.shared_use(store_of(conflict))),
            Certainty::Distance(distance) => Evidence::Distance(distance),
            Certainty::Subscripts => Evidence::Subscripts,
            Certainty::SameArray => Evidence::SameArray,
            Certainty::Pointers => {
                let written = plain_parameter(parent, store_of(conflict));
                let either = [conflict.first, conflict.second].into_iter().find_map(|it| plain_parameter(parent, it));
                Evidence::Pointers(written.or(either).into_iter().collect())
            }
        };
        Dependence { first: touch(conflict.first), second: touch(conflict.second), evidence }
    }

    /// The parameters without `restrict` that the loop writes through.
    pub fn written_parameters(&self, parent: &Function) -> Vec<Pointer> {
        let stores = self.accesses.iter().filter(|access| access.is_store);
        let mut pointers: Vec<_> = stores.filter_map(|store| plain_parameter(parent, store)).collect();
        pointers.sort();
        pointers.dedup();
        pointers
    }

    /// A place that all lanes store values of their own to, and that they then read.
    pub fn shared_read_back(&self, findings: &Findings) -> Option<Warning> {
        let shapes = &self.analysis.shapes;
        findings.blocking().find_map(|conflict| {
            let store = store_of(conflict);
            let load = [conflict.first, conflict.second].into_iter().find(|it| !it.is_store)?;
            let differs = !shapes[self.func.access(store.inst)?.data].is_uniform();
            let is_read_back = store.position < load.position && self.certainty(conflict) == Certainty::SamePlace;
            (differs && is_read_back && shapes[store.pointer].is_uniform())
                .then(|| Warning::SharedReadBack { store: self.func[store.inst].span, load: self.func[load.inst].span })
        })
    }

    fn certainty(&self, conflict @ Conflict { first, second, distance }: Conflict) -> Certainty {
        let gap = first.address.as_ref().zip(second.address.as_ref()).and_then(|(a, b)| b.minus(a));
        let gap = gap.and_then(|gap| gap.at_start().as_constant());
        let is_one_array = first.object.is(second.object) || gap.is_some() || first.pointer == second.pointer;
        let in_inner_loop = first.in_inner_loop || second.in_inner_loop;
        let moves = |access: &Access| access.stride().is_some_and(|stride| stride.as_constant() != Some(0));
        match distance {
            _ if !is_one_array && distance.is_none() => Certainty::Pointers,
            _ if self.is_fixed(store_of(conflict)) && !moves(first) && !moves(second) => Certainty::SamePlace,
            Some(distance) if !in_inner_loop => Certainty::Distance(distance),
            _ if self.may_be_own_elements(first, second, gap) => Certainty::SameArray,
            _ => Certainty::Subscripts,
        }
    }

    /// Whether the access goes to the same places in every iteration.
    fn is_fixed(&self, access: &Access) -> bool {
        match access.stride() {
            Some(stride) => stride.as_constant() == Some(0),
            None => self.analysis.shapes[access.pointer].is_uniform(),
        }
    }

    /// Whether nothing in the subscripts points at another iteration's elements.
    fn may_be_own_elements(&self, a: &Access, b: &Access, gap: Option<i64>) -> bool {
        /// An inner loop of unknown length is taken to run at least this often.
        const FEW: i64 = 8;
        let (Some(stride), Some(gap)) = (a.stride().filter(|&stride| b.stride() == Some(stride)), gap) else {
            return a.pointer == b.pointer || a.is_store && b.is_store && a.address.is_none() && b.address.is_none();
        };
        let Some(row) = stride.as_constant().map(i64::unsigned_abs) else { return true };
        let stays_in_row = a.inner_steps().chain(b.inner_steps()).all(|(counter, step)| {
            let Symbol::Inner(id) = counter else { return false };
            let last = self.subscripts.last_iteration(id).and_then(|last| last.as_constant()).unwrap_or(FEW);
            step.as_constant().is_some_and(|step| step.saturating_mul(last).unsigned_abs() < row)
        });
        stays_in_row && gap.unsigned_abs() < row / 2
    }

    fn shared_use(&self, store: &Access) -> SharedUse {
        let func = self.func;
        let is_beside = |other: &&Access| other.pointer == store.pointer || other.object.is(store.object);
        let to_array: Vec<_> = self.accesses.iter().filter(is_beside).collect();
        let to_place: Vec<_> = to_array.iter().filter(|other| other.pointer == store.pointer).collect();
        if to_place[0].is_store || store.inner_steps().next().is_some() {
            let is_filled_first = to_array[0].is_store && to_array.iter().any(|access| !access.is_store);
            return if is_filled_first { SharedUse::Scratch } else { SharedUse::Other };
        }
        let load = to_place[0].inst;
        let Some(stored) = func.access(store.inst).map(|access| access.data) else { return SharedUse::Other };
        if loops::is_generator(func, load, stored, |value| func.as_const(value).is_some()) {
            return SharedUse::Generator;
        }
        let users = cfg::users(func);
        let uses = |value: Value| users[value].iter().filter(|&&user| !func[user].op.is_marker()).count();
        let adds_term = matches!(func[stored].op, Op::Binary(op)
            if reduction::of(op).is_some() && (func[stored].args[0] == load || op.is_commutative() && func[stored].args[1] == load));
        // A callee might read it too.
        let is_seen = func.has(|op| matches!(op, Op::Call(_)));
        if adds_term && !is_seen && to_place.len() == 2 && uses(load) == 1 && uses(stored) == 1 {
            return SharedUse::Accumulator { is_float: func.ty(load).scalar.is_float() };
        }
        SharedUse::Other
    }
}

fn store_of(conflict: Conflict<'_>) -> &Access {
    if conflict.first.is_store { conflict.first } else { conflict.second }
}

fn plain_parameter(parent: &Function, access: &Access) -> Option<Pointer> {
    let Object::Param { value, restrict: false } = access.object else { return None };
    Some(Pointer { span: parent[value].span, name: parent[value].name.clone()? })
}

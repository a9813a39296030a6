//! Says what is known of each conflict, so that the report can name it and advice can tell a promise from a lie.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::accesses::Access;
use super::dependences::{Conflict, Dependences, Findings};
use super::subscripts::Symbol;
use crate::ir::{BinaryOp, Cast, Function, Op, Value};
use crate::loops::{self, reduction};
use crate::memory::Object;
use crate::remark::{Dependence, Evidence, Pointer, SharedUse, Touch, Warning};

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
    /// The most certain dependence of each store, or of all stores to one scratch array. `parent` is the function around the loop.
    pub fn blocking_dependences(&self, findings: &Findings, parent: &Function) -> Vec<Dependence> {
        let mut by_place = IndexMap::<(Object, Option<Value>, bool), (Certainty, Conflict)>::new();
        let mut scratch = FxHashMap::default();
        for conflict in findings.blocking() {
            let (store, certainty) = (store_of(conflict), self.certainty(conflict));
            let is_scratch = *scratch.entry(store.object).or_insert_with(|| self.is_scratch(store.object));
            let stands_for_array = is_scratch || certainty == Certainty::Pointers && store.object != Object::Unknown;
            let place = (!stands_for_array).then_some(store.pointer);
            let known = by_place.entry((store.object, place, certainty == Certainty::Pointers));
            let known = known.or_insert((certainty, conflict));
            // Of equally certain ones, that between a load and a store tells the most.
            let rank = |(certainty, it): (Certainty, Conflict)| (certainty, it.first.is_store == it.second.is_store);
            if rank((certainty, conflict)) < rank(*known) {
                *known = (certainty, conflict);
            }
        }
        let mut found: Vec<_> = by_place.into_values().collect();
        found.sort_by_key(|&(certainty, _)| certainty);
        found.into_iter().map(|(_, conflict)| self.dependence(conflict, parent)).collect()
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
    pub fn shared_read_back(&self) -> Option<Warning> {
        let shapes = &self.analysis.shapes;
        let is_read_back = |&(store, load): &(&Access, &Access)| {
            let differs = self.func.access(store.inst).is_some_and(|it| it.is_store && !shapes[it.data].is_uniform());
            let is_shared = shapes[store.pointer].is_uniform() && !moves(load);
            let is_one_array = store.object.is(load.object) || store.pointer == load.pointer;
            differs && !load.is_store && is_shared && is_one_array && !self.are_independent(store, load)
        };
        let (store, load) = self.pairs().find(is_read_back)?;
        Some(Warning::SharedReadBack { store: self.func[store.inst].span, load: self.func[load.inst].span })
    }

    fn certainty(&self, conflict @ Conflict { first, second, distance }: Conflict) -> Certainty {
        let gap = first.address.as_ref().zip(second.address.as_ref()).and_then(|(a, b)| b.minus(a));
        let gap = gap.and_then(|gap| gap.at_start().as_constant());
        let is_one_array = first.object.is(second.object) || gap.is_some() || first.pointer == second.pointer;
        let in_inner_loop = first.in_inner_loop || second.in_inner_loop;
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
            let both_scatter = a.is_store && b.is_store && a.address.is_none() && b.address.is_none();
            return (a.pointer == b.pointer || both_scatter) && !self.folds_iterations_together(a.pointer);
        };
        let Some(row) = stride.as_constant().map(i64::unsigned_abs) else { return true };
        let stays_in_row = a.inner_steps().chain(b.inner_steps()).all(|(counter, step)| {
            let Symbol::Inner(id) = counter else { return false };
            let last = self.subscripts.last_iteration(id).and_then(|last| last.as_constant()).unwrap_or(FEW);
            step.as_constant().is_some_and(|step| step.saturating_mul(last).unsigned_abs() < row)
        });
        stays_in_row && gap.unsigned_abs() < row / 2
    }

    /// Whether the address goes through a step that gives many inputs one result, as a remainder or a byte does.
    fn folds_iterations_together(&self, pointer: Value) -> bool {
        use BinaryOp::*;
        let (func, shapes) = (self.func, &self.analysis.shapes);
        let mut made_from = IndexSet::from([pointer]);
        let mut next = 0;
        while let Some(&value) = made_from.get_index(next) {
            next += 1;
            let args = &func[value].args;
            match func[value].op {
                _ if shapes[value].is_uniform() => {}
                Op::Binary(And | SRem | URem | SDiv | UDiv | LShr | AShr | SMin | SMax | UMin | UMax) => return true,
                Op::Cast(Cast::FloatToSigned | Cast::FloatToUnsigned) | Op::Select => return true,
                _ if func.ty(value).scalar.constant_bits() < 32 => return true,
                Op::Load { .. } => {}
                _ => made_from.extend(args.iter().copied()),
            }
        }
        false
    }

    /// Whether every iteration uses the same part of the object, and begins by writing it.
    fn is_scratch(&self, object: Object) -> bool {
        let accesses: Vec<_> = self.accesses.iter().filter(|access| access.object.is(object)).collect();
        accesses.first().is_some_and(|first| first.is_store && self.is_fixed(first))
            && accesses.iter().any(|access| !access.is_store)
            && !accesses.iter().any(|access| moves(access))
    }

    fn shared_use(&self, store: &Access) -> SharedUse {
        if self.is_scratch(store.object) {
            return SharedUse::Scratch;
        }
        let func = self.func;
        let to_place: Vec<_> = self.accesses.iter().filter(|other| other.pointer == store.pointer).collect();
        let is_one_variable = !to_place[0].is_store && store.inner_steps().next().is_none();
        let Some(stored) = func.access(store.inst).filter(|_| is_one_variable).map(|access| access.data) else {
            return SharedUse::Other;
        };
        let loaded = to_place[0].inst;
        if loops::is_generator(func, loaded, stored, |value| func.as_const(value).is_some()) {
            return SharedUse::Generator;
        }
        let adds_term = match (&func[stored].op, &func[stored].args[..]) {
            (&Op::Binary(op), &[a, b]) => {
                reduction::of(op).is_some() && (a == loaded || b == loaded && op.is_commutative())
            }
            _ => false,
        };
        // A callee might read it too.
        let is_seen_elsewhere = to_place.len() > 2 || func.has(|op| matches!(op, Op::Call(_)));
        match adds_term && !is_seen_elsewhere && uses(func, loaded) == 1 && uses(func, stored) == 1 {
            true => SharedUse::Accumulator { is_float: func.ty(loaded).scalar.is_float() },
            false => SharedUse::Other,
        }
    }
}

fn uses(func: &Function, value: Value) -> usize {
    let markers = func.insts().filter(|&(_, inst)| func[inst].op.is_marker());
    let in_markers = markers.flat_map(|(_, marker)| &func[marker].args).filter(|&&arg| arg == value).count();
    func.operands().filter(|&operand| operand == value).count() - in_markers
}

fn moves(access: &Access) -> bool {
    access.stride().is_some_and(|stride| stride.as_constant() != Some(0))
}

fn store_of(conflict: Conflict<'_>) -> &Access {
    if conflict.first.is_store { conflict.first } else { conflict.second }
}

fn plain_parameter(parent: &Function, access: &Access) -> Option<Pointer> {
    let Object::Param { value, restrict: false } = access.object else { return None };
    Some(Pointer { span: parent[value].span, name: parent[value].name.clone()? })
}

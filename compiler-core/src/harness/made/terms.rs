//! Traces a value back to the inputs that it is computed from.
//!
//! What it finds only guides the choice of inputs, so it may be rough: a wrong guess costs a set, never the verdict.

use rustc_hash::{FxHashMap, FxHashSet};

use super::places::{Form, PlaceId, Places};
use crate::ir::{BinaryOp, Cast, FuncId, GlobalId, Module, Op, Value, sign_extend};

/// The values that one question may visit.
const BUDGET: u32 = 200;

/// A value of some function.
pub type Site = (FuncId, Value);

/// One summand of a value.
#[derive(Clone, Copy)]
pub struct Term {
    pub atom: Atom,
    pub factor: i64,
    /// Whether it is multiplied by a variable too.
    pub is_scaled: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Atom {
    One,
    Input(PlaceId),
    /// How far a loop's counter is from its start.
    Counter(Site),
}

/// A phi that goes up or down by the same step in each iteration.
#[derive(Clone, Copy)]
pub struct Counter {
    pub start: Value,
    pub step: Value,
    /// What the step is multiplied by.
    pub scale: i64,
}

/// Where a pointer leads.
#[derive(Default)]
pub struct Address {
    /// The element or the global that it may point into, and the constant bytes from its start.
    pub targets: Vec<(PlaceId, i64)>,
    /// The variable bytes from its start.
    pub terms: Vec<Term>,
    /// The size of the array, where that is fixed.
    pub room: Option<u64>,
}

/// How the functions that one entry reaches hang together.
#[derive(Default)]
pub struct Wiring {
    /// The entry's parameters.
    pub params: FxHashMap<(FuncId, u32), PlaceId>,
    /// What the calls pass for each parameter.
    pub arguments: FxHashMap<(FuncId, u32), Vec<Site>>,
    pub globals: FxHashMap<GlobalId, PlaceId>,
    pub counters: FxHashMap<Site, Counter>,
}

pub struct Tracer<'a> {
    module: &'a Module,
    places: &'a Places,
    wiring: &'a Wiring,
    /// The values on the way from the question to here.
    path: FxHashSet<(Site, bool)>,
    /// Whether only the targets of an address are wanted, and not its terms.
    wants_targets: bool,
    budget: u32,
}

impl<'a> Tracer<'a> {
    pub fn new(module: &'a Module, places: &'a Places, wiring: &'a Wiring) -> Self {
        Self { module, places, wiring, path: FxHashSet::default(), wants_targets: false, budget: BUDGET }
    }

    /// The summands of an integer or a pointer.
    pub fn terms(&mut self, site: Site) -> Vec<Term> {
        if self.wants_targets { Vec::new() } else { self.within(site, Self::terms_of_value) }
    }

    pub fn address(&mut self, site: Site) -> Address {
        self.within(site, Self::address_of_value)
    }

    fn within<T: Default>(&mut self, site: Site, ask: fn(&mut Self, Site) -> T) -> T {
        if self.budget == 0 || !self.path.insert((site, self.wants_targets)) {
            return T::default();
        }
        self.budget -= 1;
        let answer = ask(self, site);
        self.path.remove(&(site, self.wants_targets));
        answer
    }

    fn terms_of_value(&mut self, site @ (id, value): Site) -> Vec<Term> {
        use BinaryOp::*;
        let func = &self.module.functions[id];
        let term = |atom, factor| Term { atom, factor, is_scaled: false };
        if let Some(counter) = self.wiring.counters.get(&site) {
            let factor = func.as_int(counter.step).unwrap_or(1).saturating_mul(counter.scale);
            let steps = self.terms((id, counter.step));
            let mut terms = vec![term(Atom::Counter(site), factor)];
            terms.extend(self.terms((id, counter.start)));
            terms.extend(scaled(steps.into_iter().filter(|step| step.atom != Atom::One)));
            return terms;
        }
        let args = &func[value].args;
        let constant = |at: usize| func.as_int(args[at]);
        let mut operand = |at: usize, factor: i64| times(self.terms((id, args[at])), factor);
        match func[value].op {
            Op::Const(_) => Vec::from_iter(func.as_int(value).map(|constant| term(Atom::One, constant))),
            Op::Binary(Add | Or) => [operand(0, 1), operand(1, 1)].concat(),
            Op::Binary(Sub) => [operand(0, 1), operand(1, -1)].concat(),
            Op::Offset { scale, .. } => [operand(0, 1), operand(1, scale)].concat(),
            Op::Binary(Mul) => match (constant(0), constant(1)) {
                (_, Some(factor)) => operand(0, factor),
                (Some(factor), _) => operand(1, factor),
                _ => scaled([operand(0, 1), operand(1, 1)].concat().into_iter().filter(|it| it.atom != Atom::One)),
            },
            Op::Binary(Shl) => operand(0, 1 << constant(1).unwrap_or(0).clamp(0, 32)),
            Op::Binary(SDiv | UDiv | LShr | AShr) => operand(0, 1),
            // A mask that only rounds down leaves the size as it is; any other bounds it.
            Op::Binary(And) if constant(1).is_some_and(|mask| mask < 0) => operand(0, 1),
            Op::Cast(Cast::SignExtend | Cast::ZeroExtend | Cast::Truncate | Cast::Bits) => operand(0, 1),
            Op::Load { .. } => match self.initializer(site) {
                Some(constant) => vec![term(Atom::One, constant)],
                None => self.leaves((id, args[0])).into_iter().map(|leaf| term(Atom::Input(leaf), 1)).collect(),
            },
            _ => {
                let own = self.own_place(site).map(|place| term(Atom::Input(place), 1));
                own.into_iter().chain(self.choices(site).into_iter().flat_map(|choice| self.terms(choice))).collect()
            }
        }
    }

    fn address_of_value(&mut self, site @ (id, value): Site) -> Address {
        let func = &self.module.functions[id];
        let args = &func[value].args;
        if let Some(counter) = self.wiring.counters.get(&site) {
            let mut address = self.address((id, counter.start));
            let moves = |term: &Term| term.atom == Atom::Counter(site) || term.is_scaled;
            address.terms.extend(self.terms_of_value(site).into_iter().filter(moves));
            return address;
        }
        match func[value].op {
            Op::Global(global) => Address {
                targets: Vec::from_iter(self.wiring.globals.get(&global).map(|&place| (place, 0))),
                terms: Vec::new(),
                room: Some(self.module.globals[global].size),
            },
            Op::Slot(slot) => Address { room: Some(func[slot].size), ..Address::default() },
            Op::Offset { scale, length } => {
                let mut address = self.address((id, args[0]));
                match func.as_int(args[1]) {
                    Some(index) => {
                        address.targets.iter_mut().for_each(|it| it.1 = it.1.wrapping_add(index.wrapping_mul(scale)))
                    }
                    None => address.terms.extend(times(self.terms((id, args[1])), scale)),
                }
                address.room =
                    length.map(|length| u64::from(length).saturating_mul(scale.unsigned_abs())).or(address.room);
                address
            }
            Op::Load { .. } => {
                let leaves = self.leaves((id, args[0]));
                Address {
                    targets: leaves.into_iter().filter_map(|leaf| self.pointee(leaf)).collect(),
                    ..Address::default()
                }
            }
            _ => {
                // A struct that is passed by value comes as its address.
                let own = self.own_place(site).map(|place| self.pointee(place).unwrap_or((place, 0)));
                let mut joined = Address { targets: Vec::from_iter(own), ..Address::default() };
                for choice in self.choices(site) {
                    let Address { targets, terms, room } = self.address(choice);
                    joined.targets.extend(targets);
                    joined.terms.extend(terms);
                    joined.room = joined.room.or(room);
                }
                joined
            }
        }
    }

    /// The numbers or pointers that an address may be that of.
    fn leaves(&mut self, address: Site) -> Vec<PlaceId> {
        let outer = std::mem::replace(&mut self.wants_targets, true);
        let targets = self.address(address).targets;
        self.wants_targets = outer;
        targets.into_iter().map(|(place, offset)| self.places.leaf_at(place, offset)).collect()
    }

    fn pointee(&self, pointer: PlaceId) -> Option<(PlaceId, i64)> {
        if let Form::Pointer(to) | Form::Link { to, .. } = self.places[pointer].form { Some((to, 0)) } else { None }
    }

    fn own_place(&self, (id, value): Site) -> Option<PlaceId> {
        let Op::Param(index) = self.module.functions[id][value].op else { return None };
        self.wiring.params.get(&(id, index)).copied()
    }

    /// The values that this one is one of.
    fn choices(&self, (id, value): Site) -> Vec<Site> {
        use BinaryOp::*;
        let inst = &self.module.functions[id][value];
        let operands = |from: usize| inst.args[from..].iter().map(|&arg| (id, arg)).collect();
        match inst.op {
            Op::Param(index) => self.wiring.arguments.get(&(id, index)).cloned().unwrap_or_default(),
            Op::Phi(_) | Op::Binary(SMin | SMax | UMin | UMax) => operands(0),
            Op::Select => operands(1),
            _ => Vec::new(),
        }
    }

    /// What a load gives, if it reads an integer global that keeps its initializer.
    fn initializer(&self, (id, load): Site) -> Option<i64> {
        let func = &self.module.functions[id];
        let Op::Global(global) = func[func[load].args[0]].op else { return None };
        let is_set = self.wiring.globals.get(&global).is_some_and(|&place| self.places[place].allowed.is_some());
        let (scalar, bytes) = (func.ty(load).scalar, &self.module.globals[global].bytes);
        let bytes = bytes.get(..scalar.constant_bits() as usize / 8).filter(|_| scalar.is_int() && !is_set)?;
        Some(sign_extend(bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)), scalar.constant_bits()))
    }
}

pub fn times(terms: Vec<Term>, factor: i64) -> Vec<Term> {
    terms.into_iter().map(|term| Term { factor: term.factor.saturating_mul(factor), ..term }).collect()
}

fn scaled(terms: impl Iterator<Item = Term>) -> Vec<Term> {
    terms.map(|term| Term { is_scaled: true, ..term }).collect()
}

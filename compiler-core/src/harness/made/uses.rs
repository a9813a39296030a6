//! Finds what a function does with each of its inputs: which bound its loops, which index its arrays, and what they
//! are compared with.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::driver::shown_name;
use super::model::Survey;
use super::places::{Form, PlaceId, Places};
use super::terms::{Address, Atom, Counter, Site, Term, Tracer, Wiring, times};
use crate::cfg::{Flow, Loop};
use crate::harness::number::{Number, NumberKind};
use crate::ir::{
    BinaryOp, Block, Comparison, FuncId, Function, GlobalId, Module, Op, Scalar, Symbol, Terminator, Value,
};
use crate::source::Span;

const MOST_CONSTANTS: usize = 32;

/// `wiring` has the entry's parameters and the globals. Gives the globals that are named too.
pub fn survey(
    module: &Module,
    entry: FuncId,
    mut wiring: Wiring,
    places: &mut Places,
    is_vectorized: &dyn Fn(Span) -> bool,
) -> (Survey, Vec<GlobalId>) {
    let (flows, globals) = reach(module, entry);
    for (&id, flow) in &flows {
        wire(&module.functions[id], id, flow, &mut wiring);
    }
    let mut surveyor = Surveyor {
        module,
        places,
        wiring: &wiring,
        survey: Survey::default(),
        trips: FxHashMap::default(),
        uncounted_tests: Vec::new(),
    };
    let mut around_calls: FxHashMap<FuncId, Nesting> = FxHashMap::default();
    for (&id, flow) in &flows {
        let func = &module.functions[id];
        let trips: FxHashMap<_, _> = flow
            .loops
            .iter()
            .map(|natural| (natural, surveyor.loop_bounds(id, flow, natural, is_vectorized)))
            .collect();
        let outside = around_calls.get(&id).copied().unwrap_or(Nesting { depth: 0, work: 1 });
        for &block in &flow.cfg.blocks {
            let nesting = flow.loops.around(block).fold(outside, |nesting, natural| nesting.within(&trips[&natural]));
            surveyor.survey.depth = surveyor.survey.depth.max(nesting.depth);
            surveyor.survey.constant_work = surveyor.survey.constant_work.max(nesting.work);
            for callee in func[block].insts.iter().filter_map(|&inst| func.callee(inst)) {
                around_calls.entry(callee).and_modify(|known| *known = nesting.max(*known)).or_insert(nesting);
            }
        }
    }
    for &id in flows.keys() {
        module.functions[id].insts().for_each(|(_, inst)| surveyor.instruction((id, inst)));
    }
    surveyor.searched_ranges();
    (surveyor.survey, globals)
}

/// The user's functions that can run, callers first where that can be, and the globals that they name.
pub fn reach(module: &Module, entry: FuncId) -> (IndexMap<FuncId, Flow>, Vec<GlobalId>) {
    let mut symbols = indexmap::IndexSet::from([Symbol::Function(entry)]);
    let (mut flows, mut globals, mut next) = (IndexMap::new(), Vec::new(), 0);
    while let Some(&symbol) = symbols.get_index(next) {
        next += 1;
        match symbol {
            Symbol::Global(id) => {
                globals.push(id);
                symbols.extend(module.globals[id].relocations.iter().map(|pointer| pointer.symbol));
            }
            Symbol::Function(id) => {
                let func = &module.functions[id];
                if func.is_defined() && func.inlining != crate::ir::Inlining::Library {
                    flows.insert(id, Flow::new(func));
                    symbols.extend(func.operands().filter_map(|operand| match func[operand].op {
                        Op::Function(id) => Some(Symbol::Function(id)),
                        Op::Global(id) => Some(Symbol::Global(id)),
                        _ => None,
                    }));
                }
            }
        }
    }
    (flows, globals)
}

fn wire(func: &Function, id: FuncId, flow: &Flow, wiring: &mut Wiring) {
    for (_, call) in func.insts() {
        let Some(callee) = func.callee(call) else { continue };
        for (index, &argument) in (0..).zip(&func[call].args[1..]) {
            wiring.arguments.entry((callee, index)).or_default().push((id, argument));
        }
    }
    for natural in flow.loops.iter() {
        for &phi in func.phis(flow.loops[natural].header) {
            wiring.counters.extend(counter(func, flow, natural, phi).map(|counter| ((id, phi), counter)));
        }
    }
}

fn counter(func: &Function, flow: &Flow, natural: Loop, phi: Value) -> Option<Counter> {
    let incoming = |inside| func.incoming(phi).find(|&(from, _)| flow.loops.contains(natural, from) == inside);
    let (start, mut next) = (incoming(false)?.1, incoming(true)?.1);
    // A narrow counter is widened for the addition.
    let uncast = |value: Value| if let Op::Cast(_) = func[value].op { func[value].args[0] } else { value };
    next = uncast(next);
    match (&func[next].op, &func[next].args[..]) {
        (Op::Binary(BinaryOp::Add), &[own, step] | &[step, own]) if uncast(own) == phi => {
            Some(Counter { start, step, scale: 1 })
        }
        (Op::Binary(BinaryOp::Sub), &[own, step]) if uncast(own) == phi => Some(Counter { start, step, scale: -1 }),
        (&Op::Offset { scale, .. }, &[own, step]) if own == phi => Some(Counter { start, step, scale }),
        _ => None,
    }
}

/// What says how often a loop runs.
#[derive(Clone, Default)]
struct Trips {
    sizes: Vec<PlaceId>,
    constant: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Nesting {
    depth: u32,
    work: u64,
}

impl Nesting {
    fn within(self, trips: &Trips) -> Self {
        match trips.sizes.is_empty() {
            true => Self { work: self.work.saturating_mul(trips.constant.unwrap_or(1)), ..self },
            false => Self { depth: self.depth + 1, ..self },
        }
    }
}

struct Surveyor<'a> {
    module: &'a Module,
    places: &'a mut Places,
    wiring: &'a Wiring,
    survey: Survey,
    /// For each counter, those of its loop.
    trips: FxHashMap<Site, Trips>,
    /// The gaps in the tests of loops that have no counter.
    uncounted_tests: Vec<Vec<Term>>,
}

impl Surveyor<'_> {
    fn tracer(&self) -> Tracer<'_> {
        Tracer::new(self.module, self.places, self.wiring)
    }

    fn loop_bounds(&mut self, id: FuncId, flow: &Flow, natural: Loop, is_vectorized: &dyn Fn(Span) -> bool) -> Trips {
        let func = &self.module.functions[id];
        let header = flow.loops[natural].header;
        let marks = func[header]
            .insts
            .iter()
            .filter_map(|&inst| if let Op::LoopMark(id) = func[inst].op { Some(id) } else { None });
        let vectorized = marks.map(|id| &self.module.loops[id]).find(|written| is_vectorized(written.span));
        self.survey.functions.extend(vectorized.map(|written| shown_name(&written.function).to_owned()));
        let in_vectors = vectorized.is_some();
        let is_own =
            |term: &Term| matches!(term.atom, Atom::Counter((of, phi)) if of == id && func.phis(header).contains(&phi));
        let mut trips = Trips::default();
        for (from, _) in flow.loops.exits(func, natural) {
            for gap in self.gaps(id, from) {
                // The loop goes on until its counter has closed the gap.
                let Some(step) = gap.iter().find(|term| is_own(term)).map(|term| term.factor) else {
                    self.uncounted_tests.push(gap);
                    continue;
                };
                let gap = times(gap, if step > 0 { -1 } else { 1 });
                self.bounds_of_test(&gap, step.unsigned_abs().max(1), in_vectors, &mut trips);
            }
        }
        self.trips.extend(func.phis(header).iter().map(|&phi| ((id, phi), trips.clone())));
        trips
    }

    /// For each comparison in a block's condition, the difference of its two sides.
    fn gaps(&self, id: FuncId, block: Block) -> Vec<Vec<Term>> {
        const MOST_PARTS: usize = 16;
        let func = &self.module.functions[id];
        let Terminator::Branch { condition, .. } = func[block].terminator else { return Vec::new() };
        let (mut pending, mut gaps) = (vec![condition], Vec::new());
        for _ in 0..MOST_PARTS {
            let Some(part) = pending.pop() else { break };
            match (&func[part].op, &func[part].args[..]) {
                (Op::Compare(_), &[left, right]) => {
                    gaps.push([self.tracer().terms((id, left)), times(self.tracer().terms((id, right)), -1)].concat());
                }
                (Op::Binary(_) | Op::Unary(_), operands) => pending.extend(operands),
                _ => {}
            }
        }
        gaps
    }

    fn bounds_of_test(&mut self, gap: &[Term], step: u64, in_vectors: bool, trips: &mut Trips) {
        let inputs = |sign: i64| -> Vec<PlaceId> {
            let signed = gap.iter().filter(|term| term.factor.signum() == sign);
            signed.filter_map(|term| if let Atom::Input(place) = term.atom { Some(place) } else { None }).collect()
        };
        let (longer, shorter) = (inputs(1), inputs(-1));
        let is_pointer = |place: PlaceId| matches!(self.places[place].form, Form::Pointer(_));
        let start = shorter.iter().copied().find(|&place| is_pointer(place) && !longer.contains(&place));
        for &place in &longer {
            let is_integer = self.places[place].number().is_some();
            let uses = &mut self.places[place].uses;
            if shorter.contains(&place) {
                uses.brackets = true;
            } else if is_integer || start.is_some() {
                (uses.lengthens, uses.ends) = (true, start.filter(|_| !is_integer));
            } else {
                continue;
            }
            uses.lengthens_vector_loop |= in_vectors;
            if is_integer || uses.ends.is_some() {
                trips.sizes.push(place);
                insert(&mut self.survey.sizes, place);
            }
        }
        shorter
            .iter()
            .filter(|place| !longer.contains(place))
            .for_each(|&place| self.places[place].uses.shortens = true);
        let constant =
            gap.iter().filter(|term| term.atom == Atom::One).fold(0_i64, |sum, it| sum.saturating_add(it.factor));
        if trips.sizes.is_empty() && constant > 0 {
            trips.constant = trips.constant.max(Some((constant as u64).div_ceil(step)));
        } else if constant < 0 {
            // The loop starts only beyond this size.
            trips
                .sizes
                .iter()
                .for_each(|&size| insert(&mut self.places[size].uses.constants, constant.saturating_neg()));
        }
    }

    /// A parameter that alone bounds a loop with no counter, and subscripts too, is a size, as in a binary search.
    fn searched_ranges(&mut self) {
        for gap in std::mem::take(&mut self.uncounted_tests) {
            let is_in_gap = |&place: &PlaceId| gap.iter().any(|term| term.atom == Atom::Input(place));
            let params = self.wiring.params.values().copied().filter(is_in_gap);
            let subscripts: Vec<_> = params.filter(|&place| self.places[place].uses.is_subscript).collect();
            if let [place] = subscripts[..]
                && self.places[place].number().is_some()
                && !self.places[place].uses.shortens
            {
                self.places[place].uses.lengthens = true;
                insert(&mut self.survey.sizes, place);
            }
        }
    }

    fn instruction(&mut self, (id, value): Site) {
        use BinaryOp::*;
        let func = &self.module.functions[id];
        let (inst, args) = (&func[value], &func[value].args);
        match inst.op {
            Op::Load { .. } => self.access((id, args[0]), inst.ty.scalar, false),
            Op::Store { .. } => self.access((id, args[0]), func.ty(args[1]).scalar, true),
            Op::Copy | Op::Fill | Op::Call(_)
                if !func.callee(value).is_some_and(|callee| self.module.functions[callee].is_defined()) =>
            {
                let is_one_struct = !matches!(inst.op, Op::Call(_)) && func.as_const(args[2]).is_some();
                for &pointer in args.iter().filter(|&&arg| func.ty(arg).scalar == Scalar::Ptr) {
                    let Address { targets, terms, .. } = self.tracer().address((id, pointer));
                    let is_indexed = !is_one_struct || !terms.is_empty();
                    targets.into_iter().for_each(|(place, _)| self.places[place].uses.is_indexed |= is_indexed);
                }
            }
            Op::Compare(comparison) => self.comparison(
                id,
                args[0],
                args[1],
                comparison.is_signed() || matches!(comparison, Comparison::Eq | Comparison::Ne),
            ),
            Op::Binary(SMin | SMax | FMin | FMax) => self.comparison(id, args[0], args[1], true),
            Op::Binary(UMin | UMax) => self.comparison(id, args[0], args[1], false),
            Op::Binary(SDiv | UDiv | SRem | URem | Shl | LShr | AShr) => {
                for term in self.tracer().terms((id, args[1])) {
                    if let Atom::Input(place) = term.atom {
                        self.places[place].uses.must_be_small = true;
                    }
                }
            }
            _ => {}
        }
    }

    fn comparison(&mut self, id: FuncId, left: Value, right: Value, is_signed: bool) {
        let func = &self.module.functions[id];
        let (variable, constant) = if func.as_const(left).is_some() { (right, left) } else { (left, right) };
        let (Some(bits), scalar) = (func.as_const(constant), func.ty(constant).scalar) else { return };
        if scalar.is_float() {
            let value = Number::new(NumberKind::Float, (scalar.constant_bits() / 8).into()).float(bits);
            if value.is_finite() {
                insert(&mut self.survey.floats, value);
            }
            return;
        }
        let value = func.as_int(constant).filter(|_| is_signed).unwrap_or(bits as i64);
        let terms = self.tracer().terms((id, variable));
        let is_position = terms.iter().any(|term| matches!(term.atom, Atom::Counter(_)));
        if !is_position {
            insert(&mut self.survey.integers, value);
        }
        // `c - 'a' < 26` compares `c` with `'a'` and with `'z' + 1`.
        let added =
            terms.iter().filter(|term| term.atom == Atom::One).fold(0_i64, |sum, it| sum.wrapping_add(it.factor));
        for term in terms {
            let places = match term.atom {
                Atom::Input(place) if !is_position => vec![place],
                Atom::Counter(site) => self.trips.get(&site).map(|trips| trips.sizes.clone()).unwrap_or_default(),
                Atom::Input(_) | Atom::One => Vec::new(),
            };
            for place in places {
                insert(&mut self.places[place].uses.constants, value.wrapping_sub(added));
            }
        }
    }

    fn access(&mut self, pointer: Site, scalar: Scalar, is_store: bool) {
        /// Reads overlap by design, as in `x[2 * i + k]`, unless the rows are at least this long.
        const SHORTEST_ROW_READ: u64 = 16;
        let Address { targets, terms, room } = self.tracer().address(pointer);
        let moving: Vec<_> = terms.iter().filter(|term| term.atom != Atom::One && term.factor != 0).collect();
        let mut constant_bytes = 0_u64;
        for term in &moving {
            let bytes = term.factor.unsigned_abs();
            let rows = moving.iter().map(|other| other.factor.unsigned_abs());
            let row = rows.filter(|row| row / bytes >= if is_store { 2 } else { SHORTEST_ROW_READ }).min();
            let limit = row.into_iter().chain(room).min().filter(|_| !term.is_scaled).map(|room| room / bytes);
            let limited = match term.atom {
                Atom::Input(place) => {
                    let uses = &mut self.places[place].uses;
                    (uses.is_subscript, uses.is_stride) = (true, uses.is_stride || term.is_scaled);
                    vec![place]
                }
                Atom::Counter(site) => {
                    let trips = self.trips.get(&site).cloned().unwrap_or_default();
                    constant_bytes = constant_bytes.max(bytes.saturating_mul(trips.constant.unwrap_or(0)));
                    trips.sizes
                }
                Atom::One => Vec::new(),
            };
            for place in limited {
                let known = &mut self.places[place].uses.limit;
                *known = known.iter().copied().chain(limit).min();
            }
        }
        for (target, _) in targets {
            let place = &mut self.places[target];
            if std::mem::take(&mut place.uses.is_untyped) && scalar != Scalar::Ptr {
                let kind = if scalar.is_float() { NumberKind::Float } else { NumberKind::Unsigned };
                place.size = (scalar.constant_bits() / 8).into();
                place.form = Form::Number(Number::new(kind, place.size));
            }
            place.uses.is_indexed |= moving.iter().any(|term| term.factor.unsigned_abs() >= place.size);
            place.uses.reach = place.uses.reach.max(constant_bytes / place.size.max(1));
        }
    }
}

fn insert<T: PartialEq>(set: &mut Vec<T>, item: T) {
    if set.len() < MOST_CONSTANTS && !set.contains(&item) {
        set.push(item);
    }
}

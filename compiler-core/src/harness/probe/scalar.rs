//! Turns the scalar build into the probe.

use std::collections::BTreeMap;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Board, Cell};
use super::checks::Checker;
use super::launches::Launches;
use super::nudge::{keep_nudged, rounds, sum_tolerance};
use super::reordered::computed_from;
use super::splice::{keep, keep_changed, rewrite_block};
use super::watch::{FaultKind, Watch, Watched, WatchedKind, WatchedStore};
use crate::cfg::{Flow, Loop};
use crate::harness::made;
use crate::ir::{
    BinaryOp, Block, Builder, Comparison, FactKind, Function, Inlining, Linkage, Module, Op, Scalar, Type, Value,
};
use crate::report::{Access, AccessKind, Location, Region, RegionKind};
use crate::source::{Sources, Span};

/// The C library's clocks, each with the argument that points to its seconds, if it does not return them.
const CLOCKS: [(&str, Option<usize>); 6] = [
    ("clock", None),
    ("time", None),
    ("times", Some(0)),
    ("gettimeofday", Some(0)),
    ("timespec_get", Some(0)),
    ("clock_gettime", Some(1)),
];
/// Each reading of a clock is this much later than the last, so what depends on the time surely differs.
const SKEW: i64 = 1_234_567;

/// `regions` and `launches` are the vector builds', and `work` is the function that is timed.
pub fn instrument_scalar(
    module: &mut Module,
    sources: &Sources,
    regions: &[Region],
    launches: &Launches,
    work: &str,
) -> Watch {
    let watch = watch_list(module, sources, regions, launches);
    let ids: Vec<_> = module.functions.keys().collect();
    let board = Board::public(module);
    let locate = module.find_function(made::LOCATE);
    let checker = Checker::new(module, sources, &board, locate);
    let facts = facts_to_watch(regions);
    let mut prober = Prober { sources, launches, watch, board, checker, facts, stores: FxHashMap::default(), sums: 0 };
    for id in ids {
        let func = &module.functions[id];
        let is_work = func.name == work;
        if func.is_defined() && func.lanes.is_none() && (is_work || locate.is_none() || !made::is_runtime(&func.name)) {
            module.rewrite(id, |func, module| prober.function(func, module, is_work));
        }
    }
    let Prober { watch, board, checker, .. } = prober;
    checker.bounds.finish(module);
    Watch { probe_bytes: board.finish(module), faults: checker.faults, ..watch }
}

fn watch_list(module: &Module, sources: &Sources, regions: &[Region], launches: &Launches) -> Watch {
    let declares_simd = |region: &Region| {
        module.functions.values().any(|func| !func.simd.is_empty() && sources.locate(func.span) == region.location)
    };
    let watched = |region: &Region| Watched {
        kind: match region.kind {
            RegionKind::Loop => WatchedKind::Loop,
            _ if declares_simd(region) => WatchedKind::SimdFunction,
            _ => WatchedKind::VectorFunction,
        },
        function: region.function.clone(),
        file: region.file.clone(),
        location: region.location,
        is_marked: region.marked,
        width: region.width,
        groups: Vec::new(),
        has_masked_tail: false,
        iterations: None,
        is_counted: true,
        callers: None,
        stores: Vec::new(),
    };
    let imports = || module.functions.values().filter(|func| func.linkage == Linkage::Imported).map(|func| &*func.name);
    let mut watch = Watch {
        regions: regions.iter().map(watched).collect(),
        plain_bytes: launches.bytes,
        combines_floats: !launches.reordered.is_empty(),
        reads_clock: imports().any(|name| CLOCKS.iter().any(|clock| clock.0 == name)),
        uses_heap: imports().any(|name| ["alloc", "memalign", "map", "dup"].iter().any(|part| name.contains(part))),
        ..Watch::default()
    };
    // One macro may put loops at the same place, and then they are watched as one.
    for launched in &launches.loops {
        let span = launched.source;
        let Some(index) = watch.loop_around(&sources.included_name(span.file), sources.locate(span)) else { continue };
        let place = (watch.regions[index].file.clone(), watch.regions[index].location);
        for region in watch.regions.iter_mut().filter(|region| (&region.file, region.location) == (&place.0, place.1)) {
            region.groups.push(launched.cell);
            region.width = region.width.min(launched.least_width);
            region.has_masked_tail |= launched.has_mask;
        }
    }
    watch
}

/// A place in the source, by its file.
type Place = (Option<String>, Location);

/// For each place of a fact, the regions to which it is a store, and the functions that it is a sign of.
fn facts_to_watch(regions: &[Region]) -> BTreeMap<Place, Vec<usize>> {
    let mut facts: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, region) in regions.iter().enumerate() {
        let is_watched_store = |access: &&Access| access.kind == AccessKind::Store && !access.private;
        let places: Vec<_> = match region.kind {
            RegionKind::Loop => region.accesses.iter().filter(is_watched_store).map(|it| it.location).collect(),
            _ => (region.variables.iter().map(|it| it.location))
                .chain(region.branches.iter().map(|it| it.location))
                .chain(region.accesses.iter().map(|it| it.location))
                .collect(),
        };
        for location in places {
            let regions = facts.entry((region.file.clone(), location)).or_default();
            regions.extend((!regions.contains(&index)).then_some(index));
        }
    }
    facts
}

struct Prober<'a> {
    sources: &'a Sources,
    launches: &'a Launches,
    watch: Watch,
    board: Board,
    checker: Checker<'a>,
    facts: BTreeMap<Place, Vec<usize>>,
    /// The cell of each store.
    stores: FxHashMap<Span, usize>,
    /// How many operations are nudged.
    sums: i64,
}

/// What the probe does in one block, besides what its instructions need.
#[derive(Clone, Default)]
struct Duties {
    /// The bits of the watched loops around it.
    inside: u64,
    /// It starts an iteration of some loop, or a call.
    burns_fuel: Option<Span>,
    /// It ends an iteration of this region.
    counts: Option<usize>,
    /// It leads into a watched loop.
    starts_sums: bool,
}

impl Prober<'_> {
    fn place(&self, span: Span) -> Place {
        (self.sources.included_name(span.file), self.sources.locate(span))
    }

    fn function(&mut self, func: &mut Function, module: &Module, is_work: bool) {
        let flow = Flow::new(func);
        let mut duties = SecondaryMap::<Block, Duties>::new();
        duties[func.entry()].burns_fuel = Some(func.span);
        let mut carried = Vec::new();
        for natural in flow.loops.iter() {
            if self.assign_duties(func, module, &flow, natural, &mut duties) {
                carried.extend(func.phis(flow.loops[natural].header));
            }
        }
        let reordered = self.reordered_in(func, carried);
        let is_users =
            func.inlining != Inlining::Library && !(self.checker.is_strict() && made::is_runtime(&func.name));
        let mut callers = None;
        for block in flow.cfg.blocks {
            rewrite_block(func, block, |build, insts| {
                if is_work && callers.is_none() {
                    self.board.set(build, Cell::Steps, 0);
                }
                let callers = *callers.get_or_insert_with(|| self.board.load(build, Cell::Inside, Type::I64));
                let inside = build.binary_with(BinaryOp::Or, callers, duties[block].inside as i64);
                if is_users {
                    let stores = insts.iter().any(|&inst| matches!(build[inst].op, Op::Store { .. }));
                    self.start_block(build, module, &duties[block], inside, stores);
                }
                let mut signed = FxHashSet::default();
                for inst in insts {
                    build.span = build[inst].span;
                    if is_users {
                        self.checker.check(build, module, inst);
                    }
                    match build[inst].op {
                        Op::Mark(_) => self.marker(build, module, inst, inside, &mut signed),
                        Op::Call(_) => self.call(build, module, inst, inside),
                        _ if reordered.contains(inst) => self.reordered(build, module, inst, inside),
                        _ => keep(build, inst),
                    }
                }
                if duties[block].starts_sums && self.watch.combines_floats {
                    self.board.add_to(build, Cell::Sums, 1);
                }
            });
        }
    }

    /// Gives whether the loop is watched.
    fn assign_duties(
        &mut self,
        func: &Function,
        module: &Module,
        flow: &Flow,
        natural: Loop,
        duties: &mut SecondaryMap<Block, Duties>,
    ) -> bool {
        let data = &flow.loops[natural];
        let mark =
            |&inst: &Value| if let Op::LoopMark(id) = func[inst].op { Some(module.loops[id].span) } else { None };
        let written = func[data.header].insts.iter().find_map(mark);
        duties[data.header].burns_fuel = Some(written.unwrap_or(func[data.header].span));
        let Some((span, (file, location))) = written.map(|span| (span, self.place(span))) else { return false };
        let Some(region) = self.watch.loop_around(&file, location) else { return false };
        let same_place = |other: &usize| self.watch.regions[*other].location == self.watch.regions[region].location;
        let bits = (0..self.watch.regions.len()).filter(same_place).fold(0, |bits, index| bits | Watch::bit(index));
        data.blocks.iter().for_each(|&block| duties[block].inside |= bits);
        if self.launches.loops.iter().any(|launched| launched.source == span) {
            let entries = flow.cfg.predecessors(data.header).iter().filter(|from| !data.latches.contains(from));
            entries.for_each(|&entry| duties[entry].starts_sums = true);
            data.latches.iter().for_each(|&latch| duties[latch].counts = Some(region));
            let ends_at_the_top = flow.loops.exits(func, natural).iter().all(|&(from, _)| from == data.header);
            let searches = func[data.header].insts.iter().any(|&inst| func[inst].op.reads_memory());
            let watched = &mut self.watch.regions[region];
            watched.is_counted &= ends_at_the_top && !searches && !data.latches.contains(&data.header);
        }
        true
    }

    /// All that a macro does has one span, so where that says too much, only what a loop carries counts.
    fn reordered_in(&self, func: &Function, carried: Vec<Value>) -> EntitySet<Value> {
        let is_named =
            |&inst: &Value| self.launches.reordered.contains_key(&func[inst].span) && !func.ty(inst).is_vector();
        let named: Vec<_> = func.insts().map(|(_, inst)| inst).filter(is_named).collect();
        let carried = if named.is_empty() { EntitySet::new() } else { computed_from(func, carried) };
        let certain: FxHashSet<_> =
            named.iter().filter(|&&inst| carried.contains(inst)).map(|&inst| func[inst].span).collect();
        let mut reordered = EntitySet::new();
        reordered
            .extend(named.into_iter().filter(|&inst| carried.contains(inst) || !certain.contains(&func[inst].span)));
        reordered
    }

    fn start_block(&mut self, build: &mut Builder, module: &Module, duties: &Duties, inside: Value, stores: bool) {
        if let Some(region) = duties.counts.map(|region| &mut self.watch.regions[region]) {
            let [iterations, callers] = [&mut region.iterations, &mut region.callers]
                .map(|cell| *cell.get_or_insert_with(|| self.board.hand_out()));
            self.board.add_to(build, iterations, 1);
            self.board.update(build, callers, BinaryOp::Or, inside);
        }
        let steps = (stores || duties.burns_fuel.is_some()).then(|| self.board.add_to(build, Cell::Steps, 1));
        if let Some((steps, span)) = steps.zip(duties.burns_fuel).filter(|_| self.checker.is_strict()) {
            build.span = span;
            let fuel = self.board.load(build, Cell::Fuel, Type::I64);
            let is_left = build.compare(Comparison::ULe, steps, fuel);
            self.checker.require(build, module, is_left, FaultKind::OutOfFuel, "runs for too long");
        }
    }

    /// `signed` has the functions that this block has given a sign of already.
    fn marker(
        &mut self,
        build: &mut Builder,
        module: &Module,
        inst: Value,
        inside: Value,
        signed: &mut FxHashSet<usize>,
    ) {
        keep(build, inst);
        let Op::Mark(fact) = build[inst].op else { return };
        let fact = &module.facts[fact];
        let mut cells = Vec::new();
        for &index in self.facts.get(&self.place(fact.span)).into_iter().flatten() {
            let region = &mut self.watch.regions[index];
            if region.kind != WatchedKind::Loop {
                cells
                    .extend(signed.insert(index).then(|| *region.callers.get_or_insert_with(|| self.board.hand_out())));
            } else if let FactKind::Access { store: true, .. } = fact.kind {
                let cell = *self.stores.entry(fact.span).or_insert_with(|| self.board.hand_out());
                if region.stores.iter().all(|store| store.cell != cell) {
                    region.stores.push(WatchedStore {
                        line: self.sources.line(fact.span),
                        quote: self.sources.quote(fact.span),
                        cell,
                    });
                }
                cells.extend((!cells.contains(&cell)).then_some(cell));
            }
        }
        for cell in cells {
            let bits = build.binary_with(BinaryOp::Or, inside, Watch::ANYWHERE as i64);
            self.board.update(build, cell, BinaryOp::Or, bits);
        }
    }

    fn call(&mut self, build: &mut Builder, module: &Module, call: Value, inside: Value) {
        self.board.store(build, Cell::Inside, inside);
        let import =
            build.callee(call).map(|id| &module.functions[id]).filter(|callee| callee.linkage == Linkage::Imported);
        let Some(&(_, seconds)) = import.and_then(|callee| CLOCKS.iter().find(|clock| clock.0 == callee.name)) else {
            return keep(build, call);
        };
        let skew = self.board.add_to(build, Cell::ClockSkew, SKEW);
        let skewed = |build: &mut Builder, time: Value| {
            let skew = build.resize(skew, build.ty(time).scalar, true);
            build.binary(BinaryOp::Add, time, skew)
        };
        let pointer =
            seconds.and_then(|at| build[call].args.get(at + 1).copied()).filter(|&it| build.ty(it) == Type::PTR);
        if seconds.is_none() && build.ty(call).scalar.is_int() {
            return keep_changed(build, call, skewed);
        }
        keep(build, call);
        if let Some(pointer) = pointer.filter(|&pointer| build.as_const(pointer).is_none()) {
            let time = build.load(Scalar::pointer_sized(module.target).into(), pointer);
            let time = skewed(build, time);
            build.store(pointer, time);
        }
    }

    fn reordered(&mut self, build: &mut Builder, module: &Module, inst: Value, inside: Value) {
        let (op, accumulator) = (build[inst].op.clone(), self.launches.reordered[&build[inst].span]);
        if !rounds(&op) {
            let chooses = matches!(op, Op::Compare(_) | Op::Binary(BinaryOp::FMin | BinaryOp::FMax));
            for operand in build[inst].args.clone() {
                if chooses && self.checker.is_strict() && build.ty(operand).scalar.is_float() {
                    self.checker.require_number(build, module, operand);
                }
            }
            return keep(build, inst);
        }
        self.watch.sum_tolerance = self.watch.sum_tolerance.max(sum_tolerance(accumulator));
        let is_reordered = build.compare_with(Comparison::Ne, inside, 0);
        keep_nudged(build, &self.board, inst, accumulator, is_reordered, self.sums);
        self.sums += 1;
        if self.checker.is_strict() {
            let is_product = matches!(op, Op::Binary(BinaryOp::FMul | BinaryOp::FDiv));
            build.when("reordered", is_reordered, |build| {
                self.checker.require_ordinary(build, module, inst, !is_product)
            });
        }
    }
}

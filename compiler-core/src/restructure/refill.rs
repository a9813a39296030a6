//! Lane refill: keeps lanes busy in a divergent loop whose iterations take very different times.
//!
//! A group runs as usual while enough of its lanes are still in the loop. Then those few put their state in a queue
//! and leave. Whenever the queue holds a whole group, a second lane function takes it up at the loop's header, and
//! does the same. A group whose lanes finish together never touches the queue.
//!
//! Needs: iterations that may run in any order, and that use no lane operations.

use std::sync::Arc;

use cranelift_entity::EntitySet;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::cfg::{self, Flow};
use crate::ir::{
    BinaryOp, Block, Builder, Cast, Comparison, FuncId, Function, LaneOp, LaneParam, Module, Op, Param, Passing,
    Scalar, Terminator, Type, UnaryOp, Value, Weights,
};
use crate::iteration::{self, ScalarProgram};
use crate::simplify::{self, Context, Hoister};
use crate::target::Target;

/// The one launch of a loop that is to be refilled.
pub struct Site {
    pub parent: FuncId,
    pub launch: Value,
    /// Whether it launches the loop's last group.
    pub is_last: Value,
    /// A group with fewer lanes than this in the loop gives up.
    pub least_lanes: u32,
}

/// Refills the divergent loop at `header`. Returns the two lane functions that take the place of `lanes`.
pub fn refill(
    module: &mut Module,
    site: &Site,
    lanes: FuncId,
    flow: &Flow,
    header: Block,
    program: &ScalarProgram,
) -> [FuncId; 2] {
    let mut start = simplify::without_markers(&module.functions[lanes]);
    start.claims.clear();
    let queue = Queue::new(&mut start, header, flow, module.target);
    queue.add_spill(&mut start, flow);
    let mut resume = start.clone();
    queue.start_at_header(&mut resume, flow);

    let functions = [(start, "start"), (resume, "resume")].map(|(mut func, role)| {
        func.name = format!("{}.{role}", func.name);
        iteration::tidy_and_normalize(&mut func, program);
        module.add_derived(func)
    });
    module.rewrite(site.parent, |func, module| {
        drive(func, module, site, functions, queue.bytes);
        simplify::promote_slots(func, Context::of(module));
    });
    functions
}

/// The queue is one array for each value of the state. Both functions take three more parameters: its address, the
/// place of their first lane in it, and the least number of lanes that goes on.
struct Queue {
    header: Block,
    /// What the loop and the code after it need from before: what is stored, and what is computed again.
    stored: Vec<(Value, i64)>,
    needed: IndexSet<Value>,
    bytes: u64,
    params: [Value; 3],
    target: Target,
}

impl Queue {
    fn new(func: &mut Function, header: Block, flow: &Flow, target: Target) -> Self {
        let spec = func.lanes.clone().expect("a lane function is refilled");
        let needed = needed_at(func, header);
        let mut common = EntitySet::new();
        let is_common = |common: &EntitySet<Value>, value: Value| match func[value].op {
            Op::Param(index) => spec.params[index as usize] == LaneParam::Uniform,
            ref op => op.is_leaf() || common.contains(value),
        };
        for &inst in flow.order.blocks.iter().flat_map(|&block| &func[block].insts) {
            if (func[inst].op.is_pure() || matches!(func[inst].op, Op::Load { .. }))
                && func[inst].args.iter().all(|&arg| is_common(&common, arg))
            {
                common.insert(inst);
            }
        }
        // An address is cheaper to compute again than to keep.
        let mut kept: IndexSet<_> = func.phis(header).iter().copied().collect();
        let mut work: Vec<_> = needed.iter().copied().collect();
        while let Some(value) = work.pop() {
            match func[value].op {
                _ if is_common(&common, value) => {}
                Op::Offset { .. } | Op::Cast(Cast::SignExtend | Cast::ZeroExtend) => work.extend(&func[value].args),
                _ => _ = kept.insert(value),
            }
        }

        // It holds less than a group before a launch, and a store may reach a whole group past its end.
        let capacity = 3 * u64::from(spec.width);
        let mut bytes = 0;
        let mut place = |value| {
            let offset = bytes;
            bytes += capacity * u64::from(stored_type(func.ty(value)).bytes(target));
            (value, offset as i64)
        };
        let stored = kept.into_iter().map(&mut place).collect();

        let signature = Arc::make_mut(&mut func.signature);
        signature.params.extend([
            Param { ty: Type::PTR, passing: Passing::Restrict },
            Type::I32.into(),
            Type::I32.into(),
        ]);
        signature.returns = vec![Type::BOOL.into()];
        func.lanes.iter_mut().for_each(|spec| spec.params.extend([LaneParam::Uniform; 3]));
        let params = [0, 1, 2].map(|at| func.param(spec.params.len() + at));
        Self { header, stored, needed, bytes, params, target }
    }

    fn element(&self, build: &mut Builder, offset: i64, ty: Type, lane: LaneOp) -> Value {
        let bytes = stored_type(ty).bytes(self.target).into();
        let array = build.offset_by(self.params[0], offset);
        let (first, lane) = (build.offset(array, self.params[1], bytes), build.push(Op::Lane(lane), [], Type::I32));
        build.offset(first, lane, bytes)
    }

    /// The function now returns whether the lane went into the queue.
    fn add_spill(&self, func: &mut Function, flow: &Flow) {
        let (no, yes) = (func.bool(false), func.bool(true));
        for block in func.layout.clone() {
            if let Terminator::Return(values) = &mut func[block].terminator {
                *values = [no][..].into();
            }
        }
        let latch = flow.loops[flow.loops.headed_by(self.header).expect("it heads a loop")].latches[0];
        let again = func.split_block(latch, func[latch].insts.len());
        let spill = func.add_block("spill");
        let mut build = Builder::new(func, latch);
        let lanes = build.push(Op::Lane(LaneOp::Ballot), [yes], Type::I64);
        let (lanes, least) = (build.unary(UnaryOp::Popcount, lanes), build.resize(self.params[2], Scalar::I64, false));
        let too_few = build.binary_with(BinaryOp::Add, least, -1);
        let enough = build.compare(Comparison::UGt, lanes, too_few);
        build.terminate(Terminator::Branch {
            condition: enough,
            targets: [again, spill],
            weights: Some(Weights::expecting(true)),
        });

        build.block = spill;
        for &(value, offset) in &self.stored {
            let ty = build.ty(value);
            let mut next =
                if build.phis(self.header).contains(&value) { build.incoming_from(value, again) } else { value };
            if ty == Type::BOOL {
                next = build.cast(Cast::ZeroExtend, next, Scalar::I32);
            }
            let address = self.element(&mut build, offset, ty, LaneOp::Rank);
            let store = build.store(address, next);
            build[store].flags.has_slack = true;
        }
        build.terminate(Terminator::Return([yes][..].into()));
    }

    fn start_at_header(&self, func: &mut Function, flow: &Flow) {
        let original = func.clone();
        let entry = func.add_block("resume");
        func.layout.rotate_right(1);
        let mut build = Builder::new(func, entry);
        let mut hoister = Hoister::new(&original);
        for &(value, offset) in &self.stored {
            let ty = build.ty(value);
            let address = self.element(&mut build, offset, ty, LaneOp::Index);
            let mut loaded = build.load(stored_type(ty), address);
            if ty == Type::BOOL {
                loaded = build.compare_with(Comparison::Ne, loaded, 0);
            }
            build[loaded].name = original[value].name.clone();
            hoister.known.insert(value, loaded);
        }
        let restored = self.needed.iter().map(|&value| (value, hoister.emit_in_place(&mut build, value, |_| None)));
        let restored: FxHashMap<_, _> = restored.filter(|(value, copy)| value != copy).collect();
        build.jump(self.header);
        func.phis(self.header).to_vec().into_iter().for_each(|phi| func.add_incoming(phi, entry, hoister.known[&phi]));
        let preheader = flow.loops.headed_by(self.header).and_then(|id| flow.loops.preheader(&flow.cfg, id));
        func.remove_incoming(self.header, preheader.expect("the loop is normal"));
        simplify::remove_unreachable(func);

        // The spill stores values that are needed nowhere else, and the entry must keep its own operands.
        let spilled = self.stored.iter().filter(|(value, _)| !original.phis(self.header).contains(value));
        let restored: FxHashMap<_, _> =
            restored.into_iter().chain(spilled.map(|&(value, _)| (value, hoister.known[&value]))).collect();
        for at in 1..func.layout.len() {
            func.map_operands_in(func.layout[at], |value| restored.get(&value).copied().unwrap_or(value));
        }
    }
}

fn stored_type(ty: Type) -> Type {
    if ty == Type::BOOL { Type::I32 } else { ty }
}

/// The values from before `header` that it or any later block uses.
fn needed_at(func: &Function, header: Block) -> IndexSet<Value> {
    let mut later = IndexSet::from([header]);
    let mut next = 0;
    while let Some(&block) = later.get_index(next) {
        next += 1;
        later.extend(func.successors(block));
    }
    let homes = cfg::defining_blocks(func);
    let mut used = Vec::new();
    for &block in &later {
        let phis = func.phis(block);
        used.extend(
            phis.iter()
                .flat_map(|&phi| func.incoming(phi))
                .filter(|(from, _)| later.contains(from))
                .map(|(_, value)| value),
        );
        used.extend(
            func[block].insts[phis.len()..]
                .iter()
                .flat_map(|&inst| &func[inst].args)
                .chain(func[block].terminator.operands()),
        );
    }
    let is_earlier =
        |value: &Value| homes[*value].map_or(matches!(func[*value].op, Op::Param(_)), |home| !later.contains(&home));
    used.into_iter().filter(is_earlier).collect()
}

/// After each new group, runs whole groups from the queue; after the last, until it is empty.
fn drive(func: &mut Function, module: &Module, site: &Site, [start, resume]: [FuncId; 2], bytes: u64) {
    let spec = module.functions[start].lanes.as_ref().expect("it is a lane function");
    let (widened, width) = (spec.widened(&module.functions[start].signature), i64::from(spec.width));
    let launch = func[site.launch].clone();
    let slot = func.add_slot("queue", bytes, 64, launch.span);
    let (queue, zero) = (func.leaf(Op::Slot(slot), Type::PTR), func.int(Type::I32, 0));
    let entry = func.entry();
    let queued = Builder::new(func, entry).variable("queued", zero, module.target);
    func[entry].insts.rotate_right(1);

    let (block, _) = func.insts().find(|&(_, inst)| inst == site.launch).expect("the launch is in its function");
    func.retain_insts(|_, inst| !(matches!(inst.op, Op::Result(_)) && inst.args[0] == site.launch));
    let at = func[block].insts.iter().position(|&inst| inst == site.launch).expect("and in that block");
    let after = func.split_block(block, at + 1);
    func[block].insts.pop();

    let mut build = Builder { func, block, span: launch.span };
    let run = |build: &mut Builder, callee, mask, place, least| {
        let args: Vec<_> = launch.args[2..].iter().copied().chain([queue, place, least]).collect();
        let spilled = build.launch(callee, &widened, mask, &args)[0];
        let spilled = build.binary(BinaryOp::And, mask, spilled);
        let count = build.count_lanes(spilled);
        let now = build.binary(BinaryOp::Add, place, count);
        build.set(queued, now);
    };
    let [one, usual, whole] = [1, site.least_lanes.into(), width].map(|number| build.int(Type::I32, number));
    let place = build.get(queued);
    run(&mut build, start, launch.args[1], place, usual);
    let wanted = build.select(site.is_last, one, whole);
    let has_enough = |build: &mut Builder| {
        let waiting = build.get(queued);
        build.compare(Comparison::UGe, waiting, wanted)
    };
    build.repeat_while("refill", has_enough, |build| {
        let waiting = build.get(queued);
        let lanes = build.binary(BinaryOp::UMin, waiting, whole);
        let (place, is_whole) =
            (build.binary(BinaryOp::Sub, waiting, lanes), build.compare(Comparison::Eq, lanes, whole));
        let (mask, least) = (build.first_lanes(lanes, spec.width), build.select(is_whole, usual, one));
        run(build, resume, mask, place, least);
    });
    build.jump(after);
}

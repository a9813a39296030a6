//! Copies one iteration of a loop into a function of its own.
//!
//! It takes what is carried into it, then what it uses from before the loop. It returns what it carries on and, where
//! that is conditional, whether it assigned it; and last, if it can end the loop early, whether it does.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::prepare::prepare;
use super::program::ScalarProgram;
use crate::ir::{
    BinaryOp, Block, Builder, Comparison, Function, Inst, LaneOp, LaneParam, LaneSpec, LaunchMask, Linkage, Op, Param,
    Passing, Signature, Terminator, Type, Value,
};
use crate::lanes::Analysis;
use crate::loops::{self, Candidate, Exit, Kind, ScalarLoop, Users, reduction};
use crate::memory::{self, Address};
use crate::remark::Decision;
use crate::simplify::{Copier, Hoister};
use crate::source::Span;

pub struct Iteration {
    pub func: Function,
    /// The values from before the loop, which are its last parameters.
    pub invariants: Vec<Value>,
}

impl Iteration {
    /// Returns its analysis, for a width that stands in until the planner has chosen one.
    pub fn prepare(&mut self, scalar: &ScalarLoop, program: &ScalarProgram, decisions: &mut Vec<Decision>) -> Analysis {
        const PROVISIONAL_WIDTH: u32 = 8;
        self.func.lanes = Some(self.lane_spec(scalar, PROVISIONAL_WIDTH));
        prepare(&mut self.func, program, decisions)
    }

    pub fn lane_spec(&self, scalar: &ScalarLoop, width: u32) -> LaneSpec {
        let carried = scalar.inputs().map(|carried| scalar.lane_param(carried, width));
        LaneSpec {
            width,
            params: carried.chain(self.invariants.iter().map(|_| LaneParam::Uniform)).collect(),
            launch: LaunchMask::Prefix,
        }
    }
}

/// With `in_tile`, arithmetic from before the loop is repeated inside it, which shows how the rows are related.
pub fn outline(scalar: &ScalarLoop, users: &Users, in_tile: bool) -> Iteration {
    let (candidate, parent) = (&scalar.candidate, scalar.candidate.func);
    let used = invariants(candidate, users);
    let invariants = if in_tile { ingredients(parent, &used) } else { used.clone() };
    let inputs: Vec<_> = scalar.inputs().map(|carried| carried.phi).chain(invariants.iter().copied()).collect();
    let params = inputs.iter().map(|&input| param(candidate, input, &inputs)).collect();
    let mut func = Function::new(
        format!("{}.lanes", parent.name),
        Signature { params, ..Signature::default() },
        Linkage::Internal,
    );

    let mut copier = Copier::default();
    for carried in &scalar.carried {
        let ty = parent.ty(carried.phi);
        let neutral = if let Kind::Ordered(op) = carried.kind { reduction::neutral(&mut func, op, ty) } else { None };
        copier.values.insert(carried.phi, neutral.unwrap_or_else(|| func.undef(ty)));
    }
    for (index, &input) in inputs.iter().enumerate() {
        let param = func.param(index);
        (func[param].name, func[param].span) = (parent[input].name.clone(), parent[input].span);
        copier.values.insert(input, param);
    }
    let entry = func.add_block(parent[candidate.header].name.clone());
    let mut build = Builder::new(&mut func, entry);
    let mut hoister = Hoister::new(parent);
    let repeated: Vec<_> = used
        .iter()
        .map(|&value| (value, hoister.emit_in_place(&mut build, value, |value| copier.values.get(&value).copied())))
        .collect();
    copier.values.extend(repeated);
    start_recurrences(scalar, &mut build, &mut copier);
    copier.copy_across(parent, &mut func, &candidate.blocks);
    func[entry].terminator = Terminator::Jump(copier.blocks[&candidate.header]);

    let mut results = results(scalar, &mut func, &mut copier);
    if let Some(trip) = &scalar.trip {
        remove_test(&mut func, &copier, trip.exit);
    }
    results.extend((!scalar.early_exits.is_empty()).then(|| func.bool(false)));
    let returned = results.len();
    // A bound that is loaded must stay in sight of the dependence analysis.
    results.extend(scalar.controls().map(|control| copier.value(control)));
    std::sync::Arc::make_mut(&mut func.signature).returns =
        results.iter().map(|&result| func.ty(result).into()).collect();
    func[copier.blocks[&candidate.latch]].terminator = Terminator::Return(results.into());
    stop_at_early_exits(scalar, &mut func, &copier, returned);
    Iteration { func, invariants }
}

fn results(scalar: &ScalarLoop, func: &mut Function, copier: &mut Copier) -> Vec<Value> {
    let candidate = &scalar.candidate;
    let mut results = Vec::new();
    for carried in &scalar.carried {
        let next = candidate.next(carried.phi);
        let value = copier.import(candidate.func, func, next);
        let mut assigned = |chain| track_assignment(candidate, carried.phi, chain, copier, func);
        match &carried.kind {
            Kind::Induction(_) => {}
            Kind::Reduction(_) | Kind::Ordered(_) | Kind::Companion(_) | Kind::Recurrence | Kind::Dependent(_) => {
                results.push(value)
            }
            Kind::Last(chain) => results.extend([value, assigned(chain)]),
            Kind::Extreme { .. } => results.extend([value, assigned(&[next])]),
            &Kind::Counter { block, step } => {
                results.push(assigned(&[next]));
                add_rank(func, copier.blocks[&block], copier.value(carried.phi), step);
            }
        }
    }
    results
}

/// A recurrence that feeds another starts first.
fn start_recurrences(scalar: &ScalarLoop, build: &mut Builder, copier: &mut Copier) {
    let candidate = &scalar.candidate;
    let mut waiting: Vec<_> = scalar
        .carried
        .iter()
        .filter(|carried| matches!(carried.kind, Kind::Recurrence))
        .map(|carried| carried.phi)
        .collect();
    let mut hoister = Hoister::new(candidate.func);
    while let Some(at) = waiting.iter().position(|&phi| !loops::needs_any(candidate, candidate.next(phi), &waiting)) {
        let phi = waiting.remove(at);
        build.span = candidate.func[candidate.next(phi)].span;
        let own = hoister.emit_in_place(build, candidate.next(phi), |value| copier.values.get(&value).copied());
        let shifted = shift_in(build, copier.value(phi), own);
        build[shifted].name = candidate.func[phi].name.clone();
        copier.values.insert(phi, shifted);
    }
}

/// In each lane, the `own` of the lane below; in lane 0, `before`.
fn shift_in(build: &mut Builder, before: Value, own: Value) -> Value {
    let lane = build.push(Op::Lane(LaneOp::Index), [], Type::I32);
    let (is_first, below) = (build.compare_with(Comparison::Eq, lane, 0), build.binary_with(BinaryOp::Add, lane, -1));
    let neighbour = build.push(Op::Lane(LaneOp::Read), [own, below], build.ty(own));
    build.select(is_first, before, neighbour)
}

/// Within its block, a filter's position is the group's plus one step for each lane below that is there too.
fn add_rank(func: &mut Function, block: Block, base: Value, step: i64) {
    let phis = func.phis(block).len();
    let body = func[block].insts.split_off(phis);
    let mut build = Builder { span: func[base].span, func, block };
    let rank = build.push(Op::Lane(LaneOp::Rank), [], Type::I32);
    let own = if build.ty(base) == Type::PTR {
        build.offset(base, rank, step)
    } else {
        let rank = build.resize(rank, build.ty(base).scalar, true);
        let distance = build.binary_with(BinaryOp::Mul, rank, step);
        let own = build.binary(BinaryOp::Add, base, distance);
        // The position is one that the scalar loop reaches by its own additions.
        let exact = body.iter().any(|&inst| {
            build[inst].flags.no_signed_wrap
                && build[inst].args[0] == base
                && build.as_int(build[inst].args[1]) == Some(step)
        });
        build[own].flags.no_signed_wrap = exact && step.unsigned_abs() < 1 << 16;
        build[distance].flags.no_signed_wrap = build[own].flags.no_signed_wrap;
        own
    };
    build[own].name = build[base].name.clone();
    for &inst in &body {
        func[inst].args.iter_mut().filter(|arg| **arg == base).for_each(|arg| *arg = own);
    }
    func[block].insts.extend(body);
}

/// The loop's own test belongs to the code that launches the lanes.
fn remove_test(func: &mut Function, copier: &Copier, exit: Exit) {
    let (from, condition) = (copier.blocks[&exit.from], copier.value(exit.condition));
    func.retain_insts(|_, inst| !(inst.op.is_marker() && inst.args[..] == [condition]));
    (func[from].terminator, func[from].span) = (Terminator::Jump(copier.blocks[&exit.stay]), Span::NONE);
}

/// A group in which some lane leaves is thrown away, and the scalar loop runs it again. Where all lanes pass the test,
/// they all stop, so that no later load runs without the first lane, which is the one that the scalar loop would run.
fn stop_at_early_exits(scalar: &ScalarLoop, func: &mut Function, copier: &Copier, results: usize) {
    for exit in &scalar.early_exits {
        let (from, stop) = (copier.blocks[&exit.from], func.add_block("stop"));
        let mut values: Vec<_> = func.signature.clone().returns.iter().map(|result| func.undef(result.ty)).collect();
        values[results - 1] = func.bool(true);
        func[stop].terminator = Terminator::Return(values.into());

        let Terminator::Branch { mut condition, .. } = func[from].terminator else {
            unreachable!("an exit is a branch")
        };
        let mut build = Builder { span: func[from].span, func, block: from };
        if scalar.candidate.runs_once(exit.from) {
            condition =
                build.push(Op::Lane(if exit.when { LaneOp::Any } else { LaneOp::All }), [condition], Type::BOOL);
        }
        let stay = copier.blocks[&exit.stay];
        if exit.when { build.branch(condition, stop, stay) } else { build.branch(condition, stay, stop) }
    }
}

/// A slot is private to an iteration if its lifetime starts in the loop. Any other is passed by its address.
fn invariants(candidate: &Candidate, users: &Users) -> Vec<Value> {
    let func = candidate.func;
    let fresh =
        candidate.insts().filter_map(|inst| if let Op::Fresh(slot) = func[inst].op { Some(slot) } else { None });
    let declared: FxHashSet<_> = fresh.collect();
    let is_passed = |value: Value| match func[value].op {
        Op::Param(_) => true,
        Op::Slot(slot) => {
            let used_outside = users[value].iter().any(|&user| !candidate.contains(user) && !func[user].op.is_marker());
            let used_inside = users[value].iter().any(|&user| candidate.contains(user) && !func[user].op.is_marker());
            used_outside || used_inside && !declared.contains(&slot)
        }
        ref op => !op.is_leaf() && !candidate.contains(value),
    };
    let phis = func.phis(candidate.header);
    let of_insts = candidate.insts().skip(phis.len()).flat_map(|inst| func[inst].args.iter().copied());
    let of_branches = candidate.blocks.iter().flat_map(|&block| func[block].terminator.operands().iter().copied());
    let operands = of_insts.chain(of_branches).chain(phis.iter().map(|&phi| candidate.next(phi)));
    operands.filter(|&value| is_passed(value)).collect::<IndexSet<_>>().into_iter().collect()
}

/// What the values are computed from, a few steps of address arithmetic back.
fn ingredients(func: &Function, values: &[Value]) -> Vec<Value> {
    const STEPS: usize = 5;
    let take_apart = |value: Value| match func[value].op {
        Op::Offset { .. } | Op::Cast(_) | Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul) => {
            func[value].args.to_vec()
        }
        _ => vec![value],
    };
    let found = (0..STEPS).fold(IndexSet::<_>::from_iter(values.iter().copied()), |values, _| {
        values.into_iter().flat_map(take_apart).collect()
    });
    found
        .into_iter()
        .filter(|&value| !func[value].op.is_leaf() || matches!(func[value].op, Op::Param(_) | Op::Slot(_)))
        .collect()
}

/// A pointer stays `restrict` if no other input, and no global, can point into its object.
fn param(candidate: &Candidate, input: Value, inputs: &[Value]) -> Param {
    let func = candidate.func;
    let root = |value| Address::of(func, value).root;
    let is_own_object = match func[root(input)].op {
        Op::Param(index) => func.signature.params[index as usize].passing == Passing::Restrict,
        ref op => matches!(op, Op::Slot(_)),
    };
    let mut others = inputs.iter().filter(|&&other| other != input && func.ty(other) == Type::PTR);
    let alone = is_own_object && !others.any(|&other| memory::may_share_object(func, root(input), root(other)));
    Param { ty: func.ty(input), passing: if alone { Passing::Restrict } else { Passing::Plain } }
}

/// Gives each phi and select of a last value a twin that says whether this iteration has assigned it.
fn track_assignment(candidate: &Candidate, phi: Value, chain: &[Value], copier: &Copier, func: &mut Function) -> Value {
    let (no, yes) = (func.bool(false), func.bool(true));
    let mut twins = FxHashMap::from_iter([(phi, no)]);
    for &link in chain {
        let copy = func[copier.value(link)].clone();
        twins.insert(link, func.values.push(Inst { ty: Type::BOOL, name: None, ..copy }));
    }
    let twin_of = |value| twins.get(&value).copied().unwrap_or(yes);
    for &block in &candidate.blocks {
        for &link in candidate.func[block].insts.iter().filter(|&&inst| inst != phi && twins.contains_key(&inst)) {
            let first_arm = usize::from(candidate.func[link].op == Op::Select);
            for (at, &arm) in candidate.func[link].args.iter().enumerate().skip(first_arm) {
                func[twins[&link]].args[at] = twin_of(arm);
            }
            let insts = &mut func[copier.blocks[&block]].insts;
            let place = insts.iter().position(|&inst| inst == copier.value(link)).expect("the copy is in its block");
            insts.insert(place, twins[&link]);
        }
    }
    twin_of(candidate.next(phi))
}

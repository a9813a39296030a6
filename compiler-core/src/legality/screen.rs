//! The obstacles that show in a loop's instructions and exits, before any work is spent on its body.

use cranelift_entity::EntitySet;

use super::calls;
use crate::cfg::{Cfg, Dominators, Loops};
use crate::ir::{FuncId, Function, Inlining, Module, Op, Value};
use crate::iteration::ScalarProgram;
use crate::loops::{Candidate, Kind, ScalarLoop};
use crate::remark::{Effect, Obstacle, Reason};

/// With all that it calls. A larger body is not worth the time that it takes to look into.
const LARGEST_UNMARKED: usize = 3000;

/// In a tangle of `goto`s, lanes may wait at any block, so the work on each block grows with their number.
const MOST_TANGLED_EDGES: usize = 256;

/// A lane holds only scalars.
pub fn vectors(candidate: &Candidate) -> Option<Obstacle> {
    let func = candidate.func;
    let is_vector = |value: &Value| func.ty(*value).is_vector();
    let found = candidate.insts().find(|inst| is_vector(inst) || func[*inst].args.iter().any(is_vector))?;
    Some(Obstacle::new(func[found].span, Reason::HasVectors))
}

/// Counts in the loop and in all that it calls.
pub fn tangle(candidate: &Candidate, module: &Module) -> Option<Obstacle> {
    let (func, loops) = (candidate.func, &candidate.flow.loops);
    let mut edges = loops.tangled_edges.iter().filter(|&&from| loops.contains(candidate.id, from)).count();
    let mut entered = EntitySet::new();
    let mut callees: Vec<_> = candidate.insts().filter_map(|inst| module.direct_callee(func, inst)).collect();
    while let Some(id) = callees.pop() {
        if entered.insert(id) {
            let callee = &module.functions[id];
            let cfg = Cfg::new(callee);
            edges += Loops::new(&cfg, &Dominators::new(&cfg)).tangled_edges.len();
            callees.extend(callee.insts().filter_map(|(_, inst)| module.direct_callee(callee, inst)));
        }
    }
    let reason = Reason::Tangled { most: MOST_TANGLED_EDGES };
    (edges > MOST_TANGLED_EDGES).then(|| Obstacle::new(func[candidate.header].span, reason))
}

/// What rules out a loop that nothing is promised of, in itself or in what it calls. Each reason is given once.
pub fn unmarked(candidate: &Candidate, program: &ScalarProgram) -> Vec<Obstacle> {
    let module = &program.module;
    let mut obstacles = Vec::<Obstacle>::new();
    let (mut entered, mut size) = (EntitySet::new(), 0);
    for own in candidate.insts() {
        let span = candidate.func[own].span;
        let mut work = vec![(candidate.func, own)];
        while let Some((func, inst)) = work.pop() {
            size += usize::from(!func[inst].op.is_marker());
            if size > LARGEST_UNMARKED {
                obstacles.push(Obstacle::new(span, Reason::TooLarge));
                return obstacles;
            }
            let reason = match func[inst].op {
                Op::Lane(_) => Reason::LaneOperation,
                Op::Load { volatile: true } | Op::Store { volatile: true } => Reason::Volatile,
                Op::Call(_) | Op::VaStart => {
                    if let Some(id) = inlined_callee(program, func, inst) {
                        let callee = &module.functions[id];
                        if entered.insert(id) {
                            work.extend(callee.insts().map(|(_, inst)| (callee, inst)));
                        }
                        continue;
                    }
                    if func.callee(inst).is_some_and(|id| !entered.insert(id)) {
                        continue;
                    }
                    let callee = func.callee(inst).map(|id| module.functions[id].name.clone());
                    Reason::Call { callee, may_have_state: calls::may_have_state(module, func, inst) }
                }
                _ => continue,
            };
            if obstacles.iter().all(|known| known.reason != reason) {
                obstacles.push(Obstacle::new(span, reason));
            }
        }
    }
    obstacles
}

/// The instructions of the loop and of the functions that it would take in, less those of the built-in library.
pub fn size(candidate: &Candidate, program: &ScalarProgram) -> usize {
    let (mut entered, mut size) = (EntitySet::new(), 0);
    let mut work: Vec<_> = candidate.insts().map(|inst| (candidate.func, inst)).collect();
    while let Some((func, inst)) = work.pop().filter(|_| size <= LARGEST_UNMARKED) {
        size += usize::from(!func[inst].op.is_marker());
        let callee = inlined_callee(program, func, inst).filter(|&id| entered.insert(id));
        let callee = callee.map(|id| &program.module.functions[id]).filter(|it| it.inlining != Inlining::Library);
        work.extend(callee.into_iter().flat_map(|callee| callee.insts().map(move |(_, inst)| (callee, inst))));
    }
    size
}

fn inlined_callee(program: &ScalarProgram, func: &Function, call: Value) -> Option<FuncId> {
    program.module.direct_callee(func, call).filter(|&id| {
        let callee = &program.module.functions[id];
        let may_inline = matches!(callee.inlining, Inlining::Auto | Inlining::Always | Inlining::Library);
        may_inline && callee.can_run_in_lanes() && !program.calls.is_recursive(id)
    })
}

/// Lanes past the end of a loop must leave no trace, so a loop that writes needs its count in advance.
pub fn early_exit(scalar: &ScalarLoop) -> Option<Obstacle> {
    let func = scalar.candidate.func;
    let span = func[scalar.early_exits.first()?.from].span;
    let needs_whole_groups =
        scalar.carried.iter().find(|it| matches!(it.kind, Kind::Recurrence | Kind::Extreme { .. }));
    let stores = scalar.candidate.insts().any(|inst| matches!(func[inst].op, Op::Store { .. }));
    let reason = match needs_whole_groups {
        Some(carried) => Reason::ExitWithCarried { name: func[carried.phi].name.clone() },
        None if !stores => return None,
        None if scalar.trip.is_some() => Reason::PastExit(Effect::Write),
        None => Reason::UnknownCount,
    };
    Some(Obstacle::new(span, reason))
}

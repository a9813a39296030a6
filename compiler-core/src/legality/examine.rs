//! Examines one loop, on a scratch copy of its iteration.

use rustc_hash::FxHashMap;

use super::accesses::Access;
use super::constraints::{self, Constraints};
use super::dependences::{Dependences, Findings, MOST_ACCESSES, MOST_TESTS};
use super::guards::{Guards, Test};
use super::subscripts::Affine;
use super::{partial, screen, search, wrapping};
use crate::cfg::Loop;
use crate::ir::{Module, Op, SourceLoop};
use crate::iteration::{self, Iteration, ScalarProgram};
use crate::lanes::Analysis;
use crate::loops::{Candidate, Kind, ScalarLoop, Users};
use crate::remark::{Decided, Decision, Dependence, Obstacle, Reason, Warning};

/// Of a larger loop with an obstacle that no pragma removes, the memory is not looked into. Most loops of a real program
/// are refused, and that would take several times as long as compiling it.
const LARGEST_HOPELESS: usize = 250;

/// How far to look into a loop that is known not to be legal.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    FirstObstacles,
    AllObstacles,
}

/// A loop, its iteration as a lane function, and all that has been proved of them.
pub struct Examined<'a> {
    pub scalar: ScalarLoop<'a>,
    pub iteration: Iteration,
    pub analysis: Analysis,
    pub accesses: Vec<Access>,
    /// For each inner loop that has one, a bound on the number of its last iteration.
    pub inner_bounds: FxHashMap<Loop, Affine>,
    pub constraints: Constraints,
    pub decisions: Vec<Decision>,
    doubts: Doubts,
}

pub struct Illegal<'a> {
    pub obstacles: Vec<Obstacle>,
    /// The loop as it would be without them, if it has been looked into. It may be priced, and must never be run.
    pub as_if_legal: Option<Box<Examined<'a>>>,
}

/// What speaks against the promise of a marked loop. The promise stands all the same.
#[derive(Default)]
struct Doubts {
    read_back: Option<Warning>,
    nearest: Option<(u32, Dependence)>,
}

/// With `in_tile`, the body holds several rows of an outer loop.
pub fn examine<'a>(
    candidate: Candidate<'a>,
    written: &SourceLoop,
    in_tile: bool,
    users: &Users,
    program: &ScalarProgram,
    depth: Depth,
) -> Result<Examined<'a>, Illegal<'a>> {
    let give_up = |obstacles| Err(Illegal { obstacles, as_if_legal: None });
    let has_seen_enough = |obstacles: &[Obstacle]| depth == Depth::FirstObstacles && !obstacles.is_empty();
    if let Some(obstacle) = screen::vectors(&candidate).or_else(|| screen::tangle(&candidate, &program.module)) {
        return give_up(vec![obstacle]);
    }
    let mut obstacles = if written.is_marked() { Vec::new() } else { screen::unmarked(&candidate, program) };
    if candidate.exits.is_empty() {
        obstacles.push(Obstacle::new(candidate.func[candidate.header].span, Reason::Endless));
    }
    if has_seen_enough(&obstacles) || obstacles.iter().any(|it| matches!(it.reason, Reason::TooLarge | Reason::Endless))
    {
        return give_up(obstacles);
    }

    let scalar = ScalarLoop::new(candidate, users, &program.module, written.is_marked());
    obstacles.extend(scalar.dependent_values(&program.module));
    obstacles.extend(screen::early_exit(&scalar));
    let is_hopeless =
        obstacles.iter().any(|it| !matches!(it.reason, Reason::FloatOrder { .. } | Reason::LaneOperation));
    if has_seen_enough(&obstacles) || is_hopeless && screen::size(&scalar.candidate, program) > LARGEST_HOPELESS {
        return give_up(obstacles);
    }

    let examined = examine_body(scalar, written, in_tile, users, program, &mut obstacles);
    if obstacles.is_empty() { Ok(examined) } else { Err(Illegal { obstacles, as_if_legal: Some(Box::new(examined)) }) }
}

fn examine_body<'a>(
    scalar: ScalarLoop<'a>,
    written: &SourceLoop,
    in_tile: bool,
    users: &Users,
    program: &ScalarProgram,
    obstacles: &mut Vec<Obstacle>,
) -> Examined<'a> {
    let module = &program.module;
    let mut decisions = Vec::new();
    let mut iteration = iteration::outline(&scalar, users, in_tile);
    iteration.func.span = written.span;
    let mut analysis = iteration.prepare(&scalar, program, &mut decisions);
    let in_range = wrapping::assume_subscripts_in_range(&scalar, &mut iteration, &mut analysis, module);
    obstacles.extend(partial::leaks(&scalar, &iteration.func, &analysis, module));

    let dependences = Dependences::new(&scalar, &iteration, &analysis, module);
    let findings = dependences.compare_pairs();
    let guards = guards(&scalar, &dependences, &findings, in_range, module, obstacles);
    let doubts = if written.simd.is_some() { doubts(&scalar, &dependences, &findings) } else { Doubts::default() };
    decisions.extend(why_safe(&scalar, &guards).into_iter().map(|why| Decision::new(written.span, why)));

    let safelen = written.simd.and_then(|simd| simd.safelen);
    let distances = findings.conflicts.iter().filter_map(|conflict| conflict.distance);
    let distance = distances.filter(|&distance| distance > 1 && !scalar.is_marked).min();
    let only_counts = scalar.carried.iter().all(|carried| matches!(carried.kind, Kind::Induction(_)));
    let in_any_order = only_counts && !scalar.can_end_early() && safelen.is_none() && guards.tests.is_empty();
    let func = &iteration.func;
    let constraints = Constraints {
        most_lanes: constraints::most_lanes(func, &analysis, module, safelen, distance),
        needs_group_tail: constraints::needs_group_tail(func, scalar.is_marked, scalar.can_end_early()),
        may_refill: in_any_order && constraints::lanes_may_regroup(func, &analysis) && dependences.allow_any_order(),
        guards,
    };

    let bound = |id| Some((id, dependences.subscripts.last_iteration(id)?));
    let inner_bounds = analysis.flow.loops.iter().filter_map(bound).collect();
    let accesses = dependences.accesses;
    if constraints.guards.reads_ahead() {
        let loads = iteration.func.values.values_mut().filter(|inst| matches!(inst.op, Op::Load { .. }));
        loads.for_each(|load| load.flags.reads_ahead = true);
    }
    Examined { scalar, iteration, analysis, accesses, inner_bounds, constraints, decisions, doubts }
}

/// What must be tested at run time. What no test can clear is an obstacle.
fn guards(
    scalar: &ScalarLoop,
    dependences: &Dependences,
    findings: &Findings,
    mut tests: Vec<Test>,
    module: &Module,
    obstacles: &mut Vec<Obstacle>,
) -> Guards {
    let (parent, span) = (scalar.candidate.func, dependences.func.span);
    let mut streams = Vec::new();
    let has_exit_obstacle = screen::early_exit(scalar).is_some();
    if scalar.can_end_early() && !has_exit_obstacle {
        match search::streams(dependences.func, dependences.analysis, &dependences.accesses, module) {
            Ok(found) => streams = found,
            Err(obstacle) => obstacles.push(obstacle),
        }
    }
    if !scalar.is_marked {
        let blocking = dependences.blocking_dependences(findings, parent);
        obstacles.extend(blocking.into_iter().map(|it| Obstacle::new(it.store(), Reason::Dependence(Box::new(it)))));
        if dependences.is_too_large() {
            obstacles.push(Obstacle::new(span, Reason::TooManyAccesses { most: MOST_ACCESSES }));
        } else if findings.tests.len() > MOST_TESTS {
            let written = dependences.written_parameters(parent);
            obstacles.push(Obstacle::new(span, Reason::TooManyTests { most: MOST_TESTS, written }));
        }
        tests.extend(findings.tests.iter().cloned());
    }
    Guards { tests, streams }
}

fn doubts(scalar: &ScalarLoop, dependences: &Dependences, findings: &Findings) -> Doubts {
    // In an inner loop, a distance is only a bound.
    let nearest = findings.nearest().filter(|conflict| !conflict.first.in_inner_loop);
    Doubts {
        read_back: dependences.shared_read_back(),
        nearest: nearest.and_then(|it| Some((it.distance?, dependences.dependence(it, scalar.candidate.func)))),
    }
}

fn why_safe(scalar: &ScalarLoop, guards: &Guards) -> Vec<Decided> {
    let of_wrapping = guards.tests.iter().filter(|test| matches!(test, Test::FitsIn32Bits(_))).count();
    let of_overlap = guards.tests.len() - of_wrapping;
    let reasons = [
        scalar.can_end_early().then_some(Decided::LooksAhead),
        (of_wrapping > 0).then_some(Decided::TestedForWrapping),
        (of_overlap > 0).then_some(Decided::TestedForOverlap { tests: of_overlap }),
        (of_overlap == 0 && !scalar.is_marked && !scalar.can_end_early()).then_some(Decided::Proved),
    ];
    reasons.into_iter().flatten().collect()
}

impl Examined<'_> {
    /// What is seen to go wrong in a marked loop, if so many lanes run together.
    pub fn warning(&self, width: u32, in_tile: bool) -> Option<Warning> {
        // The rows of a tile meet at the distance of a whole row, which a loop over that row never reaches.
        let reach = match self.scalar.count() {
            Some(count) => count.min(width.into()),
            None if in_tile => 0,
            None => width.into(),
        };
        let dependent = self.doubts.nearest.as_ref().filter(|(distance, _)| u64::from(*distance) < reach);
        self.doubts.read_back.clone().or_else(|| dependent.map(|(_, it)| Warning::Dependent(it.clone())))
    }
}

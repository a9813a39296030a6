//! Works out whether and how one loop can be vectorized, without changing the program.

use super::candidate::Candidate;
use super::carried::{Kind, Users};
use super::dependence::{Dependences, Guards, Test};
use super::form::Form;
use super::outline::{self, Iteration};
use super::{Refusal, Source, prepare, refill, screen};
use crate::diagnostic::Diagnostic;
use crate::ir::{LoopId, Op};
use crate::lanes::{self, Analysis};
use crate::plan::{self, Decision, LoopPlan, Request};
use crate::report::DecisionKind;

/// Stands in for the width while the region is prepared, before the cost model can choose one.
const PROVISIONAL_WIDTH: u32 = 8;

pub struct Assessed<'a> {
    pub form: Form<'a>,
    pub iteration: Iteration,
    pub guards: Guards,
    pub plan: LoopPlan,
    pub decisions: Vec<Decision>,
    pub warning: Option<Diagnostic>,
}

pub fn assess<'a>(
    candidate: Candidate<'a>,
    id: LoopId,
    users: &Users,
    source: &Source,
) -> Result<Assessed<'a>, Refusal> {
    let written = &source.module.loops[id];
    let is_marked = written.simd.is_some();
    screen::without_vectors(candidate.func, candidate.insts())?;
    if !is_marked {
        screen::unmarked(candidate.func, candidate.insts(), source)?;
    }
    let form = Form::of(candidate, users, source, is_marked)?;
    screen::early_exit(&form)?;

    let nest = source.nests.around(id);
    let mut decisions: Vec<_> =
        source.distributed.iter().filter(|(split, _)| *split == id).map(|(_, decision)| decision.clone()).collect();
    let mut iteration = outline::outline(&form, users, nest.is_some());
    iteration.func.span = written.span;
    let mut analysis = analyze_provisionally(&mut iteration, &form, source, &mut decisions);
    let in_range = assume_subscripts_in_range(&form, &mut iteration, &mut analysis, source);

    let dependences = Dependences::new(&form, &iteration, &analysis, source);
    let guards = Guards {
        streams: if form.early_exits.is_empty() { Vec::new() } else { dependences.streams()? },
        tests: [in_range, if is_marked { Vec::new() } else { dependences.tests()? }].concat(),
    };
    let nearest = dependences.nearest();
    let simd = written.simd.unwrap_or_default();
    let only_counts =
        form.carried.iter().all(|carried| matches!(carried.kind, Kind::Induction(_))) && form.early_exits.is_empty();
    let in_any_order = only_counts && simd.safelen.is_none() && guards.is_empty() && dependences.allow_any_order();
    let request = Request {
        is_marked,
        tuning: nest.map_or(&written.tuning, |nest| &nest.tuning),
        forced: source.options.width,
        simdlen: simd.simdlen,
        safelen: simd.safelen,
        distance: nearest.and_then(|conflict| conflict.distance).filter(|_| !is_marked),
        count: form.trip.and_then(|trip| trip.constant(&form.candidate)),
        accumulators: form.carried.iter().filter(|carried| carried.kind.is_accumulated()).count() as u32,
        in_order: form.carried.iter().filter(|carried| matches!(carried.kind, Kind::Ordered(_))).count() as u32,
        searches: !form.early_exits.is_empty(),
        rows: nest.map_or(1, |nest| nest.rows.iter().product()),
        tests: guards.tests.len() as u32,
        all_in_lanes: is_marked && source.options.plain_vectors,
        can_refill: in_any_order
            && !source.options.plain_vectors
            && refill::hot_loop(&iteration.func, &analysis).is_some(),
    };
    let plan = plan::plan_loop(&iteration.func, &analysis, &source.module, source.machine(), &request, &mut decisions)
        .map_err(|reason| {
            let refusal = Refusal::new(written.span, reason);
            if is_marked { refusal } else { refusal.with_help("`#pragma omp simd` vectorizes it all the same") }
        })?;

    // A marked loop is the programmer's promise, which stands even where it is seen to be broken.
    // The rows of a tile meet at the distance of a whole row, which a loop over that row never reaches.
    let reach = request
        .count
        .map_or(if request.rows > 1 { 0 } else { plan.width }, |count| count.min(plan.width.into()) as u32);
    let broken =
        nearest.filter(|conflict| is_marked && !conflict.first.in_inner_loop && conflict.distance < Some(reach));
    let warning = broken.map(|conflict| {
        let refusal = dependences.refusal(conflict);
        let help = match conflict.distance {
            Some(distance @ 2..) => format!("add `safelen({distance})`, or remove the pragma"),
            _ => format!("{}; or remove the pragma", refusal.help.as_deref().unwrap_or_default()),
        };
        Diagnostic::warning(
            refusal.span,
            format!("the iterations of this marked loop are not independent: {}", refusal.reason),
        )
        .with_help(help)
    });

    decisions.extend(form.carried.iter().filter_map(|carried| carried.decision(&form.candidate, plan.width)));
    decisions
        .extend(safety(&form, &guards, is_marked).map(|text| Decision::new(DecisionKind::Safety, written.span, text)));
    if guards.reads_ahead() {
        iteration
            .func
            .values
            .values_mut()
            .filter(|inst| matches!(inst.op, Op::Load { .. }))
            .for_each(|load| load.flags.reads_ahead = true);
    }
    iteration.func.lanes = Some(iteration.lane_spec(&form, plan.width));
    Ok(Assessed { form, iteration, guards, plan, decisions, warning })
}

pub fn analyze_provisionally(
    iteration: &mut Iteration,
    form: &Form,
    source: &Source,
    decisions: &mut Vec<Decision>,
) -> Analysis {
    iteration.func.lanes = Some(iteration.lane_spec(form, PROVISIONAL_WIDTH));
    prepare::prepare(&mut iteration.func, source, decisions)
}

/// Returns the tests that this takes. If one fails the scalar loop runs, so the region must mean the same there.
fn assume_subscripts_in_range(
    form: &Form,
    iteration: &mut Iteration,
    analysis: &mut Analysis,
    source: &Source,
) -> Vec<Test> {
    let func = &iteration.func;
    if form.trip.is_none()
        || !form.early_exits.is_empty()
        || func.insts().any(|(_, inst)| matches!(func[inst].op, Op::Lane(_) | Op::Call(_)))
    {
        return Vec::new();
    }
    let (extensions, tests): (Vec<_>, Vec<_>) =
        Dependences::new(form, iteration, analysis, source).wrapping_subscripts().into_iter().unzip();
    if !extensions.is_empty() {
        extensions.into_iter().for_each(|extension| iteration.func[extension].flags.lanes_in_range = true);
        *analysis = lanes::analyze(&iteration.func, source.module.target);
    }
    Test::fewest(tests)
}

fn safety(form: &Form, guards: &Guards, is_marked: bool) -> Option<String> {
    Some(match guards.tests.len() {
        _ if !form.early_exits.is_empty() => {
            "lanes look ahead for the exit, but only within pages that the scalar loop reads; the scalar loop repeats the group that finds it".to_owned()
        }
        0 if is_marked => return None,
        _ if is_marked => "a test at run time makes sure that the unsigned subscripts do not wrap around; if they do, the scalar loop runs".to_owned(),
        0 => "the iterations are proved not to disturb one another".to_owned(),
        1 => "a test at run time makes sure that the accesses do not overlap; if they do, the scalar loop runs".to_owned(),
        tests => format!("{tests} tests at run time make sure that the accesses do not overlap; if they do, the scalar loop runs"),
    })
}

//! Plants a bug in each safety rule, by loosening what it has found. The planner must then be caught.

use super::{Violation, check_blocks, check_loop, simulate_group};
use crate::cfg::{self, Flow};
use crate::ir::{Module, Tail};
use crate::iteration::ScalarProgram;
use crate::legality::{self, Depth, Examined, Test};
use crate::loops::{self, Candidate};
use crate::options::{Backend, Options};
use crate::plan::{self, BlockPlan, Planner, Request};
use crate::remark::WidthLimit;
use crate::target::Target;

fn options() -> Options {
    Options { vectorize: false, keep_stages: true, ..Options::new(Target::X86Avx2, Backend::Llvm) }
}

fn simplified(pragmas: &str, body: &str) -> Module {
    let source = format!(
        "#include <lanewise.h>\nvoid f(int n, int m, int *a, int *b) {{\n{pragmas}\nfor (int i = 0; i < n; i++) {{ {body} }} }}"
    );
    let compilation = crate::compile(&source, &options());
    let stage = compilation.stages().iter().find(|stage| stage.name == "simplify");
    stage.unwrap_or_else(|| panic!("{}", compilation.render_diagnostics(false))).program.module.clone()
}

/// The outermost loop is taken to be legal, whatever its obstacles.
fn with_loop<T>(mut module: Module, work: impl FnOnce(Examined, &Module, &crate::ir::SourceLoop) -> T) -> T {
    let program = ScalarProgram::snapshot(&mut module);
    let func = &module.functions[module.find_function("f").unwrap()];
    let flow = Flow::new(func);
    let outermost = flow.loops.iter().next_back().unwrap();
    let written = &module.loops[loops::source_loop(func, &flow, outermost).unwrap()];
    let candidate = Candidate::new(func, &flow, outermost);
    let examined = legality::examine(candidate, written, false, &cfg::users(func), &program, Depth::AllObstacles);
    work(examined.unwrap_or_else(|illegal| *illegal.as_if_legal.unwrap()), &module, written)
}

fn audit(pragmas: &str, body: &str, bug: impl FnOnce(&mut Examined)) -> Result<(), Violation> {
    with_loop(simplified(pragmas, body), |mut examined, module, written| {
        bug(&mut examined);
        let request = Request { tuning: &written.tuning, simdlen: None, rows: &[], can_have_rows: &[] };
        let plan = plan::plan_loop(&examined, &request, &Planner::new(&options())).unwrap().plan;
        check_loop(&examined, written, &plan).and(simulate_group(&examined, &plan, module))
    })
}

fn catches(violation: Violation, pragmas: &str, body: &str, bug: impl FnOnce(&mut Examined)) {
    assert_eq!(audit(pragmas, body, |_| {}), Ok(()), "{body}");
    assert_eq!(audit(pragmas, body, bug), Err(violation), "{body}");
}

fn doubles_width(examined: &mut Examined) {
    examined.constraints.most_lanes = (2 * examined.constraints.most_lanes.0, WidthLimit::Supported);
}

const WIDE: &str = "#pragma lanewise width(128)";
const NARROW: &str = "#pragma lanewise width(8)";
const COLLATZ: &str = "int x = a[i], k = 0; while (x > 1) x = x & 1 ? 3 * x + 1 : x / 2, k++;";

#[test]
fn a_width_limit_that_is_too_high_is_caught() {
    catches(Violation::AccessesOutOfOrder, WIDE, "a[i + 4] = a[i] + 1;", doubles_width);
    catches(
        Violation::WiderThanSafelen,
        &format!("{WIDE}\n#pragma omp simd safelen(4)"),
        "a[i] = b[i];",
        doubles_width,
    );
    catches(Violation::WiderThanBallot, &format!("{WIDE}\n#pragma omp simd"), "a[i] = ballot(b[i]);", doubles_width);
}

#[test]
fn a_missing_or_weakened_test_is_caught() {
    let drops_tests = |examined: &mut Examined| examined.constraints.guards.tests.clear();
    catches(Violation::AccessesOutOfOrder, NARROW, "a[i] = b[i];", drops_tests);
    catches(Violation::AccessesOutOfOrder, NARROW, "a[2 * i] = b[i];", |examined| {
        let Test::Apart(a, b) = &mut examined.constraints.guards.tests[0] else { panic!("ranges are compared") };
        (a.steps, b.steps) = Default::default();
    });
}

#[test]
fn an_overlooked_obstacle_is_caught() {
    for (body, violation) in [
        ("a[i + 1] = a[i] + 1;", Violation::AccessesOutOfOrder),
        ("a[b[i]]++;", Violation::UntestedAccesses),
        ("a[i] = m = m * 3 + 1;", Violation::DependentValue),
        ("*(volatile int *)a = i;", Violation::EffectOutOfOrder),
        ("if (a[i] < 0) break; a[i] = 1;", Violation::EffectPastExit),
    ] {
        assert_eq!(audit(NARROW, body, |_| {}), Err(violation), "{body}");
    }
}

#[test]
fn a_scalar_tail_for_a_lane_operation_is_caught() {
    let pragmas = "#pragma lanewise tail(scalar)\n#pragma omp simd";
    catches(Violation::TailOutsideGroup, pragmas, "a[i] = any(b[i]);", |it| it.constraints.needs_group_tail = false);
}

#[test]
fn refill_of_iterations_that_need_their_order_is_caught() {
    let allows_refill = |examined: &mut Examined| examined.constraints.may_refill = true;
    catches(Violation::AccessesOutOfOrder, "#pragma omp simd", &format!("{COLLATZ} a[0] = k;"), allows_refill);
    catches(Violation::RefillNotAllowed, "#pragma omp simd", &format!("{COLLATZ} b[i] = any(k);"), allows_refill);
}

#[test]
fn a_plan_that_ignores_its_constraints_is_caught() {
    with_loop(simplified("", "a[i + 4] = a[i] + 1;"), |examined, _, written| {
        let tuning = crate::ir::Tuning { width: Some(4), ..Default::default() };
        let request = Request { tuning: &tuning, simdlen: None, rows: &[], can_have_rows: &[] };
        let plan = plan::plan_loop(&examined, &request, &Planner::new(&options())).unwrap().plan;
        let check = |plan| check_loop(&examined, written, &plan);
        assert_eq!(check(plan::LoopPlan { width: 8, ..plan.clone() }), Err(Violation::WidthNotAllowed));
        assert_eq!(
            check(plan::LoopPlan { refill: Some(2), tail: Tail::Merged, ..plan }),
            Err(Violation::RefillNotAllowed)
        );
    });
}

#[test]
fn a_uniform_store_that_is_not_skipped_is_caught() {
    with_loop(simplified("#pragma omp simd", "if (a[i]) *b = 1;"), |examined, module, _| {
        let (func, analysis) = (&examined.iteration.func, examined.analysis);
        let planned =
            plan::plan_blocks(func, &analysis, module, &Planner::new(&options()), Some(false), &mut Vec::new());
        assert_eq!(check_blocks(func, &analysis.shapes, &planned), Ok(()));
        let unskipped = BlockPlan { schedule: analysis.schedule, versioned: Default::default() };
        assert_eq!(check_blocks(func, &analysis.shapes, &unskipped), Err(Violation::BlockMayRunEmpty));
    });
}

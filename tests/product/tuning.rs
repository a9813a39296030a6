//! `bench --tune`, and the plans that it measures.

use lanewise_tests::stdout_of;
use serde_json::Value;

use crate::scratch::{CLAMP, Scratch, assert_has};

const NEST: &str = "void turn(const float from[restrict 64][64], float to[restrict 64][64]) {
#pragma lanewise tensor brush(2, 4)
  for (int i = 0; i < 64; i++)
#pragma omp simd
    for (int j = 0; j < 64; j++) to[j][i] = from[i][j];
}
";

fn json_of(source: &str, line: &str) -> Value {
    serde_json::from_str(&stdout_of(&mut Scratch::with(source).lanewise(&format!("{line} --backend cranelift --json"))))
        .unwrap()
}

fn plan_of(source: &str) -> Value {
    json_of(source, "explain")["regions"][0]["plan"].clone()
}

fn with_pragma(source: &str, pragma: &str) -> String {
    source.replacen("  for (", &format!("{pragma}\n  for ("), 1)
}

fn clauses(plan: &Value) -> Vec<&str> {
    let of_own_loop = plan["alternatives"].as_array().unwrap().iter().filter(|it| it["other_loop"].is_null());
    of_own_loop.map(|it| it["clauses"].as_str().unwrap()).collect()
}

#[test]
fn each_alternative_is_a_pragma_that_sets_the_plan() {
    let proved = NEST.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n");
    let cases = [
        (CLAMP, &["width(", "refill(on)", "refill(off)"][..]),
        (NEST, &["brush(4, 4)", "brush(2, 8)"]),
        (&proved, &["brush(2, "]),
    ];
    for (source, kinds) in cases {
        let plan = plan_of(source);
        assert!(plan["estimate"].as_f64().unwrap() > 0.0, "{plan}");
        kinds.iter().for_each(|kind| assert_has(&plan.to_string(), kind));
        for alternative in clauses(&plan) {
            let steered = plan_of(&with_pragma(source, &format!("#pragma lanewise {alternative}")));
            if ["width(1)", "brush(1, 1)"].contains(&alternative) {
                assert!(steered.is_null(), "{alternative} gives {steered}");
                continue;
            }
            assert!(alternative.starts_with(steered["clauses"].as_str().unwrap()), "{alternative} gives {steered}");
        }
    }
}

#[test]
fn no_alternative_passes_a_limit() {
    let plan = plan_of(&CLAMP.replace("omp simd", "omp simd safelen(4)"));
    assert!(
        clauses(&plan).iter().all(|it| ["width(1)", "width(2)", "width(4)"].iter().any(|width| it.starts_with(width))),
        "{plan}"
    );
}

#[test]
fn tuning_times_the_alternatives_and_names_a_pragma() {
    let tuning = &json_of(CLAMP, "bench --tune")["tuning"][0];
    assert_eq!((&tuning["function"], &tuning["line"]), (&"clamp".into(), &3.into()));
    let trials = tuning["trials"].as_array().unwrap();
    let speedups: Vec<_> = trials.iter().map(|trial| trial["speedup"]["median"].as_f64().unwrap()).collect();
    assert!(trials.len() > 4 && speedups.is_sorted_by(|a, b| a >= b), "{tuning}");
    let planned: Vec<_> = (0..trials.len()).filter(|&at| trials[at]["planned"] == true).collect();
    let winner = tuning["winner"].as_u64().unwrap() as usize;
    assert!(planned.len() == 1 && winner <= planned[0], "{tuning}");

    let pragma = trials[winner]["setting"].as_str().unwrap();
    assert_has(pragma, plan_of(&with_pragma(CLAMP, pragma))["clauses"].as_str().unwrap());
}

#[test]
fn an_alternative_that_is_wrong_is_not_timed() {
    // The promise of independence holds for up to four lanes.
    let scratch = Scratch::with(
        "int out_a[100];
void run(void) {
#pragma omp simd simdlen(4)
  for (int i = 4; i < 100; i++) out_a[i] = out_a[i - 4] + i;
}",
    );
    assert_has(&scratch.complaint("bench --tune --backend cranelift", 1), "`#pragma lanewise width(8)` differs");
}

#[test]
fn a_loop_from_a_macro_is_left_alone() {
    let source = format!(
        "#define EACH(i) for (int i = 0; i < n; i++)\n{}",
        CLAMP.replace("for (int i = 0; i < n; i++)", "EACH(i)")
    );
    let result = json_of(&source, "bench --tune");
    assert_eq!(result["tuning"].as_array().map(Vec::len), Some(0));
    assert_has(&result["warnings"].to_string(), "line 4 is not tuned");
}

#[test]
fn the_estimate_knows_that_a_tile_is_turned_in_registers() {
    let estimate = |brush| plan_of(&NEST.replace("brush(2, 4)", brush))["estimate"].as_f64().unwrap();
    assert!(estimate("brush(4, 4)") > 1.0 && estimate("brush(1, 4)") < 1.0);
}

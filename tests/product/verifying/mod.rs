//! What "Verified" means: false promises are caught, true ones pass, and all else is told as it is.

mod planted;

use lanewise_tests::{output_of, stdout_of};
use serde_json::Value;

use crate::scratch::{Scratch, assert_has};

const QUICKLY: &str = "--backend cranelift --timeout 300";

fn json_of(source: &str, line: &str) -> Value {
    serde_json::from_str(&stdout_of(&mut Scratch::with(source).lanewise(&format!("{line} --json {QUICKLY}")))).unwrap()
}

/// The name and the source of each case.
fn cases(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("\n== ").skip(1).map(|case| case.split_once('\n').unwrap())
}

#[test]
fn false_promises_are_caught() {
    for (name, source) in cases(include_str!("false_promises.txt")) {
        let output = output_of(&mut Scratch::with(source).lanewise(&format!("check {QUICKLY}")));
        let is_caught = String::from_utf8_lossy(&output.stderr).contains("should be");
        assert!(output.status.code() == Some(1) && is_caught, "{name}: {output:?}");
    }
}

#[test]
fn true_promises_are_verified() {
    for (name, source) in cases(include_str!("true_promises.txt")) {
        let result = json_of(source, "check");
        assert!(result["verified"] == true && result["warnings"] == Value::Array(Vec::new()), "{name}: {result}");
    }
}

#[test]
fn made_inputs_reach_every_host() {
    let source = "#include <stdlib.h>
struct Rows { int count, length; short **rows; };
int *sums(struct Rows r) {
  int *sums = calloc(r.length, sizeof *sums);
  for (int y = 0; y < r.count; y++)
#pragma omp simd
    for (int x = 1; x < r.length; x++) sums[x] = sums[x - BACK] + r.rows[y][x];
  return sums;
}";
    for way in ["--backend llvm", "--backend cranelift --target aarch64-neon", "--target wasm-simd128"] {
        let scratch = Scratch::with(source);
        assert_has(&stdout_of(&mut scratch.lanewise(&format!("check {way} -DBACK=0 --timeout 300"))), "✓ Verified");
        assert_has(&scratch.complaint(&format!("check {way} -DBACK=1 --timeout 300"), 1), "sums(…)[2] is");
    }
}

#[test]
fn what_did_not_run_is_named() {
    let program = |count: &str, condition: &str| {
        format!(
            "int out_a[100], count = {count}, limit = 1000;
void run(void) {{
#pragma omp simd simdlen(8)
  for (int i = 0; i < count; i++)
    if ({condition}) out_a[i] = 1;
}}"
        )
    };
    let cases = [
        (program("100", "i > limit"), "store", 5, "the store to `out_a[i]` on line 5 never ran"),
        (
            program("5", "i < limit"),
            "whole_group",
            4,
            "the loop on line 4, in run(), never ran a whole group of 8 lanes",
        ),
        (program("-1", "i < limit"), "region", 4, "the loop on line 4, in run(), never ran"),
    ];
    for (source, kind, line, message) in cases {
        let result = json_of(&source, "check");
        let [gap] = &result["not_run"].as_array().unwrap()[..] else { panic!("{result}") };
        assert!(result["verified"] == false && gap["kind"] == kind && gap["line"] == line, "{result}");
        let printed = stdout_of(&mut Scratch::with(source).lanewise(&format!("check {QUICKLY}")));
        assert!(
            printed.contains(message) && printed.contains("Not verified") && !printed.contains("Verified"),
            "{printed}"
        );
    }
    let result = json_of(&program("-1", "i < limit"), "bench");
    assert!(result["speedup"].is_null() && result["not_timed"] == "a marked loop never ran", "{result}");
}

#[test]
fn a_loop_whose_test_for_overlap_always_fails_ran_only_as_scalar_code() {
    let source = "float out_a[1000];
__attribute__((noinline)) void add(int n, float *a, float *b) { for (int i = 0; i < n; i++) a[i] = b[i] + 1; }
void run(void) { add(999, out_a + 1, out_a); }";
    assert_has(json_of(source, "check")["not_run"][0]["message"].as_str().unwrap(), "ran only as scalar code");
}

#[test]
fn the_user_sets_sizes_and_ranges() {
    let echo = "void echo(int n, int delay, float *a) {
#pragma omp simd simdlen(8)
  for (int i = delay; i < n; i++) a[i] += a[i - delay];
}";
    assert_has(&Scratch::with(echo).complaint(&format!("check {QUICKLY}"), 1), "// inputs:");
    let result =
        json_of(&format!("// inputs: delay = 8..40, a = 0..1\n{echo}"), "check --input n=1000 --input a[1234]");
    assert_eq!(result["verified"], true);
    assert_has(result["inputs"].as_str().unwrap(), "echo(n = 1000, delay = ");
    assert_has(result["inputs"].as_str().unwrap(), "a = float[1234] in 0..1)");
    for (setting, cause) in [
        ("m=3", "is named `m`"),
        ("n=0.5", "write NAME=VALUE"),
        ("n[3]", "is no pointer"),
        ("n=1e12", "holds integers from"),
    ] {
        assert_has(&Scratch::with(echo).complaint(&format!("check --input {setting}"), 1), cause);
    }
}

#[test]
fn a_printed_sum_may_differ_by_its_rounding_alone() {
    let source = r#"#include <stdio.h>
float a[5000];
int main(void) {
  float sum = 0;
  for (int i = 0; i < 5000; i++) a[i] = 1.0f / (i + 1);
#pragma omp simd reduction(+ : sum)
  for (int i = 1; i < 5000; i++) sum += a[i] += BACK * a[i - 1];
  printf("sum = %.9f;\n", sum);
}"#;
    let result = json_of(source, "check -DBACK=0");
    assert!(result["verified"] == true && result["reordered"] == true && result["largest_error"] != 0.0, "{result}");
    assert_has(&Scratch::with(source).complaint(&format!("check -DBACK=0.5f {QUICKLY}"), 1), "line 1 of its output is");
}

#[test]
fn a_program_that_fails_is_never_verified() {
    let cases = [
        (
            "int *volatile nowhere = 0; printf(\"%d\", *nowhere);",
            "--target wasm-simd128",
            "reads through a null pointer",
        ),
        ("assert(rand() < 0);", "--target wasm-simd128", "aborted (SIGABRT)"),
        ("abort();", "--target wasm-simd128", "calls abort() on line 6"),
        ("volatile int zero = 0; printf(\"%d\", 1 / zero);", "--target aarch64-neon", "divides an integer by zero"),
        ("puts(\"FAILED\"); return 3;", "--target native", "exits with status 3\n  FAILED"),
        ("printf(\"at %ld\", (long)time(0));", "--target native", "unrepeatable"),
    ];
    for (body, target, message) in cases {
        let source = format!(
            "#include <assert.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <time.h>\nint main(void) {{\n{body}\n}}"
        );
        let said = Scratch::with(source).complaint(&format!("check {target} {QUICKLY}"), 1);
        assert!(said.contains(message) && !said.contains("should be"), "{said}");
    }
    let said = Scratch::with("int f(int n) { return 1 / (n - n); }").complaint(&format!("check {QUICKLY}"), 1);
    assert_has(&said, "Its inputs were made up, and may be the cause");
}

/// A second call on the same data would end the program.
#[test]
fn work_in_place_is_timed_on_fresh_inputs() {
    let once = "#include <stdlib.h>
static void once(int n, int *a) {
  if (a[0] < 0) abort();
#pragma omp simd
  for (int i = 0; i < n; i++) a[i] = -1;
}";
    let harnesses = [
        "",
        "int out_a[999]; void run(void) { once(999, out_a); }",
        "int *a, out_a; void setup(void) { a = calloc(999, 4); } void run(void) { once(999, a); out_a = a[9]; }",
    ];
    for harness in harnesses {
        for target in ["native", "wasm-simd128"] {
            let result = json_of(&format!("{once}\n{harness}"), &format!("bench --target {target}"));
            assert!(result["speedup"].is_f64(), "{result}");
        }
    }
}

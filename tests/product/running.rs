//! `check`, `run` and `bench`: loading code, and all the ways in which it can go wrong.

use lanewise_tests::{output_of, stdout_of};
use serde_json::Value;

use crate::scratch::{CLAMP, Scratch, assert_has};

/// Each host, and each code generator that it can get code from.
const EVERY_WAY: [&str; 5] = [
    "--backend cranelift",
    "--backend llvm",
    "--backend cranelift --target aarch64-neon",
    "--backend llvm --target aarch64-neon",
    "--target wasm-simd128",
];

fn json_of(scratch: &Scratch, line: &str) -> Value {
    serde_json::from_str(&stdout_of(&mut scratch.lanewise(line))).unwrap()
}

#[test]
fn run_passes_on_output_and_status() {
    let scratch = Scratch::with(
        r#"#include <stdio.h>
static int twice(int x) { return 2 * x; }
const char *names[] = {"zero", "one"};
int (*table[])(int) = {twice};
_Alignas(256) char aligned[3];
double zeroed[100000];
int main(void) {
  printf("%s %d %.1f %d\n", names[1], table[0](21), zeroed[99999] + 0.5, (int)((unsigned long)aligned % 256));
  return 3;
}"#,
    );
    for way in EVERY_WAY {
        let output = output_of(&mut scratch.lanewise(&format!("run {way}")));
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(3), &b"one 42 0.5 0\n"[..]), "{way}: {output:?}");
    }
}

#[test]
fn run_passes_arguments_and_reports_a_crash() {
    let scratch = Scratch::with("int main(int count, char **words) { return count > 1 ? words[2][0] : *words[1]; }");
    scratch.complaint("run -- a b", i32::from(b'b'));
    assert_has(&scratch.complaint("run", 139), "the program crashed");
}

#[test]
fn whatever_a_program_does_becomes_a_message() {
    let cases = [
        ("for (;;) out_x++;", "stopped at the time limit of 1 s", "--timeout 1"),
        ("*(volatile int *)8 = 1;", "used memory that is not its own", "--timeout 60"),
        ("exit(0);", "did not return from run(): it exited with status 0", "--timeout 60"),
        ("assert(out_x == 1);", "out_x == 1", "--timeout 60"),
        ("void nowhere(void); nowhere();", "`nowhere` is defined neither", "--timeout 60"),
    ];
    for (body, message, patience) in cases {
        let source =
            format!("#include <assert.h>\n#include <stdlib.h>\nvolatile int out_x;\nvoid run(void) {{ {body} }}");
        assert_has(&Scratch::with(source).complaint(&format!("check --backend cranelift {patience}"), 1), message);
    }
}

#[test]
fn a_false_promise_is_caught_on_every_host_and_nothing_is_timed() {
    let scratch = Scratch::with(
        "int out_sums[65] = {1}, back = 1;
void run(void) {
  int distance = back;
#pragma omp simd
  for (int i = 1; i < 65; i++) out_sums[i] = out_sums[i - distance] + 1;
}",
    );
    for way in EVERY_WAY {
        assert_has(&scratch.complaint(&format!("bench --width 4 {way}"), 1), "out_sums[2] is 1, and should be 3");
    }
}

#[test]
fn a_reordered_sum_gets_a_tolerance_that_the_source_may_set() {
    let sum = "float out_sum, parts[999];
void setup(void) { for (int i = 0; i < 999; i++) parts[i] = 1.0f / (i + 1); }
void run(void) {
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < 999; i++) sum += parts[i];
  out_sum = sum;
}";
    let result = json_of(&Scratch::with(sum), "check --json --width 8");
    assert_eq!(result["tolerance"], 1e-4);
    assert!(result["largest_error"].as_f64().unwrap() > 0.0);
    let strict = Scratch::with(format!("// tolerance: 1e-12\n{sum}"));
    assert_has(&strict.complaint("check --width 8", 1), "out_sum is");
}

#[test]
fn inputs_are_made_from_the_signature_or_the_message_says_what_to_add() {
    let result = json_of(&Scratch::with(CLAMP), "check --json");
    assert_has(
        result["inputs"].as_str().unwrap(),
        "clamp(n = 4093, most = 0.75, from = float[4109], to = float[4109])",
    );
    let said = Scratch::with("float first(float (*next)(void)) { return next(); }").complaint("check", 1);
    assert_has(&said, "`next` is a function");
    assert_has(&said, "add `void setup(void)`");
    assert_has(&Scratch::with("void run(void) {}").complaint("check", 1), "globals named out_*");
}

#[test]
fn bench_times_every_contender_with_an_interval() {
    let result = json_of(&Scratch::with(CLAMP), "bench --json --against clang,gcc");
    let contenders = result["contenders"].as_array().unwrap();
    let names: Vec<_> = contenders.iter().map(|it| it["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["scalar", "lanewise", "gcc", "clang"], "{result}");
    assert_eq!((&result["verified"], &result["speedup"]), (&true.into(), &contenders[1]["speedup"]["median"]));
    for contender in contenders {
        let [low, median, high] = ["low", "median", "high"].map(|part| contender["seconds"][part].as_f64().unwrap());
        assert!(0.0 < low && low <= median && median <= high);
    }
}

#[test]
fn webassembly_is_timed_under_node() {
    let result = json_of(&Scratch::with(CLAMP), "bench --json --target wasm-simd128");
    assert!(result["speedup"].as_f64().unwrap() > 0.0);
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "this processor needs no emulator")]
fn emulated_code_is_verified_and_estimated_but_not_timed() {
    for backend in ["cranelift", "llvm"] {
        let result = json_of(&Scratch::with(CLAMP), &format!("bench --json --target aarch64-neon --backend {backend}"));
        assert_eq!((&result["verified"], &result["emulated"]), (&true.into(), &true.into()));
        assert_eq!((&result["speedup"], &result["estimate"]["function"]), (&Value::Null, &"clamp".into()), "{result}");
    }
}

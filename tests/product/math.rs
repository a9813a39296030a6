//! The math library's errors, measured on the vector code that Lanewise makes of it. The work is in `tests/math/`.

use std::path::PathBuf;

use compiler_core::{Backend, Target};
use lanewise_tests::{can_run, executable, gcc, lanewise, repository, stdout_of};
use serde_json::Value;
use tempfile::TempDir;

const LOOPS: &str = "tests/math/loops.c";

/// `driver.c`, linked with the loops as Lanewise compiles them.
struct Driver {
    target: Target,
    folder: TempDir,
}

impl Driver {
    fn build(target: Target, backend: Backend) -> Self {
        let driver = Self { target, folder: TempDir::new().unwrap() };
        let object = driver.folder.path().join("loops.o");
        let options = ["--target", target.name(), "--backend", backend.name()];
        stdout_of(lanewise().args(["compile", LOOPS, "--emit", "obj", "-o"]).arg(&object).args(options));
        let source = repository("tests/math/driver.c");
        stdout_of(gcc(target).args(["-O1", "-fno-builtin", "-o"]).args([driver.path(), source, object]).arg("-lm"));
        driver
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join("driver")
    }

    /// Each function's name and figure. Fails if a function breaks its bound.
    fn run(&self, argument: &str) -> Vec<(String, String)> {
        let printed = stdout_of(executable(self.target, &self.path()).arg(argument));
        let rows = printed.lines().map(|line| line.split(' ').map(str::to_owned));
        rows.map(|mut words| (words.next().unwrap(), words.next().unwrap())).collect()
    }
}

fn assert_within_bounds(target: Target, backend: Backend, samples: u32) {
    assert!(Driver::build(target, backend).run(&samples.to_string()).iter().any(|(name, _)| name == "pow"));
}

#[test]
#[cfg_attr(not(runs_sse4), ignore = "this processor lacks SSE4")]
fn cranelift_without_fma_is_within_one_ulp() {
    assert_within_bounds(Target::X86Sse4, Backend::Cranelift, 30_000);
}

#[test]
#[cfg_attr(not(runs_avx2), ignore = "this processor lacks AVX2")]
fn cranelift_with_fma_is_within_one_ulp() {
    assert_within_bounds(Target::X86Avx2, Backend::Cranelift, 30_000);
}

#[test]
#[cfg_attr(not(runs_sse4), ignore = "this processor lacks SSE4")]
fn llvm_without_fma_is_within_one_ulp() {
    assert_within_bounds(Target::X86Sse4, Backend::Llvm, 30_000);
}

#[test]
#[cfg_attr(not(runs_avx2), ignore = "this processor lacks AVX2")]
fn llvm_with_fma_is_within_one_ulp() {
    assert_within_bounds(Target::X86Avx2, Backend::Llvm, 30_000);
}

#[test]
fn neon_is_within_one_ulp() {
    assert_within_bounds(Target::Aarch64Neon, Backend::Cranelift, 1_000);
}

/// Without this, the other tests could be measuring scalar code, or the C library against itself.
#[test]
fn every_loop_is_vectorized_and_calls_no_library() {
    let options = [LOOPS, "--target", "x86-sse4", "--backend", "llvm"];
    let report: Value = serde_json::from_str(&stdout_of(lanewise().args(["explain", "--json"]).args(options))).unwrap();
    let regions = report["regions"].as_array().unwrap();
    for region in regions {
        assert!(region["width"].as_u64() > Some(1), "{}: {}", region["function"], region["reason"]);
    }
    let ir = stdout_of(lanewise().args(["compile", "--emit", "ir"]).args(options));
    assert_eq!(regions.len(), ir.lines().filter(|line| line.starts_with("func @vector_")).count());
    assert_eq!(ir.lines().find(|line| line.starts_with("import func")), None);
}

#[test]
#[ignore = "a measurement of some minutes, for `./x bench math`"]
fn bench_errors_and_speed() {
    let samples = std::env::var("LANEWISE_MATH_SAMPLES").unwrap_or_else(|_| "4000000".to_owned());
    for target in [Target::X86Sse4, Target::X86Avx2, Target::X86Avx512].into_iter().filter(|&target| can_run(target)) {
        for backend in [Backend::Cranelift, Backend::Llvm] {
            let driver = Driver::build(target, backend);
            println!("\n{target}, {backend}: the greatest error in {samples} samples, and the speed-up over libm");
            for ((name, error), (_, speedup)) in driver.run(&samples).into_iter().zip(driver.run("time")) {
                println!("{name:10} {error} ULP {speedup:>6}x");
            }
        }
    }
}

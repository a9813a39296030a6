//! The math library's errors, measured on the vector code that Lanewise makes of it. The work is in `tests/math/`.

use std::path::PathBuf;

use compiler_core::{Backend, Target};
use lanewise_tests::{executable, gcc, lanewise, repository, stdout_of};
use serde_json::Value;
use tempfile::TempDir;

const LOOPS: &str = "tests/math/loops.c";

/// `driver.c`, linked with the loops as Lanewise compiles them.
struct Driver {
    target: Target,
    folder: TempDir,
}

impl Driver {
    /// `None`, and a note, if this machine cannot run the target.
    fn build(target: Target, backend: Backend) -> Option<Self> {
        if !can_run(target) {
            eprintln!("skipped: this processor does not run {target}");
            return None;
        }
        let driver = Self { target, folder: TempDir::new().unwrap() };
        let object = driver.folder.path().join("loops.o");
        let options = ["--target", target.name(), "--backend", backend.name()];
        stdout_of(lanewise().args(["compile", LOOPS, "--emit", "obj", "-o"]).arg(&object).args(options));
        let source = repository("tests/math/driver.c");
        stdout_of(gcc(target).args(["-O1", "-fno-builtin", "-o"]).args([driver.path(), source, object]).arg("-lm"));
        Some(driver)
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

fn can_run(target: Target) -> bool {
    match target {
        #[cfg(target_arch = "x86_64")]
        Target::X86Sse4 => is_x86_feature_detected!("sse4.2"),
        #[cfg(target_arch = "x86_64")]
        Target::X86Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
        #[cfg(target_arch = "x86_64")]
        Target::X86Avx512 => is_x86_feature_detected!("avx512vl") && is_x86_feature_detected!("avx512dq"),
        _ => target == Target::Aarch64Neon,
    }
}

fn assert_within_bounds(target: Target, backend: Backend, samples: u32) {
    if let Some(driver) = Driver::build(target, backend) {
        assert!(driver.run(&samples.to_string()).iter().any(|(name, _)| name == "pow"));
    }
}

#[test]
fn cranelift_without_fma_is_within_one_ulp() {
    assert_within_bounds(Target::X86Sse4, Backend::Cranelift, 30_000);
}

#[test]
fn cranelift_with_fma_is_within_one_ulp() {
    assert_within_bounds(Target::X86Avx2, Backend::Cranelift, 30_000);
}

#[test]
fn llvm_without_fma_is_within_one_ulp() {
    assert_within_bounds(Target::X86Sse4, Backend::Llvm, 30_000);
}

#[test]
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
    for target in [Target::X86Sse4, Target::X86Avx2, Target::X86Avx512] {
        for backend in [Backend::Cranelift, Backend::Llvm] {
            let Some(driver) = Driver::build(target, backend) else { continue };
            println!("\n{target}, {backend}: the greatest error in {samples} samples, and the speed-up over libm");
            for ((name, error), (_, speedup)) in driver.run(&samples).into_iter().zip(driver.run("time")) {
                println!("{name:10} {error} ULP {speedup:>6}x");
            }
        }
    }
}

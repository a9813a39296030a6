//! Runs the fuzzer with fixed seeds, and replays the failures that it once found.

use std::fs;
use std::process::Command;

use compiler_core::Target;
use lanewise_tests::{files_in, stdout_of};

fn fuzz() -> Command {
    Command::new(env!("CARGO_BIN_EXE_fuzz"))
}

/// The number that stands before `remark` in the summary.
fn count(summary: &str, remark: &str) -> u64 {
    summary.lines().filter_map(|line| line.trim().split_once(remark)?.0.parse::<u64>().ok()).sum()
}

#[test]
fn random_kernels_agree_everywhere_and_are_vectorized() {
    let summary = stdout_of(fuzz().args(["--seed=0", "--kernels=352"]));
    assert_eq!(count(&summary, " kernels passed"), 352, "{summary}");
    assert!(count(&summary, " marked vectorized") > 19 * count(&summary, " marked scalar"), "{summary}");
}

/// In the run above, a target that this processor lacks gives way to its own. These kernels' turn is AVX-512's.
#[test]
#[cfg_attr(not(runs_avx512), ignore = "this processor lacks AVX-512")]
fn random_kernels_agree_on_avx512() {
    let summary = stdout_of(fuzz().args(["--seed=480", "--kernels=32"]));
    assert_eq!(count(&summary, " kernels passed"), 32, "{summary}");
}

#[test]
fn random_kernels_are_well_defined() {
    let summary = stdout_of(fuzz().args(["--seed=704", "--kernels=32", "--sanitize"]));
    assert_eq!(count(&summary, " kernels passed"), 32, "{summary}");
}

/// Replays the failures that were found on a target.
fn replay(target: Target, flags: &[&str]) {
    let mut replayed = 0;
    for path in files_in("tests/regressions", "c") {
        let source = fs::read_to_string(&path).unwrap();
        let command = source.lines().find_map(|line| line.strip_prefix("// fuzz ")).expect("the file says how it runs");
        let named = command.split(' ').find_map(|argument| argument.strip_prefix("--target="));
        if named.map_or(Target::X86Sse4, |name| name.parse().unwrap()) == target {
            stdout_of(fuzz().args(command.split(' ')).arg(&path).args(flags));
            replayed += 1;
        }
    }
    assert!(replayed > 0, "no failure was found on {target}");
}

macro_rules! replay_on {
    ($($name:ident: $target:ident),+) => {
        mod past_failures_stay_fixed {
            use super::{Target, replay};
            $(lanewise_tests::test_needing!($target,
                fn $name() {
                    replay(Target::$target, &[]);
                } else mod $name {
                    #[test]
                    fn in_the_interpreter() {
                        super::replay(super::Target::$target, &["--only=finish"]);
                    }
                }
            );)+
        }
    };
}

replay_on!(sse4: X86Sse4, avx2: X86Avx2, avx512: X86Avx512, neon: Aarch64Neon, wasm: WasmSimd128);

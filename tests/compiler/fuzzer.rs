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

#[test]
fn random_kernels_are_well_defined() {
    let summary = stdout_of(fuzz().args(["--seed=704", "--kernels=32", "--sanitize"]));
    assert_eq!(count(&summary, " kernels passed"), 32, "{summary}");
}

#[test]
fn past_failures_stay_fixed() {
    let is_runnable = |target: Target| target >= Target::Aarch64Neon || target <= runner::native_target();
    for path in files_in("tests/regressions", "c") {
        let source = fs::read_to_string(&path).unwrap();
        let command = source.lines().find_map(|line| line.strip_prefix("// fuzz ")).expect("the file says how it runs");
        let target = command.split(' ').find_map(|argument| argument.strip_prefix("--target="));
        let mut replay = fuzz();
        replay.args(command.split(' ')).arg(&path);
        if !target.is_none_or(|target| is_runnable(target.parse().unwrap())) {
            eprintln!("skipped the machine code of {}: this processor cannot run it", path.display());
            replay.arg("--only=finish");
        }
        stdout_of(&mut replay);
    }
}

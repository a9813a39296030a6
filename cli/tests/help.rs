//! A test in this package makes `cargo test` build the binary, which the tests in `tests/` then drive.

use std::process::Command;

/// In a debug build, clap also checks here that the command's flags are consistent.
#[test]
fn every_command_on_a_file_lists_the_compilers_options() {
    for command in ["compile", "explain", "check", "run", "bench"] {
        let output = Command::new(env!("CARGO_BIN_EXE_lanewise")).args([command, "--help"]).output().unwrap();
        assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains("--backend"), "{output:?}");
    }
}

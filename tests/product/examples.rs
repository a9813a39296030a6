//! Every example and trap gives the same results scalar and vector, on both back ends.

use lanewise_tests::{lanewise, output_of, repository};

/// Some traps are about the code that must not run, so it is enough that their results agree.
fn check_all(folder: &str, flags: &str) {
    let verdict = if folder == "examples" { "✓ Verified" } else { "gives the scalar code's results" };
    let mut files: Vec<_> = repository(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension != "txt"));
    assert!(!files.is_empty());
    let failure = |file| {
        let output = output_of(lanewise().args(["check", "--timeout=300"]).args(flags.split(' ')).arg(file));
        let (printed, said) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        let passed = output.status.success() && printed.contains(verdict) && !printed.contains("nothing is vectorized");
        (!passed).then(|| format!("{file:?} with {flags}:\n{printed}{said}"))
    };
    let failures: Vec<_> = files.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn with_cranelift() {
    check_all("examples", "--backend cranelift");
}

#[test]
fn with_llvm() {
    check_all("examples", "--backend llvm");
}

#[test]
fn traps_with_cranelift() {
    check_all("tests/traps", "--backend cranelift");
    check_all("tests/traps", "--backend cranelift --width 16");
}

#[test]
fn traps_with_llvm() {
    check_all("tests/traps", "--backend llvm");
}

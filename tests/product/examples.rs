//! Every example gives the same results scalar and vector, on both back ends.

use lanewise_tests::{lanewise, output_of, repository};

fn check_all(backend: &str) {
    let mut files: Vec<_> = repository("examples").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension != "txt"));
    assert!(!files.is_empty());
    let failure = |file| {
        let output = output_of(lanewise().args(["check", "--timeout=300", "--backend", backend]).arg(file));
        let (printed, said) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        let passed =
            output.status.success() && printed.contains("Verified") && !printed.contains("nothing is vectorized");
        (!passed).then(|| format!("{file:?}:\n{printed}{said}"))
    };
    let failures: Vec<_> = files.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn with_cranelift() {
    check_all("cranelift");
}

#[test]
fn with_llvm() {
    check_all("llvm");
}

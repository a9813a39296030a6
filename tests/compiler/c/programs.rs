//! The programs in `tests/c/programs/` print what they print when gcc builds them.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use compiler_core::{Emit, Includes, Target, compile};
use lanewise_tests::{executable, files_in, gcc, repository, stdout_of};

const FOLDER: &str = "tests/c/programs";
pub const TARGETS: [Target; 2] = [Target::X86Sse4, Target::Aarch64Neon];

#[derive(Debug)]
pub struct Folder;

impl Includes for Folder {
    fn find(&self, name: &str, _: &str, _: bool) -> Option<(String, String)> {
        Some((name.to_owned(), fs::read_to_string(repository(FOLDER).join(name)).ok()?))
    }
}

pub fn emit(source: &str, target: Target, emit: Emit) -> Vec<u8> {
    let mut options = super::options(target);
    options.includes = Some(Arc::new(Folder));
    let compilation = compile(source, &options);
    compilation.program().unwrap_or_else(|| panic!("{}", compilation.render_diagnostics(false))).emit(emit).unwrap()
}

pub fn output(inputs: &[(&str, &[u8])], target: Target) -> String {
    output_with(inputs, target, &[])
}

/// Links with gcc, which also compiles whatever is C, and runs the result.
pub fn output_with(inputs: &[(&str, &[u8])], target: Target, flags: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("program");
    let mut command = gcc(target);
    for (name, content) in inputs {
        fs::write(folder.path().join(name), content).unwrap();
        command.args((!name.ends_with(".h")).then(|| folder.path().join(name)));
    }
    command.args(flags).args(["-w", "-ffp-contract=off", "-lm", "-I"]).arg(repository(FOLDER));
    stdout_of(command.arg("-o").arg(&program));
    stdout_of(&mut executable(target, &program))
}

#[track_caller]
pub fn assert_prints_as_with_gcc(name: &Path, source: &str, target: Target) {
    let expected = output(&[("program.c", source.as_bytes())], target);
    let actual = output(&[("program.o", &emit(source, target, Emit::Object))], target);
    let diff = similar::TextDiff::from_lines(&expected, &actual).unified_diff().context_radius(0).to_string();
    assert!(!expected.is_empty() && actual == expected, "{} on {target}:\n{diff}", name.display());
}

#[test]
fn programs_print_what_they_print_with_gcc() {
    for path in files_in(FOLDER, "c") {
        for target in TARGETS {
            assert_prints_as_with_gcc(&path, &fs::read_to_string(&path).unwrap(), target);
        }
    }
}

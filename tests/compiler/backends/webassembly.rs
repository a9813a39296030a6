//! Whole programs in Node, against native code.

use std::fs;

use compiler_core::{Entry, Harness, Language, Options, Target};
use lanewise_tests::{executable, files_in, gcc, stdout_of};

use super::machine::Machine;

#[test]
fn the_c_library_agrees_with_glibc() {
    let source = include_str!("c_library.c");
    let folder = tempfile::tempdir().unwrap();
    let (file, linked) = (folder.path().join("main.c"), folder.path().join("main"));
    fs::write(&file, format!("{source}int main(void) {{ run(); }}")).unwrap();
    stdout_of(gcc(Target::X86Sse4).arg("-w").arg(&file).arg("-o").arg(&linked));
    let expected = stdout_of(&mut executable(Target::X86Sse4, &linked));

    let compilation = Machine::WASM.compile(source, Language::C);
    let found = Machine::WASM.run(compilation.program().unwrap(), &["run"], &[]).unwrap();
    let found = String::from_utf8_lossy(&found);
    expected.lines().zip(found.lines()).for_each(|(expected, found)| assert_eq!(expected, found));
    assert_eq!(expected, found);
}

/// SSE4 has the same width of register and no fused multiply-add either, so the two must agree bit for bit.
#[test]
fn examples_and_traps_give_what_they_give_on_sse4() {
    let native = Machine::cranelift(Target::X86Sse4);
    let mut differing = Vec::new();
    for path in files_in("examples", "c").into_iter().chain(files_in("tests/traps", "c")) {
        let source = fs::read_to_string(&path).unwrap();
        if source.contains("before_unmapped_page") {
            continue;
        }
        let [expected, found] = [native, Machine::WASM].map(|machine| {
            let harness = Harness::new(&source, &Options::new(machine.target, machine.backend)).unwrap();
            let outputs: Vec<_> = harness.outputs.iter().map(|out| (out.symbol.as_str(), out.bytes as usize)).collect();
            assert!(!outputs.is_empty(), "{} has no output", path.display());
            let calls =
                if harness.entry == (Entry::Run { has_setup: true }) { &["setup", "run"][..] } else { &["run"] };
            machine.run(machine.compile(&source, Language::C).program().unwrap(), calls, &outputs)
        });
        differing.extend(expected.is_some_and(|expected| Some(expected) != found).then_some(path));
    }
    assert!(differing.is_empty(), "{differing:#?}");
}

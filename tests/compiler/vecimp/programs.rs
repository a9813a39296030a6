//! The programs in `tests/vecimp/` print what gcc makes of their plain meaning, and the examples give the same
//! results at every length.

use std::fs;
use std::path::Path;

use compiler_core::{Emit, Harness, Language, Options, Target, compile};
use lanewise_tests::{executable, files_in, gcc, repository, stdout_of};

use crate::backends::machine::Machine;

const SSE: Machine = Machine::cranelift(Target::X86Sse4);
const NEON: Machine = Machine::cranelift(Target::Aarch64Neon);
const AVX2: Machine = Machine::llvm(Target::X86Avx2);
const LLVM_NEON: Machine = Machine::llvm(Target::Aarch64Neon);

fn printed_with_gcc(source: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (input, program) = (folder.path().join("plain.c"), folder.path().join("plain"));
    fs::write(&input, format!("{source}\nint main(void) {{ run(); }}")).unwrap();
    stdout_of(gcc(SSE.target).args(["-w", "-ffp-contract=off"]).arg(input).arg("-lm").arg("-o").arg(&program));
    stdout_of(&mut executable(SSE.target, &program))
}

fn check(lanes: u32, machines: &[Machine]) {
    let shared = fs::read_to_string(repository("tests/vecimp/lanes.h")).unwrap();
    for path in files_in("tests/vecimp", "c") {
        let source = fs::read_to_string(&path).unwrap().replace("#include \"lanes.h\"", &shared);
        let source = format!("#define N {lanes}\n{source}");
        let expected = printed_with_gcc(&source);
        for &machine in machines {
            let compilation = machine.compile(&source, Language::C);
            let printed = machine.run(compilation.program().unwrap(), &["run"], &[]).unwrap();
            let printed = String::from_utf8(printed).unwrap();
            let diff = similar::TextDiff::from_lines(&expected, &printed).unified_diff().context_radius(0).to_string();
            assert!(printed == expected, "{} with {lanes} lanes, {machine}:\n{diff}", path.display());
        }
    }
}

#[test]
#[cfg_attr(not(runs_avx2), ignore = "this processor lacks AVX2")]
fn below_the_length_of_a_register() {
    check(2, &[SSE, Machine::WASM, LLVM_NEON, Machine::clang(Target::X86Avx2)]);
}

#[test]
#[cfg_attr(not(runs_avx2), ignore = "this processor lacks AVX2")]
fn at_the_length_of_a_register() {
    check(4, &[NEON]);
    check(8, &[AVX2]);
}

#[test]
#[cfg_attr(not(runs_avx2), ignore = "this processor lacks AVX2")]
fn above_the_length_of_a_register() {
    check(16, &[SSE, Machine::WASM, AVX2, Machine::gcc(Target::X86Avx2)]);
}

/// At length 1, an example is a scalar program.
#[test]
fn the_examples_give_their_scalar_results() {
    let is_vecimp = |path: &&Path| path.file_name().unwrap().to_str().unwrap().starts_with("vecimp_");
    let files = files_in("examples", "c");
    let examples: Vec<_> = files.iter().map(|path| path.as_path()).filter(is_vecimp).collect();
    assert_eq!(examples.len(), 6);
    for path in examples {
        let source = fs::read_to_string(path).unwrap();
        let results = |machine: Machine, width| {
            let mut options = Options::new(machine.target, machine.backend);
            options.width = width;
            let outputs = Harness::new(&source, &options).unwrap().outputs;
            let globals: Vec<_> = outputs.iter().map(|output| (&*output.symbol, output.bytes as usize)).collect();
            machine.run(compile(&source, &options).program().unwrap(), &["setup", "run"], &globals)
        };
        let scalar = results(Machine::WASM, Some(1));
        assert!(results(Machine::WASM, None) == scalar, "{}", path.display());
    }
}

#[test]
#[cfg_attr(not(runs_avx2), ignore = "this processor lacks AVX2")]
fn plain_c_fills_vectorized_structs_through_the_header() {
    let library = "#include <lanewise.h>
        typedef struct { char tag; double scalar scale; struct Span { float ends[2]; } span; } Item;
        typedef int block[4] Counts;
        Item block[4] items[2];
        Counts counts;
        Item block[4] doubled(Item block[4] item) { item.span.ends[1] *= 2; return item; }
        float block[4] measure(const Item block[4] *scalar item, Counts by, short block[4] *scalar sign) {
          if (item->tag) return (item->span.ends[1] - item->span.ends[0]) * item->scale * by * get(*sign, 1);
          return counts;
        }";
    let user = r#"
        int main(void) {
          Item_x4 item = {.tag = {1, 0, 1, 1}, .scale = 0.5, .span.ends = {{1, 2, 3, 4}, {10, 20, 30, 40}}};
          short sign[4] = {1, -1};
          items[1] = doubled(item);
          counts[1] = 7;
          float_x4 sizes = measure(&items[1], (int_x4){{2, 2, 2, 4}}, &sign);
          for (int i = 0; i < 4; i++) printf("%g ", sizes.lane[i]);
        }"#;
    for machine in [SSE, NEON, AVX2] {
        let compilation = machine.compile(library, Language::C);
        let program = compilation.program().unwrap();
        let header = String::from_utf8(program.emit(Emit::Header).unwrap()).unwrap();
        let printed = machine.run_with(program, &format!("#include <stdio.h>\n{header}{user}"));
        assert!(printed.unwrap() == b"-19 7 -57 -152 ", "{machine}:\n{header}");
    }
}

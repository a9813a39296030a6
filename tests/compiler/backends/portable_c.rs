//! `--emit c`: whole programs through gcc and clang, against Cranelift's scalar code.

use std::fs;
use std::path::Path;

use compiler_core::{Backend, Emit, Entry, Harness, Language, Options, Target, compile};
use lanewise_tests::{CCompiler, files_in};

use super::machine::{Machine, test_on};

test_on!(examples_and_traps_agree, gcc_avx2: gcc X86Avx2, clang_neon: clang Aarch64Neon, gcc_sse4: gcc X86Sse4,
    clang_avx2: clang X86Avx2, gcc_avx512: gcc X86Avx512, clang_avx512: clang X86Avx512, gcc_neon: gcc Aarch64Neon);

/// The machines above take turns at the files.
const TURNS: [(CCompiler, Target); 7] = [
    (CCompiler::Gcc, Target::X86Avx2),
    (CCompiler::Clang, Target::Aarch64Neon),
    (CCompiler::Gcc, Target::X86Sse4),
    (CCompiler::Clang, Target::X86Avx2),
    (CCompiler::Gcc, Target::X86Avx512),
    (CCompiler::Clang, Target::X86Avx512),
    (CCompiler::Gcc, Target::Aarch64Neon),
];

fn agrees(path: &Path, language: Language, machine: Machine) -> Result<(), String> {
    let mut options = Options::new(machine.target, Backend::Cranelift);
    (options.language, options.vectorize) = (language, false);
    let harness = Harness::new(&fs::read_to_string(path).unwrap(), &options).unwrap();
    let (scalar, vector) = (compile(&harness.source, &options), machine.compile(&harness.source, language));
    let outputs: Vec<_> = harness.outputs.iter().map(|out| (out.symbol.as_str(), out.bytes as usize)).collect();
    let oracle = Machine { backend: Backend::Cranelift, via_c: None, ..machine };
    let runs = [(oracle, scalar), (machine, vector)].map(|(machine, compilation)| {
        let program = compilation.program().unwrap();
        match harness.entry {
            Entry::Run { has_setup } => machine.run(program, &["setup", "run"][usize::from(!has_setup)..], &outputs),
            _ => machine.run_with(program, ""),
        }
    });
    match runs {
        [Some(expected), Some(found)] if expected != found => harness.compare(&expected, &found).map(|_| ()),
        _ => Ok(()),
    }
}

fn examples_and_traps_agree(machine: Machine) {
    let turn = TURNS.iter().position(|&(compiler, target)| (Some(compiler), target) == (machine.via_c, machine.target));
    let mut failures = Vec::new();
    for (folder, language) in [("examples", Language::C), ("examples", Language::Haskell), ("tests/traps", Language::C)]
    {
        for path in files_in(folder, language.extension()).iter().skip(turn.unwrap()).step_by(TURNS.len()) {
            failures.extend(agrees(path, language, machine).err().map(|error| format!("{}: {error}", path.display())));
        }
    }
    assert_eq!(failures, [""; 0]);
}

const AWKWARD: &str = r#"#include <stdio.h>
#include <math.h>
struct entry { const char *text; int (*act)(int); short tag; };
static int u32(int lw_at) { return lw_at * 3; }
const struct entry f32x4[] = {{"what??/ \"so\"\1", u32, -2}, {"é", 0, 7}};
float _Hidden[3] = {-0.0f, INFINITY, 1e-45f}, index[19];
#pragma omp declare simd notinbranch
float twice(float t1) { return t1 + t1; }
int main(int argc, char **argv) {
#pragma omp simd
  for (int i = 0; i < 19; i++) {
    float speed = i;
    while (speed < 9) speed = twice(speed) + 1;
    index[i] = speed;
  }
  printf("%s %d %s %g %g %g %g %d\n", f32x4[argc - 1].text, f32x4[argc - 1].act(f32x4[argc].tag), f32x4[argc].text,
         _Hidden[0], _Hidden[1], _Hidden[2], index[2], argv[1] == NULL);
}
"#;

fn emitted(machine: Machine) -> String {
    String::from_utf8(machine.compile(AWKWARD, Language::C).program().unwrap().emit(Emit::C).unwrap()).unwrap()
}

#[test]
#[cfg_attr(not(runs_sse4), ignore = "this processor lacks SSE4")]
fn awkward_names_and_data_survive() {
    for machine in [Machine::gcc(Target::X86Sse4), Machine::clang(Target::X86Sse4)] {
        let driver = "extern float _Hidden[]; extern char f32x4[]; void *linked[] = {_Hidden, f32x4};";
        let printed = machine.run_with(machine.compile(AWKWARD, Language::C).program().unwrap(), driver).unwrap();
        assert_eq!(String::from_utf8_lossy(&printed), "what??/ \"so\"\u{1} 21 é -0 inf 1.4013e-45 11 1\n");
    }
}

#[test]
fn the_source_s_names_and_loops_are_kept() {
    let text = emitted(Machine::gcc(Target::X86Avx2));
    for expected in ["f32 twice(f32 t1) {", "f32x8 speed", "f32 index_[19] __asm__(\"index\")", "printf(", "// line 13"]
    {
        assert!(text.contains(expected), "no `{expected}` in:\n{text}");
    }
}

#[test]
fn a_file_compiles_without_its_target_s_instructions() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("emitted.c");
    fs::write(&source, emitted(Machine::gcc(Target::X86Avx512))).unwrap();
    for compiler in [CCompiler::Gcc, CCompiler::Clang] {
        for target in [Target::X86Sse4, Target::Aarch64Neon] {
            let said = compiler
                .strict(target)
                .current_dir(folder.path())
                .args(["-std=c11", "-O0", "emitted.c"])
                .output()
                .unwrap();
            assert_eq!(String::from_utf8_lossy(&said.stderr), "", "{compiler:?} for {target}");
        }
    }
}

//! The text outputs, and objects as a linker sees them.

use compiler_core::{Emit, EmitError, Language, Target};
use lanewise_tests::{gcc, stdout_of};

use super::machine::{Machine, test_on, test_on_native_machines};

const KERNEL: &str = "#include <stdio.h>
int calls; void kernel(int n, float *restrict x) {
#pragma lanewise refill(off)
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float v = x[i];
    while (v > 2) v = v / 3 + sizeof \"\\\"}\";
    x[i] = v * v;
  }
  printf(\"%d\", ++calls);
}
";

fn text(machine: Machine, source: &str, emit: Emit) -> String {
    String::from_utf8(machine.compile(source, Language::C).program().unwrap().emit(emit).unwrap()).unwrap()
}

#[test]
fn listings_are_the_text_and_know_their_source() {
    for (target, emit, divide, multiply) in [
        (Target::X86Sse4, Emit::Assembly, "divps", "mulps"),
        (Target::Aarch64Neon, Emit::Assembly, "fdiv", "fmul"),
        (Target::WasmSimd128, Emit::Wat, "f32x4.div", "f32x4.mul"),
        (Target::X86Avx2, Emit::Ir, "fdiv", "fmul"),
    ] {
        let lines = Machine::cranelift(target).compile(KERNEL, Language::C).program().unwrap().listing(emit).unwrap();
        let joined: String = lines.iter().flat_map(|line| [&line.text, "\n"]).collect();
        assert_eq!(joined, text(Machine::cranelift(target), KERNEL, emit));
        for (mnemonic, source_line) in [(divide, 7), (multiply, 8)] {
            let found = lines.iter().filter(|line| line.text.contains(mnemonic));
            let mut found: Vec<_> = found.map(|line| line.location.map(|location| location.line)).collect();
            found.dedup();
            assert_eq!(found, [Some(source_line)], "{mnemonic} on {target}");
        }
    }
}

#[test]
fn assembly_names_its_symbols() {
    for target in [Target::X86Avx2, Target::Aarch64Neon] {
        let assembly = text(Machine::cranelift(target), KERNEL, Emit::Assembly);
        assert!(["kernel:", "printf", "calls"].iter().all(|name| assembly.contains(name)), "{assembly}");
        assert!(["userextname", "label", "block", "<offset"].iter().all(|word| !assembly.contains(word)), "{assembly}");
    }
}

#[test]
fn graphs_are_drawn_before_and_after_with_the_source_as_text() {
    let dot = text(Machine::cranelift(Target::X86Sse4), KERNEL, Emit::Dot);
    for expected in ["kernel, line 5: before linearization", "after linearization", "divergent loop", "(masked)"] {
        assert!(dot.contains(expected), "no `{expected}` in {dot}");
    }
    let unescaped = dot.replace("\\\\", "").replace("\\\"", "");
    let syntax: String = unescaped.split('"').step_by(2).collect();
    assert_eq!(syntax.matches('{').count(), syntax.matches('}').count(), "{dot}");
}

#[test]
fn an_output_of_another_target_is_refused() {
    let compilation = Machine::WASM.compile("int x;", Language::C);
    let refusal = compilation.program().unwrap().emit(Emit::Object);
    assert_eq!(refusal, Err(EmitError::WrongTarget(Emit::Object, Target::WasmSimd128)));
}

test_on!(a_frame_past_the_limit_is_refused, cranelift: cranelift X86Sse4, wasm: cranelift WasmSimd128);

fn a_frame_past_the_limit_is_refused(machine: Machine) {
    let compilation =
        machine.compile("void g(char *); void f(void) { char a[700000000], b[700000000]; g(a); g(b); }", Language::C);
    let emit = if machine.target == Target::WasmSimd128 { Emit::Wasm } else { Emit::Object };
    let refusal = compilation.program().unwrap().emit(emit).unwrap_err();
    assert_eq!(refusal.to_string(), "the local variables of `f` pass the limit of 1 GiB");
}

#[test]
fn volatile_accesses_are_not_merged() {
    let source = "int f(volatile int *p) { *p = 1; *p = 2; *p; return *p + *p; }";
    let assembly = text(Machine::cranelift(Target::X86Sse4), source, Emit::Assembly);
    assert_eq!(assembly.matches("(%rdi)").count(), 5, "{assembly}");
}

test_on_native_machines!(an_object_links_into_a_shared_library);

fn an_object_links_into_a_shared_library(machine: Machine) {
    let folder = tempfile::tempdir().unwrap();
    let object = machine.build(machine.compile(KERNEL, Language::C).program().unwrap(), folder.path());
    let flags = ["-shared", "-nostdlib", "-Wl,-z,text,--fatal-warnings", "-o"];
    stdout_of(gcc(machine.target).args(flags).arg(folder.path().join("kernel.so")).arg(object));
}

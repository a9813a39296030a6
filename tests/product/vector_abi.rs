//! Loops that gcc vectorizes call the variants that Lanewise exports for a `declare simd` function.

use compiler_core::Target;
use lanewise_tests::{executable, gcc, lanewise, stdout_of, tool};

const DECLARATIONS: &str = "
#pragma omp declare simd notinbranch
float halve_until_small(float x, int limit);
#pragma omp declare simd uniform(table) linear(i) inbranch
double look_up(double *table, int i, short by);
#pragma omp declare simd simdlen(16) linear(out) notinbranch
int digits(int *out, int v);
";

const DEFINITIONS: &str = "
float halve_until_small(float x, int limit) { while (x > limit) x *= 0.5f; return x; }
double look_up(double *table, int i, short by) { return table[i] += by; }
int digits(int *out, int v) { int n = 0; for (*out = v; v; v /= 10) n++; return n; }
";

const CALLER: &str = r#"
#include <stdio.h>
float halves[99];
double table[99], found[99];
int copies[99], counts[99];
int main(void) {
#pragma omp simd
  for (int i = 0; i < 99; i++) halves[i] = halve_until_small(i * 7, 1 + i % 5);
#pragma omp simd
  for (int i = 0; i < 99; i++) counts[i] = digits(&copies[i], i * i * i);
  for (int i = 0; i < 99; i++) printf("%a %d %d\n", halves[i], counts[i], copies[i]);

  // gcc 12 calls no masked variant by itself.
#ifdef MASKED
  typedef double Doubles __attribute__((vector_size(16)));
  typedef short Shorts __attribute__((vector_size(4)));
  Doubles _ZGVbM2ulv_look_up(double *, int, Shorts, Doubles);
  found[5] = _ZGVbM2ulv_look_up(table, 4, (Shorts){8, 9}, (Doubles){0, 1})[1];
#else
  found[5] = look_up(table, 5, 9);
#endif
  printf("%g %g %g\n", table[4], table[5], found[5]);
}
"#;

/// Returns the symbols that the caller needed.
fn check(backend: &str, gcc_flags: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("callee.c"), format!("{DECLARATIONS}{DEFINITIONS}")).unwrap();
    std::fs::write(path("caller.c"), format!("{DECLARATIONS}{CALLER}")).unwrap();
    let run = |inputs: [&str; 2]| {
        stdout_of(gcc(Target::X86Sse4).args(inputs.map(path)).arg("-o").arg(path("program")));
        stdout_of(&mut executable(Target::X86Sse4, &path("program")))
    };
    let flags = ["--target", "x86-sse4", "--backend", backend, "-o"];
    stdout_of(lanewise().arg("compile").arg(path("callee.c")).args(flags).arg(path("callee.o")));
    let vectorizing = ["-O2", "-fopenmp-simd", "-DMASKED", "-c", "-o"];
    stdout_of(gcc(Target::X86Sse4).args(gcc_flags).args(vectorizing).arg(path("caller.o")).arg(path("caller.c")));
    assert_eq!(run(["caller.o", "callee.o"]), run(["caller.c", "callee.c"]));
    stdout_of(tool("nm").arg("-u").arg(path("caller.o")))
}

#[test]
#[cfg(target_arch = "x86_64")]
fn gcc_calls_the_sse_variants_of_both_back_ends() {
    for backend in ["cranelift", "llvm"] {
        let needed = check(backend, &["-msse4.2"]);
        assert!(needed.contains("_ZGVbN4vv_halve_until_small"), "{needed}");
    }
}

#[test]
#[cfg(target_arch = "x86_64")]
fn gcc_calls_the_wider_variants_of_llvm() {
    let variants = [
        (is_x86_feature_detected!("avx2"), &["-mavx2"][..], "_ZGVdN8vv"),
        (is_x86_feature_detected!("avx512f"), &["-mavx512f", "-mprefer-vector-width=512"], "_ZGVeN16l4v"),
    ];
    for (can_run, flags, name) in variants {
        if can_run {
            assert!(check("llvm", flags).contains(name), "{name}");
        } else {
            eprintln!("skipped: this machine cannot run {name}");
        }
    }
}

//! Loops that gcc vectorizes call the variants that Lanewise exports for a `declare simd` function.

use std::collections::BTreeSet;

use compiler_core::Target;
use lanewise_tests::{clang, executable, gcc, lanewise, stdout_of, tool};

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
#[cfg_attr(not(runs_sse4), ignore = "this processor lacks SSE4")]
fn gcc_calls_the_sse_variants_of_both_back_ends() {
    for backend in ["cranelift", "llvm"] {
        let needed = check(backend, &["-msse4.2"]);
        assert!(needed.contains("_ZGVbN4vv_halve_until_small"), "{needed}");
    }
}

#[test]
#[cfg_attr(not(runs_avx2), ignore = "this processor lacks AVX2")]
fn gcc_calls_the_avx2_variants_of_llvm() {
    assert!(check("llvm", &["-mavx2"]).contains("_ZGVdN8vv"));
}

#[test]
#[cfg_attr(not(runs_avx512), ignore = "this processor lacks AVX-512")]
fn gcc_calls_the_avx512_variants_of_llvm() {
    assert!(check("llvm", &["-mavx512f", "-mprefer-vector-width=512"]).contains("_ZGVeN16l4v"));
}

/// Each pragma's clauses, and its function.
const CLAUSES: [(&str, &str); 12] = [
    ("uniform(p) linear(i) aligned(p : 32)", "float aligned(float *p, int i) { return p[i]; }"),
    ("uniform(p) linear(i) aligned(p)", "float by_default(float *p, int i) { return p[i]; }"),
    ("linear(p) aligned(p : 16) aligned(q : 64)", "float both(float *p, float *q) { return *p + *q; }"),
    ("uniform(s) linear(i : s)", "double stepping(int i, unsigned char s) { return i; }"),
    ("linear(i : -1)", "int falling(unsigned i) { return i; }"),
    ("linear(i : -1)", "int falling_byte(unsigned char i) { return i; }"),
    ("linear(i : 200)", "int wrapping(signed char i) { return i; }"),
    ("linear(p : -2)", "double backwards(short *p) { return *p; }"),
    ("uniform(s)", "double scaled(double x, short s) { return x * s; }"),
    ("uniform(p)", "double deep(char **p, double x) { return **p + x; }"),
    ("", "double widen(signed char c) { return c; }"),
    ("simdlen(16)", "float long_ones(float x) { return x; }"),
];

fn variant_names(text: &str) -> BTreeSet<String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| word.starts_with("_ZGV")).map(str::to_owned).collect()
}

#[test]
fn variants_have_the_names_that_gcc_and_clang_give_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("clauses.c");
    let define = |(clauses, function)| format!("#pragma omp declare simd {clauses} notinbranch\n{function}\n");
    std::fs::write(&path, CLAUSES.map(define).concat()).unwrap();
    for (target, triple) in [(Target::X86Sse4, "x86_64-linux-gnu"), (Target::Aarch64Neon, "aarch64-linux-gnu")] {
        let flags = ["-fopenmp-simd", "-w", "-S", "-o", "-"];
        let mut wanted = variant_names(&stdout_of(gcc(target).args(flags).arg(&path)));
        let of_clang =
            variant_names(&stdout_of(clang().args(flags).args(["-emit-llvm", "-target", triple]).arg(&path)));
        // For AVX, clang counts on 256-bit integer vectors, which the ABI and the processors lack.
        wanted.extend(of_clang.into_iter().filter(|name| !name.starts_with("_ZGVc")));
        // gcc 12 also makes variants of one lane, which the ABI does not have.
        wanted.retain(|name| !name.starts_with("_ZGVnN1") || name.starts_with("_ZGVnN16"));
        let flags = ["--emit", "llvm", "--target", target.name()];
        let found =
            variant_names(&stdout_of(lanewise().arg("compile").arg(&path).args(flags).args(["--backend", "llvm"])));
        let missing: Vec<_> = wanted.difference(&found).collect();
        assert!(wanted.len() > CLAUSES.len() && missing.is_empty(), "{target} lacks {missing:?}");
    }
}

/// `caller` calls variants by name, and prints each lane that differs from the scalar function's result.
fn assert_lanes_agree(target: Target, outputs: &[[&str; 3]], callee: &str, caller: &str) {
    let folder = tempfile::tempdir().unwrap();
    let prelude = r#"#include <stdio.h>
        #define LANES(count, found, wanted) for (int k = 0; k < count; k++) if ((found) != (wanted)) printf("%s %d\n", #wanted, k)
        "#;
    std::fs::write(folder.path().join("callee.c"), callee).unwrap();
    std::fs::write(
        folder.path().join("caller.c"),
        format!("{prelude}{callee}{caller}").replace("#pragma", "static //"),
    )
    .unwrap();
    for &[backend, emit, output] in outputs {
        let flags = ["--target", target.name(), "--backend", backend, "--emit", emit, "-o", output];
        stdout_of(lanewise().current_dir(&folder).args(["compile", "callee.c"]).args(flags));
        stdout_of(gcc(target).current_dir(&folder).args(["-O1", "-w", "caller.c", output, "-o", "program"]));
        assert_eq!(stdout_of(&mut executable(target, &folder.path().join("program"))), "", "{backend} {emit}");
    }
}

#[test]
#[cfg_attr(not(runs_sse4), ignore = "this processor lacks SSE4")]
fn linear_parameters_step_by_their_own_types() {
    let callee = "
#pragma omp declare simd uniform(s) linear(i : s) notinbranch
int by_byte(int i, unsigned char s) { return i; }
#pragma omp declare simd uniform(s) linear(i : s) notinbranch
int backwards(int i, signed char s) { return i; }
#pragma omp declare simd uniform(s) linear(i : s) notinbranch
long by_word(long i, unsigned s) { return i; }
#pragma omp declare simd uniform(s) linear(p : s) notinbranch
int pointing(short *p, unsigned char s) { return *p; }
#pragma omp declare simd linear(i) notinbranch
long across_the_sign(unsigned i) { return (int)i; }
#pragma omp declare simd linear(i : 200) notinbranch
int wrapping(unsigned char i) { return i; }
";
    let caller = "
        typedef int Ints __attribute__((vector_size(16)));
        typedef long Longs __attribute__((vector_size(16)));
        Ints _ZGVbN4ls1u_by_byte(int, unsigned char), _ZGVbN4ls1u_backwards(int, signed char);
        Ints _ZGVbN4ls1u_pointing(short *, unsigned char), _ZGVbN4l200_wrapping(unsigned char);
        Longs _ZGVbN2ls1u_by_word(long, unsigned), _ZGVbN2l_across_the_sign(unsigned);
        short table[999];
        int main(void) {
          for (int i = 0; i < 999; i++) table[i] = i;
          LANES(4, _ZGVbN4ls1u_by_byte(1, 200)[k], by_byte(1 + 200 * k, 200));
          LANES(4, _ZGVbN4ls1u_backwards(1, -100)[k], backwards(1 - 100 * k, -100));
          LANES(2, _ZGVbN2ls1u_by_word(1, 3000000000)[k], by_word(1 + 3000000000 * k, 3000000000));
          LANES(4, _ZGVbN4ls1u_pointing(table + 300, 200)[k], pointing(table + 300 + 200 * k, 200));
          LANES(2, _ZGVbN2l_across_the_sign(0x7fffffff)[k], across_the_sign(0x7fffffffu + k));
          LANES(4, _ZGVbN4l200_wrapping(7)[k], wrapping(7 + 200 * k));
        }";
    let outputs = [["cranelift", "obj", "a.o"], ["llvm", "obj", "b.o"], ["llvm", "c", "c.c"]];
    assert_lanes_agree(Target::X86Sse4, &outputs, callee, caller);
}

/// The ABI makes a long vector a struct of registers, so gcc's own way to pass such structs is the oracle.
#[test]
fn long_vectors_travel_as_structs_on_aarch64() {
    let callee = "
#pragma omp declare simd notinbranch
double widen(signed char c) { return c; }
#pragma omp declare simd uniform(n) notinbranch
signed char narrow(int n, double x, float y) { return n + x - y; }
#pragma omp declare simd uniform(f) simdlen(8) notinbranch
double crowded(float f, double x, double y, short z) { return f + x + 2 * y + 3 * z; }
#pragma omp declare simd uniform(p) inbranch
float masked(short *p, float x) { return *p += x; }
";
    let caller = "
        #include <arm_neon.h>
        #define PCS __attribute__((aarch64_vector_pcs))
        typedef struct { float64x2_t val[8]; } Doubles;
        PCS Doubles _ZGVnN16v_widen(int8x16_t);
        PCS float64x2x4_t _ZGVnN8v_widen(int8x8_t), _ZGVnN8uvvv_crowded(float, float64x2x4_t, float64x2x4_t, int16x8_t);
        PCS int8x16_t _ZGVnN16uvv_narrow(int, Doubles, float32x4x4_t);
        PCS float32x4_t _ZGVnM4uv_masked(short *, float32x4_t, uint16x4_t);
        int main(void) {
          int8x16_t c; int16x8_t z; Doubles d; float32x4x4_t f; float64x2x4_t x, y;
          for (int k = 0; k < 16; k++) c[k] = -k, d.val[k / 2][k % 2] = 3 * k, f.val[k / 4][k % 4] = k;
          for (int k = 0; k < 8; k++) x.val[k / 2][k % 2] = k, y.val[k / 2][k % 2] = 10 * k, z[k] = 100 * k;
          LANES(16, _ZGVnN16v_widen(c).val[k / 2][k % 2], widen(-k));
          LANES(8, _ZGVnN8v_widen(vget_low_s8(c)).val[k / 2][k % 2], widen(-k));
          LANES(16, _ZGVnN16uvv_narrow(5, d, f)[k], narrow(5, 3 * k, k));
          LANES(8, _ZGVnN8uvvv_crowded(0.5f, x, y, z).val[k / 2][k % 2], crowded(0.5f, k, 10 * k, 100 * k));
          short ours = 1, theirs = 1;
          LANES(1, _ZGVnM4uv_masked(&ours, f.val[1], (uint16x4_t){0, 0, -1, 0})[2], masked(&theirs, 6));
        }";
    assert_lanes_agree(Target::Aarch64Neon, &[["llvm", "obj", "a.o"], ["llvm", "c", "b.c"]], callee, caller);
}

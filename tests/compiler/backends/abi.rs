//! The C ABI, against gcc. Both compile the same functions under different names, and each calls the other's.

use std::fmt::Write;

use compiler_core::{Backend, Interpreter, Language, Target};

use super::machine::{Machine, test_on, test_on_native_machines};
use super::signatures::random_signatures;

/// Each type's members, and those that the test sets and reads.
const TYPES: [(&str, &str); 22] = [
    ("struct { char a; }", "a"),
    ("struct { char a[3]; }", "a[0] a[2]"),
    ("struct { short a; char b[5]; }", "a b[4]"),
    ("struct { int a, b, c; }", "a b c"),
    ("struct { long a; char b; }", "a b"),
    ("struct { float a; }", "a"),
    ("struct { float a, b, c; }", "a b c"),
    ("struct { float a[2]; struct { float x, y; } b; }", "a[0] a[1] b.x b.y"),
    ("struct { float a[5]; }", "a[0] a[4]"),
    ("struct { double a, b; }", "a b"),
    ("struct { double a[4]; }", "a[0] a[1] a[3]"),
    ("struct { float a; int b; }", "a b"),
    ("struct { double a; int b; }", "a b"),
    ("struct { char a; double b; }", "a b"),
    ("struct { float a; double b; }", "a b"),
    ("struct { char a[17]; }", "a[0] a[16]"),
    ("struct { long a[50]; }", "a[0] a[49]"),
    ("struct { float a; unsigned b : 9, c : 9; float d; }", "a b c d"),
    ("struct { _Alignas(16) long a; long b; }", "a b"),
    ("struct __attribute__((packed)) { char a; int b; }", "a b"),
    ("union { float a; int b; }", "b"),
    ("union { float a[2]; float b; }", "a[0] a[1]"),
];

/// How many integers and doubles come first, to use up the registers.
const LEADING: [(usize, usize); 4] = [(0, 0), (5, 7), (7, 6), (9, 9)];

test_on!(structs_pass_both_ways, cranelift_x86: cranelift X86Sse4, cranelift_neon: cranelift Aarch64Neon,
    llvm_x86: llvm X86Sse4, llvm_neon: llvm Aarch64Neon, c_x86: clang X86Sse4, c_neon: gcc Aarch64Neon);

fn structs_pass_both_ways(machine: Machine) {
    run_both_ways(machine, &struct_functions());
}

test_on!(random_signatures_pass_both_ways, cranelift_x86: cranelift X86Sse4, cranelift_neon: cranelift Aarch64Neon,
    llvm_x86: llvm X86Sse4, llvm_neon: llvm Aarch64Neon, c_x86: gcc X86Sse4, c_neon: gcc Aarch64Neon);

/// `LANEWISE_SEEDS` sets how many files are tried.
fn random_signatures_pass_both_ways(machine: Machine) {
    let seeds = std::env::var("LANEWISE_SEEDS").map_or(1, |count| count.parse().unwrap());
    // Each back end gets other files, since they share the classification.
    let first = 1000 * (machine.backend as u64 + u64::from(machine.via_c.is_some()));
    (first..first + seeds).for_each(|seed| run_both_ways(machine, &random_signatures(seed, 40)));
}

#[test]
fn the_interpreter_lays_out_random_arguments_as_va_arg_reads_them() {
    let prelude = "#include <stdarg.h>\nint failures;\n#define EXPECT(c) failures += !(c)\n\
                   #define MY(name) name\n#define THEIR(name) name\n";
    let source = format!("{prelude}{}", random_signatures(7, 30));
    for target in [Target::X86Sse4, Target::Aarch64Neon] {
        let compilation = Machine::cranelift(target).compile(&source, Language::C);
        let mut interpreter = Interpreter::new(compilation.program().unwrap()).unwrap();
        interpreter.call("check", &[]).unwrap_or_else(|error| panic!("{target}: {error}"));
        assert_eq!(interpreter.global("failures").unwrap(), [0; 4], "{target}");
    }
}

/// `source` defines `MY(check)`, which calls the functions named `THEIR(…)` and prints each mismatch.
fn run_both_ways(machine: Machine, source: &str) {
    let named = |mine: &str, theirs: &str| {
        let prelude =
            "#include <stdarg.h>\n#include <stdio.h>\n#define EXPECT(c) if (!(c)) printf(\"%s: %s\\n\", __func__, #c)";
        format!("{prelude}\n#define MY(name) {mine}_##name\n#define THEIR(name) {theirs}_##name\n{source}")
    };
    let compilation = machine.compile(&named("lanewise", "gcc"), Language::C);
    let main = "void lanewise_check(void); int main(void) { gcc_check(); lanewise_check(); puts(\"done\"); }";
    if let Some(output) = machine.run_with(compilation.program().unwrap(), &(named("gcc", "lanewise") + main)) {
        assert_eq!(String::from_utf8_lossy(&output), "done\n", "{machine}");
    }
}

fn struct_functions() -> String {
    let (mut text, mut calls) = (String::new(), String::new());
    for (number, (ty, members)) in TYPES.iter().enumerate() {
        let each = |form: &str| {
            (1..)
                .zip(members.split(' '))
                .map(|(at, member)| form.replace('M', member).replace('#', &at.to_string()))
                .collect::<String>()
        };
        let (set, received, returned) = (
            each("s.M = #; t.M = 10 + #; "),
            each("s.M == # && t.M == 10 + # && "),
            each("r.M == 20 + # && s.M == # && "),
        );
        let change = each("s.M += 20; ");
        writeln!(text, "typedef {ty} S{number};").unwrap();
        for (ints, doubles) in LEADING {
            let params =
                (0..ints).map(|at| format!("long i{at}, ")).chain((0..doubles).map(|at| format!("double d{at}, ")));
            let args: String = (0..ints).chain(0..doubles).map(|at| format!("{at}, ")).collect();
            let last =
                if ints > 0 { format!("i{0} == {0} && d{1} == {1}", ints - 1, doubles - 1) } else { "1".to_owned() };
            let params = format!("{}S{number} s, signed char c, S{number} t, float f", params.collect::<String>());
            let name = format!("pass{number}_{ints}");
            writeln!(text, "S{number} THEIR({name})({params});").unwrap();
            writeln!(text, "S{number} MY({name})({params}) {{ EXPECT({received}c == -3 && f == 2.5f && {last}); {change}return s; }}").unwrap();
            writeln!(calls, "{{ S{number} s, t; {set}S{number} r = THEIR({name})({args}s, -3, t, 2.5f); EXPECT({returned}{number} + 1); }}").unwrap();
        }
        let read = format!("S{number} s = va_arg(list, S{number}), t; for (; n; n--) t = va_arg(list, S{number});");
        writeln!(text, "void THEIR(many{number})(int n, ...);").unwrap();
        writeln!(text, "void MY(many{number})(int n, ...) {{ va_list list; va_start(list, n); {read} EXPECT({received}va_arg(list, double) == 1.5); }}").unwrap();
        writeln!(calls, "{{ S{number} s, t; {set}THEIR(many{number})(1, s, t, 1.5); THEIR(many{number})(8, s, s, s, s, s, s, s, s, t, 1.5); }}").unwrap();
    }
    format!("{text}void MY(check)(void) {{\n{calls}}}\n")
}

test_on_native_machines!(scalars_and_frames_follow_the_abi);

fn scalars_and_frames_follow_the_abi(machine: Machine) {
    run_both_ways(machine, include_str!("scalars_and_frames.c"));
}

test_on!(vector_variants_use_the_registers_of_their_name, cranelift: cranelift X86Avx2, llvm_sse4: llvm X86Sse4,
    llvm_avx2: llvm X86Avx2, llvm_avx512: llvm X86Avx512, llvm_neon: llvm Aarch64Neon);

/// Each variant calls an internal function, which must agree with it on the registers whatever the target. The
/// variants up to `machine`'s are tried in a file for its target, and the widest in one for the least target too.
fn vector_variants_use_the_registers_of_their_name(machine: Machine) {
    let x86 = [
        ('b', 4, r#"target("sse2")"#),
        ('c', 8, r#"target("avx")"#),
        ('d', 8, r#"target("avx2")"#),
        ('e', 16, r#"target("avx512f")"#),
    ];
    let (variants, least) = match (machine.target, machine.backend) {
        (Target::Aarch64Neon, _) => (&[('n', 4, "aarch64_vector_pcs")][..], None),
        (Target::X86Avx512, Backend::Llvm) => (&x86[..], Some((x86[3], Target::X86Sse4))),
        (Target::X86Avx2, Backend::Llvm) => (&x86[..3], Some((x86[2], Target::X86Sse4))),
        _ => (&x86[..1], None),
    };
    for ((letter, lanes, attribute), target) in variants.iter().map(|&variant| (variant, machine.target)).chain(least) {
        let machine = Machine { target, ..machine };
        let ir = "func @NAME(%x: V, %y: V) -> V {\nentry:\n%r = call @inner(%x, %y)\nreturn %r\n}\n\
                  internal func @inner(%x: V, %y: V) -> V noinline {\nentry:\n%r = fsub V %x, %y\nreturn %r\n}\n";
        let driver = "#include <stdio.h>\ntypedef float Vector __attribute__((vector_size(4 * LANES)));\n\
                      __attribute__((ATTRIBUTE)) Vector NAME(Vector, Vector);\n\
                      __attribute__((ATTRIBUTE)) void call(void) { Vector x = {0}; x[LANES - 1] = 9; printf(\"%g\", NAME(x, x / 3)[LANES - 1]); }\n\
                      int main(void) { call(); }";
        let name = format!("_ZGV{letter}N{lanes}vv_f");
        let compilation =
            machine.compile(&ir.replace('V', &format!("f32x{lanes}")).replace("NAME", &name), Language::Ir);
        let driver = driver.replace("LANES", &lanes.to_string());
        let driver = driver.replace("ATTRIBUTE", attribute).replace("NAME", &name);
        if let Some(output) = machine.run_with(compilation.program().unwrap(), &driver) {
            assert_eq!(output, b"6", "{name} with {machine}");
        }
    }
}

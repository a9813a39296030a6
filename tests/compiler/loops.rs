//! The programs in `tests/loops`. Each prints what it prints under gcc, and each loop with a `// vectorized:` or
//! `// scalar:` comment gets that verdict, in words that include the comment's.

use std::path::Path;
use std::sync::Arc;

use compiler_core::report::Region;
use compiler_core::{Backend, Compilation, Includes, Interpreter, Options, Target, compile};
use lanewise_tests::{executable, files_in, gcc, lanewise, repository, stdout_of};

#[derive(Debug)]
pub struct Neighbours;

impl Includes for Neighbours {
    fn find(&self, name: &str, _from: &str, _quoted: bool) -> Option<(String, String)> {
        Some((name.to_owned(), std::fs::read_to_string(repository("tests/loops").join(name)).ok()?))
    }
}

fn compiled(source: &str, backend: Backend, width: Option<u32>) -> Compilation {
    let mut options = Options::new(Target::X86Avx2, backend);
    options.includes = Some(Arc::new(Neighbours));
    (options.width, options.keep_stages) = (width, true);
    let compilation = compile(source, &options);
    assert_eq!(compilation.render_diagnostics(false), "");
    compilation
}

fn printed_by_gcc(path: &Path) -> String {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("program");
    stdout_of(gcc(Target::X86Sse4).args(["-w", "-ffp-contract=off", "-o"]).arg(&program).arg(path).arg("-lm"));
    stdout_of(&mut executable(Target::X86Sse4, &program))
}

fn words_of(region: &Region) -> String {
    region
        .reason
        .iter()
        .chain(region.decisions.iter().map(|decision| &decision.text))
        .cloned()
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn each_loop_gets_its_verdict() {
    let mut wrong = Vec::new();
    for path in files_in("tests/loops", "c") {
        let source = std::fs::read_to_string(&path).unwrap();
        let compilation = compiled(&source, Backend::Llvm, None);
        for (line, text) in (1..).zip(source.lines()) {
            let Some((verdict, words)) = text.split_once("// ").and_then(|(_, comment)| comment.split_once(": "))
            else {
                continue;
            };
            let region = compilation.report().regions.iter().find(|region| region.location.line == line);
            if !region.is_some_and(|region| {
                region.vectorized == (verdict == "vectorized") && words_of(region).contains(words)
            }) {
                wrong.push(format!("{}:{line}: {:?}", path.display(), region.map(words_of)));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_report_is_the_same_without_the_program() {
    for path in files_in("tests/loops", "c") {
        let source = std::fs::read_to_string(&path).unwrap();
        let [whole, short] = [false, true].map(|report_only| {
            let mut options = Options::new(Target::X86Avx2, Backend::Llvm);
            options.includes = Some(Arc::new(Neighbours));
            options.report_only = report_only;
            compile(&source, &options)
        });
        assert!(whole.program().is_some() && short.program().is_none());
        let [whole, short] = [whole, short].map(|it| serde_json::to_string(it.report()).unwrap());
        assert!(whole == short, "{}", path.display());
    }
}

#[test]
fn the_interpreter_prints_what_gcc_does_after_each_pass() {
    for path in files_in("tests/loops", "c") {
        let (source, expected) = (std::fs::read_to_string(&path).unwrap(), printed_by_gcc(&path));
        for (backend, width) in [(Backend::Llvm, None), (Backend::Cranelift, Some(4))] {
            for stage in &compiled(&source, backend, width).stages()[2..] {
                let place = format!("{} after {} for {backend}", path.display(), stage.name);
                let mut interpreter = Interpreter::new(&stage.program).unwrap().with_step_limit(20_000_000);
                interpreter.call("main", &[]).unwrap_or_else(|error| panic!("{place}: {error}"));
                assert_eq!(String::from_utf8_lossy(interpreter.output()), expected, "{place}");
            }
        }
    }
}

#[test]
fn both_back_ends_print_what_gcc_does() {
    for path in files_in("tests/loops", "c") {
        let expected = printed_by_gcc(&path);
        for flags in
            [&["--backend", "llvm"][..], &["--backend", "cranelift"], &["--backend", "cranelift", "--width", "16"]]
        {
            assert_eq!(
                stdout_of(lanewise().arg("run").arg(&path).args(flags)),
                expected,
                "{} with {flags:?}",
                path.display()
            );
        }
    }
}

#[test]
fn a_refusal_names_the_dependence_and_its_fix_works() {
    let source =
        "float sum(int n, float *x) {\n  float s = 0;\n  for (int i = 0; i < n; i++) s += x[i];\n  return s;\n}\n";
    let fix = compiled(source, Backend::Llvm, None).report().regions[0].fix.clone().unwrap();
    assert_eq!((fix.location.line, fix.location.column, &*fix.text), (3, 1, "#pragma lanewise reorder(s)\n"));
    assert!(
        compiled(&source.replace("  for", &format!("{}  for", fix.text)), Backend::Llvm, None).report().regions[0]
            .vectorized
    );

    let source = "void f(int n, int *a) {\n  for (int i = 1; i < n; i++)\n    a[i] =\n      a[i - 1] * 2;\n}\n";
    let dependence = compiled(source, Backend::Llvm, None).report().regions[0].dependence.clone().unwrap();
    assert_eq!((dependence.from.line, dependence.to.line, dependence.distance), (3, 4, Some(1)));
}

#[test]
fn a_float_extreme_is_known_however_it_is_written() {
    let forms = [
        ("m = fmaxf(m, x[i])", 49),
        ("m = fminf(x[i], m)", -50),
        ("m = m > x[i] ? m : x[i]", 49),
        ("if (!(x[i] >= m)) m = x[i]", -50),
    ];
    for (step, extreme) in forms {
        let source = format!(
            "#include <math.h>\n#include <stdio.h>\nfloat x[100];\nint main(void) {{\n  float m = 0;\n  \
             for (int i = 0; i < 100; i++) x[i] = i * 37 % 100 - 50;\n  for (int i = 0; i < 100; i++) {step};\n  \
             printf(\"%g\", m);\n}}\n"
        );
        let region_of = |compilation: &Compilation| {
            compilation.report().regions.iter().find(|region| region.location.line == 7).unwrap().clone()
        };
        let fix = region_of(&compiled(&source, Backend::Llvm, None)).fix.expect(step);
        assert_eq!(fix.text, "#pragma lanewise reorder(m)\n");

        let mut options = Options::new(Target::X86Avx2, Backend::Llvm);
        options.fast_math = true;
        let compilation = compile(&source, &options);
        assert!(region_of(&compilation).vectorized, "{step}");
        let mut interpreter = Interpreter::new(compilation.program().unwrap()).unwrap();
        interpreter.call("main", &[]).unwrap();
        assert_eq!(String::from_utf8_lossy(interpreter.output()), extreme.to_string(), "{step}");
    }
}

#[test]
fn a_marked_loop_with_a_provable_dependence_gets_a_warning() {
    let warnings = |clause: &str| {
        let source = format!(
            "void f(int n, int *a) {{\n#pragma omp simd {clause}\n  for (int i = 4; i < n; i++) a[i] = a[i - 4] * 2;\n}}\n"
        );
        compile(&source, &Options::new(Target::X86Avx2, Backend::Llvm)).render_diagnostics(false)
    };
    assert!(warnings("").contains("add `safelen(4)`"), "{}", warnings(""));
    assert_eq!(warnings("safelen(4)"), "");
}

#[test]
fn a_pragma_that_is_set_aside_still_marks_its_loop() {
    let source = "void f(int n, int *a, int h[4]) {\n#pragma omp simd reduction(+ : h[:4])\n  for (int i = 0; i < n; i++) h[a[i] & 3]++;\n}\n";
    let compilation = compile(source, &Options::new(Target::X86Avx2, Backend::Llvm));
    let region = &compilation.report().regions[0];
    assert!(region.marked && !region.vectorized && region.fix.is_none());
    assert!(region.help.as_ref().unwrap().contains("the warning"), "{:?}", region.help);
}

#[test]
fn character_classes_do_not_stop_a_loop() {
    let source = "#include <ctype.h>\nvoid f(int n, unsigned char *s) { for (int i = 0; i < n; i++) s[i] = isalpha(s[i]) ? toupper(s[i]) : 32; }";
    assert!(compiled(source, Backend::Llvm, None).report().regions[0].vectorized);
}

/// The vector code must print what gcc's scalar code does, at several widths.
fn agrees_with_gcc(source: &str) {
    let file = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    std::fs::write(&file, source).unwrap();
    let expected = printed_by_gcc(file.path());
    for width in [None, Some(2), Some(8)] {
        let compilation = compiled(source, Backend::Llvm, width);
        let mut interpreter = Interpreter::new(compilation.program().unwrap()).unwrap();
        interpreter.call("main", &[]).unwrap();
        assert_eq!(String::from_utf8_lossy(interpreter.output()), expected, "at {width:?} lanes:\n{source}");
    }
}

#[test]
fn a_float_extreme_treats_nans_as_the_scalar_loop_does() {
    for (op, step) in [
        ("max", "m = __builtin_fmaxf(m, x[i])"),
        ("min", "m = __builtin_fminf(x[i], m)"),
        ("max", "if (x[i] > m) m = x[i]"),
        ("min", "if (m != m || x[i] < m) m = x[i]"),
        ("max", "if (x[i] != x[i] || x[i] > m) m = x[i]"),
    ] {
        // Each bit of `gaps` makes one element in five a NaN.
        agrees_with_gcc(&format!(
            "#include <stdio.h>\nfloat x[40];\nint main(void) {{
  for (int gaps = 0; gaps < 32; gaps++)
    for (int n = 1; n < 40; n += 9) {{
      for (int i = 0; i < 40; i++) x[i] = gaps >> i % 5 & 1 ? __builtin_nanf(\"\") : i * 17 % 23;
      float m = x[0];
#pragma omp simd reduction({op} : m)
      for (int i = 0; i < n; i++) {step};
      printf(\"%g \", m == m ? m : -1);
    }}\n}}\n"
        ));
    }
}

#[test]
fn a_clause_hides_nothing_that_depends_on_a_partial_result() {
    for (clause, body) in [
        ("min : s", "if (x[i] < s) s = x[i], t = i;"),
        ("min : s", "if (x[i] <= s) s = x[i], t++;"),
        ("min : s, t", "if (x[i] < s) t = s, s = x[i]; else if (x[i] < t) t = x[i];"),
        ("min : s", "int v = far(i); if (v < s) s = v, y[0] = i;"),
        ("+ : s", "y[i] = s += x[i];"),
        ("+ : s", "if (x[i] > 30) y[s++ - 99] = i;"),
        ("+ : s, t", "s += x[i], t += s;"),
    ] {
        agrees_with_gcc(&format!(
            "#include <stdio.h>\nunsigned short x[70];\nint y[70];
__attribute__((noinline)) int far(int i) {{ return x[i]; }}\nint main(void) {{
  int s = 99, t = 99;
  for (int i = 0; i < 70; i++) x[i] = (i * 29 + 50) % 67;
#pragma omp simd reduction({clause})
  for (int i = 0; i < 70; i++) {{ {body} }}
  printf(\"%d %d %d %d %d\", s, t, y[0], y[20], y[69]);\n}}\n"
        ));
    }
}

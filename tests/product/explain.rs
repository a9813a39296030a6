//! What `lanewise explain` shows on a terminal, and without one.

use lanewise_tests::stdout_of;

use crate::scratch::{CLAMP, Scratch, assert_has};

#[test]
fn each_fact_stands_beside_its_line() {
    let text = stdout_of(&mut Scratch::with(CLAMP).lanewise("explain --target x86-avx2 --width 8 --backend cranelift"));
    let line = |code: &str| text.lines().find(|line| line.contains(code)).unwrap();
    assert_has(line("input.c"), "target x86-avx2 · back end Cranelift");
    assert_has(line("clamp()"), "line 3: vectorized, 8 lanes");
    assert_has(line("for (int i"), "i+1");
    assert_has(line("float x"), "~x  contiguous load");
    assert_has(line("while"), "◆ divergent");
    assert_has(line("to[i]"), "contiguous store");
    assert!(!text.contains('\x1b'));
}

#[test]
fn colour_is_added_on_request_and_the_source_cannot_add_its_own() {
    let scratch = Scratch::with(CLAMP.replace("to[i] = x;", "to[i] = x; // \x1b[2J"));
    let text = stdout_of(scratch.lanewise("explain").env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR"));
    assert_has(&text, "\x1b[35m");
    assert!(!text.contains("\x1b[2J"));
}

#[test]
fn why_leads_back_to_the_loop_counter() {
    let scratch = Scratch::with(CLAMP);
    let text = stdout_of(&mut scratch.lanewise("explain --why x:4"));
    assert_has(&text, "`x` is varying");
    assert_has(text.lines().rfind(|line| line.contains("because")).unwrap(), "`i`");
    assert_has(&scratch.complaint("explain --why y", 1), "no variable `y`");
}

#[test]
fn require_vectorized_fails_for_a_marked_loop_only() {
    let carried =
        "int f(int n) {\n  int x = 1;\n  PRAGMA\n  for (int i = 0; i < n; i++) x = x * x + i;\n  return x;\n}\n";
    let scratch = Scratch::with(format!("{carried}{CLAMP}"));
    scratch.complaint("explain --require-vectorized -DPRAGMA=", 0);
    scratch.write("input.c", carried.replace("PRAGMA", "#pragma omp simd") + CLAMP);
    scratch.complaint("explain", 0);
    for line in ["explain --require-vectorized", "explain --require-vectorized --json"] {
        assert_has(&scratch.complaint(line, 1), "input.c:4:3: error: this marked loop stays scalar");
    }
}

#[test]
fn a_loop_in_an_included_file_is_shown_on_that_files_lines() {
    let scratch = Scratch::with("#include <math.h>\n#include \"kernels.h\"\nint other(void) { return 1; }\n");
    let carried = "static inline int f(int n) {\n  int x = 1;\n#pragma omp simd\n  for (int i = 0; i < n; i++) x = x * x + i;\n  return x;\n}\n";
    scratch.write("kernels.h", format!("{CLAMP}{carried}"));
    let text = stdout_of(&mut scratch.lanewise("explain --target x86-avx2 --width 8"));
    assert_has(&text, "clamp(), line 3 of kernels.h: vectorized, 8 lanes");
    assert_has(text.lines().find(|line| line.contains("while (x > most)")).unwrap(), "◆ divergent");
    assert_has(&stdout_of(&mut scratch.lanewise("explain --why x:4")), "float x = from[i];");
    assert_has(&scratch.complaint("explain --require-vectorized", 1), "kernels.h:12:3: error: this marked loop");
}

#[test]
fn a_function_that_nothing_calls_is_reported_but_not_emitted() {
    let uncalled = CLAMP.replace("void clamp", "static inline void clamp").replace("  }\n}", "  }\n  missing();\n}");
    for start in ["void missing(void);", "static void missing(void);", "#include <lanewise.h>\nvoid missing(void);"] {
        let scratch = Scratch::with(format!("{start}\n{uncalled}"));
        assert_has(&stdout_of(&mut scratch.lanewise("explain --target x86-avx2 --width 8")), "vectorized, 8 lanes");
        let code = stdout_of(&mut scratch.lanewise("compile --emit ir"));
        assert!(!code.contains("clamp") && !code.contains("missing"), "{code}");
    }
}

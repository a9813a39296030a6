//! The manual's table of pragmas is true, and OpenMP's programs print what they print with `gcc -fopenmp`.

use std::fs;
use std::sync::Arc;

use compiler_core::report::Severity;
use compiler_core::{Compilation, Emit, Interpreter, Target, compile};
use lanewise_tests::{files_in, repository};

use super::programs::{Folder, output_with};
use super::{compiled, options};

/// One thread, as with Lanewise.
const ONE_THREAD: &str =
    "#include <omp.h>\n__attribute__((constructor)) static void one(void) { omp_set_num_threads(1); }";

fn with_eight_lanes(source: &str) -> Compilation {
    let mut options = options(Target::X86Sse4);
    options.includes = Some(Arc::new(Folder));
    options.width = Some(8);
    let compilation = compile(source, &options);
    assert!(compilation.program().is_some(), "{}", compilation.render_diagnostics(false));
    compilation
}

fn interpreted(compilation: &Compilation) -> String {
    let mut interpreter = Interpreter::new(compilation.program().unwrap()).unwrap();
    interpreter.call("main", &[]).unwrap();
    String::from_utf8_lossy(interpreter.output()).into_owned()
}

#[test]
fn programs_print_what_they_print_with_gcc_and_get_their_verdicts() {
    for path in files_in("tests/c/openmp", "c") {
        let source = fs::read_to_string(&path).unwrap();
        let inputs = [("program.c", source.as_bytes()), ("threads.c", ONE_THREAD.as_bytes())];
        let compilation = with_eight_lanes(&source);
        let expected = output_with(&inputs, Target::X86Sse4, &["-fopenmp"]);
        let actual = interpreted(&compilation);
        let diff = similar::TextDiff::from_lines(&expected, &actual).unified_diff().context_radius(0).to_string();
        assert!(actual == expected, "{}:\n{diff}", path.display());

        for (line, text) in (1..).zip(source.lines()) {
            let Some((_, verdict @ ("vectorized" | "scalar"))) = text.rsplit_once("// ") else { continue };
            let region = compilation.report().regions.iter().find(|region| region.location.line == line).unwrap();
            let place = format!("{}:{line}: {:?}", path.display(), region.reason);
            assert!(region.marked && region.vectorized == (verdict == "vectorized"), "{place}");
        }
    }
}

/// gcc leaves such a variable as it is, so the values here are OpenMP's formula, as clang computes it.
#[test]
fn a_linear_variable_steps_whatever_the_body_does() {
    let source = r#"#include <stdio.h>
        int main(void) {
          int j = 5, step = 3, k = 0, out[11], *p = out;
          unsigned char narrow = 250;
          #pragma omp simd linear(j : val, step(-2)) linear(p, narrow) linear(k : step)
          for (int i = 0; i < 11; i++) {
            *p = j + 100 * k + 10000 * narrow;
            if (i & 1) { k = -1; continue; }
            k += 50;
          }
          for (int i = 0; i < 11; i++) printf("%d ", out[i]);
          printf("%d %d %d %d", j, k, narrow, (int)(p - out));
          #pragma omp simd collapse(2) linear(j : 2)
          for (int row = 0; row < 3; row++)
            for (int i = 0; i < 3; i++) out[3 * row + i] = j;
          printf(" %d %d %d", out[3], out[8], j);
        }"#;
    let compilation = with_eight_lanes(source);
    let values: String = (0..11).map(|i| format!("{} ", 5 - 2 * i + 300 * i + 10000 * ((250 + i) % 256))).collect();
    assert_eq!(interpreted(&compilation), format!("{values}-15 80 4 10 -9 1 1"));
    assert!(compilation.report().regions.iter().all(|region| region.vectorized || !region.marked));
}

#[test]
fn the_variants_of_a_function_that_takes_turns_lose_no_update() {
    let library = "int bins[2];
        static int next(int k) { int mine;
          #pragma omp atomic capture
          mine = bins[k]++;
          return mine; }
        #pragma omp declare simd notinbranch
        int ticket(int k) { return next(k); }";
    let user = r#"#include <stdio.h>
        typedef int Lanes __attribute__((vector_size(16)));
        Lanes variant(Lanes) __asm__(NAME);
        int main(void) { Lanes got = variant((Lanes){1, 1, 0, 1}); printf("%d %d %d %d", got[0], got[1], got[2], got[3]); }"#;
    let user = user.replace("NAME", "\"_ZGVbN4v_ticket\"");
    let object = compiled(library).program().unwrap().emit(Emit::Object).unwrap();
    assert_eq!(output_with(&[("user.c", user.as_bytes()), ("library.o", &object)], Target::X86Sse4, &[]), "0 1 0 2");
}

/// A program in which `written` stands where it belongs.
fn program_with(written: &str) -> String {
    let line = if written.starts_with("__attribute__") { written.to_owned() } else { format!("#pragma {written}") };
    let at = |places: &[&str]| if places.iter().any(|start| written.starts_with(start)) { line.as_str() } else { "" };
    let (function, statement) =
        (at(&["omp declare", "__attribute__"]), at(&["omp atomic", "omp critical", "omp ordered"]));
    let nest = match (function, statement) {
        ("", "") => &line,
        _ => "#pragma omp simd",
    };
    let scan = if written.contains("inscan") { "#pragma omp scan inclusive(x)" } else { "" };
    let outer = if written.contains("collapse") { "for (int row = 0; row < 4; row++)" } else { "" };
    format!(
        "{function}
        int f(int *p, int n, int x) {{ return p[x] + n; }}
        void g(int *restrict p, int n, int x) {{
          int array[4] = {{0}}, variable_array[n];
          volatile int volatile_x;
          {nest}
          {outer} for (int i = 0; i < n; i++) {{
            {statement}
            p[i] += 1;
            {scan}
          }}
        }}"
    )
}

fn outcome_of(written: &str) -> &'static str {
    let compilation = compiled(&program_with(written));
    let diagnostics = &compilation.report().diagnostics;
    let has = |severity| diagnostics.iter().any(|diagnostic| diagnostic.severity == severity);
    let is_unmarked = diagnostics.iter().any(|diagnostic| diagnostic.message.contains("counts as unmarked"));
    let outcomes = [
        (has(Severity::Error), "Error"),
        (is_unmarked, "Unmarked"),
        (has(Severity::Warning), "Warning"),
        (has(Severity::Note), "Note"),
    ];
    outcomes.into_iter().find_map(|(holds, outcome)| holds.then_some(outcome)).unwrap_or("Works")
}

#[test]
fn each_row_of_the_manual_has_its_outcome() {
    let manual = fs::read_to_string(repository("docs/openmp.md")).unwrap();
    let rows = manual.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("` | "));
    let mut checked = 0;
    for (examples, rest) in rows {
        for written in examples.split("`, `") {
            assert_eq!(Some(outcome_of(written)), rest.split(' ').next(), "{written}");
            checked += 1;
        }
    }
    assert!(checked > 60, "only {checked} examples were found");
}

/// Those that OpenMP 5.2 allows on the constructs that can be combined with `simd`, and that concern no lane.
#[test]
fn each_clause_on_threads_is_accepted_with_a_warning() {
    let clauses = "allocate(x) copyin(x) defaultmap(none) depend(in:x) device(0) dist_schedule(static) filter(0) final(n) \
        grainsize(4) has_device_addr(p) is_device_ptr(p) map(to:x) mergeable nogroup nowait num_tasks(2) num_teams(2) \
        num_threads(2) ordered priority(1) proc_bind(close) schedule(simd:static,4) shared(x) thread_limit(2) untied \
        uses_allocators(x)";
    for clause in clauses.split_whitespace() {
        for construct in ["omp simd", "omp target teams distribute parallel for simd"] {
            assert_eq!(outcome_of(&format!("{construct} {clause}")), "Warning", "{construct} {clause}");
        }
    }
}

//! Every edit that is offered is applied as a user would apply it, and must do what it says.

use compiler_core::report::{Fix, ObstacleKind, Region, Report, Severity};
use compiler_core::{Backend, Interpreter, Options, Target, compile};
use lanewise_tests::files_in;

fn options() -> Options {
    Options::new(Target::X86Avx2, Backend::Llvm)
}

fn report_on(source: &str) -> Report {
    let mut options = options();
    options.report_only = true;
    let compilation = compile(source, &options);
    assert!(!compilation.report().has_errors(), "{source}\n{}", compilation.render_diagnostics(false));
    compilation.report().clone()
}

fn applied(source: &str, fix: &Fix) -> String {
    let mut lines: Vec<_> = source.split_inclusive('\n').map(str::to_owned).collect();
    let line = &mut lines[fix.location.line as usize - 1];
    let (at, _) = line.char_indices().nth(fix.location.column as usize - 1).unwrap();
    line.insert_str(at, &fix.text);
    lines.concat()
}

/// Each edit alone must compile with no new warning, and vectorize its loop. Gives the edited sources.
fn follow_all_advice(source: &str) -> Vec<String> {
    let before = report_on(source);
    let follow = |region: &Region| {
        let fix = region.fix.as_ref()?;
        let edited = applied(source, fix);
        let after = report_on(&edited);
        let line = region.location.line + fix.text.matches('\n').count() as u32;
        let same_loop = after.regions.iter().find(|it| it.location.line == line && it.vectorized);
        let plan = same_loop.unwrap_or_else(|| panic!("line {line} is still scalar in\n{edited}")).plan.as_ref();
        assert!(plan.unwrap().estimate > 1.0 && after.diagnostics.len() == before.diagnostics.len(), "{edited}");
        Some(edited)
    };
    before.regions.iter().filter_map(follow).collect()
}

fn printed(source: &str) -> String {
    let mut options = options();
    options.advise = false;
    let compilation = compile(source, &options);
    let mut interpreter = Interpreter::new(compilation.program().unwrap()).unwrap();
    interpreter.call("main", &[]).unwrap_or_else(|error| panic!("{error}\n{source}"));
    String::from_utf8_lossy(interpreter.output()).into_owned()
}

#[test]
fn each_edit_for_the_examples_vectorizes_its_loop() {
    let without_pragmas = |source: String| {
        source
            .split_inclusive('\n')
            .filter(|line| !line.trim_start().starts_with("#pragma omp simd"))
            .collect::<String>()
    };
    let sources = files_in("examples", "c").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    let has_plain_pragmas = |source: &String| !source.contains("lanewise tensor") && !source.contains("\\\n");
    let edits: usize = sources.filter(has_plain_pragmas).map(|it| follow_all_advice(&without_pragmas(it)).len()).sum();
    assert!(edits > 10, "only {edits} edits were offered");
}

/// Statements whose sums are exact, and whose arrays do not overlap in `main`. So no promise that is true, and no other
/// order, changes what is printed; and a promise against a dependence does.
const STATEMENTS: &[&str] = &[
    "sum += x[i];",
    "pair.x += x[i], pair.y -= 2 * x[i];",
    "sums[1] += x[i] * x[i];",
    "if (x[i] > 3) pair.y += 1;",
    "top = fmaxf(top, x[i]);",
    "y[i] = x[i] * x[i] / 2 + sqrtf(x[i]);",
    "y[i] += sqrtf(x[k[i]]) / 4;",
    "z[k[i]] = sqrtf(x[i] + 1) / 3;",
    "rows[1][i] = sqrtf(rows[0][k[i]]) / 2;",
    "y[i] = y[i - 1] + x[i];",
    "y[i] = y[i / 2] + sqrtf(x[i]) / 2;",
    "count = count < 40 ? count + k[i] % 3 : count;",
    "z[depth++ % 4] = x[i];",
    "*total += x[i];",
    "y[i] = (seed = seed * 1103515245 + 12345) >> 28;",
    "for (int j = 0; j < n; j++) z[j] = z[j] / 2 + x[i];",
];

fn generated(dice: &mut fastrand::Rng) -> String {
    let body: Vec<_> = (0..dice.usize(1..=3)).map(|_| STATEMENTS[dice.usize(..STATEMENTS.len())]).collect();
    let body = body.join(" ");
    let the_loop = match dice.u8(..4) {
        0 => format!("int i = 1;\n  while (i < n) {{ {body} i++; }}"),
        1 => format!("if (n > 1) for (int i = 1; i < n; i++) {{ {body} }}"),
        _ => format!("for (int i = 1; i < n; i++) {{\n    {body}\n  }}"),
    };
    format!(
        "#include <math.h>
#include <stdio.h>
void kernel(int n, const float *x, float *y, float z[], const int *k, float **rows, float *total) {{
  struct {{ float x, y; }} pair = {{0, 0}};
  float sum = 0, top = 0, sums[2] = {{0, 0}};
  unsigned seed = 1, count = 0, depth = 0;
  {the_loop}
  printf(\"%g %g %g %g %g %u\", sum, pair.x, pair.y, sums[1], top, count);
}}
float x[70], y[70], z[70], w[70], total, *rows[2] = {{x, w}};
int k[70];
__typeof__(kernel) *volatile run = kernel;
int main(void) {{
  for (int i = 0; i < 70; i++) x[i] = i % 7, k[i] = i * 3 % 70;
  run(70, x, y, z, k, rows, &total);
  for (int i = 0; i < 70; i++) printf(\" %g %g %g\", y[i], z[i], w[i]);
  printf(\" %g\", total);
}}
"
    )
}

#[test]
fn each_edit_for_a_generated_loop_vectorizes_it_and_keeps_its_results() {
    let (mut dice, mut edits) = (fastrand::Rng::with_seed(14), 0);
    for source in (0..120).map(|_| generated(&mut dice)) {
        // Two statements may use one array in ways that only the data shows to clash.
        let writes_twice = ["y[i] ", "z["].iter().any(|array| source.matches(array).count() > 4);
        for edited in follow_all_advice(&source) {
            assert!(writes_twice || printed(&edited) == printed(&source), "{edited}");
            edits += 1;
        }
    }
    assert!(edits > 20, "only {edits} edits were offered");
}

fn first_loop(declarations: &str, body: &str) -> Region {
    let source = format!("#include <math.h>\n#include <stdlib.h>\n{declarations} {{\n{body}\n}}\n");
    report_on(&source).regions.into_iter().min_by_key(|region| region.location).unwrap()
}

fn fix_text(declarations: &str, body: &str) -> Option<String> {
    first_loop(declarations, body).fix.map(|fix| fix.text)
}

#[test]
fn the_smallest_promise_is_offered() {
    let sums =
        "struct { float x, y; } c = {0, 0}; int i = 0;\nwhile (i < n) c.x += a[i], c.y += 1, i++;\nreturn c.x * c.y;";
    assert_eq!(fix_text("float f(int n, float *a)", sums).unwrap(), "#pragma lanewise reorder(c.x, c.y)\n");
    let lookup = "for (int i = 0; i < n; i++) to[i] = sqrtf(table[i % 5]) / 3;";
    assert_eq!(fix_text("void f(int n, float *to, float *table)", lookup).unwrap(), "restrict ");
    let rows = "for (int i = 0; i < n; i++) rows[0][i] = sqrtf(rows[1][i % 5]) / 3;";
    let region = first_loop("void f(int n, float **rows)", rows);
    assert_eq!(region.fix.unwrap().text, "#pragma omp simd\n");
    assert!(!region.help.unwrap().contains("restrict"));
}

#[test]
fn another_order_promises_no_independence() {
    let source = "float f(int n, float *a, int *count) {\n  float s = 0;\n#pragma lanewise reorder(s)\n  \
                  for (int i = 0; i < n; i++) s += a[i], count[i & 1]++;\n  return s;\n}\n";
    let kinds: Vec<_> = report_on(source).regions[0].obstacles.iter().map(|it| it.kind).collect();
    assert!(kinds.contains(&ObstacleKind::Dependence) && !kinds.contains(&ObstacleKind::FloatOrder), "{kinds:?}");
}

#[test]
fn nothing_is_promised_against_a_dependence_or_hidden_state() {
    let declarations = "void note(int); float u[64][64];\nvoid f(int n, int m, float *a, float *b)";
    for body in [
        "for (int t = 0; t < m; t++) for (int i = 1; i < n; i++) a[i] = sqrtf(a[i - 1] + a[i + 1]);",
        "for (int t = 0; t < m; t++) for (int i = 1; i < 63; i++) u[t + 1][i] = sqrtf(u[t][i + 1] + u[t + 1][i - 1]);",
        "for (int i = 1; i < n; i++) a[i] = sqrtf(a[i / 2]) / 3;",
        "for (int i = 0; i < n; i++) u[0][i % 8] += sqrtf(sqrtf(sqrtf(i) / 3) / 5) / sqrtf(m + i);",
        "for (int i = 0; i < n; i++) a[i] = sqrtf(b[i]) / 3, note(i);",
        "for (int i = 0; i < n; i++) m = m + a[i] > 255 ? 255 : m + a[i];\n*b = m;",
    ] {
        let region = first_loop(declarations, body);
        assert!(!region.vectorized && region.fix.is_none() && region.help.is_none(), "{body}\n{:?}", region.help);
    }
}

#[test]
fn a_rewrite_is_named_where_it_would_remove_every_obstacle() {
    let declarations =
        "float scratch[8]; void note(int);\nvoid f(int n, int m, float *restrict a, int *restrict total)";
    let scratch = "for (int j = 0; j < m; j++) scratch[j] = a[i] = sqrtf(a[i] + j);\nfor (int j = 0; j < m; j++) a[i] /= scratch[m - 1 - j];";
    for (body, words) in [
        ("a[i] = sqrtf(drand48());", "a generator of its own"),
        ("a[i] = sqrtf(m = m * 69069 + 1);", "a generator of its own"),
        (scratch, "declare that inside the loop"),
        ("*total += a[i] * 3 > 1;", "accumulate in a local variable"),
    ] {
        let region = first_loop(declarations, &format!("for (int i = 0; i < n; i++) {{ {body} }}"));
        assert!(region.fix.is_none() && region.help.as_ref().is_some_and(|it| it.contains(words)), "{region:?}");
        let with_call = first_loop(declarations, &format!("for (int i = 0; i < n; i++) {{ {body} note(i); }}"));
        assert_eq!(with_call.help, None, "{body}");
    }
}

#[test]
fn a_walk_with_a_stack_in_each_lane_is_told_to_vote() {
    let source = "struct node { float low, high; int left, right; };
void count(int n, const float *x, const struct node *tree, int *found) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int stack[32], depth = 1, hits = 0;
    stack[0] = 0;
    while (depth) {
      struct node node = tree[stack[--depth]];
      int inside = (x[i] >= node.low) & (x[i] < node.high);
      hits += inside;
      if (node.left && inside) stack[depth++] = node.left, stack[depth++] = node.right;
    }
    found[i] = hits;
  }
}";
    let before = report_on(source).regions.remove(0);
    assert!(before.help.is_some_and(|help| help.contains("`any()`")), "{:?}", before.plan);
    let after = report_on(&format!("#include <lanewise.h>\n{}", source.replace("&& inside", "&& any(inside)")))
        .regions
        .remove(0);
    assert!(after.help.is_none() && after.plan.unwrap().estimate > 2.0 * before.plan.unwrap().estimate);
}

#[test]
fn every_obstacle_is_reported() {
    let body = "float s = 0;\nfor (int i = 1; i < n; i++) {\n  s += a[i];\n  a[i] = a[i - 1];\n  note(i);\n  m = m * m + i;\n}\nreturn s + m;";
    let region = first_loop("void note(int);\nfloat f(int n, int m, float *a)", body);
    let mut found: Vec<_> =
        region.obstacles.iter().map(|it| (it.location.line - region.location.line, it.kind)).collect();
    found.sort_by_key(|&(line, _)| line);
    use ObstacleKind::*;
    assert_eq!(found, [(1, FloatOrder), (2, Dependence), (3, Call), (4, Carried)]);
}

#[test]
fn a_shared_place_that_is_read_back_gets_a_warning() {
    let warnings = |declaration: &str| {
        let source = format!(
            "float shared[8];\nvoid f(int n, int m, float *restrict a) {{\n#pragma omp simd\n  for (int i = 0; i < n; i++) {{\n    \
             {declaration}\n    for (int j = 0; j < m; j++) shared[j] = a[i] * j;\n    a[i] = shared[m / 2];\n  }}\n}}\n"
        );
        let diagnostics = report_on(&source).diagnostics;
        diagnostics
            .into_iter()
            .filter(|it| it.severity == Severity::Warning)
            .map(|it| it.location.line)
            .collect::<Vec<_>>()
    };
    assert_eq!((warnings(""), warnings("float shared[8];")), (vec![6], vec![]));
}

#[test]
fn reorder_names_what_it_cannot_take() {
    for (place, message) in
        [("total", "takes a local variable"), ("a[0]", "takes a local variable"), ("c.z", "has no part `c.z`")]
    {
        let source = format!(
            "float total;\nvoid f(int n, float *a) {{\n  struct {{ float x, y; }} c;\n#pragma lanewise reorder({place})\n  while (n--) ;\n}}\n"
        );
        let errors = compile(&source, &options()).render_diagnostics(false);
        assert!(errors.contains(message), "{errors}");
    }
}

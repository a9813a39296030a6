//! Plants a dependence in generated loops that have no harness. `check` must find every one.

use fastrand::Rng;
use lanewise_tests::output_of;

use crate::scratch::Scratch;

const LOOPS: u64 = 100;
/// Every so many loops, the twin with no dependence is checked too, and must be verified.
const TWIN_EVERY: u64 = 10;

struct Kernel {
    /// With `READ` in the place of the element that the loop reads.
    text: String,
    own: String,
    earlier: String,
}

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn generate(random: &mut Rng) -> Kernel {
    let ty = pick(random, &["float", "double", "int", "unsigned", "long", "short", "unsigned char"]);
    // What the file declares, the parameters, the element at `@`, and the loop's end.
    let (declarations, params, element, end) = match random.u32(..7) {
        0 => (String::new(), format!("{ty} *a, int n"), "a[@]", "n"),
        1 => (format!("#define N 3000\n{ty} a[N];"), "int unused".to_owned(), "a[@]", "N - 16"),
        2 => (format!("static {ty} a[700];\nint count;"), "int unused".to_owned(), "a[@]", "count"),
        3 => (
            format!("struct Cell {{ char tag; {ty} value; }};"),
            "long n, struct Cell *cells".to_owned(),
            "cells[@].value",
            "n",
        ),
        4 => (
            format!("struct Span {{ {ty} *data; int size; }};"),
            "struct Span *span".to_owned(),
            "span->data[@]",
            "span->size",
        ),
        5 => (String::new(), format!("{ty} **rows, int row, int n"), "rows[row][@]", "n"),
        _ => (String::new(), format!("int high, {ty} grid[][512], int row"), "grid[row][@]", "high"),
    };
    let distance = pick(random, &["1", "2", "3", "distance"]);
    let start = if distance == "distance" { distance } else { pick(random, &["3", "low + 3"]) };
    let (steps, sign) = match random.bool() {
        true => (format!("int i = {start}; i < {end}; i++"), "-"),
        false => (format!("int i = {end} - 1 - ({start}); i >= 0; i--"), "+"),
    };
    let (key, constant) = (pick(random, &["int", "short", "float", "unsigned"]), random.u32(200..30_000));
    let condition = match random.u32(..5) {
        0 => format!("if (key[i] > {constant}) "),
        1 => format!("if (key[i] == {constant}) "),
        2 => format!("if (mode == {constant}) "),
        3 => "if (key[i] < key[i + 1]) ".to_owned(),
        _ => String::new(),
    };
    let value = pick(random, &["READ + 1", "READ / 2 + 100", "7 - READ", "READ > 9 ? 1 : READ + 20"]);
    let (clause, sum) = if random.bool() { (" reduction(+ : sum)", "sum += key[i] > 5;") } else { ("", "") };
    let own = element.replace('@', "i");
    let text = format!(
        "{declarations}
{}float kernel({params}, int low, int distance, int mode, const {key} *key) {{
  float sum = 0;
#pragma omp simd simdlen(8){clause}
  for ({steps}) {{
    {condition}{own} = {value};
    {sum}
  }}
  return sum;
}}",
        pick(random, &["", "static "])
    );
    Kernel { text, own, earlier: element.replace('@', &format!("i {sign} {distance}")) }
}

#[test]
fn every_planted_dependence_is_found() {
    let check = |kernel: &Kernel, read: &str, wanted: &str| {
        let source = kernel.text.replace("READ", read);
        let output = output_of(&mut Scratch::with(&source).lanewise("check --backend cranelift --timeout 300"));
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(said.contains(wanted), "{source}\n{said}");
    };
    for seed in 0..LOOPS {
        let kernel = generate(&mut Rng::with_seed(seed));
        check(&kernel, &kernel.earlier, ", and should be ");
        if seed.is_multiple_of(TWIN_EVERY) {
            check(&kernel, &kernel.own, "✓ Verified");
        }
    }
}

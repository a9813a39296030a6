//! No input makes the front end panic, overflow its stack or run on: it compiles, or is refused with the limit's name.

use std::fs;
use std::sync::Arc;

use compiler_core::{Emit, Target, compile};
use lanewise_tests::files_in;

use super::{compiled, options};

const PRELUDE: &str = "struct S { struct S *next; } *s; int a[1]; int f(int);";

/// Each is a function body in three parts, of which the first and the last repeat.
const NESTS: [[&str; 3]; 12] = [
    ["(", "x", ")"],
    ["x + (", "x", ")"],
    ["x && (", "x", ")"],
    ["x ? (", "x", ") : 0"],
    ["f(", "x", ")"],
    ["a[", "x", "]"],
    ["- ", "x", ""],
    ["x = ", "x", ""],
    ["({ ", "x", "; })"],
    ["{ ", "x++;", " }"],
    ["if (x) { ", "x++;", " }"],
    ["switch (x) { case 1: ", "x++;", " }"],
];

fn nest([open, middle, close]: [&str; 3], depth: usize) -> String {
    format!("{PRELUDE} void g(int x) {{ {}{middle}{}; }}", open.repeat(depth), close.repeat(depth))
}

#[track_caller]
fn assert_refused(source: &str, limit: &str) {
    let compilation = compiled(source);
    let messages: Vec<_> = compilation.report().diagnostics.iter().map(|each| &each.message).collect();
    assert!(compilation.program().is_none() && messages[0].contains(limit), "{}: {messages:?}", &source[..80]);
}

#[test]
fn nesting_is_accepted_up_to_the_limit_and_refused_past_it() {
    for parts in NESTS {
        let depth = if parts[0].contains('?') { 120 } else { 250 };
        assert_eq!(compiled(&nest(parts, depth)).render_diagnostics(false), "", "{parts:?}");
        assert_refused(&nest(parts, 20_000), "limit of 256");
    }
    let others = [
        ["for (;;) ", "x++", ""],
        ["x || x && x | x ^ x & x == x < x << x + x * (", "x", ")"],
        ["", "s", "->next"],
        ["(int)", "x", ""],
        ["sizeof(int[", "1", "])"],
        ["struct { ", "int x;", " } y;"],
        ["typeof(", "int", ")"],
    ];
    for parts in others {
        assert_refused(&nest(parts, 5000), "limit of 256");
    }
    assert_refused(&nest(others[1], 200), "limit of 256");
    let [open, close] = ["(", ")"].map(|bracket| bracket.repeat(5000));
    assert_refused(&format!("int {open}x{close};"), "limit of 256");
    assert_refused(&format!("#if {open}1{close}\n#endif"), "limit of 256");
    assert_refused(&format!("int x = {};", "{".repeat(5000)), "limit of 256");
    assert_refused(&format!("#define F(x) x\nint x = {}1{close};", "F(".repeat(5000)), "limit of");
    assert_refused(&format!("int {}x;", "*".repeat(5000)), "limit of 1024");
}

#[test]
fn chains_may_be_as_long_as_they_like() {
    let chains = [
        ["x + ", "x", ""],
        ["x < ", "x", ""],
        ["x && ", "x", ""],
        ["x, ", "x", ""],
        ["x ? 1 : ", "x", ""],
        ["if (x) x++; else ", "x++", ""],
    ];
    for parts in chains {
        assert_eq!(compiled(&nest(parts, 3000)).render_diagnostics(false), "", "{parts:?}");
    }
}

#[test]
fn macros_that_double_are_stopped() {
    let doublings: String = (0..60).map(|level| format!("#define M{} M{level} M{level}\n", level + 1)).collect();
    assert_refused(&format!("#define M0 {}\n{doublings}M60", "; ".repeat(100)), "limit of 4 million tokens");
    let pasted = format!("#define P(x) x##x\n#define D(x) P(x)\n{}a{}", "D(".repeat(60), ")".repeat(60));
    assert_refused(&pasted, "limit of 4 million tokens");
}

/// `LANEWISE_MUTATIONS` asks for a longer run.
#[test]
fn mutated_programs_never_panic() {
    let files = ["tests/c/programs", "tests/c/diagnostics", "tests/c/openmp"]
        .into_iter()
        .flat_map(|folder| files_in(folder, "c"));
    let texts: Vec<_> =
        files.map(|path| fs::read_to_string(path).unwrap()).filter(|text| !text.contains("ROW(")).collect();
    let is_break = |character: char| !character.is_alphanumeric() && character != '_';
    let words = |text| {
        str::split_inclusive(text, is_break).flat_map(|piece| {
            let (word, separator) = piece.split_at(piece.trim_end_matches(is_break).len());
            [word, separator].into_iter().filter(|part| !part.is_empty())
        })
    };
    let programs: Vec<Vec<&str>> = texts.iter().map(|text| words(text).collect()).collect();
    let vocabulary: Vec<&str> = programs.concat().into_iter().filter(|word| *word != " ").collect();

    for seed in 0..std::env::var("LANEWISE_MUTATIONS").map_or(200, |count| count.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut program = programs[random.usize(..programs.len())].clone();
        for _ in 0..random.usize(1..4) {
            let (at, word) = (random.usize(..program.len()), vocabulary[random.usize(..vocabulary.len())]);
            match random.u32(..4) {
                0 => _ = program.remove(at),
                1 => program.insert(at, word),
                2 => program[at] = word,
                _ => program[at] = program[random.usize(..program.len())],
            }
        }
        let mut options = super::options(Target::ALL[random.usize(..Target::ALL.len())]);
        options.includes = Some(Arc::new(super::programs::Folder));
        let rendered = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            compile(&program.concat(), &options).render_diagnostics(true)
        }));
        assert!(rendered.is_ok_and(|text| !text.contains("internal error")), "seed {seed}:\n{}", program.concat());
    }
}

#[test]
fn initialized_data_is_limited_and_its_gaps_stay_out_of_every_text() {
    let padding = " ".repeat(80);
    assert_refused(&format!("char a[140000000] = {{1}}, b[140000000] = {{1}};{padding}"), "limit of 256 MiB");
    assert_refused(&format!("char a[300000000] = {{[299999999] = 1}};{padding}"), "limit of 256 MiB");
    assert!(compiled("char a[1000000000] = {0};").program().is_some());

    let source = "int a[9000000] = {7, [8999999] = 1}; struct { void *p; char c[9000000]; } s = {a, {[8999999] = 1}};";
    let (native, wasm) = (compiled(source), compile(source, &options(Target::WasmSimd128)));
    for (compilation, form) in [(&native, Emit::Ir), (&native, Emit::Llvm), (&native, Emit::C), (&wasm, Emit::Wat)] {
        assert!(compilation.program().unwrap().emit(form).unwrap().len() < 20_000, "{form}");
    }
}

#[test]
fn a_loop_with_a_tangle_of_gotos_stays_scalar_past_the_limit() {
    let verdict = |cycles: usize| {
        let cycle = |k| format!("if (x & 1) goto b{k}; a{k}: x += 5; b{k}: x *= 3; if (x < {k}) goto a{k};\n");
        let source = format!(
            "static unsigned f(unsigned x) {{ {} return x; }}
             void g(int n, unsigned *a) {{
               #pragma omp simd simdlen(4)
               for (int i = 0; i < n; i++) a[i] = f(a[i]);
             }}",
            (9..9 + cycles).map(cycle).collect::<String>()
        );
        compiled(&source).report().regions.iter().find(|region| region.function == "g").unwrap().reason.clone()
    };
    assert_eq!(verdict(20), None);
    assert!(verdict(257).unwrap().contains("limit of 256"));
}

use super::parse;
use crate::ir::{add_missing_markers, print};
use crate::source::Sources;
use crate::target::Target;

const EVERY_FORM: &str = include_str!("../../ir/parse/every_form.lw");

fn error_in(text: &str) -> String {
    let error = parse(text, Target::X86Avx2).expect_err("the text is invalid");
    let mut sources = Sources::default();
    sources.add("test.lw", text);
    format!("{}: {}", sources.line(error.span), error.message)
}

#[test]
fn every_form_prints_as_it_was_written() {
    assert_eq!(print(&parse(EVERY_FORM, Target::X86Avx2).unwrap()), EVERY_FORM);
}

#[test]
fn a_file_without_markers_gets_them() {
    let text = "func @f(%p: ptr) {\na:\n%x = load i8 %p\n%0 = eq i8 %x, 0\nbranch %0, b, c\nb: jump c\nc: return\n}";
    let mut module = parse(text, Target::X86Avx2).unwrap();
    add_missing_markers(&mut module);
    let printed = print(&module);
    let markers: Vec<_> = printed.lines().filter_map(|line| line.strip_prefix("  mark ")).collect();
    assert_eq!(markers, ["variable p: %p", "load 1: %p", "variable x: %x", "condition: %0"]);
}

#[test]
fn errors_name_their_cause_and_line() {
    let cases = [
        ("%y = add i32 %x, %z\nreturn", "3: `%z` is not defined"),
        ("%x = not i32 1\nreturn", "3: `%x` is defined twice"),
        ("%y = add i8 1, 256\nreturn", "3: expected a value of type i8, found `256`"),
        ("%y = eq i64 %x, %x\nreturn", "3: expected a value of type i64, found i32"),
        ("%y = not i32 1\nb: return", "2: the block `a` has no terminator"),
        ("jump a", "3: in `@f`, block `a`: nothing may jump to the first block"),
        ("%y = fadd f32 %x, 1.0\nreturn", "3: in `@f`, `%y = fadd f32 %x, 1.0`: operand 1 must be f32, not i32"),
        ("%y = not i32 %y\nreturn", "3: in `@f`, `%y = not i32 %y`: operand 1 is used before it is defined"),
        (
            "branch %c, b, c\nb: jump c\nc:\n%y = phi i32 [a: 0]\nreturn",
            "6: in `@f`, `%y = phi i32 [a: 0]`: it has no value for the predecessor `b`",
        ),
        (
            "branch %c, b, c\nb:\n%y = not i32 0\njump c\nc:\n%z = not i32 %y\nreturn",
            "8: in `@f`, `%z = not i32 %y`: operand 1 is defined in `b`, which not every path to here passes through",
        ),
    ];
    for (body, expected) in cases {
        assert_eq!(error_in(&format!("func @f(%x: i32, %c: bool) {{\na:\n{body}\n}}")), expected);
    }
}

#[test]
fn damaged_text_is_refused_or_round_trips() {
    let words: Vec<_> = EVERY_FORM.split_inclusive([' ', '\n', ',', '(', ')', '[', ']']).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..2000 {
        let mut damaged = words.clone();
        damaged[random.usize(..words.len())] = if random.bool() { "" } else { words[random.usize(..words.len())] };
        if let Ok(module) = parse(&damaged.concat(), Target::X86Avx2) {
            let printed = print(&module);
            assert_eq!(print(&parse(&printed, Target::X86Avx2).unwrap()), printed);
            accepted += 1;
        }
    }
    assert!(accepted > 100, "only {accepted} texts tested the round trip");
}

#[test]
fn long_gaps_in_data_are_left_out() {
    let text = "global @a size 9000 align 4 of i32 = at 8192 [1, 2]\n";
    let module = parse(text, Target::X86Avx2).unwrap();
    assert_eq!(module.globals.values().next().unwrap().bytes[8190..], [0, 0, 1, 0, 0, 0, 2, 0, 0, 0]);
    assert_eq!(print(&module), text);
}

#[test]
fn initialized_data_is_limited_as_in_c() {
    let half = |name| format!("global @{name} size 140000000 = \"x\"\n");
    let cases = [half("a") + &half("b"), "\nglobal @a size 4000000000 pointers [3999999000: @a]".to_owned()];
    for text in cases {
        assert_eq!(error_in(&text), "2: the initialized data is larger than the limit of 256 MiB");
    }
    assert!(parse("global @a size 4000000000", Target::X86Avx2).is_ok());
}

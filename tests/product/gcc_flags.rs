//! `lanewise` in the place of gcc: its flags, its rules for Make, standard input, and one-line diagnostics.

use std::fs::{self, File};
use std::process::Command;

use lanewise_tests::{lanewise, output_of, stdout_of, tool};

use crate::scratch::{CLAMP, Scratch, assert_has};

#[test]
fn habitual_flags_are_taken_by_every_command_and_others_are_refused_by_name() {
    let scratch = Scratch::with(CLAMP);
    let habits = "-c -O2 -g -std=gnu11 -Wall -Wextra -fPIC -fopenmp-simd -march=x86-64-v2 -MD -MF rule.d";
    assert_has(&stdout_of(&mut scratch.lanewise(&format!("explain {habits}"))), "target x86-sse4");
    assert!(!scratch.0.path().join("rule.d").exists());
    stdout_of(&mut scratch.lanewise(&format!("compile {habits}")));
    assert!(scratch.0.path().join("rule.d").exists());
    for flag in ["-fwrapv", "-funsigned-char", "-mavx2", "-march=pentium", "-std=c++17", "-Wp,-DX", "-MF"] {
        assert_has(&scratch.complaint(&format!("compile {flag}"), 2), &format!("`{flag}`"));
    }
}

#[test]
fn macros_follow_the_flags_in_order_and_main_gets_its_arguments_untouched() {
    let scratch = Scratch::with(
        "#if defined GONE || !defined __FAST_MATH__ || !GONE_TOO\n#error wrong macros\n#endif
int main(int count, char **args) { return BACK + (args[1][1] == 'O'); }",
    );
    scratch.complaint("run -DGONE=1 -DGONE_TOO -U GONE -UBACK -D BACK=8 -Ofast -ffast-math -- -O2", 9);
}

#[test]
fn the_rule_for_make_is_the_one_that_gcc_writes() {
    let scratch = Scratch::with("#include <stddef.h>\n#include \"a b#$.h\"\n#include <inner.h>\nint x;\n");
    scratch.write("a b#$.h", "#include <inner.h>\n");
    scratch.write("lib/inner.h", "#pragma once\n");
    for flags in ["-MMD", "-MMD -MP", "-MMD -MT first -MQ $second -MF input.d"] {
        let flags = format!("-c -Ilib {flags} -o input.o");
        let rule_by = |compiler: &mut Command| {
            stdout_of(compiler.current_dir(scratch.0.path()));
            let path = scratch.0.path().join("input.d");
            let rule = fs::read_to_string(&path).unwrap();
            fs::remove_file(path).unwrap();
            rule.replace("\\\n", "").split_whitespace().collect::<Vec<_>>().join(" ")
        };
        let expected = rule_by(tool("gcc").arg("input.c").args(flags.split(' ')));
        assert_eq!(rule_by(&mut scratch.lanewise(&format!("compile {flags}"))), expected);
    }
}

#[test]
fn a_dash_is_standard_input() {
    let scratch = Scratch::with(CLAMP);
    scratch.write("answer", "main = print (6 * 7)\n");
    let piped = |file: &str, line: &str| {
        let mut command = lanewise();
        command.current_dir(scratch.0.path()).args(line.split(' '));
        command.stdin(File::open(scratch.0.path().join(file)).unwrap());
        command
    };
    assert_has(&stdout_of(&mut piped("input.c", "compile - --emit header")), "void clamp(");
    assert_eq!(stdout_of(&mut piped("answer", "run - --language haskell")), "42\n");
    assert_eq!(output_of(&mut piped("input.c", "compile -")).status.code(), Some(2));
    let said = output_of(&mut piped("answer", "compile -x c - -o out.o --diagnostics short")).stderr;
    assert!(said.starts_with(b"<stdin>:1:"), "{}", String::from_utf8_lossy(&said));
}

#[test]
fn short_diagnostics_name_the_file_that_they_are_in() {
    let scratch = Scratch::with("#include \"broken.h\"\nint g(void) {\n  return second;\n}\n");
    scratch.write("broken.h", "int f(void) { return first; }\n");
    let said = scratch.complaint("compile --diagnostics short", 1);
    let places: Vec<_> = said.lines().filter_map(|line| Some(line.split_once(": error: ")?.0)).collect();
    assert_eq!(places, ["broken.h:1:22", "input.c:3:10"]);
}

#[test]
fn warnings_can_be_errors_or_be_silenced() {
    let scratch = Scratch::with("#warning careful\nint x;\n");
    assert_has(&scratch.complaint("compile -Werror", 1), "careful");
    assert!(!scratch.0.path().join("input.o").exists());
    assert_has(&scratch.complaint("compile", 0), "careful");
    assert_eq!(scratch.complaint("compile -w", 0), "");
}

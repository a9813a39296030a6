//! Arguments, files, exit statuses and messages.

use std::process::Stdio;

use lanewise_tests::{lanewise, output_of, stdout_of};

use crate::scratch::{CLAMP, Scratch, assert_has};

#[test]
fn a_wrong_call_exits_with_2_and_says_what_would_be_right() {
    let scratch = Scratch::with(CLAMP);
    assert_has(&scratch.complaint("compile --target z80", 2), "aarch64-neon");
    assert_has(&scratch.complaint("compile --width 3", 2), "power of two");
    assert_has(&scratch.complaint("compile --target wasm-simd128 --emit obj", 2), "choose `wasm`");
    assert_has(&scratch.complaint("compile -o ./input.c", 2), "would overwrite the source");
    assert_eq!(output_of(lanewise().args(["compile", "Cargo.toml"])).status.code(), Some(2));
}

#[test]
fn an_error_in_the_input_exits_with_1_and_names_the_place() {
    let scratch = Scratch::with("int f(void) {\n  return missing;\n}\n");
    for command in ["compile", "explain", "check", "run", "bench"] {
        assert_has(&scratch.complaint(command, 1), "input.c:2:10");
    }
    assert!(!scratch.0.path().join("input.o").exists());
    let absent = output_of(lanewise().args(["compile", "absent.c"]));
    assert_eq!(absent.status.code(), Some(1));
    assert_has(&String::from_utf8_lossy(&absent.stderr), "cannot read absent.c");
}

#[test]
fn an_object_goes_to_a_file_and_text_to_standard_output() {
    let scratch = Scratch::with(CLAMP);
    assert_eq!(stdout_of(&mut scratch.lanewise("compile")), "");
    assert!(std::fs::read(scratch.0.path().join("input.o")).unwrap().starts_with(b"\x7fELF"));
    assert_has(&stdout_of(&mut scratch.lanewise("compile --emit header")), "void clamp(");
    assert_has(&stdout_of(&mut scratch.lanewise("compile --emit asm --target x86-avx2 --backend llvm")), "%ymm");
}

#[test]
fn includes_are_sought_beside_their_file_and_in_the_given_folders() {
    let scratch = Scratch::with("#include <outer.h>\nint main(void) { return INNER + GIVEN; }\n");
    scratch.write("lib/outer.h", "#include \"deep/inner.h\"\n");
    scratch.write("lib/deep/inner.h", "#define INNER 40\n");
    assert_eq!(scratch.complaint("run -I lib -DGIVEN=2", 42), "");
}

#[test]
fn a_source_need_not_be_utf8() {
    let text = "\u{feff}// é\r\nint main(void) { return 7; }\r\n";
    Scratch::with(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).complaint("run", 7);
    Scratch::with(b"// \xe9\nint main(void) { return 7; }\n").complaint("run", 7);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::with(CLAMP);
    for line in ["explain", "explain --json", "compile --emit ir"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = output_of(scratch.lanewise(line).stdout(Stdio::from(writer)));
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn without_clang_the_back_end_is_cranelift_and_no_tool_is_needed() {
    let scratch = Scratch::with(CLAMP);
    assert_has(&stdout_of(&mut scratch.lanewise("check")), "back end LLVM");
    let bare = stdout_of(scratch.lanewise("bench").env("PATH", "").env_remove("LANEWISE_CLANG"));
    assert_has(&bare, "back end Cranelift");
    assert_has(&bare, "Speed-up");
    let forced = output_of(scratch.lanewise("compile --backend llvm").env("PATH", "").env_remove("LANEWISE_CLANG"));
    assert_has(&String::from_utf8_lossy(&forced.stderr), "clang 15 or newer was not found");
}

#[test]
fn completions_and_man_pages_know_the_commands_flags() {
    assert_has(&stdout_of(lanewise().args(["completions", "bash"])), "--require-vectorized");
    let scratch = Scratch::with("");
    stdout_of(lanewise().arg("man").arg(scratch.0.path().join("man1")));
    assert_has(&std::fs::read_to_string(scratch.0.path().join("man1/lanewise-bench.1")).unwrap(), "against");
}

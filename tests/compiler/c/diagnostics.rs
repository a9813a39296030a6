//! What the front end says of faulty programs, and where.

use std::fs;

use compiler_core::{Target, compile, decode_source};
use lanewise_tests::files_in;

use super::{compiled, options};

#[test]
fn each_faulty_program_gets_the_messages_beside_it() {
    for path in files_in("tests/c/diagnostics", "c") {
        let actual = compiled(&fs::read_to_string(&path).unwrap()).render_diagnostics(false);
        let expectation = path.with_added_extension("expected");
        if std::env::var_os("LANEWISE_BLESS").is_some() {
            fs::write(&expectation, &actual).unwrap();
        }
        let expected = fs::read_to_string(expectation).unwrap_or_default();
        let diff = similar::TextDiff::from_lines(&expected, &actual).unified_diff().to_string();
        assert!(actual == expected, "{} has changed; if that is right, run `./x bless`\n{diff}", path.display());
    }
}

#[test]
fn places_do_not_depend_on_how_the_file_was_saved() {
    let clean = "// é\n#define TWO \\\n  2\nint a = TWO;\n/* é */\tint b = \\\n missing;";
    let utf16 = format!("\u{feff}{}", clean.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = clean.chars().map(|character| character as u8).collect();
    for bytes in [clean.into(), clean.replace('\n', "\r").into_bytes(), utf16, latin1] {
        let compilation = compiled(&decode_source(&bytes));
        let places: Vec<_> =
            compilation.report().diagnostics.iter().map(|each| (each.location.line, each.location.column)).collect();
        assert_eq!(places, [(6, 2)], "{bytes:?}");
    }
}

#[test]
fn control_characters_in_the_source_do_not_reach_the_terminal() {
    let text = compiled("#error \x1b[2J\u{9b}\nint x = \x1b[31m;").render_diagnostics(false);
    assert!(text.contains("U+001B") && !text.contains(['\x1b', '\u{9b}']), "{text:?}");
}

#[test]
fn the_built_in_headers_and_the_whole_library_compile_in_silence() {
    let folder = "compiler-core/src/frontend/c";
    let names = |folder: &str, extension| {
        files_in(folder, extension).into_iter().map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned())
    };
    let headers = names(&format!("{folder}/headers"), "h").filter(|name| name != "prelude");
    let mut source: String = headers.map(|name| format!("#include <{name}.h>\n")).collect();
    let functions: Vec<_> = names(&format!("{folder}/library/math"), "c").collect();
    source += &format!("#include <sys/time.h>\nvoid *functions[] = {{{}}};", functions.join(", "));
    for target in [Target::X86Avx2, Target::WasmSimd128] {
        assert_eq!(compile(&source, &options(target)).render_diagnostics(false), "");
    }
}

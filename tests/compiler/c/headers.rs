//! The headers that Lanewise writes, and those that it has built in.

use std::collections::BTreeSet;
use std::fs;

use compiler_core::{Emit, Target, compile};
use lanewise_tests::{clang, files_in, gcc, repository, stdout_of, tool};

use super::programs::{TARGETS, emit, output};

#[test]
fn the_header_lets_other_c_call_the_object() {
    let library = "
        #include <stdint.h>
        typedef enum { ROUND, SQUARE = 4 } Shape;
        typedef struct { uint8_t tag : 3; union { float size; int sides; }; } Item, *Handle;
        #pragma pack(push, 2)
        struct List { char mark; struct List *next; Item items[2]; };
        #pragma pack(pop)
        const double weights[2] = {0.5, 2};
        static int hidden(void) { return 1; }
        Item make(Shape shape, int (*adjust)(int)) { return (Item){shape, .sides = adjust(hidden())}; }
        int total(int n, const int rows[restrict][n], struct List list, Handle item) {
          return rows[1][0] + list.items[1].sides + item->tag;
        }";
    let user = r#"
        #include <stdio.h>
        #include "library.h"
        static int hidden(int x) { return 10 * x; }
        int main(void) {
          Item item = make(SQUARE, hidden);
          const int rows[2][3] = {{0}, {100}};
          printf("%d %g", total(3, rows, (struct List){.items[1] = item}, &item), weights[1]);
        }"#;
    for target in TARGETS {
        let [header, object] = [Emit::Header, Emit::Object].map(|form| emit(library, target, form));
        let inputs = [("library.h", &header[..]), ("user.c", user.as_bytes()), ("library.o", &object)];
        assert_eq!(output(&inputs, target), "114 2");
    }
}

#[test]
fn cpp_can_include_the_header_and_sees_the_same_layouts() {
    let library = "
        #include <stdarg.h>
        #include <stddef.h>
        typedef enum this { false, true } bool;
        typedef struct node { int class, class_; } *node;
        typedef struct { float x; } vec;
        struct nothing {};
        struct body { vec vec; struct nothing none; vec other; wchar_t private; _Bool on; enum this kind; };
        const int template = 7;
        int delete(node new, int new_, int unix) { return new->class + new->class_ + new_ + unix; }
        float corner(int n, const float (*a)[n], float b[n][2][n]) { return a[1][1] + b[1][1][1]; }
        int size(struct body *body, bool and) { return and * sizeof *body + body->private; }
        int first(va_list list) { return va_arg(list, int); }";
    let user = r#"
        #include <stdarg.h>
        #include <stdio.h>
        #include "library.h"
        #ifdef __cplusplus
        #define NAME(name) name##_
        #else
        #define NAME(name) name
        #endif
        static int pass(int n, ...) { va_list list; va_start(list, n); return first(list); }
        int main(void) {
          __typeof__(*(node)0) cell = {1, 2};
          float a[2][2] = {{0}, {0, 5}}, b[2][2][2] = {{{0}}, {{0}, {0, 6}}};
          static struct body body;
          body.NAME(private) = 100;
          printf("%d %g %d", NAME(delete)(&cell, 3, NAME(template)), corner(2, a, b), pass(0, 9));
          printf(" %d", size(&body, NAME(true)) - (int)sizeof body);
        }"#;
    let [header, object] = [Emit::Header, Emit::Object].map(|form| emit(library, Target::X86Sse4, form));
    for name in ["user.c", "user.cpp"] {
        let inputs = [("library.h", &header[..]), (name, user.as_bytes()), ("library.o", &object)];
        assert_eq!(output(&inputs, Target::X86Sse4), "13 11 9 100", "{name}");
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("library.h");
    fs::write(&path, header).unwrap();
    for (language, standard) in [("c", "-std=gnu11"), ("c++", "-std=c++20")] {
        stdout_of(
            clang()
                .args(["-fsyntax-only", "-Wall", "-Werror", "-Wno-extern-c-compat", standard, "-x", language])
                .arg(&path),
        );
    }
}

#[test]
fn headers_of_different_files_can_be_included_together() {
    let header = |(number, file): (usize, &str)| {
        let mut options = super::options(Target::X86Sse4);
        options.file_name = file.to_owned();
        compile(&format!("int v{number};"), &options).program().unwrap().emit(Emit::Header).unwrap()
    };
    let files = ["日本.c", "中文.c", "a-b.c", "a_b.c", "one/util.c", "two/util.c"];
    let mut source: Vec<_> = files.into_iter().enumerate().flat_map(header).collect();
    source.extend(
        b"int printf(const char *, ...); int main(void) { printf(\"%zu\", sizeof(v0 + v1 + v2 + v3 + v4 + v5)); }",
    );
    assert_eq!(output(&[("user.c", &source)], Target::X86Sse4), "4");
}

const BUILT_IN: &str = "compiler-core/src/frontend/c/headers";

/// The `#include` lines of the built-in headers that glibc has too, and their declarations of functions and variables.
fn built_in_declarations() -> (String, Vec<String>) {
    let (mut includes, mut declarations) = (String::from("#include <malloc.h>\n"), Vec::new());
    for path in [BUILT_IN.to_owned(), format!("{BUILT_IN}/sys")].iter().flat_map(|folder| files_in(folder, "h")) {
        let name = path.strip_prefix(repository(BUILT_IN)).unwrap().to_str().unwrap();
        if ["lanewise.h", "prelude.h", "omp.h", "tgmath.h"].contains(&name) {
            continue;
        }
        includes += &format!("#include <{name}>\n");
        let text = fs::read_to_string(&path).unwrap();
        let is_declaration =
            |line: &&str| line.starts_with(char::is_alphabetic) && !line.contains('{') && !line.starts_with("typedef");
        declarations
            .extend(text.lines().filter(is_declaration).flat_map(|line| line.split_inclusive(';')).map(str::to_owned));
    }
    (includes, declarations)
}

fn declared_name(declaration: &str) -> &str {
    let end = declaration.match_indices(['(', ';']).map(|(at, _)| at).find(|&at| !declaration[..at].ends_with(' '));
    declaration[..end.unwrap()].rsplit([' ', '*']).next().unwrap()
}

#[test]
fn built_in_declarations_have_the_types_and_symbols_of_glibc() {
    let (includes, declarations) = built_in_declarations();
    assert!(declarations.len() > 250, "{declarations:?}");
    let names: Vec<_> = declarations.iter().map(|declaration| declared_name(declaration)).collect();
    let uses: String = names.iter().map(|name| format!("(void *)&{name}, ")).collect();
    let source = format!("{includes}void *uses[] = {{ {uses}}};\n");
    // gcc refuses a second declaration of another type. The parentheses keep glibc's macros out of it.
    let again =
        |(declaration, name): (&String, &&str)| declaration.replacen(&format!("{name}("), &format!("({name})("), 1);
    let redeclared: String = declarations.iter().zip(&names).map(again).collect();

    let folder = tempfile::tempdir().unwrap();
    let [text, theirs, ours] = ["uses.c", "gcc.o", "lanewise.o"].map(|name| folder.path().join(name));
    fs::write(&text, format!("{includes}{redeclared}\n{source}")).unwrap();
    let symbols = |object| -> BTreeSet<String> {
        let listed = stdout_of(tool("nm").arg("--format=just-symbols").arg(object));
        // Lanewise has its own code for some of the math functions, which may call others.
        listed.lines().map(|symbol| symbol.trim_end_matches(".lib").to_owned()).collect()
    };
    for target in TARGETS {
        stdout_of(gcc(target).args(["-std=gnu17", "-w", "-c"]).args([&text]).arg("-o").arg(&theirs));
        fs::write(&ours, emit(&source, target, Emit::Object)).unwrap();
        let (theirs, ours) = (symbols(&theirs), symbols(&ours));
        let missing: Vec<_> = theirs.difference(&ours).filter(|symbol| !symbol.starts_with('$')).collect();
        assert!(missing.is_empty(), "on {target}, glibc's headers pick {missing:?}");
    }
}

//! The built-in headers. They match glibc's binary interface, and declare no more than programs commonly use.

use crate::diagnostic::Diagnostic;
use crate::source::Span;

macro_rules! headers {
    ($($name:literal)+) => { [$(($name, include_str!($name))),+] };
}

/// Where several declare a name, the first is the one to suggest.
const HEADERS: &[(&str, &str)] = &headers![
    "stddef.h" "stdint.h" "stdbool.h" "stdlib.h" "stdio.h" "string.h" "math.h" "limits.h" "float.h" "stdarg.h" "time.h"
    "assert.h" "ctype.h" "errno.h" "inttypes.h" "iso646.h" "omp.h" "stdalign.h" "stdnoreturn.h" "strings.h"
    "sys/types.h" "sys/time.h" "tgmath.h" "unistd.h" "sys/resource.h" "sys/times.h" "sys/param.h" "sys/mman.h" "fcntl.h"
    "getopt.h" "locale.h" "sched.h" "signal.h" "wchar.h" "lanewise.h"
];

pub fn find(name: &str) -> Option<&'static str> {
    match name {
        "malloc.h" => Some("#include <stdlib.h>\n"),
        "memory.h" => Some("#include <string.h>\n"),
        _ => HEADERS.iter().find(|(known, _)| *known == name).map(|(_, text)| *text),
    }
}

/// The header that declares a name, as far as a look at its text can tell.
pub fn declaring(name: &str) -> Option<&'static str> {
    let declares = |line: &str| {
        let words = |text: &'_ str| text.rsplit([' ', '*']).next().is_some_and(|last| last == name);
        match line.strip_prefix("#define ").or(line.strip_prefix("// Built in: ")) {
            Some(rest) if line.starts_with('#') => rest.split([' ', '(']).next() == Some(name),
            Some(rest) => rest.split(", ").any(|word| word == name),
            None if line.starts_with(['#', '/', ' ']) => false,
            None => line.split(['(', ';']).next().is_some_and(words) || is_math_function(line, name),
        }
    };
    HEADERS.iter().find(|(_, text)| text.lines().any(declares)).map(|(header, _)| *header)
}

/// `math.h` declares the `double` and the `float` form of a function on one line.
fn is_math_function(line: &str, name: &str) -> bool {
    line.starts_with("double ") && line.contains(&format!(" float {name}("))
}

/// The error for a header that belongs to something that is not supported.
pub fn refusal(name: &str, span: Span) -> Option<Diagnostic> {
    let (what, help) = match name {
        _ if name.ends_with("intrin.h") || name.starts_with("arm_") || name == "wasm_simd128.h" => {
            ("SIMD intrinsics are", "write the scalar loop, and mark it with `#pragma omp simd`")
        }
        _ if !name.contains('.') || name.ends_with(".hpp") => ("C++ is", "Lanewise compiles C"),
        "complex.h" => ("complex numbers are", "use a struct of two floats"),
        "stdatomic.h" | "threads.h" | "pthread.h" => ("threads and atomics are", "keep that code in another file"),
        "setjmp.h" => ("`setjmp` and `longjmp` are", "keep that code in another file"),
        "alloca.h" => ("`alloca` is", "use a variable-length array"),
        "fenv.h" => ("rounding modes and float exceptions are", "keep that code in another file"),
        _ => return None,
    };
    Some(Diagnostic::error(span, format!("cannot include `{name}`: {what} not supported")).with_help(help))
}

//! The text that is read before the source.

use crate::options::Options;
use crate::target::{Architecture, Target};

/// The target's macros and built-in types. No macro announces an instruction set, so that code which has a path
/// with intrinsics takes its portable path.
pub fn prelude(target: Target) -> String {
    let architecture = match target.architecture() {
        Architecture::X86 => "__x86_64__",
        Architecture::Aarch64 => "__aarch64__",
        Architecture::Wasm => "__wasm32__",
    };
    let flags = [
        (architecture, true),
        ("__CHAR_UNSIGNED__", !target.char_is_signed()),
        ("__FP_FAST_FMA", target.has_fma()),
        ("__FP_FAST_FMAF", target.has_fma()),
    ];
    let flags = flags.iter().filter(|(_, holds)| *holds).map(|(name, _)| format!("#define {name} 1\n"));
    flags.collect::<String>() + include_str!("../headers/prelude.h")
}

/// The macros that the options ask for.
pub fn command_line(options: &Options) -> String {
    let fast_math = options.fast_math.then_some("__FAST_MATH__");
    let defines = options.defines.iter().map(String::as_str).chain(fast_math).map(|define| {
        let (name, value) = define.lines().next().unwrap_or_default().split_once('=').unwrap_or((define, "1"));
        format!("#define {name} {value}\n\n")
    });
    defines.collect()
}

//! Rewrites gcc's habitual flags as Lanewise's own, so that a makefile's `CFLAGS` can be passed on.
//!
//! A flag is dropped only if Lanewise's code is already what it asks for, or if it cannot change a result. One that
//! could, such as `-fwrapv`, is refused by name.

use std::ffi::OsString;

use compiler_core::Target;

const COMMANDS_ON_A_FILE: [&str; 5] = ["compile", "explain", "check", "run", "bench"];

const NO_EFFECT: &str = "-c -O -O0 -O1 -O2 -O3 -Os -Oz -Og -ansi -pedantic -pipe -pthread -m64 -fPIC -fpic -fPIE -fpie \
    -fopenmp -fopenmp-simd -ftree-vectorize -funroll-loops -fomit-frame-pointer -fno-common -fno-math-errno \
    -fno-trapping-math -fstrict-aliasing -fno-strict-aliasing -fno-stack-protector -fno-semantic-interposition";
const NO_EFFECT_BY_PREFIX: [&str; 5] = ["-g", "-W", "-mtune=", "-ffp-contract=", "-fdiagnostics-color"];
const STANDARDS: [&str; 9] = ["89", "90", "99", "11", "17", "18", "2x", "23", "2y"];

/// The flags that take a value, joined or as the next argument, and their long names.
const WITH_VALUE: [(&str, &str); 10] = [
    ("-o", "output"),
    ("-I", "include"),
    ("-isystem", "include"),
    ("-iquote", "include"),
    ("-D", "define"),
    ("-U", "undefine"),
    ("-x", "language"),
    ("-MF", "depfile"),
    ("-MT", "depfile-target"),
    ("-MQ", "depfile-quoted-target"),
];

/// Takes and gives a whole command line.
pub fn translate(args: impl IntoIterator<Item = OsString>) -> Result<Vec<OsString>, String> {
    let mut args = args.into_iter();
    let mut own: Vec<_> = args.by_ref().take(2).collect();
    let command = own.get(1).cloned().unwrap_or_default();
    if COMMANDS_ON_A_FILE.iter().any(|name| command == *name) {
        while let Some(arg) = args.next() {
            if arg == "--" {
                own.push(arg);
                break;
            }
            match arg.to_str().filter(|text| is_gcc_style(text)) {
                Some(flag) => translate_flag(flag, &mut args, &mut own)?,
                None => own.push(arg),
            }
        }
    }
    if command != "compile" {
        let end = own.iter().position(|arg| arg == "--").unwrap_or(own.len());
        let rest = own.split_off(end);
        own.retain(|arg| !arg.as_encoded_bytes().starts_with(b"--depfile"));
        own.extend(rest);
    }
    own.extend(args);
    Ok(own)
}

fn is_gcc_style(arg: &str) -> bool {
    arg.strip_prefix('-').is_some_and(|name| name.starts_with(char::is_alphabetic) && name != "h")
}

fn translate_flag(
    flag: &str,
    rest: &mut impl Iterator<Item = OsString>,
    own: &mut Vec<OsString>,
) -> Result<(), String> {
    let Some((joined, long)) = WITH_VALUE.iter().find_map(|(short, long)| Some((flag.strip_prefix(short)?, *long)))
    else {
        own.extend(switch(flag)?.map(OsString::from));
        return Ok(());
    };
    let value = if joined.is_empty() { rest.next().ok_or(format!("`{flag}` needs a value"))? } else { joined.into() };
    if long == "undefine" {
        let defined = format!("--define={}", value.display());
        let defines_it =
            |arg: &str| arg.strip_prefix(&defined).is_some_and(|rest| rest.is_empty() || rest.starts_with(['=', '(']));
        own.retain(|arg| !arg.to_str().is_some_and(defines_it));
    } else {
        own.push([format!("--{long}=").into(), value].into_iter().collect());
    }
    Ok(())
}

/// What stands for a flag that takes no separate value.
fn switch(flag: &str) -> Result<Option<String>, String> {
    if let Some(architecture) = flag.strip_prefix("-march=") {
        return target_of(architecture).map(|target| Some(format!("--target={target}")));
    }
    if let Some(standard) = flag.strip_prefix("-std=") {
        let year = standard.strip_prefix("gnu").or(standard.strip_prefix('c')).filter(|year| STANDARDS.contains(year));
        return year.map(|_| None).ok_or(format!("`{flag}` names no standard of C"));
    }
    let own = match flag {
        "-S" => "--emit=asm",
        "-Ofast" | "-ffast-math" => "--fast-math",
        "-MD" | "-MMD" => "--depfile-beside",
        "-MP" => "--depfile-phony",
        "-Werror" => "--deny-warnings",
        "-w" => "--no-warnings",
        "-fdiagnostics-plain-output" | "-fno-diagnostics-show-caret" => "--diagnostics=short",
        _ if has_no_effect(flag) => return Ok(None),
        _ if flag.starts_with("-m") => return Err(format!("`{flag}` is not supported: choose a --target")),
        _ => return Err(format!("`{flag}` is not supported: leave it out, or see --help")),
    };
    Ok(Some(own.to_owned()))
}

fn has_no_effect(flag: &str) -> bool {
    let is_listed = NO_EFFECT.split_whitespace().any(|listed| listed == flag);
    // `-Wp,` is no warning: it carries flags for the preprocessor.
    is_listed || NO_EFFECT_BY_PREFIX.iter().any(|prefix| flag.starts_with(prefix)) && !flag.starts_with("-Wp,")
}

fn target_of(architecture: &str) -> Result<&'static str, String> {
    match architecture {
        "native" => Ok("native"),
        "x86-64-v2" => Ok(Target::X86Sse4.name()),
        "x86-64-v3" => Ok(Target::X86Avx2.name()),
        "x86-64-v4" => Ok(Target::X86Avx512.name()),
        _ if architecture.starts_with("armv8") || architecture.starts_with("armv9") => Ok(Target::Aarch64Neon.name()),
        _ => Err(format!("`-march={architecture}` is not supported: choose native, x86-64-v2, -v3, -v4 or armv8-a")),
    }
}

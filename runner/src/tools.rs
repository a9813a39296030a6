//! Finds the programs that Lanewise can use: clang above all.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use compiler_core::Backend;

use crate::error::Error;

/// The first LLVM that reads opaque pointers by default.
const OLDEST_LLVM: u32 = 15;

/// LLVM where a clang is found, and else Cranelift, which is built in.
pub fn default_backend() -> Backend {
    if clang().is_ok() { Backend::Llvm } else { Backend::Cranelift }
}

/// The clang that `$LANEWISE_CLANG` names, or else the newest on `PATH`.
pub(crate) fn clang() -> Result<&'static Path, Error> {
    static CLANG: OnceLock<Option<PathBuf>> = OnceLock::new();
    let found = CLANG.get_or_init(|| match env::var("LANEWISE_CLANG") {
        Ok(name) => find(&name),
        Err(_) => newest_llvm_tool("clang"),
    });
    found.as_deref().ok_or_else(|| {
        Error::Machine(format!(
            "clang {OLDEST_LLVM} or newer was not found: install it, name it in LANEWISE_CLANG, or choose the back end \
             `cranelift`"
        ))
    })
}

/// The newest of `name` and `name-N` on `PATH`.
pub(crate) fn newest_llvm_tool(name: &str) -> Option<PathBuf> {
    let numbered = (OLDEST_LLVM..50).rev().find_map(|major| Some((major, find(&format!("{name}-{major}"))?)));
    let plain = find(name).and_then(|path| Some((llvm_major(&path)?, path)));
    let usable = plain.into_iter().chain(numbered).filter(|&(major, _)| major >= OLDEST_LLVM);
    usable.max_by_key(|&(major, _)| major).map(|(_, path)| path)
}

/// Starting an LLVM tool is slow, so its version is read from its real path where that has one.
fn llvm_major(tool: &Path) -> Option<u32> {
    let real = tool.canonicalize().ok()?;
    let mut names = real.iter().filter_map(|name| name.to_str());
    let in_path = names.find_map(|name| name.strip_prefix("llvm-").or(name.strip_prefix("clang-"))?.parse().ok());
    in_path.or_else(|| version(tool)?.split('.').next()?.parse().ok())
}

/// The version that a tool states, such as `12.2.0`.
pub(crate) fn version(tool: &Path) -> Option<String> {
    let output = Command::new(tool).arg("--version").output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout);
    let is_version = |word: &&str| word.contains('.') && word.split('.').all(|part| part.parse::<u32>().is_ok());
    text.split([' ', '\n', '-', 'v']).find(is_version).map(str::to_owned)
}

/// Where a program is: on `PATH`, unless its name is a path.
pub(crate) fn find(name: &str) -> Option<PathBuf> {
    std::path::absolute(which::which(name).ok()?).ok()
}

//! Finds files and programs, and runs them. A missing tool fails the test, with the way to get it.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use compiler_core::Target;

/// A path from the repository's root.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

/// The files in one of the repository's folders that have this extension, by name. There is at least one.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = repository(folder).read_dir().unwrap_or_else(|error| panic!("cannot list {folder}: {error}"));
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.extension().is_some_and(|found| found == extension));
    files.sort();
    assert!(!files.is_empty(), "{folder} has no .{extension} file");
    files
}

/// The binary that `$LANEWISE` names, or else the one that was built beside this test.
pub fn lanewise_path() -> PathBuf {
    let path = std::env::var_os("LANEWISE").map(PathBuf::from).unwrap_or_else(|| {
        let test = std::env::current_exe().unwrap();
        test.parent().unwrap().with_file_name("lanewise")
    });
    assert!(path.is_file(), "{} is missing: run `cargo build` first, or `./x test`", path.display());
    path
}

/// `lanewise`, to be run in the repository's root.
pub fn lanewise() -> Command {
    let mut command = Command::new(lanewise_path());
    command.current_dir(repository(""));
    command
}

/// Where a program is on `PATH`.
pub fn find_tool(name: &str) -> Option<PathBuf> {
    std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join(name)).find(|path| path.is_file())
}

/// A program that `./x test` installs.
pub fn tool(name: &str) -> Command {
    Command::new(find_tool(name).unwrap_or_else(|| panic!("{name} is not on PATH: `./x test` installs it")))
}

fn needs_emulator(target: Target) -> bool {
    target == Target::Aarch64Neon && !cfg!(target_arch = "aarch64")
}

/// The gcc that compiles and links for the target. The cross compiler links statically, so that qemu needs no libraries.
pub fn gcc(target: Target) -> Command {
    if !needs_emulator(target) {
        return tool("gcc");
    }
    let mut command = tool("aarch64-linux-gnu-gcc");
    command.arg("-static");
    command
}

/// The one that `$LANEWISE_CLANG` names, or else the newest.
pub fn clang() -> Command {
    let named = std::env::var_os("LANEWISE_CLANG").map(PathBuf::from);
    let newest = || (15..40).rev().find_map(|version| find_tool(&format!("clang-{version}")));
    named.or_else(newest).map_or_else(|| tool("clang"), Command::new)
}

/// A compiler for the output of `--emit c`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CCompiler {
    Gcc,
    Clang,
}

impl CCompiler {
    /// Makes an object with the target's instructions, and fails on any warning.
    pub fn strict(self, target: Target) -> Command {
        let (triple, level) = match target {
            Target::Aarch64Neon => ("aarch64-linux-gnu", "armv8-a"),
            Target::X86Avx512 => ("x86_64-linux-gnu", "x86-64-v4"),
            Target::X86Avx2 => ("x86_64-linux-gnu", "x86-64-v3"),
            _ => ("x86_64-linux-gnu", "x86-64-v2"),
        };
        let mut command = if let Self::Gcc = self { gcc(target) } else { clang() };
        command.args(matches!(self, Self::Clang).then(|| format!("--target={triple}")));
        command.args(["-c", "-fPIC", "-Wall", "-Wextra", "-Werror"]).arg(format!("-march={level}"));
        command
    }
}

/// Runs an executable that [`gcc`] linked: under qemu, if it is for another architecture.
pub fn executable(target: Target, path: &Path) -> Command {
    if !needs_emulator(target) {
        return Command::new(path);
    }
    let mut command = tool("qemu-aarch64");
    command.arg(path);
    command
}

/// Runs the command to its end.
pub fn output_of(command: &mut Command) -> Output {
    command.output().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"))
}

/// What the command prints. It must succeed.
#[track_caller]
pub fn stdout_of(command: &mut Command) -> String {
    let output = output_of(command);
    let (stdout, stderr) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{command:?} ended with {}\n{stdout}{stderr}", output.status);
    stdout.into_owned()
}

//! The host for AArch64 code on another processor: the cross gcc links it to a driver, and qemu runs that.

use std::fs::{self, Permissions};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use compiler_core::{PROBE_SYMBOL, RESERVE_SYMBOL, Run};

use crate::error::Error;
use crate::exchange::{INPUTS_FILE, RESULT_FILE, Task};
use crate::process::Workspace;
use crate::sandbox::Profile;
use crate::tools;

const CONTROLS_FILE: &str = "controls";

/// The cross gcc and qemu.
pub fn tools() -> Result<(PathBuf, PathBuf), Error> {
    let qemu = tools::find("qemu-aarch64").or_else(|| tools::find("qemu-aarch64-static"));
    tools::find("aarch64-linux-gnu-gcc").zip(qemu).ok_or_else(|| {
        let packages = "qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross";
        Error::Machine(format!("AArch64 code runs here only under qemu: install {packages}"))
    })
}

/// The objects are in the workspace already.
pub fn command(workspace: &Workspace, objects: &[&[u8]], task: &Task) -> Result<Command, Error> {
    let (gcc, qemu) = tools()?;
    let mut driver = format!("#define RESULT_FILE \"{RESULT_FILE}\"\n{}", include_str!("qemu_driver.c"));
    let mut args = vec!["-Wl,--wrap=_Exit"];
    if let Task::Run(run) = task {
        workspace.write(CONTROLS_FILE, &run.controls)?;
        driver += &main_for(run);
        args.push("-Wl,--wrap=main");
    }
    if workspace.limits.memory.is_some() {
        args.extend(["-DLIMITED", "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc"]);
    }
    // One build runs on many sets of inputs, and is linked for the first.
    let name = format!("program-{:x}", BuildHasherDefault::<DefaultHasher>::new().hash_one((objects, &driver)));
    let program = workspace.folder().join(&name);
    if !program.exists() {
        workspace.write("driver.c", driver.as_bytes())?;
        link(workspace, &gcc, &name, &args)?;
    }

    let mut command = workspace.confined(Profile::Emulator, &qemu);
    command.arg(program);
    if workspace.limits.restricts() || !matches!(task, Task::Main) {
        command.current_dir(workspace.folder());
    }
    Ok(command)
}

fn link(workspace: &Workspace, gcc: &Path, name: &str, flags: &[&str]) -> Result<(), Error> {
    workspace.run_tool(gcc, &[flags, &["-static", "driver.c", "0.o", "-lm", "-o", name]].concat())?;
    // A confined linker may not change a file's mode, and qemu refuses a program that is not executable.
    fs::set_permissions(workspace.folder().join(name), Permissions::from_mode(0o700))
        .map_err(Error::while_trying("link the program"))
}

/// The program's symbols are named in assembly, where they cannot clash with anything in the C library's headers.
fn main_for(run: &Run) -> String {
    let (mut declarations, mut count) = (String::new(), 0);
    let mut declare = |ty: &str, name: &str, suffix: &str| {
        let name: String = name.bytes().map(|byte| format!("\\{byte:03o}")).collect();
        count += 1;
        declarations += &format!("extern {ty} symbol{count}{suffix} __asm__(\"{name}\");\n");
        format!("symbol{count}")
    };
    let mut statements = Vec::new();
    for (name, bytes) in &run.reads {
        statements.push(format!("*wanted_end++ = (struct Memory){{{}, {bytes}}};", declare("char", name, "[]")));
    }
    if !run.controls.is_empty() {
        statements.push(format!("load(\"{CONTROLS_FILE}\", {});", declare("char", PROBE_SYMBOL, "[]")));
    }
    if !run.inputs.is_empty() {
        let reserve = declare("char *", RESERVE_SYMBOL, "(size_t)");
        statements.push(format!("*wanted_end++ = load(\"{INPUTS_FILE}\", {reserve}(size_of(\"{INPUTS_FILE}\")));"));
    }
    for name in &run.calls {
        statements.push(match name.as_str() {
            "main" => format!("exit({}(count, words));", declare("int", "__real_main", "(int, char **)")),
            _ => format!("{}();", declare("void", name, "(void)")),
        });
    }
    format!(
        "{declarations}int __wrap_main(int count, char **words) {{\n  static struct Memory room[{}];\n  \
         wanted = wanted_end = room;\n  atexit(leave_at_exit);\n  {}\n  leave('D');\n  return 0;\n}}\n",
        run.reads.len() + 1,
        statements.join("\n  ")
    )
}

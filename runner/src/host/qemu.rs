//! The host for AArch64 code on another processor: the cross gcc links it to a driver, and qemu runs that.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use super::{RESULT_FILE, Task};
use crate::process::Workspace;
use crate::sandbox::{self, Profile};
use crate::{Error, tools};

/// The cross gcc and qemu.
pub fn tools() -> Result<(PathBuf, PathBuf), Error> {
    let qemu = tools::find("qemu-aarch64").or_else(|| tools::find("qemu-aarch64-static"));
    tools::find("aarch64-linux-gnu-gcc").zip(qemu).ok_or_else(|| {
        let packages = "qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross";
        Error::Machine(format!("AArch64 code runs here only under qemu: install {packages}"))
    })
}

pub fn command(workspace: &Workspace, task: &Task) -> Result<Command, Error> {
    let (gcc, qemu) = tools()?;
    let mut driver = format!("#define RESULT_FILE \"{RESULT_FILE}\"\n{}", include_str!("qemu_driver.c"));
    if let Task::Outputs { has_setup, globals } = task {
        driver += &main_for(*has_setup, globals);
    }
    workspace.write("driver.c", driver.as_bytes())?;
    let mut args = vec!["-static", "driver.c", "0.o", "-lm", "-o", "program"];
    if workspace.limits.memory.is_some() {
        args.extend(["-DLIMITED", "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc"]);
    }
    workspace.run_tool(&gcc, &args)?;
    // A confined linker may not change a file's mode, and qemu refuses a program that is not executable.
    let program = workspace.folder().join("program");
    fs::set_permissions(&program, Permissions::from_mode(0o700)).map_err(Error::while_trying("link the program"))?;

    let mut command = sandbox::command(workspace, Profile::Emulator, &qemu);
    command.arg(program);
    if workspace.limits.restricts() || !matches!(task, Task::Main) {
        command.current_dir(workspace.folder());
    }
    Ok(command)
}

/// The globals are named in assembly, where they cannot clash with anything in the C library's headers.
fn main_for(has_setup: bool, globals: &[(String, u64)]) -> String {
    let (mut declarations, mut writes) = (String::new(), String::new());
    for (index, (name, bytes)) in globals.iter().enumerate() {
        let name: String = name.bytes().map(|byte| format!("\\{byte:03o}")).collect();
        declarations += &format!("extern char global{index}[] __asm__(\"{name}\");\n");
        writes += &format!("  put(result, global{index}, {bytes});\n");
    }
    let setup = if has_setup { "setup();" } else { "" };
    format!("{declarations}int main(void) {{\n  {setup}\n  run();\n  int result = start_result('D');\n{writes}}}\n")
}

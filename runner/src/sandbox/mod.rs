//! Confines processes: resource limits, a seccomp allow-list, and Landlock for those that must open some files.
//!
//! Lanewise's own host needs no file once it has started, so it confines itself. Any other program is started through
//! a copy of Lanewise, which confines itself and then becomes that program.

mod files;
mod syscalls;

use std::convert::Infallible;
use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};

use crate::process::Workspace;
use crate::{Limits, child};

/// What a confined process is, and so what it may do.
#[derive(Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(crate) enum Profile {
    /// Computes, allocates, and writes to the files that it has open.
    Host,
    /// Also reads the system's libraries and its workspace, writes one file there, and starts threads.
    Emulator,
    /// Also makes files in its workspace, and starts processes.
    Compiler,
}

/// The address space that qemu and the compilers take for themselves.
const TOOL_OVERHEAD: u64 = 512 << 20;

#[derive(Serialize, Deserialize)]
struct Confinement {
    profile: Profile,
    limits: Limits,
    folder: PathBuf,
    program: PathBuf,
}

/// A command that runs the program within the workspace's limits.
pub(crate) fn command(workspace: &Workspace, profile: Profile, program: &Path) -> Command {
    let limits = workspace.limits;
    if !limits.restricts() {
        return Command::new(program);
    }
    let confinement =
        Confinement { profile, limits, folder: workspace.folder().to_owned(), program: program.to_owned() };
    let mut command = child::command(child::CONFINE);
    command.arg(serde_json::to_string(&confinement).unwrap_or_default());
    command.env_clear().env("PATH", "/usr/local/bin:/usr/bin:/bin");
    command
}

/// The other end of [`command`].
pub(crate) fn confine_and_become(mut args: impl Iterator<Item = OsString>) -> Result<Infallible, String> {
    let text = args.next().unwrap_or_default();
    let Confinement { profile, mut limits, folder, program } =
        serde_json::from_slice(text.as_encoded_bytes()).map_err(|error| error.to_string())?;
    close_inherited_files();
    limits.memory = limits.memory.map(|bytes| bytes + TOOL_OVERHEAD);
    if limits.sandbox {
        files::restrict(profile, &folder, &program).map_err(|error| format!("Landlock is not available: {error}"))?;
    }
    enter(profile, &limits)?;
    Err(format!("cannot start {}: {}", program.display(), Command::new(&program).args(args).exec()))
}

/// Puts this process under the limits, for good.
pub(crate) fn enter(profile: Profile, limits: &Limits) -> Result<(), String> {
    if let Some(bytes) = limits.memory {
        // The parent keeps the time, and this limit holds if the parent dies.
        let limited = limit(libc::RLIMIT_CPU, limits.time.as_secs() + 5)
            .and(limit(libc::RLIMIT_FSIZE, bytes / 2))
            .and(limit_memory(bytes));
        limited.map_err(|error| format!("cannot set resource limits: {error}"))?;
    }
    if limits.sandbox {
        syscalls::restrict(profile).map_err(|error| format!("seccomp is not available: {error}"))?;
    }
    Ok(())
}

/// Bounds the address space of this process, and of those that it starts.
pub fn limit_memory(bytes: u64) -> io::Result<()> {
    limit(libc::RLIMIT_AS, bytes)
}

fn limit(resource: libc::__rlimit_resource_t, most: u64) -> io::Result<()> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: both calls are given a valid `rlimit`.
    let status = unsafe {
        libc::getrlimit(resource, &mut limit);
        let most = most.min(limit.rlim_max);
        libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most })
    };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Closes all but the standard streams, which whoever started Lanewise may have left open. Call it before any file
/// is opened.
pub(crate) fn close_inherited_files() {
    // SAFETY: nothing in this process owns a descriptor yet.
    unsafe {
        if libc::syscall(libc::SYS_close_range, 3, u32::MAX, 0) != 0 {
            (3..4096).for_each(|descriptor| _ = libc::close(descriptor));
        }
    }
}

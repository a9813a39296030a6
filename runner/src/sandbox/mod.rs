//! Confines processes: resource limits, a seccomp allow-list, and Landlock for those that must open some files.
//!
//! Lanewise's own host needs no file once it has started, so it confines itself. Any other program is started through
//! a copy of Lanewise, which confines itself and then becomes that program.

mod files;
mod profile;
mod syscalls;

use std::convert::Infallible;
use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use serde::{Deserialize, Serialize};

pub(crate) use self::profile::Profile;
use crate::limits::Limits;
use crate::role;

/// The address space that qemu and the compilers take for themselves.
const TOOL_OVERHEAD: u64 = 512 << 20;

#[derive(Serialize, Deserialize)]
struct Confinement {
    profile: Profile,
    limits: Limits,
    folder: PathBuf,
    program: PathBuf,
}

/// A command that runs the program within the limits, with the folder as its workspace.
pub(crate) fn command(limits: Limits, folder: &Path, profile: Profile, program: &Path) -> Command {
    if !limits.restricts() {
        return Command::new(program);
    }
    let confinement = Confinement { profile, limits, folder: folder.to_owned(), program: program.to_owned() };
    let mut command = role::command(role::CONFINE);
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
        let limited = limit(Resource::Cpu, limits.time.as_secs() + 5)
            .and(limit(Resource::Fsize, bytes / 2))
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
    limit(Resource::As, bytes)
}

fn limit(resource: Resource, most: u64) -> io::Result<()> {
    let most = Some(getrlimit(resource).maximum.map_or(most, |allowed| allowed.min(most)));
    Ok(setrlimit(resource, Rlimit { current: most, maximum: most })?)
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

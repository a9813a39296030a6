//! Starts copies of this executable in their internal roles.

use std::env;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode};

use crate::{host, sandbox};

pub(crate) const HOST: &str = "__host";
pub(crate) const CONFINE: &str = "__confine";

/// Starts this executable again, with `role` as its first argument.
///
/// It is the running image, even if the file has since been replaced. Under an emulator that cannot work, and
/// `$LANEWISE_EXECUTABLE` names a script that starts the emulator.
pub fn command(role: &str) -> Command {
    let mut command = Command::new(env::var_os("LANEWISE_EXECUTABLE").unwrap_or_else(|| "/proc/self/exe".into()));
    command.arg0("lanewise").arg(role);
    command
}

/// An executable that uses this crate calls this first, before it starts any thread. It gives `None` unless the
/// process is one of this crate's children, whose work is then done.
pub fn play_role() -> Option<ExitCode> {
    let mut args = env::args_os().skip(1);
    let Err(message) = match args.next()?.to_str()? {
        HOST => host::native::main(Path::new(&args.next()?)),
        CONFINE => sandbox::confine_and_become(args),
        _ => return None,
    };
    eprintln!("{message}");
    Some(ExitCode::FAILURE)
}

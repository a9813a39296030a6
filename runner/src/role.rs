//! Starts copies of this executable in their internal roles.

use std::env;
use std::os::unix::process::CommandExt;
use std::process::Command;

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

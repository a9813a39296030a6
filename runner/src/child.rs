//! The two ends of a child process that is a copy of this executable.

use std::env;
use std::path::Path;
use std::process::ExitCode;

pub use crate::role::command;
use crate::role::{CONFINE, HOST};
use crate::{host, sandbox};

/// An executable that uses this crate calls this first, before it starts any thread. It gives `None` unless the
/// process is one of this crate's children, whose work is then done.
pub fn play_role() -> Option<ExitCode> {
    let mut args = env::args_os().skip(1);
    let Err(message) = match args.next()?.to_str()? {
        HOST => host::native_main(Path::new(&args.next()?)),
        CONFINE => sandbox::confine_and_become(args),
        _ => return None,
    };
    eprintln!("{message}");
    Some(ExitCode::FAILURE)
}

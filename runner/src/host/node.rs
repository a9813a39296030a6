//! The host for WebAssembly: Node.js, with a script.

use std::path::PathBuf;
use std::process::Command;

use crate::error::Error;
use crate::process::Workspace;
use crate::tools;

pub fn path() -> Result<PathBuf, Error> {
    tools::find("node").ok_or_else(|| Error::Machine("WebAssembly runs under Node.js: install `node`".to_owned()))
}

pub fn command(workspace: &Workspace) -> Result<Command, Error> {
    let mut command = Command::new(path()?);
    // The first tier of V8's compiler would be timed in place of its best.
    command.arg("--no-liftoff").arg(workspace.write("driver.cjs", include_bytes!("node_driver.cjs"))?);
    Ok(command)
}

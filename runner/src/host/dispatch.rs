//! Chooses a host, gives it a task, and reads what became of that.

use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use compiler_core::{Behaviour, Failure, Program, Target};

use super::{node, qemu};
use crate::error::Error;
use crate::exchange::{
    CANNOT_LOAD, DONE, EXITED, INPUTS_FILE, OUT_OF_MEMORY, REQUEST_FILE, RESULT_FILE, Request, Task,
};
use crate::limits::{Limits, size_text};
use crate::process::{self, Workspace};
use crate::{emit, processor, role};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Host {
    Native,
    Qemu,
    Node,
}

impl Host {
    /// The host that runs the target's code here.
    pub fn of(target: Target, limits: &Limits) -> Result<Self, Error> {
        match target {
            _ if processor::hardware_targets().contains(&target) => Ok(Self::Native),
            Target::Aarch64Neon => qemu::tools().map(|_| Self::Qemu),
            Target::WasmSimd128 if !limits.restricts() => node::path().map(|_| Self::Node),
            _ => Err(Error::Machine(format!("this machine ({}) cannot run {target} code", processor::cpu_model()))),
        }
    }

    fn command(self, workspace: &Workspace, objects: &[&[u8]], task: &Task) -> Result<Command, Error> {
        for (index, object) in objects.iter().enumerate() {
            workspace.write(&format!("{index}.o"), object)?;
        }
        let mut request = Request { objects: objects.len(), task: task.clone(), limits: workspace.limits };
        workspace.write(INPUTS_FILE, request.task.run().map_or(&[], |run| &run.inputs))?;
        workspace.write(REQUEST_FILE, &serde_json::to_vec(&request).unwrap_or_default())?;
        workspace.write(RESULT_FILE, &[])?;
        match self {
            Self::Native => {
                let mut command = role::command(role::HOST);
                command.arg(workspace.folder());
                if workspace.limits.restricts() {
                    command.env_clear().current_dir(workspace.folder());
                }
                Ok(command)
            }
            Self::Qemu => qemu::command(workspace, objects, task),
            Self::Node => node::command(workspace),
        }
    }

    /// Does the task within the workspace's limits. `who` names the code in messages.
    pub fn run(self, workspace: &Workspace, objects: &[&[u8]], task: &Task, who: &str) -> Result<Behaviour, Failure> {
        let finished = workspace.run(self.command(workspace, objects, task)?, who)?;
        let (data, exit) = match (finished.status.code(), read_result(workspace, who)?) {
            (Some(0), Some((DONE, data))) => (data, None),
            (Some(status), Some((EXITED, data))) => (data, Some(status)),
            _ => return Err(Failure::Crash(format!("{who} {}", finished.failure()))),
        };
        let complaints = String::from_utf8_lossy(&finished.stderr).into_owned();
        Ok(Behaviour { data, printed: finished.stdout, complaints, exit })
    }
}

/// The tag and the task's data, if it got that far.
fn read_result(workspace: &Workspace, who: &str) -> Result<Option<(u8, Vec<u8>)>, Error> {
    match workspace.read(RESULT_FILE)?.split_first() {
        Some((&tag @ (DONE | EXITED), data)) => Ok(Some((tag, data.to_vec()))),
        Some((&CANNOT_LOAD, message)) => {
            let message = String::from_utf8_lossy(&message[..message.len().min(500)]);
            Err(Error::Program(format!("{who} cannot be loaded: {message}")))
        }
        Some((&OUT_OF_MEMORY, _)) => Err(Error::Program(match workspace.limits.memory {
            Some(bytes) => format!("{who} was stopped at the memory limit of {}", size_text(bytes)),
            None => format!("{who} needs more memory than this machine has"),
        })),
        _ => Ok(None),
    }
}

/// How [`run_main`] ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exit {
    /// As a shell gives it: 128 and the signal's number, for a crash.
    pub status: u8,
    /// What became of a program that crashed.
    pub crash: Option<String>,
}

/// Runs the program's `main()` with this process's streams, and without limits.
pub fn run_main(program: &Program, args: &[OsString]) -> Result<Exit, Error> {
    let workspace = Workspace::new(Limits::trusting(Duration::from_secs(3600)))?;
    let host = Host::of(program.target(), &workspace.limits)?;
    let object = emit::loadable(program, workspace.limits)?;
    let mut command = host.command(&workspace, &[&object], &Task::Main)?;
    process::tie_to_parent(command.args(args));
    let status = command.status().map_err(Error::while_trying("start the program"))?;
    read_result(&workspace, "the program")?;
    let crash = status.signal().filter(|&signal| signal != libc::SIGPIPE);
    Ok(Exit {
        status: status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(1) as u8,
        crash: crash.map(|_| format!("the program {}", process::ending(status))),
    })
}

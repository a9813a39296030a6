//! Runs compiled code in a child process, so that whatever it does ends in a result or a message.
//!
//! There are three hosts: a copy of Lanewise for this processor's code, qemu for AArch64's elsewhere, and Node.js for
//! WebAssembly. Each does one [`Task`] and leaves a result file, whose first byte tells how it went.

mod libc_bindings;
pub(crate) mod native;
mod node;
mod qemu;

use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use compiler_core::{Program, Target};
use serde::{Deserialize, Serialize};

use crate::limits::size_text;
use crate::process::{self, Finished, Workspace};
use crate::{Error, Limits, child, machine};

const REQUEST_FILE: &str = "request.json";
pub(crate) const RESULT_FILE: &str = "result";

/// The task's data follows.
const DONE: u8 = b'D';
/// A message follows.
const CANNOT_LOAD: u8 = b'E';
const OUT_OF_MEMORY: u8 = b'M';

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Host {
    Native,
    Qemu,
    Node,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Task {
    /// Calls `main()` with the process's arguments, and exits with what it returns.
    Main,
    /// Calls `setup()` and `run()`. The data is the bytes of these globals.
    Outputs { has_setup: bool, globals: Vec<(String, u64)> },
    /// Times each object's `run()` in turn, for some rounds. The data is the seconds per call, as doubles, by round.
    Time(Timing),
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Timing {
    /// Calls `main()` instead of `run()`.
    pub is_main: bool,
    pub has_setup: bool,
    /// Calls `setup()` again before every sample, so that the inputs do not drift.
    pub refill: bool,
    /// A sample repeats the call for about this long.
    pub sample_seconds: f64,
    /// Rounds stop after this long, once there are enough.
    pub total_seconds: f64,
    pub fewest_rounds: usize,
    pub most_rounds: usize,
}

#[derive(Serialize, Deserialize)]
struct Request {
    /// The objects are the files `0.o`, `1.o` and so on.
    objects: usize,
    task: Task,
    limits: Limits,
}

/// What a program did.
pub(crate) struct Behaviour {
    pub data: Vec<u8>,
    pub printed: Vec<u8>,
    pub status: i32,
}

impl Host {
    /// The host that runs the target's code here.
    pub fn of(target: Target, limits: &Limits) -> Result<Self, Error> {
        match target {
            _ if machine::hardware_targets().contains(&target) => Ok(Self::Native),
            Target::Aarch64Neon => qemu::tools().map(|_| Self::Qemu),
            Target::WasmSimd128 if !limits.restricts() => node::path().map(|_| Self::Node),
            _ => Err(Error::Machine(format!("this machine ({}) cannot run {target} code", machine::cpu_model()))),
        }
    }

    fn command(self, workspace: &Workspace, objects: &[&[u8]], task: &Task) -> Result<Command, Error> {
        for (index, object) in objects.iter().enumerate() {
            workspace.write(&format!("{index}.o"), object)?;
        }
        let request = Request { objects: objects.len(), task: task.clone(), limits: workspace.limits };
        workspace.write(REQUEST_FILE, &serde_json::to_vec(&request).unwrap_or_default())?;
        workspace.write(RESULT_FILE, &[])?;
        match self {
            Self::Native => {
                let mut command = child::command(child::HOST);
                command.arg(workspace.folder());
                if workspace.limits.restricts() {
                    command.env_clear().current_dir(workspace.folder());
                }
                Ok(command)
            }
            Self::Qemu => qemu::command(workspace, task),
            Self::Node => node::command(workspace),
        }
    }

    /// Does the task within the workspace's limits. `who` names the code in messages.
    pub fn run(self, workspace: &Workspace, objects: &[&[u8]], task: &Task, who: &str) -> Result<Behaviour, Error> {
        let finished = workspace.run(self.command(workspace, objects, task)?, who)?;
        let data = read_result(workspace, who)?;
        match (finished.status.code(), data, task) {
            (Some(status), _, Task::Main) => Ok(Behaviour { data: Vec::new(), printed: finished.stdout, status }),
            (Some(0), Some(data), _) => Ok(Behaviour { data, printed: finished.stdout, status: 0 }),
            _ => Err(ended_early(&finished, who)),
        }
    }
}

fn ended_early(finished: &Finished, who: &str) -> Error {
    let early = if finished.status.code().is_some() { "did not return from run(): it " } else { "" };
    Error::Program(format!("{who} {early}{}", finished.failure()))
}

/// The task's data, if it got that far.
fn read_result(workspace: &Workspace, who: &str) -> Result<Option<Vec<u8>>, Error> {
    match workspace.read(RESULT_FILE)?.split_first() {
        Some((&DONE, data)) => Ok(Some(data.to_vec())),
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
    let object = crate::emit::loadable(program, workspace.limits)?;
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

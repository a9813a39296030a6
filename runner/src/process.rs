//! Runs child processes within limits, and turns the ways in which they can end into messages.

use std::cell::Cell;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Resource, Rlimit, Signal, kill_process_group, set_parent_process_death_signal, setrlimit};
use tempfile::TempDir;

use crate::error::Error;
use crate::limits::{Limits, size_text};
use crate::sandbox::{self, Profile};

/// A private folder and a deadline, which the child processes of one task share.
pub(crate) struct Workspace {
    folder: TempDir,
    pub limits: Limits,
    deadline: Cell<Instant>,
}

/// A child process that ended by itself.
pub(crate) struct Finished {
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

impl Workspace {
    pub fn new(limits: Limits) -> Result<Self, Error> {
        let folder = TempDir::with_prefix("lanewise-").map_err(Error::while_trying("make a temporary folder"))?;
        Ok(Self { folder, limits, deadline: Cell::new(Instant::now() + limits.time) })
    }

    /// For time that was spent waiting.
    pub fn extend_deadline(&self, by: Duration) {
        self.deadline.set(self.deadline.get() + by);
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf, Error> {
        let path = self.folder().join(name);
        fs::write(&path, bytes).map_err(Error::while_trying("write a temporary file"))?;
        Ok(path)
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>, Error> {
        fs::read(self.folder().join(name)).map_err(Error::while_trying("read a temporary file"))
    }

    /// A command that runs the program within the limits.
    pub fn confined(&self, profile: Profile, program: &Path) -> Command {
        sandbox::command(self.limits, self.folder(), profile, program)
    }

    /// Runs a compiler or the like in the folder, and gives what it printed. It must succeed.
    pub fn run_tool(&self, tool: &Path, args: &[&str]) -> Result<Vec<u8>, Error> {
        let name = tool.file_name().unwrap_or_default().to_string_lossy();
        let mut command = self.confined(Profile::Compiler, tool);
        command.args(args).current_dir(self.folder()).env("TMPDIR", self.folder());
        let finished = self.run(command, &name)?;
        if !finished.status.success() {
            return Err(Error::Program(format!("{name} {}", finished.failure())));
        }
        Ok(finished.stdout)
    }

    /// Runs the command until it ends or passes a limit. `who` is its name in messages.
    pub fn run(&self, mut command: Command, who: &str) -> Result<Finished, Error> {
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
        tie_to_parent(&mut command);
        let mut child = command.spawn().map_err(Error::while_trying(&format!("start {who}")))?;
        let outcome = self.watch(&mut child, who);
        if outcome.is_err() {
            // The child has not been waited for, so the group with its id is still its own.
            _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
            _ = child.wait();
        }
        outcome
    }

    fn watch(&self, child: &mut Child, who: &str) -> Result<Finished, Error> {
        let time_left = || {
            self.deadline.get().checked_duration_since(Instant::now()).ok_or_else(|| {
                Error::Program(format!("{who} was stopped at the time limit of {} s", self.limits.time.as_secs_f64()))
            })
        };
        let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
        let mut pipes = pipes.map(|pipe| pipe.map(fs::File::from));
        let mut printed = [Vec::new(), Vec::new()];
        while pipes.iter().any(Option::is_some) {
            read_some(&mut pipes, &mut printed, time_left()?).map_err(Error::while_trying("read a child's output"))?;
            if (printed[0].len() + printed[1].len()) as u64 > self.limits.output {
                let limit = size_text(self.limits.output);
                return Err(Error::Program(format!("{who} was stopped at the output limit of {limit}")));
            }
        }
        // A process may close its output and go on.
        let mut pause = Duration::from_micros(50);
        loop {
            if let Some(status) = child.try_wait().map_err(Error::while_trying("wait for a child"))? {
                let [stdout, stderr] = printed;
                return Ok(Finished { status, stdout, stderr });
            }
            thread::sleep(pause.min(time_left()?));
            pause = (2 * pause).min(Duration::from_millis(50));
        }
    }
}

/// Waits until a pipe has something, and reads it. A pipe at its end is closed.
fn read_some(pipes: &mut [Option<fs::File>; 2], printed: &mut [Vec<u8>; 2], patience: Duration) -> io::Result<()> {
    let mut polled: Vec<_> = pipes.iter().flatten().map(|pipe| PollFd::new(pipe, PollFlags::IN)).collect();
    match poll(&mut polled, Timespec::try_from(patience).ok().as_ref()) {
        Err(Errno::INTR) => return Ok(()),
        outcome => outcome?,
    };
    let ready: Vec<_> = polled.iter().map(|polled| !polled.revents().is_empty()).collect();
    let open = pipes.iter_mut().zip(printed).filter(|(pipe, _)| pipe.is_some());
    let mut buffer = [0; 1 << 16];
    for ((pipe, printed), is_ready) in open.zip(ready) {
        if let Some(file) = pipe.as_mut().filter(|_| is_ready) {
            match file.read(&mut buffer)? {
                0 => *pipe = None,
                count => printed.extend_from_slice(&buffer[..count]),
            }
        }
    }
    Ok(())
}

/// Makes the child die with the thread that starts it, and leave no core file.
pub(crate) fn tie_to_parent(command: &mut Command) {
    // SAFETY: between fork and exec, the closure makes two system calls and allocates nothing.
    unsafe {
        command.pre_exec(|| {
            _ = set_parent_process_death_signal(Some(Signal::KILL));
            _ = setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });
            Ok(())
        })
    };
}

impl Finished {
    /// How it ended, and the start of what it said: the rest of a sentence that opens with its name.
    pub fn failure(&self) -> String {
        let said = String::from_utf8_lossy(&self.stderr);
        let lines = said.lines().filter(|line| !line.starts_with("qemu: uncaught")).take(12);
        let printable = |line: &str| line.chars().filter(|c| !c.is_control()).take(300).collect::<String>();
        lines.fold(ending(self.status), |text, line| format!("{text}\n  {}", printable(line)))
    }
}

pub(crate) fn ending(status: ExitStatus) -> String {
    let Some(signal) = status.signal() else {
        return format!("exited with status {}", status.code().unwrap_or_default());
    };
    let cause = match signal {
        libc::SIGSEGV => "crashed: it used memory that is not its own, or overflowed its stack (SIGSEGV)",
        libc::SIGBUS => "crashed: it used memory that is not its own (SIGBUS)",
        libc::SIGFPE => "crashed: it divided an integer by zero, or the quotient overflowed (SIGFPE)",
        libc::SIGILL | libc::SIGTRAP => "crashed: it reached a trap, such as a division by zero or unreachable code",
        libc::SIGABRT => "aborted (SIGABRT)",
        libc::SIGXFSZ => "was stopped for writing too large a file",
        libc::SIGKILL => "was killed, perhaps for want of memory (SIGKILL)",
        _ => return format!("was ended by signal {signal}"),
    };
    cause.to_owned()
}

//! Runs the builds that the verifier asks for, each in a process of its own.

use compiler_core::{Behaviour, Build, Executor, Failure, Run};

use crate::exchange::Task;
use crate::host::Host;
use crate::process::Workspace;
use crate::workload::Workload;

/// What one set of made inputs may take where memory has no limit.
const MOST_INPUT_BYTES: u64 = 1 << 30;

pub(crate) struct Processes<'a> {
    pub workload: &'a Workload,
    pub workspace: &'a Workspace,
    pub host: Host,
    /// The builds that are timed beside the scalar and the vector one.
    pub others: Vec<Entrant>,
}

/// One build to time. Of those that share a name, the fastest is reported.
pub(crate) struct Entrant {
    pub name: &'static str,
    pub compiler: String,
    pub object: Vec<u8>,
}

impl Processes<'_> {
    pub fn enter(&mut self, entrant: Entrant) -> Build {
        self.others.push(entrant);
        Build::Other(self.others.len() - 1)
    }
}

impl Executor for Processes<'_> {
    fn run(&mut self, build: Build, run: &Run, who: &str) -> Result<Behaviour, Failure> {
        let object = match build {
            Build::Scalar => &self.workload.scalar,
            Build::Probe => &self.workload.probe,
            Build::Vector => &self.workload.vector,
            Build::Plain => &self.workload.plain,
            Build::Counted => &self.workload.counted,
            Build::Other(index) => &self.others[index].object,
        };
        self.host.run(self.workspace, &[object], &Task::Run(run.clone()), who)
    }

    fn most_input_bytes(&self) -> u64 {
        // To time them, a process holds two copies for each of two builds, and the one that it was given.
        self.workspace.limits.memory.map_or(MOST_INPUT_BYTES, |bytes| bytes / 8)
    }
}

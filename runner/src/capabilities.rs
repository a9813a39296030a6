//! What a machine can do for others.

use std::path::Path;
use std::time::Duration;

use compiler_core::{Run, Target};

use crate::error::Error;
use crate::exchange::Task;
use crate::host::Host;
use crate::limits::Limits;
use crate::measurement::Peer;
use crate::process::Workspace;
use crate::processor::{cpu_model, hardware_targets, vector_features};

/// The targets that a machine runs, and the compilers that it has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities {
    pub cpu: String,
    /// Its vector extensions, as the kernel names them.
    pub features: Vec<String>,
    /// The targets that its processor runs, the narrowest first.
    pub hardware: Vec<Target>,
    /// The targets that it runs under an emulator.
    pub emulated: Vec<Target>,
    pub peers: Vec<Peer>,
}

impl Capabilities {
    /// Tries the limits out. It fails if no code can run within them, and leaves out the tools that cannot.
    pub fn probe(limits: Limits) -> Result<Self, Error> {
        let nothing = Task::Run(Run::default());
        let workspace = Workspace::new(limits)?;
        Host::Native
            .run(&workspace, &[], &nothing, "a trial")
            .map_err(|error| Error::Machine(error.message().lines().last().unwrap_or_default().trim().to_owned()))?;
        let has_tools = !limits.sandbox || can_confine_tools();
        let emulates = |&target: &Target| has_tools && Host::of(target, &limits) == Ok(Host::Qemu);
        Ok(Self {
            cpu: cpu_model(),
            features: vector_features(),
            hardware: hardware_targets(),
            emulated: Target::ALL.iter().copied().filter(emulates).collect(),
            peers: Peer::ALL.iter().copied().filter(|peer| has_tools && peer.path().is_ok()).collect(),
        })
    }
}

/// Whether the sandbox can hold other programs than Lanewise, which takes Landlock as well as seccomp.
pub fn can_confine_tools() -> bool {
    let workspace = Workspace::new(Limits::hostile(Duration::from_secs(30), 1 << 30, 1 << 20));
    workspace.is_ok_and(|workspace| workspace.run_tool(Path::new("/bin/true"), &[]).is_ok())
}

//! Has the verifier run a program's builds on this machine, and reports its verdict.

use compiler_core::Verification;

use crate::error::Error;
use crate::executor::Processes;
use crate::host::Host;
use crate::limits::Limits;
use crate::measurement::Measurement;
use crate::process::Workspace;
use crate::processor::cpu_model;
use crate::workload::Workload;

impl Workload {
    /// Runs the scalar and the vector code, and fails unless they agree. Nothing is timed.
    pub fn check(&self, limits: Limits) -> Result<Measurement, Error> {
        let workspace = Workspace::new(limits)?;
        let (processes, verification) = self.verify(&workspace)?;
        Ok(self.measurement(processes.host, &verification))
    }

    pub(crate) fn verify<'a>(&'a self, workspace: &'a Workspace) -> Result<(Processes<'a>, Verification), Error> {
        let host = Host::of(self.target, &workspace.limits)?;
        let mut processes = Processes { workload: self, workspace, host, others: Vec::new() };
        let verification = self.verifier.verify(&mut processes)?;
        verification.failure.clone().map_or(Ok((processes, verification)), |failure| Err(Error::Program(failure)))
    }

    /// With nothing timed yet.
    pub(crate) fn measurement(&self, host: Host, verification: &Verification) -> Measurement {
        Measurement {
            target: self.target,
            backend: self.backend,
            compiler: self.compiler.clone(),
            cpu: match host {
                Host::Native => cpu_model(),
                Host::Qemu => format!("qemu on {}", cpu_model()),
                Host::Node => format!("Node.js on {}", cpu_model()),
            },
            emulated: host == Host::Qemu,
            verified: verification.is_verified,
            not_run: verification.gaps.clone(),
            tolerance: verification.tolerance,
            reordered: verification.reordered,
            largest_error: verification.largest_error,
            inputs: verification.inputs.clone(),
            speedup: None,
            not_timed: None,
            contenders: Vec::new(),
            tuning: Vec::new(),
            estimate: None,
            warnings: [&self.warnings[..], &verification.warnings].concat(),
        }
    }
}

//! Runs builds of a program, each in a process of its own, and holds them to the scalar build's behaviour.

use compiler_core::{Entry, Harness};

use crate::host::{Behaviour, Host, Task};
use crate::process::Workspace;
use crate::{Error, Limits, Measurement, Workload, machine};

/// What the scalar build does.
pub(crate) struct Reference<'a> {
    workspace: &'a Workspace,
    pub host: Host,
    task: Task,
    expected: Behaviour,
}

impl Workload {
    /// Runs the scalar and the vector code, and fails unless they agree. Nothing is timed.
    pub fn check(&self, limits: Limits) -> Result<Measurement, Error> {
        Ok(self.verify(&Workspace::new(limits)?)?.1)
    }

    pub(crate) fn verify<'a>(&self, workspace: &'a Workspace) -> Result<(Reference<'a>, Measurement), Error> {
        let harness = &self.harness;
        let host = Host::of(self.target, &workspace.limits)?;
        let globals = harness.outputs.iter().map(|output| (output.symbol.clone(), output.bytes)).collect();
        let task = match harness.entry {
            Entry::Run { has_setup } => Task::Outputs { has_setup, globals },
            _ => Task::Main,
        };
        let expected = host.run(workspace, &[&self.scalar], &task, "the scalar code").map_err(|error| {
            let (Error::Program(message), Some(inputs)) = (&error, &harness.inputs) else { return error };
            Error::Program(format!(
                "{message}\nIts inputs were made up: {inputs}.\nAdd setup() and run() to choose them."
            ))
        })?;
        let reference = Reference { workspace, host, task, expected };
        let largest_error = reference.verify(harness, &self.vector, "the vector code")?;
        let cpu = match host {
            Host::Native => machine::cpu_model(),
            Host::Qemu => format!("qemu on {}", machine::cpu_model()),
            Host::Node => format!("Node.js on {}", machine::cpu_model()),
        };
        let measurement = Measurement {
            target: self.target,
            backend: self.backend,
            compiler: self.compiler.clone(),
            cpu,
            emulated: host == Host::Qemu,
            verified: true,
            tolerance: harness.tolerance,
            largest_error,
            inputs: harness.inputs.clone(),
            speedup: None,
            contenders: Vec::new(),
            tuning: Vec::new(),
            estimate: None,
            warnings: self.warnings.clone(),
        };
        Ok((reference, measurement))
    }
}

impl Reference<'_> {
    /// Runs the object, and gives the largest error in its floats.
    pub fn verify(&self, harness: &Harness, object: &[u8], who: &str) -> Result<f64, Error> {
        let (expected, actual) = (&self.expected, self.host.run(self.workspace, &[object], &self.task, who)?);
        let compared = harness.compare(&expected.data, &actual.data).and_then(|error| {
            compare_printed(&expected.printed, &actual.printed)?;
            match actual.status == expected.status {
                true => Ok(error),
                false => Err(format!("its exit status is {}, and should be {}", actual.status, expected.status)),
            }
        });
        compared.map_err(|difference| Error::Mismatch(format!("{who} differs from the scalar code: {difference}")))
    }
}

fn compare_printed(expected: &[u8], actual: &[u8]) -> Result<(), String> {
    if expected == actual {
        return Ok(());
    }
    let same = expected.iter().zip(actual).take_while(|(a, b)| a == b).count();
    let line = expected[..same].iter().filter(|&&byte| byte == b'\n').count();
    let excerpt = |printed: &[u8]| {
        let text = printed.split(|&byte| byte == b'\n').nth(line).unwrap_or_default();
        String::from_utf8_lossy(&text[..text.len().min(200)]).into_owned()
    };
    Err(format!("line {} of its output is {:?}, and should be {:?}", line + 1, excerpt(actual), excerpt(expected)))
}

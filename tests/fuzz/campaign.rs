//! Checks kernels in batches, each in a child process, and traces a failure to one kernel.
//!
//! A batch is one C file, since starting gcc and clang costs more than compiling a kernel does. It has one target,
//! back end and width; these change from batch to batch.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;
use std::slice::from_ref;

use compiler_core::{Backend, Target};
use lanewise_tests::output_of;

use crate::check::Setting;
use crate::program::{self, Kernel};
use crate::{generate, shrink};

pub const BATCH: u64 = 32;

/// How often each remark of the checker was made.
pub type Tally = BTreeMap<String, u64>;

pub struct Failure {
    pub phase: String,
    pub message: String,
}

impl Failure {
    /// What stays the same while a kernel shrinks: the phase, and the message without its names and numbers.
    pub fn kind(&self) -> String {
        let first_line = self.message.lines().next().unwrap_or_default();
        let unquoted: String = first_line.split('`').step_by(2).collect();
        let words = unquoted.split_whitespace().filter(|word| word.starts_with(char::is_alphabetic)).take(14);
        format!("{}: {}", self.phase, words.collect::<Vec<_>>().join(" ").replace(|c: char| c.is_ascii_digit(), ""))
    }
}

/// The back ends take turns, the quick ones more often. A target that this machine cannot run gives way to its own.
/// Every third batch has random plans, if not all are to.
pub fn setting_of(batch: u64, only_random_plans: bool) -> Setting {
    use {Backend::*, Target::*};
    const TURNS: [(Target, Backend); 11] = [
        (X86Sse4, Cranelift),
        (X86Avx2, Llvm),
        (WasmSimd128, Cranelift),
        (Aarch64Neon, Cranelift),
        (X86Avx512, Llvm),
        (X86Avx2, Cranelift),
        (Aarch64Neon, Llvm),
        (WasmSimd128, Cranelift),
        (X86Avx512, Cranelift),
        (X86Sse4, Llvm),
        (Aarch64Neon, Cranelift),
    ];
    const WIDTHS: [u32; 16] = [0, 0, 0, 0, 4, 0, 2, 8, 0, 4, 0, 16, 0, 0, 8, 0];
    let (target, backend) = TURNS[batch as usize % TURNS.len()];
    let native = runner::native_target();
    let runs_here = target >= Aarch64Neon || (target <= native && native != Aarch64Neon);
    let width = if batch % 47 == 46 { 64 } else { WIDTHS[batch as usize % WIDTHS.len()] };
    let has_random_plans = only_random_plans || batch % 3 == 1;
    Setting {
        target: if runs_here { target } else { native },
        backend,
        width: (width > 0 && !has_random_plans).then_some(width),
        plans: has_random_plans.then_some(batch),
        sanitize: false,
    }
}

pub struct Batch {
    pub kernels: Vec<Kernel>,
    pub setting: Setting,
}

impl Batch {
    pub fn new(seeds: Range<u64>, setting: Setting) -> Self {
        Self { kernels: seeds.map(generate::kernel).collect(), setting }
    }

    pub fn check(&self, phases: &[String]) -> Result<Tally, Failure> {
        const KERNELS_AS_C: usize = 3;
        let tally = self.check_part(&self.kernels, phases)?;
        if phases.is_empty() {
            self.check_part(
                &self.kernels[..self.kernels.len().min(KERNELS_AS_C)],
                &[crate::check::C_PHASE.to_owned()],
            )?;
        }
        Ok(tally)
    }

    /// Keeps the first kernel that fails by itself, or all that are left when no half does.
    pub fn narrow(&mut self, mut failure: Failure) -> Failure {
        while self.kernels.len() > 1 {
            let (first, second) = self.kernels.split_at(self.kernels.len() / 2);
            let fails = |half: &[Kernel]| Some((half.to_vec(), self.check_part(half, from_ref(&failure.phase)).err()?));
            let Some(failing) = fails(first).or_else(|| fails(second)) else { break };
            (self.kernels, failure) = failing;
        }
        failure
    }

    pub fn shrink(&mut self, failure: Failure) -> Failure {
        for at in 0..self.kernels.len() {
            self.kernels[at].code = shrink::shrink(self.kernels[at].code.clone(), |code| {
                let mut kernels = self.kernels.clone();
                kernels[at].code = code.clone();
                self.check_part(&kernels, from_ref(&failure.phase)).is_err_and(|new| new.kind() == failure.kind())
            });
        }
        self.check_part(&self.kernels, from_ref(&failure.phase)).err().unwrap_or(failure)
    }

    /// Writes a file that `fuzz check` replays, and that can be moved to `tests/regressions/`.
    pub fn save(&self, folder: &std::path::Path) -> std::io::Result<PathBuf> {
        let path = folder.join(format!("{}.c", program::name(self.kernels[0].seed)));
        fs::create_dir_all(folder)?;
        fs::write(
            &path,
            format!("// fuzz check {}\n{}", self.setting.arguments().join(" "), program::source(&self.kernels)),
        )?;
        Ok(path)
    }

    fn check_part(&self, kernels: &[Kernel], phases: &[String]) -> Result<Tally, Failure> {
        let file = tempfile::Builder::new().suffix(".c").tempfile().expect("a temporary file can be made");
        fs::write(&file, program::source(kernels)).expect("a temporary file can be written");
        let mut child = Command::new(std::env::current_exe().expect("the fuzzer can find itself"));
        child.arg("check").args(self.setting.arguments()).args(phases.iter().map(|phase| format!("--only={phase}")));
        let output = output_of(child.arg(file.path()));

        let (mut phase, mut tally) = (String::new(), Tally::new());
        for line in String::from_utf8_lossy(&output.stdout).lines() {
            match line.strip_prefix("phase ") {
                Some(started) => phase = started.to_owned(),
                None => *tally.entry(line.to_owned()).or_default() += 1,
            }
        }
        let message =
            format!("{}\n{}", String::from_utf8_lossy(&output.stderr).trim(), output.status).trim().to_owned();
        if output.status.success() { Ok(tally) } else { Err(Failure { phase, message }) }
    }
}

//! Times a program's builds against each other, once each has been verified.

use std::fs::{File, TryLockError};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use compiler_core::{Entry, Language};

use crate::host::{Host, Task, Timing};
use crate::process::Workspace;
use crate::verify::Reference;
use crate::{Contender, Error, Interval, Limits, Measurement, Peer, Stage, Workload, estimate, peers, statistics};

/// A confidence interval wider than this share of its median is called noisy.
const NOISY: f64 = 0.1;
/// Two builds of the same code can differ by less than this, through their alignment alone.
const SLOWER: f64 = 0.9;

const LOCK_FILE: &str = "/tmp/lanewise-timing.lock";
const LONGEST_WAIT: Duration = Duration::from_secs(120);

/// The other compilers to time.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Against {
    pub peers: Vec<Peer>,
    /// Where they find included files.
    pub include_folders: Vec<PathBuf>,
}

/// One build to time. Of those that share a name, the fastest is reported.
pub(crate) struct Build {
    pub name: &'static str,
    pub compiler: String,
    pub object: Vec<u8>,
}

impl Workload {
    /// Verifies the vector code, and then times it. Emulated code gets an estimate instead.
    pub fn bench(&self, against: &Against, limits: Limits, progress: &dyn Fn(Stage)) -> Result<Measurement, Error> {
        let is_main = self.harness.entry == Entry::Main;
        // A `main` in C may leave state behind, or exit. In Haskell it does the same each time that it is called.
        if is_main && self.language != Language::Haskell {
            let advice = "move the work into `void run(void)`, and keep the results in globals named out_*";
            return Err(Error::Program(format!("main() is not timed: {advice}")));
        }
        let workspace = Workspace::new(limits)?;
        progress(Stage::Verifying);
        let (reference, mut measurement) = self.verify(&workspace)?;
        if reference.host != Host::Native && !against.peers.is_empty() {
            measurement.warnings.push("other compilers are timed only on the target's own processor".to_owned());
        }
        if reference.host == Host::Qemu {
            if !self.subjects.is_empty() {
                measurement.warnings.push("emulated code is not tuned".to_owned());
            }
            progress(Stage::Estimating);
            match estimate::hot_loop(&workspace, &self.vector) {
                Ok(estimate) => measurement.estimate = Some(estimate),
                Err(error) => measurement.warnings.push(format!("there is no estimate: {error}")),
            }
            return Ok(measurement);
        }

        let own = |name, object: &Vec<u8>| Build { name, compiler: self.compiler.clone(), object: object.clone() };
        let mut builds = vec![own("scalar", &self.scalar), own("lanewise", &self.vector)];
        for &peer in against.peers.iter().filter(|_| reference.host == Host::Native) {
            progress(Stage::Comparing);
            match peers::verified_builds(peer, self, against, &workspace, &reference) {
                Ok(verified) => builds.extend(verified),
                Err(error) => measurement.warnings.push(format!("{} is left out: {error}", peer.name())),
            }
        }

        let contenders = builds.len();
        builds.extend(self.verified_alternatives(&reference)?);

        progress(Stage::Timing);
        let timing = Timing {
            is_main,
            has_setup: self.harness.entry == Entry::Run { has_setup: true },
            refill: self.harness.inputs.is_some(),
            sample_seconds: 0.002,
            total_seconds: 1.5 + 0.2 * (builds.len() - contenders) as f64,
            fewest_rounds: statistics::FEWEST_SAMPLES,
            most_rounds: 51,
        };
        let waiting = Instant::now();
        let turn = wait_for_turn();
        workspace.extend_deadline(waiting.elapsed());
        if turn.is_none() {
            measurement.warnings.push(format!("{LOCK_FILE} was not free, so other code may have been timed at once"));
        }
        let rounds = time(&workspace, &reference, &builds, timing)?;
        measurement.contenders = summarize(&builds[..contenders], &rounds);
        measurement.tuning = self.rank(&rounds);
        measurement.speedup = Some(measurement.contenders[1].speedup.median);
        measurement.warnings.extend(noise(&measurement.contenders));
        if measurement.contenders[1].speedup.high < SLOWER && measurement.tuning.is_empty() {
            let advice = "tuning (--tune) tries other widths and plans";
            measurement.warnings.push(format!("the vector code is slower than the scalar code: {advice}"));
        }
        Ok(measurement)
    }
}

/// For each round, each build's seconds per call.
fn time(
    workspace: &Workspace,
    reference: &Reference,
    builds: &[Build],
    timing: Timing,
) -> Result<Vec<Vec<f64>>, Error> {
    let objects: Vec<_> = builds.iter().map(|build| &build.object[..]).collect();
    let data = reference.host.run(workspace, &objects, &Task::Time(timing), "the timed code")?.data;
    let samples: Vec<_> = data.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    let rounds: Vec<_> = samples.chunks_exact(builds.len()).map(<[f64]>::to_vec).collect();
    let plausible = samples.iter().all(|seconds| (1e-12..1e6).contains(seconds));
    if !plausible || !(timing.fewest_rounds..=timing.most_rounds).contains(&rounds.len()) {
        return Err(Error::Program("the timed code overwrote its timings".to_owned()));
    }
    Ok(rounds)
}

/// Holds a lock that every Lanewise on this machine takes before it times anything. The wait is bounded, since the
/// holder may have been suspended.
fn wait_for_turn() -> Option<File> {
    _ = File::create_new(LOCK_FILE);
    let file = File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(LOCK_FILE).ok()?;
    let end = Instant::now() + LONGEST_WAIT;
    loop {
        match file.try_lock() {
            Ok(()) => return Some(file),
            Err(TryLockError::WouldBlock) if Instant::now() < end => thread::sleep(Duration::from_millis(20)),
            Err(_) => return None,
        }
    }
}

fn summarize(builds: &[Build], rounds: &[Vec<f64>]) -> Vec<Contender> {
    let mut contenders: Vec<Contender> = Vec::new();
    for (index, build) in builds.iter().enumerate() {
        let contender = Contender {
            name: build.name.to_owned(),
            compiler: build.compiler.clone(),
            seconds: statistics::median(rounds.iter().map(|round| round[index])),
            speedup: statistics::median(rounds.iter().map(|round| round[0] / round[index])),
            rounds: rounds.len(),
        };
        match contenders.last_mut().filter(|last| last.name == contender.name) {
            Some(last) if contender.seconds.median < last.seconds.median => *last = contender,
            Some(_) => {}
            None => contenders.push(contender),
        }
    }
    contenders
}

fn noise(contenders: &[Contender]) -> Option<String> {
    let spread = |interval: Interval| (interval.high - interval.low) / interval.median;
    let widest = contenders.iter().map(|it| spread(it.speedup).max(spread(it.seconds))).fold(0.0, f64::max);
    (widest > NOISY).then(|| format!("the run was noisy: an interval spans {:.0}% of its median", 100.0 * widest))
}

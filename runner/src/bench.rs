//! Times a program's builds against each other, once each has been verified.

use std::fs::{File, TryLockError};
use std::os::unix::fs::OpenOptionsExt;
use std::thread;
use std::time::{Duration, Instant};

use compiler_core::{Entry, Language, Refresh, Timed};

use crate::error::Error;
use crate::exchange::{Task, Timing};
use crate::executor::Entrant;
use crate::host::Host;
use crate::limits::Limits;
use crate::measurement::{Contender, Interval, Measurement, Stage};
use crate::peers::{self, Against};
use crate::process::Workspace;
use crate::workload::Workload;
use crate::{estimate, statistics};

/// A confidence interval wider than this share of its median is called noisy.
const NOISY: f64 = 0.1;
/// Two builds of the same code can differ by less than this, through their alignment alone.
const SLOWER: f64 = 0.9;

const LOCK_FILE: &str = "/tmp/lanewise-timing.lock";
const LONGEST_WAIT: Duration = Duration::from_secs(120);

impl Workload {
    /// Verifies the vector code, and then times it. Emulated code gets an estimate instead.
    pub fn bench(&self, against: &Against, limits: Limits, progress: &dyn Fn(Stage)) -> Result<Measurement, Error> {
        // A `main` in C may leave state behind, or exit. In Haskell it does the same each time that it is called.
        if self.verifier.harness().entry == Entry::Main && self.language != Language::Haskell {
            let advice = "move the work into `void run(void)`, and keep the results in globals named out_*";
            return Err(Error::Program(format!("main() is not timed: {advice}")));
        }
        let workspace = Workspace::new(limits)?;
        progress(Stage::Verifying);
        let (mut processes, mut verification) = self.verify(&workspace)?;
        let host = processes.host;
        let timed = (host != Host::Qemu).then(|| self.verifier.timed(&mut verification, &mut processes)).transpose()?;
        let mut measurement = self.measurement(host, &verification);
        if host != Host::Native && !against.peers.is_empty() {
            measurement.warnings.push("other compilers are timed only on the target's own processor".to_owned());
        }
        let timed = match timed {
            Some(Ok(timed)) => timed,
            Some(Err(reason)) => return Ok(Measurement { not_timed: Some(reason), ..measurement }),
            None => {
                progress(Stage::Estimating);
                return Ok(self.estimate(&workspace, measurement));
            }
        };

        for &peer in against.peers.iter().filter(|_| host == Host::Native) {
            progress(Stage::Comparing);
            if let Err(error) = peers::enter(peer, against, &mut processes, &mut verification) {
                measurement.warnings.push(format!("{} is left out: {error}", peer.name()));
            }
        }
        let peers = processes.others.len();
        self.enter_alternatives(&mut processes, &mut verification)?;
        let timing = timing(timed, processes.others.len() - peers);
        let own = |name, object: &Vec<u8>| Entrant { name, compiler: self.compiler.clone(), object: object.clone() };
        let mut builds = vec![own("scalar", &self.scalar), own("lanewise", &self.vector)];
        let contenders = builds.len() + peers;
        builds.extend(processes.others);

        progress(Stage::Timing);
        let waiting = Instant::now();
        let turn = wait_for_turn();
        workspace.extend_deadline(waiting.elapsed());
        if turn.is_none() {
            measurement.warnings.push(format!("{LOCK_FILE} was not free, so other code may have been timed at once"));
        }
        let rounds = time(&workspace, host, &builds, timing)?;
        measurement.contenders = summarize(&builds[..contenders], &rounds);
        measurement.tuning = self.rank(&verification, &rounds);
        measurement.speedup = Some(measurement.contenders[1].speedup.median);
        measurement.warnings.extend(noise(&measurement.contenders));
        if measurement.contenders[1].speedup.high < SLOWER && measurement.tuning.is_empty() {
            let advice = "tuning (--tune) tries other widths and plans";
            measurement.warnings.push(format!("the vector code is slower than the scalar code: {advice}"));
        }
        Ok(measurement)
    }

    fn estimate(&self, workspace: &Workspace, mut measurement: Measurement) -> Measurement {
        if !self.subjects.is_empty() {
            measurement.warnings.push("emulated code is not tuned".to_owned());
        }
        match estimate::hot_loop(workspace, &self.vector) {
            Ok(estimate) => measurement.estimate = Some(estimate),
            Err(error) => measurement.warnings.push(format!("there is no estimate: {error}")),
        }
        measurement
    }
}

fn timing(timed: Timed, alternatives: usize) -> Timing {
    let may_leak = matches!(timed.refresh, Refresh::Call { may_leak: true, .. });
    Timing {
        timed,
        sample_seconds: 0.002,
        refreshed_seconds: 0.01,
        most_refreshed_calls: if may_leak { 1 } else { 1000 },
        total_seconds: 1.5 + 0.2 * alternatives as f64,
        fewest_rounds: statistics::FEWEST_SAMPLES,
        most_rounds: if may_leak { 15 } else { 51 },
    }
}

/// For each round, each build's seconds per call.
fn time(workspace: &Workspace, host: Host, builds: &[Entrant], timing: Timing) -> Result<Vec<Vec<f64>>, Error> {
    let objects: Vec<_> = builds.iter().map(|build| &build.object[..]).collect();
    let expected_rounds = timing.fewest_rounds..=timing.most_rounds;
    let data = host.run(workspace, &objects, &Task::Time(timing), "the timed code")?.data;
    let samples: Vec<_> = data.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    let rounds: Vec<_> = samples.chunks_exact(builds.len()).map(<[f64]>::to_vec).collect();
    let plausible = samples.iter().all(|seconds| (1e-12..1e6).contains(seconds));
    if !plausible || !expected_rounds.contains(&rounds.len()) {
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

fn summarize(builds: &[Entrant], rounds: &[Vec<f64>]) -> Vec<Contender> {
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

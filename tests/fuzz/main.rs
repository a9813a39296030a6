//! The differential fuzzer: random kernels must compute the same under gcc, in the interpreter after every pass, and
//! on each back end.

mod campaign;
mod check;
mod generate;
mod program;
mod shrink;
mod tree;

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use campaign::{BATCH, Batch, Tally};
use check::Setting;
use clap::Parser;

/// Checks random kernels. Each has a seed, and the seed decides its target, back end and width too.
#[derive(Parser)]
#[command(name = "fuzz", args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// The first kernel's seed [default: from the clock]
    #[arg(long)]
    seed: Option<u64>,
    /// How many kernels to check [default: no end]
    #[arg(long)]
    kernels: Option<u64>,
    /// Starts no batch after this time
    #[arg(long)]
    seconds: Option<u64>,
    /// How many batches to check at once [default: one for each core]
    #[arg(long)]
    jobs: Option<usize>,
    /// Goes on after a failure. Only the first of each kind is shrunk
    #[arg(long)]
    keep_going: bool,
    /// Runs only these phases: `compile`, a pass, `oblivious`, `back-end`, `c` or `gcc`
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// Picks every plan by chance among the legal ones, and not only those of every third batch
    #[arg(long)]
    random_plans: bool,
    /// Saves failing kernels as they are
    #[arg(long)]
    no_shrink: bool,
    /// Builds gcc's programs with its sanitizers, which proves the kernels well defined
    #[arg(long)]
    sanitize: bool,
    /// Where failing kernels are saved
    #[arg(long, default_value_os_t = lanewise_tests::repository("target/fuzz"))]
    out: PathBuf,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Checks one file, which defines `unsigned long long check(void)`
    Check {
        file: PathBuf,
        #[command(flatten)]
        setting: Setting,
        /// Runs only these phases: `compile`, a pass, `oblivious`, `back-end`, `c` or `gcc`
        #[arg(long, value_delimiter = ',')]
        only: Vec<String>,
        /// Writes the IR after each pass into this folder
        #[arg(long)]
        dump: Option<PathBuf>,
    },
    /// Prints the kernel that has this seed
    Show { seed: u64 },
}

const CHECK_TIMEOUT: Duration = Duration::from_secs(120);

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command {
        None => fuzz(&arguments),
        Some(Command::Check { file, setting, only, dump }) => {
            with_timeout(move || check::check(&file, &setting, &only, dump.as_deref()))
        }
        Some(Command::Show { seed }) => {
            print!("{}", program::source(&[generate::kernel(seed)]));
            Ok(())
        }
    };
    outcome.map_err(|message| eprintln!("{message}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn with_timeout(work: impl FnOnce() -> Result<(), String> + Send + 'static) -> Result<(), String> {
    std::panic::set_hook(Box::new(|panic| eprintln!("{}", panic.to_string().replacen('\n', " ", 1))));
    let (sender, receiver) = std::sync::mpsc::channel();
    let worker = thread::Builder::new().stack_size(runner::COMPILER_STACK_BYTES).spawn(move || sender.send(work()));
    worker.map_err(|error| error.to_string())?;
    receiver.recv_timeout(CHECK_TIMEOUT).map_err(|error| format!("the check did not finish: {error}"))?
}

#[derive(Default)]
struct Progress {
    passed: u64,
    failed_batches: u64,
    kinds_of_failure: HashSet<String>,
    tally: Tally,
}

fn fuzz(arguments: &Arguments) -> Result<(), String> {
    let clock = || SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() * 1000 * BATCH;
    let first = arguments.seed.unwrap_or_else(clock);
    let end = first.saturating_add(arguments.kernels.unwrap_or(u64::MAX));
    println!("Checking kernels from seed {first}");
    let (started, next_batch, progress) = (Instant::now(), AtomicU64::new(first / BATCH), Mutex::default());
    let work = || loop {
        let number = next_batch.fetch_add(1, Ordering::Relaxed);
        let seeds = first.max(number.saturating_mul(BATCH))..end.min((number + 1).saturating_mul(BATCH));
        let out_of_time = arguments.seconds.is_some_and(|seconds| started.elapsed().as_secs() >= seconds);
        let failed = lock(&progress).failed_batches > 0;
        if seeds.is_empty() || out_of_time || (failed && !arguments.keep_going) {
            break;
        }
        let setting = Setting { sanitize: arguments.sanitize, ..campaign::setting_of(number, arguments.random_plans) };
        run_batch(Batch::new(seeds, setting), arguments, &progress);
    };
    let jobs = arguments.jobs.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from));
    thread::scope(|scope| (0..jobs).for_each(|_| _ = scope.spawn(work)));

    let progress = lock(&progress);
    println!("{} kernels passed in {:.0?}", progress.passed, started.elapsed());
    progress.tally.iter().for_each(|(remark, count)| println!("{count:8} {remark}"));
    if progress.failed_batches == 0 { Ok(()) } else { Err(format!("{} batches failed", progress.failed_batches)) }
}

fn run_batch(mut batch: Batch, arguments: &Arguments, progress: &Mutex<Progress>) {
    let failure = match batch.check(&arguments.only) {
        Ok(tally) => return lock(progress).add(batch.kernels.len() as u64, tally),
        Err(failure) => failure,
    };
    lock(progress).failed_batches += 1;
    let mut failure = batch.narrow(failure);
    let is_new = lock(progress).kinds_of_failure.insert(failure.kind());
    if is_new && !arguments.no_shrink {
        failure = batch.shrink(failure);
    }
    let saved = batch
        .save(&arguments.out)
        .map_or_else(|error| format!("not saved: {error}"), |path| path.display().to_string());
    let (seed, setting) = (batch.kernels[0].seed, batch.setting.arguments().join(" "));
    println!("FAILED: kernel {seed} in phase `{}`, with {setting}\n{}\n{saved}\n", failure.phase, failure.message);
}

impl Progress {
    fn add(&mut self, kernels: u64, tally: Tally) {
        if (self.passed + kernels) / 1000 > self.passed / 1000 {
            println!("{} kernels so far", self.passed + kernels);
        }
        self.passed += kernels;
        tally.into_iter().for_each(|(remark, count)| *self.tally.entry(remark).or_default() += count);
    }
}

fn lock(progress: &Mutex<Progress>) -> std::sync::MutexGuard<'_, Progress> {
    progress.lock().expect("no job panics")
}

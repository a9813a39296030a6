//! Compiles users' text in a bounded pool of child processes, behind a bounded cache.
//!
//! A thread could contain neither a stack overflow nor a hang. A process that fails is killed and replaced, and only
//! its one request suffers.

pub mod child;

use std::os::unix::process::CommandExt;
use std::process::Stdio;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use runner::{Limits, size_text};
use sha2::{Digest, Sha256};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStdin, ChildStdout};
use tokio::sync::Semaphore;

use self::child::{ANSWER, Order};
use crate::metrics::Metrics;
use crate::problem::Problem;
use crate::settings::ServiceLimits;

const LARGEST_REPLY: u64 = 64 << 20;
/// A process is replaced after so much work, which gives back whatever memory it has kept.
const WORKING_LIFE: Duration = Duration::from_secs(5);

pub struct Compilers {
    limits: Limits,
    /// One permit for each compile that runs or waits.
    admitted: Semaphore,
    running: Semaphore,
    idle: Mutex<Vec<Process>>,
    cache: Cache<[u8; 32], Bytes, BySize>,
}

#[derive(Clone)]
struct BySize;

impl Weighter<[u8; 32], Bytes> for BySize {
    fn weight(&self, _: &[u8; 32], answer: &Bytes) -> u64 {
        answer.len() as u64 + 128
    }
}

impl Compilers {
    pub fn new(settings: &ServiceLimits) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let size = settings.compilers.map_or(cores, |count| count as usize);
        let mut limits = settings.for_compiles();
        // Here clang reads only what Lanewise wrote, so it may run where it cannot be confined.
        limits.sandbox = runner::can_confine_tools();
        Self {
            limits,
            admitted: Semaphore::new(size + usize::from(settings.compile_queue)),
            running: Semaphore::new(size),
            idle: Mutex::default(),
            cache: Cache::with_weighter(1024, settings.cache_mib << 20, BySize),
        }
    }

    /// The answer, as JSON.
    pub async fn run(&self, order: &Order, metrics: &Metrics) -> Result<Bytes, Problem> {
        let mut line = serde_json::to_vec(order).map_err(Problem::internal)?;
        line.push(b'\n');
        let key: [u8; 32] = Sha256::digest(&line).into();
        if let Some(answer) = self.cache.get(&key) {
            metrics.count_compile("cached");
            return Ok(answer);
        }
        let Ok(_admitted) = self.admitted.try_acquire() else {
            metrics.count_compile("turned_away");
            return Err(Problem::busy("the queue of compiles is full", Duration::from_secs(1)));
        };
        let _running = self.running.acquire().await.map_err(Problem::internal)?;
        let answer = self.ask_a_process(&line).await;
        metrics.count_compile(if answer.is_ok() { "compiled" } else { "failed" });
        answer.inspect(|answer| self.cache.insert(key, answer.clone()))
    }

    async fn ask_a_process(&self, line: &[u8]) -> Result<Bytes, Problem> {
        let mut process = self.take_process().map_err(Problem::internal)?;
        let start = Instant::now();
        // The child stops clang at the limit itself, and needs a moment to clear up after it.
        let reply = tokio::time::timeout(self.limits.time + Duration::from_millis(200), process.ask(line)).await;
        let reply = reply.map_err(|_| {
            Problem::unprocessable(format!(
                "the compile was stopped at the time limit of {} s",
                self.limits.time.as_secs()
            ))
        })?;
        let Some((&tag, text)) = reply.strip_suffix(b"\n").and_then(<[u8]>::split_first) else {
            return Err(self.explain_failure(process, reply.len() as u64).await);
        };
        process.worked += start.elapsed();
        if process.worked < WORKING_LIFE {
            self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(process);
        }
        if tag == ANSWER {
            return Ok(Bytes::copy_from_slice(text));
        }
        Err(Problem::unprocessable(serde_json::from_slice::<String>(text).map_err(Problem::internal)?))
    }

    fn take_process(&self) -> std::io::Result<Process> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        idle.retain_mut(|process| matches!(process.child.try_wait(), Ok(None)));
        idle.pop().map_or_else(|| Process::start(self.limits), Ok)
    }

    async fn explain_failure(&self, mut process: Process, replied: u64) -> Problem {
        if replied == LARGEST_REPLY {
            return Problem::unprocessable(format!("the output is over the limit of {}", size_text(LARGEST_REPLY)));
        }
        match process.child.wait().await {
            // Rust aborts when it is refused memory or stack.
            Ok(status) if status.code().is_none() => {
                let limit = size_text(self.limits.memory.unwrap_or_default());
                Problem::unprocessable(format!("the compile ran out of stack or memory; the limit is {limit}"))
            }
            ending => Problem::internal(format!("the compiler failed: {ending:?}")),
        }
    }
}

/// It is killed when dropped, as it is when the client hangs up in mid-compile.
struct Process {
    child: Child,
    orders: ChildStdin,
    replies: BufReader<ChildStdout>,
    worked: Duration,
}

impl Process {
    fn start(limits: Limits) -> std::io::Result<Self> {
        let mut command = runner::child::command(child::ROLE);
        // It keeps out of the terminal's process group, so that Ctrl-C lets it finish.
        command.arg(serde_json::to_string(&limits)?).stdin(Stdio::piped()).stdout(Stdio::piped()).process_group(0);
        let kept = ["PATH", "TMPDIR", "LANEWISE_CLANG", "LANEWISE_EXECUTABLE", "RUST_BACKTRACE"];
        command.env_clear().envs(kept.into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
        let mut child = tokio::process::Command::from(command).kill_on_drop(true).spawn()?;
        let (orders, replies) = child.stdin.take().zip(child.stdout.take()).ok_or(std::io::ErrorKind::BrokenPipe)?;
        Ok(Self { child, orders, replies: BufReader::with_capacity(1 << 16, replies), worked: Duration::ZERO })
    }

    /// The reply lacks its line end if the process failed.
    async fn ask(&mut self, line: &[u8]) -> Vec<u8> {
        let mut reply = Vec::new();
        if self.orders.write_all(line).await.is_ok() {
            _ = (&mut self.replies).take(LARGEST_REPLY).read_until(b'\n', &mut reply).await;
        }
        reply
    }
}

//! The worker: pulls jobs from a server over HTTP, and runs them one at a time in the sandbox.

pub mod protocol;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use runner::{Against, Capabilities, Limits, Stage, Workload};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::task::JoinHandle;

use self::protocol::{Assignment, Identity, Outcome};
use crate::http::{Connection, Failure};
use crate::settings::CommonSettings;
use crate::shutdown::Signals;
use crate::store::Id;
use crate::{WorkerSettings, logging, model};

const RETRY_PAUSE: Duration = Duration::from_millis(500);
/// How long a job's calls are tried while the server is away.
const SERVER_PATIENCE: Duration = Duration::from_secs(60);

/// Works until SIGINT or SIGTERM, or until the server turns the worker away.
pub fn work(settings: WorkerSettings) -> Result<(), String> {
    logging::start(settings.common.log_format);
    let worker = Worker::new(&settings.server, &settings.token, settings.name.as_deref(), &settings.common)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|error| format!("cannot start threads: {error}"))?;
    let outcome = runtime.block_on(async {
        let mut signals = Signals::new()?;
        let mut running = worker.start();
        let ended = tokio::select! {
            ended = &mut running.thread => ended,
            () = signals.next() => tokio::select! {
                ended = running.stop() => ended,
                () = signals.next() => return Ok(()),
            },
        };
        ended.map_err(|error| error.to_string())?
    });
    runtime.shutdown_background();
    outcome
}

pub struct Worker {
    server: Connection,
    identity: Identity,
}

pub struct Running {
    stopping: Arc<AtomicBool>,
    thread: JoinHandle<Result<(), String>>,
}

impl Running {
    /// The worker finishes the job that it has.
    pub fn stop(self) -> JoinHandle<Result<(), String>> {
        self.stopping.store(true, Ordering::Relaxed);
        self.thread
    }
}

impl Worker {
    /// Fails where strangers' code would not be confined.
    pub fn new(url: &str, token: &str, name: Option<&str>, settings: &CommonSettings) -> Result<Self, String> {
        let server = Connection::new(url, Some(token))?;
        let mut limits = Limits::hostile(Duration::from_secs(60), 1 << 30, 1 << 20);
        let machine = Capabilities::probe(limits).or_else(|cause| {
            if !settings.confined_from_outside {
                let remedy = "if this machine is itself a sandbox, say so with --confined-from-outside";
                return Err(format!("the sandbox cannot be set up ({cause}); {remedy}"));
            }
            limits.sandbox = false;
            Capabilities::probe(limits).map_err(|cause| format!("no code can be run: {cause}"))
        })?;
        let architecture = std::env::consts::ARCH;
        let profile = model::Worker {
            name: name.unwrap_or(architecture).to_owned(),
            architecture: architecture.to_owned(),
            cpu: machine.cpu,
            features: machine.features,
            targets: machine.hardware,
            emulated: machine.emulated,
            against: machine.peers,
            sandboxed: limits.sandbox,
        };
        Ok(Self { server, identity: Identity { version: protocol::VERSION.to_owned(), id: Id::random(), profile } })
    }

    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    pub fn start(self) -> Running {
        let stopping = Arc::new(AtomicBool::new(false));
        let flag = stopping.clone();
        Running { stopping, thread: tokio::task::spawn_blocking(move || self.take_jobs(&flag)) }
    }

    fn take_jobs(&self, stopping: &AtomicBool) -> Result<(), String> {
        let profile = &self.identity.profile;
        tracing::info!(cpu = profile.cpu, sandboxed = profile.sandboxed, "the worker is ready");
        let mut reachable = true;
        while !stopping.load(Ordering::Relaxed) {
            let claimed = self.server.post::<Option<Assignment>>(protocol::CLAIM, &self.identity);
            let was_reachable = std::mem::replace(&mut reachable, claimed.is_ok());
            match claimed {
                Ok(Some(assignment)) => self.do_job(&assignment),
                Ok(None) => {}
                Err(Failure::Refused(status @ 300..500, detail)) => {
                    return Err(format!("the server turned the worker away ({status}): {detail}"));
                }
                Err(_) if stopping.load(Ordering::Relaxed) => {}
                Err(cause) => {
                    if was_reachable {
                        tracing::warn!(%cause, "the server is away; trying again");
                    }
                    thread::sleep(RETRY_PAUSE);
                }
            }
        }
        Ok(())
    }

    fn do_job(&self, assignment: &Assignment) {
        let start = Instant::now();
        let (stages, reached) = mpsc::channel();
        let outcome = thread::scope(|scope| {
            scope.spawn(move || self.send_heartbeats(assignment, &reached));
            self.measure(assignment, &move |stage| _ = stages.send(stage))
        });
        let delivered = outcome.and_then(|outcome| self.call(protocol::FINISH, assignment, &outcome).map(|()| outcome));
        match delivered {
            Ok(outcome) => {
                tracing::info!(ok = outcome.is_ok(), seconds = start.elapsed().as_secs_f32(), "finished a job")
            }
            Err(cause) => tracing::warn!(%cause, "gave up a job, which is the server's to hand out again"),
        }
    }

    fn measure(&self, assignment: &Assignment, progress: &dyn Fn(Stage)) -> Result<Outcome, Failure> {
        let workload: Workload = match self.call(protocol::WORKLOAD, assignment, &()) {
            Err(Failure::Refused(422 | 500, detail)) => return Ok(Err(detail)),
            workload => workload?,
        };
        let mut limits = assignment.limits;
        limits.sandbox = self.identity.profile.sandboxed;
        let mut against = Against::default();
        against.peers = assignment.against.clone();
        Ok(workload.bench(&against, limits, progress).map_err(|error| error.to_string()))
    }

    /// One for each new stage, and one after each pause, until the sender of stages is gone.
    fn send_heartbeats(&self, assignment: &Assignment, reached: &mpsc::Receiver<Stage>) {
        let mut stage = Stage::Compiling;
        loop {
            match reached.recv_timeout(assignment.heartbeat) {
                Ok(next) => stage = next,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            _ = self.server.post::<()>(&leased_path(protocol::HEARTBEAT, assignment), &stage);
        }
    }

    /// A call on the lease, which outlasts a restart of the server.
    fn call<T: DeserializeOwned>(
        &self,
        route: &str,
        assignment: &Assignment,
        body: &impl Serialize,
    ) -> Result<T, Failure> {
        let end = Instant::now() + SERVER_PATIENCE;
        loop {
            match self.server.post(&leased_path(route, assignment), body) {
                Err(failure) if failure.may_pass() && Instant::now() < end => thread::sleep(RETRY_PAUSE),
                answer => return answer,
            }
        }
    }
}

fn leased_path(route: &str, assignment: &Assignment) -> String {
    route.replace("{lease}", &assignment.lease.text())
}

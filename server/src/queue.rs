//! The queue's policy: which worker may take which target, and what becomes of jobs whose workers are gone.

use std::time::Duration;

use compiler_core::Target;
use tokio::sync::watch;

use crate::app::{App, Shared};
use crate::model::{BenchmarkRequest, Execution, Worker};
use crate::problem::Problem;

/// How soon a change that another server made is noticed.
const POLL: Duration = Duration::from_millis(500);
/// How long queued jobs wait for the last worker of their kind to come back.
const GRACE: Duration = Duration::from_secs(600);

/// The workers that are connected.
pub struct Fleet(pub Vec<Worker>);

impl Fleet {
    pub async fn now(app: &Shared) -> sqlx::Result<Self> {
        app.store.workers_seen_within(2 * app.settings.limits.lease()).await.map(Self)
    }

    pub fn execution(&self, target: Target) -> Execution {
        if self.0.iter().any(|worker| worker.targets.contains(&target)) {
            Execution::Hardware
        } else if self.0.iter().any(|worker| worker.emulated.contains(&target)) {
            Execution::Emulated
        } else {
            Execution::None
        }
    }

    /// A target is emulated only while no worker has the hardware.
    pub fn targets_for(&self, worker: &Worker) -> Vec<Target> {
        let emulated = worker.emulated.iter().filter(|&&target| self.execution(target) != Execution::Hardware);
        worker.targets.iter().chain(emulated).copied().collect()
    }

    fn targets_of(&self, request: &BenchmarkRequest) -> Vec<Target> {
        let named = if request.targets.is_empty() { request.program.target.as_slice() } else { &request.targets };
        let mut wanted: Vec<_> = named.iter().map(|name| name.resolve()).collect();
        if wanted.is_empty() {
            wanted = self.0.iter().filter_map(|worker| worker.targets.last().copied()).collect();
            wanted.sort();
        }
        let mut targets = Vec::new();
        for target in wanted {
            if !targets.contains(&target) {
                targets.push(target);
            }
        }
        if targets.is_empty() { vec![runner::native_target()] } else { targets }
    }
}

fn no_worker_for(target: Target) -> String {
    format!("no worker that is connected can run {target}")
}

/// Stores the benchmark with a job for each target, and gives its id.
pub async fn submit(app: &Shared, request: &BenchmarkRequest) -> Result<String, Problem> {
    let most = app.settings.limits.job_queue;
    if app.store.queued_jobs().await? >= most {
        return Err(Problem::busy(format!("the queue is at its limit of {most} jobs"), Duration::from_secs(10)));
    }
    let fleet = Fleet::now(app).await?;
    let refusal = |target| (fleet.execution(target) == Execution::None).then(|| no_worker_for(target));
    let jobs: Vec<_> = fleet.targets_of(request).into_iter().map(|target| (target, refusal(target))).collect();
    let id = app.store.add_benchmark(request, &jobs).await?;
    app.metrics.count_jobs("submitted", jobs.len() as u64);
    app.jobs_changed.send_replace(());
    Ok(id)
}

/// Waits until a job may have changed.
pub async fn changed(changes: &mut watch::Receiver<()>) {
    _ = tokio::time::timeout(POLL, changes.changed()).await;
}

/// Runs for as long as the server does. Any number of servers may do this at once.
pub async fn keep_house(app: App) {
    let lease = app.settings.limits.lease();
    // Workers could not be heard while the server was down, so they get one lease's time to speak.
    tokio::time::sleep(lease).await;
    loop {
        if let Err(cause) = recover_jobs(&app).await {
            tracing::error!(%cause, "cannot look after the queue");
        }
        app.request_rate.forget_idle_clients();
        app.submit_rate.forget_idle_clients();
        tokio::time::sleep(lease / 4).await;
    }
}

async fn recover_jobs(app: &Shared) -> sqlx::Result<()> {
    let (retried, mut abandoned) = app.store.end_lapsed_leases(app.settings.limits.attempts).await?;
    let grace = GRACE.max(2 * app.settings.limits.lease());
    app.store.forget_workers_silent_for(grace).await?;
    let recent = Fleet(app.store.workers_seen_within(grace).await?);
    for &target in Target::ALL.iter().filter(|&&target| recent.execution(target) == Execution::None) {
        abandoned += app.store.fail_queued(target, &no_worker_for(target)).await?;
    }
    if retried + abandoned > 0 {
        tracing::warn!(retried, abandoned, "jobs have lost their workers");
        app.metrics.count_jobs("retried", retried);
        app.metrics.count_jobs("abandoned", abandoned);
        app.jobs_changed.send_replace(());
    }
    Ok(())
}

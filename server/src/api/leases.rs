//! The server's side of the [worker protocol](crate::worker::protocol).

use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::post;
use axum::{Json, Router};
use runner::Stage;

use super::extract::Body;
use crate::app::{App, Phase};
use crate::compile::child::Order;
use crate::problem::Problem;
use crate::queue::{self, Fleet};
use crate::store::Id;
use crate::worker::protocol::{self, Assignment, Identity, Outcome, VERSION};

/// How long a claim waits for a job to come.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

pub fn router() -> Router<App> {
    Router::new()
        .route(protocol::CLAIM, post(claim))
        .route(protocol::WORKLOAD, post(workload))
        .route(protocol::HEARTBEAT, post(heartbeat))
        .route(protocol::FINISH, post(finish))
}

fn lost() -> Problem {
    Problem::new(StatusCode::GONE, "the lease has ended")
}

async fn claim(State(app): State<App>, Body(worker): Body<Identity>) -> Result<Json<Option<Assignment>>, Problem> {
    if worker.version != VERSION {
        let detail = format!("the server is Lanewise {VERSION} and the worker {}; they must be alike", worker.version);
        return Err(Problem::new(StatusCode::CONFLICT, detail));
    }
    let (limits, mut changes) = (&app.settings.limits, app.jobs_changed.subscribe());
    app.store.see_worker(&worker.id, &worker.profile).await?;
    let targets = Fleet::now(&app).await?.targets_for(&worker.profile);
    let end = Instant::now() + LONGEST_WAIT.min(limits.lease() / 2);
    while *app.phase.borrow() == Phase::Serving {
        if let Some(lease) = app.store.claim(&worker.id, &targets, limits.lease()).await? {
            app.jobs_changed.send_replace(());
            let against = app.store.leased(&lease).await?.map(|(_, request)| request.against).unwrap_or_default();
            let heartbeat = limits.lease() / 4;
            return Ok(Json(Some(Assignment { lease, heartbeat, limits: limits.for_benchmarks(), against })));
        }
        if Instant::now() >= end {
            return Ok(Json(None));
        }
        queue::changed(&mut changes).await;
    }
    Err(Problem::busy("the server is stopping", Duration::from_secs(1)))
}

async fn workload(State(app): State<App>, lease: Id) -> Result<Bytes, Problem> {
    let (target, mut request) = app.store.leased(&lease).await?.ok_or_else(lost)?;
    request.program.target = Some(target.into());
    app.compilers
        .run(&Order::Workload { program: request.program, inputs: request.inputs, tune: request.tune }, &app.metrics)
        .await
}

async fn heartbeat(State(app): State<App>, lease: Id, Body(stage): Body<Stage>) -> Result<Json<()>, Problem> {
    let held = app.store.renew(&lease, stage, app.settings.limits.lease()).await?;
    app.jobs_changed.send_replace(());
    held.then_some(Json(())).ok_or_else(lost)
}

async fn finish(State(app): State<App>, lease: Id, Body(outcome): Body<Outcome>) -> Result<Json<()>, Problem> {
    if !app.store.finish(&lease, &outcome).await? {
        return Err(lost());
    }
    app.metrics.count_jobs(if outcome.is_ok() { "done" } else { "failed" }, 1);
    app.jobs_changed.send_replace(());
    Ok(Json(()))
}

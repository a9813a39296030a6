//! Submitting benchmarks, and following them.

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{StreamExt, stream};
use tokio::sync::watch;

use super::extract::{self, Body};
use crate::app::{App, Phase};
use crate::model::{Benchmark, BenchmarkRequest, Created};
use crate::problem::Problem;
use crate::queue;
use crate::store::Id;

/// Submit a benchmark
///
/// Each target is verified and timed by a worker that has its features. A target that no worker can run has failed by
/// the time this returns. The result's page is `/b/{id}`.
#[utoipa::path(
    post, path = "/api/v1/benchmarks", tag = "Benchmarks", request_body = BenchmarkRequest,
    responses((status = 202, description = "It is stored and queued", body = Created)),
)]
pub async fn submit(
    State(app): State<App>,
    Body(mut request): Body<BenchmarkRequest>,
) -> Result<impl IntoResponse, Problem> {
    extract::check_size(&request.program, &app)?;
    request.against.sort();
    request.against.dedup();
    let id = queue::submit(&app, &request).await?;
    Ok((StatusCode::ACCEPTED, [(header::LOCATION, format!("/api/v1/benchmarks/{id}"))], Json(Created { id })))
}

/// Read a benchmark
#[utoipa::path(
    get, path = "/api/v1/benchmarks/{id}", tag = "Benchmarks", params(("id" = String, Path)),
    responses((status = 200, description = "Its state, and the results so far", body = Benchmark)),
)]
pub async fn benchmark(State(app): State<App>, id: Id) -> Result<Json<Benchmark>, Problem> {
    app.store.benchmark(&id).await?.map(Json).ok_or_else(|| Problem::not_found("benchmark"))
}

/// Follow a benchmark
///
/// Server-sent events, each a whole `Benchmark`: one at once, and one after every change. The stream ends when the
/// benchmark is done or has failed. If it ends sooner, connect again.
#[utoipa::path(
    get, path = "/api/v1/benchmarks/{id}/events", tag = "Benchmarks", params(("id" = String, Path)),
    responses((status = 200, description = "The events", content_type = "text/event-stream", body = BenchmarkEvent)),
)]
pub async fn events(State(app): State<App>, id: Id) -> Result<impl IntoResponse, Problem> {
    let changes = app.jobs_changed.subscribe();
    let Json(first) = benchmark(State(app.clone()), id.clone()).await?;
    let follower = Follower { app, id, changes, latest: first.clone() };
    let states = stream::iter([first]).chain(stream::unfold(follower, Follower::next));
    Ok(Sse::new(states.map(BenchmarkEvent::of)).keep_alive(KeepAlive::default()))
}

/// One server-sent event.
#[derive(utoipa::ToSchema)]
struct BenchmarkEvent {
    /// A `Benchmark`, as JSON.
    #[schema(content_media_type = "application/json")]
    data: String,
}

impl BenchmarkEvent {
    fn of(benchmark: Benchmark) -> serde_json::Result<Event> {
        let event = Self { data: serde_json::to_string(&benchmark)? };
        Ok(Event::default().data(event.data))
    }
}

struct Follower {
    app: App,
    id: Id,
    changes: watch::Receiver<()>,
    latest: Benchmark,
}

impl Follower {
    async fn next(mut self) -> Option<(Benchmark, Self)> {
        while !self.latest.status.is_final() && *self.app.phase.borrow() < Phase::Closing {
            queue::changed(&mut self.changes).await;
            let results = self.app.store.results(&self.id).await.ok()?;
            if results != self.latest.results {
                self.latest = Benchmark::new(self.latest.id, self.latest.request, results);
                return Some((self.latest.clone(), self));
            }
        }
        None
    }
}

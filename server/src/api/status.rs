//! What the service can do, and how it is doing.

use std::sync::LazyLock;

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use compiler_core::Target;

use crate::app::App;
use crate::model::{TargetInfo, Worker};
use crate::problem::Problem;
use crate::queue::Fleet;

/// List the workers that are connected
#[utoipa::path(
    get, path = "/api/v1/workers", tag = "Service",
    responses((status = 200, description = "The workers", body = Vec<Worker>)),
)]
pub async fn workers(State(app): State<App>) -> Result<Json<Vec<Worker>>, Problem> {
    Ok(Json(Fleet::now(&app).await?.0))
}

/// List the targets
#[utoipa::path(
    get, path = "/api/v1/targets", tag = "Service",
    responses((status = 200, description = "Each target, and whether it can be run", body = Vec<TargetInfo>)),
)]
pub async fn targets(State(app): State<App>) -> Result<Json<Vec<TargetInfo>>, Problem> {
    let fleet = Fleet::now(&app).await?;
    let info = |&name| TargetInfo { name, native: name == runner::native_target(), execution: fleet.execution(name) };
    Ok(Json(Target::ALL.iter().map(info).collect()))
}

/// Read this document
#[utoipa::path(
    get, path = "/api/v1/openapi.json", tag = "Service",
    responses((status = 200, description = "OpenAPI 3.1", body = Object)),
)]
pub async fn openapi() -> impl IntoResponse {
    static DOCUMENT: LazyLock<String> = LazyLock::new(super::openapi_json);
    ([(header::CONTENT_TYPE, "application/json")], DOCUMENT.as_str())
}

/// Check that the server and its database answer
#[utoipa::path(
    get, path = "/healthz", tag = "Service",
    responses((status = 200, description = "They do", body = String)),
)]
pub async fn health(State(app): State<App>) -> Result<&'static str, Problem> {
    app.store.queued_jobs().await?;
    Ok("ok\n")
}

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// Read the metrics, for Prometheus
#[utoipa::path(
    get, path = "/metrics", tag = "Service",
    responses((status = 200, description = "The metrics", content_type = "application/openmetrics-text", body = String)),
)]
pub async fn metrics(State(app): State<App>) -> impl IntoResponse {
    // The other metrics matter most when the database is away.
    if let (Ok(queued), Ok(fleet)) = tokio::join!(app.store.queued_jobs(), Fleet::now(&app)) {
        app.metrics.queued_jobs.set(queued as i64);
        app.metrics.workers.set(fleet.0.len() as i64);
    }
    ([(header::CONTENT_TYPE, OPEN_METRICS)], app.metrics.text())
}

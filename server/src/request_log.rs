//! Logs and counts each request.

use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::middleware::Next;
use axum::response::Response;

use crate::app::App;

/// Requests are known by their route and not their path, which is unbounded and may hold a secret.
pub async fn observe(State(app): State<App>, request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str).to_owned();
    let (method, start) = (request.method().clone(), Instant::now());
    let response = next.run(request).await;
    let (status, seconds) = (response.status().as_u16(), start.elapsed().as_secs_f64());
    let routine = ["/internal/", "/assets/", "/healthz", "/metrics"].iter().any(|prefix| route.starts_with(prefix));
    if status >= 400 || !routine {
        tracing::info!(%method, route, status, milliseconds = (seconds * 1e3).round(), "request");
    }
    app.metrics.count_request(route, status, seconds);
    response
}

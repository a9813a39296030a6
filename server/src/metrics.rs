//! What `/metrics` tells Prometheus, and the log line of each request.

use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::middleware::Next;
use axum::response::Response;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use crate::serve::App;

type Labels<const N: usize> = [(&'static str, String); N];

pub struct Metrics {
    registry: Registry,
    requests: Family<Labels<2>, Counter>,
    seconds: Family<Labels<1>, Histogram, fn() -> Histogram>,
    compiles: Family<Labels<1>, Counter>,
    jobs: Family<Labels<1>, Counter>,
    pub queued_jobs: Gauge,
    pub workers: Gauge,
}

impl Metrics {
    pub fn new() -> Self {
        let mut this = Self {
            registry: Registry::with_prefix("lanewise"),
            requests: Family::default(),
            seconds: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.001, 4.0, 8))),
            compiles: Family::default(),
            jobs: Family::default(),
            queued_jobs: Gauge::default(),
            workers: Gauge::default(),
        };
        let registry = &mut this.registry;
        registry.register("requests", "Requests, by route and status", this.requests.clone());
        registry.register("request_seconds", "The time to the start of the response", this.seconds.clone());
        registry.register("compiles", "Compiles, by outcome", this.compiles.clone());
        registry.register("jobs", "What this server has seen happen to jobs", this.jobs.clone());
        registry.register("queued_jobs", "Jobs that wait for a worker", this.queued_jobs.clone());
        registry.register("workers", "Workers that are connected", this.workers.clone());
        this
    }

    pub fn count_compile(&self, outcome: &str) {
        self.compiles.get_or_create(&[("outcome", outcome.to_owned())]).inc();
    }

    pub fn count_jobs(&self, event: &str, count: u64) {
        self.jobs.get_or_create(&[("event", event.to_owned())]).inc_by(count);
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        _ = prometheus_client::encoding::text::encode(&mut text, &self.registry);
        text
    }
}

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
    app.metrics.seconds.get_or_create(&[("route", route.clone())]).observe(seconds);
    app.metrics.requests.get_or_create(&[("route", route), ("status", status.to_string())]).inc();
    response
}

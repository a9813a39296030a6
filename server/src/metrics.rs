//! What `/metrics` tells Prometheus.

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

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

    pub fn count_request(&self, route: String, status: u16, seconds: f64) {
        self.seconds.get_or_create(&[("route", route.clone())]).observe(seconds);
        self.requests.get_or_create(&[("route", route), ("status", status.to_string())]).inc();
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

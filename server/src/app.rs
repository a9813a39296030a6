//! The state of a running server.

use std::sync::Arc;

use tokio::sync::watch;

use crate::compile::Compilers;
use crate::metrics::Metrics;
use crate::rate_limit::RateLimit;
use crate::settings::ServeSettings;
use crate::store::Store;

pub type App = Arc<Shared>;

/// What all requests share.
pub struct Shared {
    pub settings: ServeSettings,
    pub store: Store,
    pub compilers: Compilers,
    pub metrics: Metrics,
    pub request_rate: RateLimit,
    pub submit_rate: RateLimit,
    /// Lets in the worker that runs in this process.
    pub local_token: String,
    /// Told when this server changes a job. Other servers' changes are found by polling.
    pub jobs_changed: watch::Sender<()>,
    pub phase: watch::Sender<Phase>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Phase {
    Serving,
    /// No job is handed out, and the local worker finishes the one that it has.
    Draining,
    /// Streams end, and the requests in flight are answered.
    Closing,
}

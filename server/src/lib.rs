//! The Lanewise service: the REST API, its pages, storage and the job queue; and its two clients, the worker and
//! `bench --server`.

mod api;
mod app;
mod client;
mod compile;
mod guards;
mod http;
mod logging;
mod metrics;
pub mod model;
mod pages;
mod problem;
mod queue;
mod rate_limit;
mod request_log;
mod serve;
mod settings;
mod shutdown;
mod store;
mod worker;

pub use api::openapi_json;
pub use client::Client;
pub use compile::child::play_role;
pub use serve::serve;
pub use settings::{ServeSettings, WorkerSettings};
pub use worker::work;

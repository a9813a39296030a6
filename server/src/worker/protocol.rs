//! What a worker and a server say to each other. It is private to one version of Lanewise.
//!
//! Every call is the worker's, and is a POST with its token. It claims a job and gets a lease, fetches the code that
//! the server compiled, sends heartbeats while it works, and gives back the lease with the outcome. A 410 says that
//! the lease has ended, and the job is no longer this worker's.

use std::time::Duration;

use runner::{Limits, Measurement, Peer};
use serde::{Deserialize, Serialize};

use crate::model;
use crate::store::Id;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// An [`Identity`], for an [`Assignment`] or null.
pub const CLAIM: &str = "/internal/claim";
/// Nothing, for a [`runner::Workload`].
pub const WORKLOAD: &str = "/internal/leases/{lease}/workload";
/// A [`runner::Stage`].
pub const HEARTBEAT: &str = "/internal/leases/{lease}/heartbeat";
/// An [`Outcome`].
pub const FINISH: &str = "/internal/leases/{lease}/finish";

#[derive(Serialize, Deserialize)]
pub struct Identity {
    pub version: String,
    pub id: Id,
    pub profile: model::Worker,
}

#[derive(Serialize, Deserialize)]
pub struct Assignment {
    pub lease: Id,
    pub heartbeat: Duration,
    pub limits: Limits,
    pub against: Vec<Peer>,
}

pub type Outcome = Result<Measurement, String>;

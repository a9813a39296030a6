//! How often one client may ask.

use std::net::IpAddr;
use std::num::NonZeroU32;

use axum::http::StatusCode;
use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota};

use crate::problem::Problem;

pub struct RateLimit {
    per_minute: u32,
    clients: Option<DefaultKeyedRateLimiter<IpAddr>>,
}

impl RateLimit {
    /// With 0, there is no limit.
    pub fn new(per_minute: u32) -> Self {
        let quota = NonZeroU32::new(per_minute).map(Quota::per_minute);
        Self { per_minute, clients: quota.map(DefaultKeyedRateLimiter::keyed) }
    }

    pub fn check(&self, client: IpAddr, what: &str) -> Result<(), Problem> {
        let Some(clients) = &self.clients else { return Ok(()) };
        clients.check_key(&client).map_err(|refusal| {
            let detail = format!("the limit is {} {what} a minute for one client", self.per_minute);
            Problem::new(StatusCode::TOO_MANY_REQUESTS, detail)
                .retry_after(refusal.wait_time_from(clients.clock().now()))
        })
    }

    pub fn forget_idle_clients(&self) {
        self.clients.iter().for_each(DefaultKeyedRateLimiter::retain_recent);
    }
}

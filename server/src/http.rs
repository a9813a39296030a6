//! JSON over HTTP or HTTPS, for the worker and the command line.

use std::fmt;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use ureq::http::{Response, Uri};
use ureq::tls::TlsConfig;
use ureq::{Agent, Body};

use crate::problem::Problem;

const LARGEST_ANSWER: u64 = 128 << 20;

pub struct Connection {
    agent: Agent,
    pub base: String,
    token: Option<String>,
}

pub enum Failure {
    /// The status, and the server's reason.
    Refused(u16, String),
    Unreachable(String),
    /// The answer is not what Lanewise would give.
    Garbled(String),
}

impl Failure {
    /// Whether the same call could succeed later.
    pub fn may_pass(&self) -> bool {
        matches!(self, Self::Unreachable(_) | Self::Refused(429 | 502..=504, _))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(status, detail) => write!(out, "the server refused ({status}): {detail}"),
            Self::Unreachable(cause) => write!(out, "cannot reach the server: {cause}"),
            Self::Garbled(cause) => write!(out, "the server's answer is not Lanewise's: {cause}"),
        }
    }
}

impl From<ureq::Error> for Failure {
    fn from(error: ureq::Error) -> Self {
        Self::Unreachable(error.to_string())
    }
}

impl Connection {
    pub fn new(url: &str, token: Option<&str>) -> Result<Self, String> {
        let uri = url.parse::<Uri>().ok().filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
        let host =
            uri.as_ref().and_then(Uri::host).ok_or_else(|| format!("`{url}` is not an http:// or https:// URL"))?;
        let is_local =
            host == "localhost" || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        #[expect(deprecated, reason = "the other provider adds post-quantum key exchange, and minutes to the build")]
        let cryptography = Arc::new(rustls::crypto::ring::default_provider());
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(ureq::Proxy::try_from_env().filter(|_| !is_local))
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography).build())
            .timeout_connect(Some(Duration::from_secs(10)))
            .timeout_global(Some(Duration::from_secs(300)));
        Ok(Self {
            agent: config.build().into(),
            base: url.trim_end_matches('/').to_owned(),
            token: token.map(str::to_owned),
        })
    }

    pub fn post<T: DeserializeOwned>(&self, path: &str, body: &impl Serialize) -> Result<T, Failure> {
        let garbled = |error: serde_json::Error| Failure::Garbled(error.to_string());
        let mut request = self.agent.post(format!("{}{path}", self.base)).content_type("application/json");
        if let Some(token) = &self.token {
            request = request.header("Authorization", format!("Bearer {token}"));
        }
        let mut answer = accepted(request.send(serde_json::to_vec(body).map_err(garbled)?)?)?;
        serde_json::from_slice(&answer.with_config().limit(LARGEST_ANSWER).read_to_vec()?).map_err(garbled)
    }

    pub fn get(&self, path: &str) -> Result<Body, Failure> {
        accepted(self.agent.get(format!("{}{path}", self.base)).call()?)
    }
}

fn accepted(response: Response<Body>) -> Result<Body, Failure> {
    let (status, mut body) = (response.status(), response.into_body());
    if status.is_success() {
        return Ok(body);
    }
    let problem = body.read_to_vec().ok().and_then(|bytes| serde_json::from_slice::<Problem>(&bytes).ok());
    let detail = problem.map_or_else(|| status.canonical_reason().unwrap_or_default().to_owned(), |it| it.detail);
    Err(Failure::Refused(status.as_u16(), detail))
}

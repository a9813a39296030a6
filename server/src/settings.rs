//! What an operator chooses, by flag or in the environment.

use std::net::SocketAddr;
use std::time::Duration;

use axum::http::HeaderName;
use clap::builder::{BoolishValueParser, RangedU64ValueParser};
use runner::Limits;

use crate::logging::LogFormat;

fn positive() -> RangedU64ValueParser {
    clap::value_parser!(u64).range(1..=1 << 24)
}

fn token(text: &str) -> Result<String, &'static str> {
    let fits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic());
    fits.then(|| text.to_owned()).ok_or("a token is printable ASCII without spaces, and not empty")
}

#[derive(clap::Args)]
pub struct ServeSettings {
    /// The address to listen on
    #[arg(long, env = "LANEWISE_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    pub(crate) listen: SocketAddr,
    /// sqlite://PATH or postgres://… [default: lanewise/lanewise.db in the user's data folder]
    #[arg(long, env = "LANEWISE_DATABASE", value_name = "URL", hide_env_values = true)]
    pub(crate) database: Option<String>,
    /// Run no benchmarks on this machine
    #[arg(long, env = "LANEWISE_NO_WORKER", value_parser = BoolishValueParser::new())]
    pub(crate) no_worker: bool,
    /// The secret that lets remote workers in. Without it, none is
    #[arg(long, env = "LANEWISE_WORKER_TOKEN", value_name = "TOKEN", hide_env_values = true, value_parser = token)]
    pub(crate) worker_token: Option<String>,
    #[command(flatten)]
    pub(crate) common: CommonSettings,

    /// A host name by which the server may be reached [default: any, but only localhost on loopback]
    #[arg(long, env = "LANEWISE_ALLOW_HOST", value_name = "NAME", value_delimiter = ',', help_heading = "Access")]
    pub(crate) allow_host: Vec<String>,
    /// Another site whose pages may submit benchmarks and snippets, such as https://example.com
    #[arg(long, env = "LANEWISE_ALLOW_ORIGIN", value_name = "ORIGIN", value_delimiter = ',', help_heading = "Access")]
    pub(crate) allow_origin: Vec<String>,
    /// The header in which a reverse proxy gives the client's address, such as X-Forwarded-For
    #[arg(long, env = "LANEWISE_CLIENT_HEADER", value_name = "NAME", help_heading = "Access")]
    pub(crate) client_header: Option<HeaderName>,

    #[command(flatten)]
    pub(crate) limits: ServiceLimits,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct ServiceLimits {
    /// The size of a source
    #[arg(long, env = "LANEWISE_SOURCE_KIB", value_name = "KIB", default_value_t = 1024, value_parser = positive())]
    pub source_kib: u64,
    /// The time for one compile
    #[arg(long, env = "LANEWISE_COMPILE_SECONDS", value_name = "S", default_value_t = 10, value_parser = positive())]
    pub compile_seconds: u64,
    /// The memory for one compile
    #[arg(long, env = "LANEWISE_COMPILE_MIB", value_name = "MIB", default_value_t = 2048, value_parser = positive())]
    pub compile_mib: u64,
    /// Compiles at once [default: the number of cores]
    #[arg(long, env = "LANEWISE_COMPILERS", value_name = "N", value_parser = positive())]
    pub compilers: Option<u64>,
    /// Compiles that may wait for their turn
    #[arg(long, env = "LANEWISE_COMPILE_QUEUE", value_name = "N", default_value_t = 256)]
    pub compile_queue: u16,
    /// The cache of compiles
    #[arg(long, env = "LANEWISE_CACHE_MIB", value_name = "MIB", default_value_t = 32, value_parser = positive())]
    pub cache_mib: u64,
    /// The time for one benchmark on one target
    #[arg(long, env = "LANEWISE_BENCH_SECONDS", value_name = "S", default_value_t = 30, value_parser = positive())]
    pub bench_seconds: u64,
    /// A benchmark's memory
    #[arg(long, env = "LANEWISE_BENCH_MIB", value_name = "MIB", default_value_t = 1024, value_parser = positive())]
    pub bench_mib: u64,
    /// What a benchmark may print
    #[arg(long, env = "LANEWISE_OUTPUT_KIB", value_name = "KIB", default_value_t = 1024, value_parser = positive())]
    pub output_kib: u64,
    /// Jobs that may wait for a worker
    #[arg(long, env = "LANEWISE_JOB_QUEUE", value_name = "N", default_value_t = 200, value_parser = positive())]
    pub job_queue: u64,
    /// How long a worker may be silent before its job goes to another
    #[arg(long, env = "LANEWISE_LEASE_SECONDS", value_name = "S", default_value_t = 15, value_parser = positive())]
    pub lease_seconds: u64,
    /// How many workers may die on one job
    #[arg(long, env = "LANEWISE_ATTEMPTS", value_name = "N", default_value_t = 3, value_parser = positive())]
    pub attempts: u64,
    /// Compiles and reads a minute, for one client; 0 for no limit
    #[arg(long, env = "LANEWISE_REQUEST_RATE", value_name = "N", default_value_t = 12_000)]
    pub request_rate: u32,
    /// Benchmarks and snippets a minute, for one client; 0 for no limit
    #[arg(long, env = "LANEWISE_SUBMIT_RATE", value_name = "N", default_value_t = 120)]
    pub submit_rate: u32,
}

impl ServiceLimits {
    pub fn source_bytes(&self) -> usize {
        (self.source_kib << 10) as usize
    }

    pub fn lease(&self) -> Duration {
        Duration::from_secs(self.lease_seconds)
    }

    pub fn for_benchmarks(&self) -> Limits {
        Limits::hostile(Duration::from_secs(self.bench_seconds), self.bench_mib << 20, self.output_kib << 10)
    }

    pub fn for_compiles(&self) -> Limits {
        Limits::hostile(Duration::from_secs(self.compile_seconds), self.compile_mib << 20, 1 << 20)
    }
}

#[derive(clap::Args)]
pub struct WorkerSettings {
    /// The server to take jobs from
    #[arg(long, env = "LANEWISE_SERVER", value_name = "URL")]
    pub(crate) server: String,
    /// The server's --worker-token
    #[arg(long, env = "LANEWISE_WORKER_TOKEN", value_name = "TOKEN", hide_env_values = true, value_parser = token)]
    pub(crate) token: String,
    /// The name that the server shows to its users [default: the architecture]
    #[arg(long, env = "LANEWISE_WORKER_NAME")]
    pub(crate) name: Option<String>,
    #[command(flatten)]
    pub(crate) common: CommonSettings,
}

#[derive(clap::Args)]
pub(crate) struct CommonSettings {
    /// Run strangers' code even where the sandbox cannot be set up, because this machine is itself a sandbox
    #[arg(long, env = "LANEWISE_CONFINED_FROM_OUTSIDE", value_parser = BoolishValueParser::new())]
    pub confined_from_outside: bool,
    /// The form of the log, on standard error
    #[arg(long, env = "LANEWISE_LOG_FORMAT", value_name = "FORM", value_enum, default_value_t)]
    pub log_format: LogFormat,
}

//! A client of the public API, for `lanewise bench --server`.

use std::io::{BufRead, BufReader};
use std::thread;
use std::time::Duration;

use crate::http::{Connection, Failure};
use crate::model::{Benchmark, BenchmarkRequest, Created};

/// How many seconds in a row the server may be away.
const RECONNECTIONS: u32 = 30;

pub struct Client(Connection);

impl Client {
    pub fn new(url: &str) -> Result<Self, String> {
        Connection::new(url, None).map(Self)
    }

    /// Submits a benchmark and follows it to its end, across restarts of the server.
    pub fn bench(&self, request: &BenchmarkRequest, progress: &dyn Fn(&Benchmark)) -> Result<Benchmark, String> {
        let Created { id } = self.0.post("/api/v1/benchmarks", request).map_err(|failure| failure.to_string())?;
        let mut failures = 0;
        loop {
            match self.follow(&id, progress) {
                Ok(Some(benchmark)) => return Ok(benchmark),
                Ok(None) => failures = 0,
                Err(failure) if failure.may_pass() && failures < RECONNECTIONS => failures += 1,
                Err(failure) => return Err(format!("{failure}; the result will be at {}", self.page(&id))),
            }
            thread::sleep(Duration::from_secs(1));
        }
    }

    /// The permanent link to a benchmark.
    pub fn page(&self, id: &str) -> String {
        format!("{}/b/{id}", self.0.base)
    }

    /// `None` if the stream ends before the benchmark does.
    fn follow(&self, id: &str, progress: &dyn Fn(&Benchmark)) -> Result<Option<Benchmark>, Failure> {
        let events = BufReader::new(self.0.get(&format!("/api/v1/benchmarks/{id}/events"))?.into_reader());
        for line in events.lines().map_while(Result::ok) {
            let Some(json) = line.strip_prefix("data:") else { continue };
            let benchmark: Benchmark =
                serde_json::from_str(json).map_err(|error| Failure::Garbled(error.to_string()))?;
            if benchmark.status.is_final() {
                return Ok(Some(benchmark));
            }
            progress(&benchmark);
        }
        Ok(None)
    }
}

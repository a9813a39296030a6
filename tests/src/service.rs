//! Real servers and workers, each a process that ends with the value that holds it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use crate::{Database, lanewise, stdout_of};

pub const WORKER_TOKEN: &str = "a-token-for-tests";

/// Polls until there is a value. The patience is for a busy machine, and measures nothing.
#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let end = Instant::now() + Duration::from_secs(180);
    while Instant::now() < end {
        if let Some(value) = probe() {
            return value;
        }
        std::thread::sleep(Duration::from_millis(30));
    }
    panic!("gave up waiting for {what}");
}

/// Sends a signal, such as `STOP`, to a process that the test started.
pub fn signal(process: u32, name: &str) {
    stdout_of(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]));
}

/// It is killed with SIGKILL when dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Server {
    pub process: Process,
    pub url: String,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Reply {
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        serde_json::from_str(&self.text).unwrap()
    }

    /// The detail of a refusal with this status.
    #[track_caller]
    pub fn problem(&self, status: u16) -> String {
        let problem = self.json(status);
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert_eq!(problem["status"], status);
        problem["detail"].as_str().unwrap().to_owned()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

impl Server {
    /// It listens on a free port of loopback, unless the arguments say where.
    pub fn start(database: &Database, args: &[&str]) -> Self {
        let mut command = lanewise();
        command.arg("serve").args(args).env("LANEWISE_LISTEN", "127.0.0.1:0").env("LANEWISE_DATABASE", &database.url);
        let mut process = Process(command.stdout(Stdio::piped()).stderr(log()).spawn().unwrap());
        let mut line = String::new();
        BufReader::new(process.0.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let url = line.trim().strip_prefix("Listening on ").expect("the server starts; set SHOW_LOGS=1 to see why not");
        Self { process, url: url.to_owned() }
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Reply {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
        let agent = ureq::Agent::from(config.timeout_global(Some(Duration::from_secs(180))).build());
        let response = match body {
            "" => agent.run(request.body(()).unwrap()),
            _ => agent.run(request.body(body).unwrap()),
        };
        let (head, mut body) = response.unwrap().into_parts();
        let text = String::from_utf8_lossy(&body.read_to_vec().unwrap()).into_owned();
        Reply { status: head.status.as_u16(), headers: head.headers, text }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], "")
    }

    pub fn post(&self, path: &str, body: &Value) -> Reply {
        self.send("POST", path, &[("content-type", "application/json")], &body.to_string())
    }

    /// Gives the benchmark's id.
    pub fn submit(&self, request: &Value) -> String {
        self.post("/api/v1/benchmarks", request).json(202)["id"].as_str().unwrap().to_owned()
    }

    pub fn benchmark(&self, id: &str) -> Value {
        self.get(&format!("/api/v1/benchmarks/{id}")).json(200)
    }

    /// The benchmark, once it is done or has failed.
    pub fn outcome(&self, id: &str) -> Value {
        let is_final = |benchmark: &Value| benchmark["status"] == "done" || benchmark["status"] == "failed";
        eventually("the benchmark to end", || Some(self.benchmark(id)).filter(is_final))
    }

    /// A sample such as `jobs_total{event="done"}`, or 0 if there is none.
    pub fn metric(&self, name: &str) -> u64 {
        let prefix = format!("lanewise_{name} ");
        self.get("/metrics").text.lines().find_map(|line| line.strip_prefix(&prefix)?.parse().ok()).unwrap_or(0)
    }

    /// Starts a worker, and waits until the server knows it. The server needs [`WORKER_TOKEN`].
    pub fn add_worker(&self, name: &str) -> Process {
        self.add_worker_by(lanewise(), name, &[])
    }

    pub fn add_worker_by(&self, mut lanewise: Command, name: &str, args: &[&str]) -> Process {
        lanewise.args(["worker", "--server", &self.url, "--token", WORKER_TOKEN, "--name", name]).args(args);
        let mut worker = Process(lanewise.stderr(log()).spawn().unwrap());
        eventually("the worker to connect", || {
            assert!(worker.0.try_wait().unwrap().is_none(), "the worker ended; set SHOW_LOGS=1 to see why");
            self.get("/api/v1/workers").json(200).as_array()?.iter().any(|it| it["name"] == name).then_some(())
        });
        worker
    }
}

fn log() -> Stdio {
    if std::env::var_os("SHOW_LOGS").is_some() { Stdio::inherit() } else { Stdio::null() }
}

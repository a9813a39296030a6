//! Processes die at the worst moment. Nothing that was accepted is lost, and nothing finishes twice.

use lanewise_tests::{Database, Server, eventually, signal};
use serde_json::{Value, json};

use super::{REMOTE_WORKERS, benchmark_of};
use crate::scratch::{CLAMP, assert_has};

on_both_databases!(
    a_killed_workers_job_goes_to_another,
    a_worker_that_comes_back_too_late_changes_nothing,
    attempts_are_bounded,
    a_killed_server_loses_nothing,
);

const SHORT_LEASE: &str = "--lease-seconds=2";
const DONE: &str = r#"jobs_total{event="done"}"#;

/// Its `setup()` takes a third of a second, so that there is a middle of the job to strike in.
fn slow_benchmark() -> Value {
    benchmark_of(
        "int clock_gettime(int, long *), out_x;
static double now(void) { long time[2]; clock_gettime(1, time); return time[0] + 1e-9 * time[1]; }
void setup(void) { for (double end = now() + 0.3; now() < end;) {} }
void run(void) { out_x = 1; }",
    )
}

fn start(database: &Database, args: &[&str]) -> Server {
    Server::start(database, &[&REMOTE_WORKERS[..], &[SHORT_LEASE], args].concat())
}

fn submit_and_wait_until_it_runs(server: &Server) -> String {
    let id = server.submit(&slow_benchmark());
    eventually("the job to run", || (server.benchmark(&id)["results"][0]["stage"] == "verifying").then_some(()));
    id
}

#[track_caller]
fn assert_verified(benchmark: &Value, attempts: u32) {
    let result = &benchmark["results"][0];
    assert_eq!((&result["verified"], &result["attempts"]), (&json!(true), &json!(attempts)), "{result}");
}

fn a_killed_workers_job_goes_to_another(database: &Database) {
    let server = start(database, &[]);
    let first = server.add_worker("first");
    let id = submit_and_wait_until_it_runs(&server);
    drop(first);
    let _second = server.add_worker("second");
    assert_verified(&server.outcome(&id), 2);
    assert_eq!(server.metric(DONE), 1);
}

fn a_worker_that_comes_back_too_late_changes_nothing(database: &Database) {
    let server = start(database, &[]);
    let late = server.add_worker("late");
    let id = submit_and_wait_until_it_runs(&server);
    signal(late.0.id(), "STOP");
    let _prompt = server.add_worker("prompt");
    let outcome = server.outcome(&id);
    assert_verified(&outcome, 2);

    signal(late.0.id(), "CONT");
    let refused = r#"requests_total{route="/internal/leases/{lease}/finish",status="410"}"#;
    eventually("the late result to be refused", || (server.metric(refused) == 1).then_some(()));
    assert_eq!((server.benchmark(&id), server.metric(DONE)), (outcome, 1));
}

fn attempts_are_bounded(database: &Database) {
    let server = start(database, &["--attempts=1"]);
    let worker = server.add_worker("doomed");
    let id = submit_and_wait_until_it_runs(&server);
    drop(worker);
    assert_has(server.outcome(&id)["error"].as_str().unwrap(), "its worker was lost");
}

fn a_killed_server_loses_nothing(database: &Database) {
    let server = Server::start(database, &[SHORT_LEASE]);
    let running = submit_and_wait_until_it_runs(&server);
    let queued = server.submit(&benchmark_of(CLAMP));
    let snippet = server.post("/api/v1/snippets", &json!({"source": CLAMP})).header("location").to_owned();
    drop(server);

    let server = Server::start(database, &[SHORT_LEASE]);
    assert_eq!(server.get(&snippet).json(200)["source"], CLAMP);
    assert_verified(&server.outcome(&running), 2);
    assert_verified(&server.outcome(&queued), 1);
    assert_eq!(server.metric(DONE), 2);
}

#[test]
fn two_servers_share_one_queue_and_one_may_die() {
    let database = Database::postgres();
    let [doomed, survivor] = [(); 2].map(|()| start(&database, &[]));
    let _stranded = doomed.add_worker("stranded");
    let running = submit_and_wait_until_it_runs(&doomed);
    let queued = [(); 4].map(|()| doomed.submit(&benchmark_of(CLAMP)));
    let snippet = doomed.post("/api/v1/snippets", &json!({"source": CLAMP})).header("location").to_owned();
    drop(doomed);

    let replacement = start(&database, &[]);
    let _workers = [survivor.add_worker("one"), replacement.add_worker("two")];
    assert_eq!(survivor.get(&snippet).json(200)["source"], CLAMP);
    assert_verified(&survivor.outcome(&running), 2);
    queued.iter().for_each(|id| assert_verified(&survivor.outcome(id), 1));
    assert_eq!(survivor.metric(DONE) + replacement.metric(DONE), 5);
}

#[test]
fn a_server_that_is_asked_to_stop_finishes_its_job() {
    let database = Database::sqlite();
    let mut server = Server::start(&database, &[]);
    let id = submit_and_wait_until_it_runs(&server);
    signal(server.process.0.id(), "TERM");
    assert!(server.process.0.wait().unwrap().success());
    assert_verified(&Server::start(&database, &["--no-worker"]).benchmark(&id), 1);
}

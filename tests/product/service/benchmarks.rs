//! Snippets and benchmarks, from submission to their pages.

use lanewise_tests::{Database, Server, output_of, signal, stdout_of};
use serde_json::{Value, json};

use super::{REMOTE_WORKERS, benchmark_of};
use crate::scratch::{CLAMP, Scratch, assert_has};

on_both_databases!(
    a_snippet_comes_back_as_it_was_and_stays_text,
    a_submission_is_verified_on_each_target,
    the_queue_is_bounded
);

fn a_snippet_comes_back_as_it_was_and_stays_text(database: &Database) {
    let server = Server::start(database, &["--no-worker"]);
    let source = format!("{CLAMP}// <script>alert('é')</script> \0 '); DROP TABLE snippets; --");
    let snippet = json!({"source": source, "target": "native", "width": 4, "defines": ["A=<b>"]});
    let id = server.post("/api/v1/snippets", &snippet).json(201)["id"].clone();
    assert_eq!(server.post("/api/v1/snippets", &snippet).json(201)["id"], id);
    let id = id.as_str().unwrap();
    assert_eq!(server.get(&format!("/api/v1/snippets/{id}")).json(200), snippet);

    let page = server.get(&format!("/s/{id}"));
    assert_has(&page.text, "vectorized, 4 lanes");
    assert_has(&page.text, &format!("/?snippet={id}"));
    assert!(!page.text.contains("<script") && !page.text.contains("<b>"));
    assert_has(page.header("content-security-policy"), "default-src 'none'");
    assert_eq!(server.get(&format!("/s/{}", "0".repeat(24))).status, 404);

    // Links are permanent, so the hash must never change. This one is of `{"source":"int x;"}`.
    assert_eq!(
        server.post("/api/v1/snippets", &json!({"source": "int x;"})).json(201)["id"],
        "2045b45d10f92a9a5c6c45c2"
    );
}

fn a_submission_is_verified_on_each_target(database: &Database) {
    let server = Server::start(database, &[]);
    let targets = ["native", "aarch64-neon", "wasm-simd128"];
    let id = server.submit(&json!({"source": CLAMP, "targets": targets, "against": ["gcc", "clang"]}));
    assert_has(server.benchmark(&id)["results"][2]["error"].as_str().unwrap(), "no worker");

    let stream = server.get(&format!("/api/v1/benchmarks/{id}/events")).text;
    let events: Vec<Value> =
        stream.lines().filter_map(|line| serde_json::from_str(line.strip_prefix("data:")?).ok()).collect();
    let benchmark = server.benchmark(&id);
    assert!(events.iter().any(|event| event["status"] == "running"));
    assert_eq!((events.last(), &benchmark["status"]), (Some(&benchmark), &json!("done")));

    let native = &benchmark["results"][0];
    assert!(native["verified"] == true && native["emulated"] == false && native["speedup"].is_f64(), "{native}");
    assert_eq!(native["contenders"].as_array().unwrap().len(), 4, "{native}");
    let page = server.get(&format!("/b/{id}")).text;
    assert_has(&page, &format!("{:.2}×", native["speedup"].as_f64().unwrap()));
    if cfg!(target_arch = "x86_64") {
        let arm = &benchmark["results"][1];
        assert!(arm["verified"] == true && arm["emulated"] == true && arm["speedup"].is_null(), "{arm}");
        assert_has(&page, "not a measurement");
    }
}

fn the_queue_is_bounded(database: &Database) {
    let server = Server::start(database, &[&REMOTE_WORKERS[..], &["--job-queue=1", "--lease-seconds=600"]].concat());
    let worker = server.add_worker("stuck");
    signal(worker.0.id(), "STOP");
    // The worker's last claim may still take one job.
    let replies = [(); 3].map(|()| server.post("/api/v1/benchmarks", &benchmark_of(CLAMP)));
    let refusal = replies.iter().find(|reply| reply.status != 202).unwrap();
    assert_has(&refusal.problem(503), "limit of 1 jobs");
    assert_eq!(refusal.header("retry-after"), "10");
}

#[test]
fn a_worker_tunes_and_the_page_charts_it() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let line = format!("bench --tune --backend cranelift --server {}", server.url);
    let text = stdout_of(&mut Scratch::with(CLAMP).lanewise(&line));
    let id = text.trim_end().rsplit('/').next().unwrap();
    let benchmark = server.benchmark(id);
    assert_eq!(benchmark["request"]["tune"], true);

    let (tuning, page) = (&benchmark["results"][0]["tuning"][0], server.get(&format!("/b/{id}")).text);
    let trials = tuning["trials"].as_array().unwrap();
    assert!(trials.len() > 1, "{benchmark}");
    for shown in [&text, &page] {
        assert_has(shown, trials[tuning["winner"].as_u64().unwrap() as usize]["setting"].as_str().unwrap());
        trials.iter().for_each(|it| assert_has(shown, &format!("{:.2}×", it["speedup"]["median"].as_f64().unwrap())));
    }
}

#[test]
fn the_command_line_benchmarks_on_a_server() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let line = format!("bench --backend cranelift --server {}", server.url);
    let text = stdout_of(&mut Scratch::with(CLAMP).lanewise(&line));
    assert_has(&text, "Speed-up");
    assert_has(&text, &format!("{}/b/", server.url));

    let broken = output_of(&mut Scratch::with("int x = ;").lanewise(&line));
    assert_eq!(broken.status.code(), Some(1));
    assert_has(&String::from_utf8_lossy(&broken.stdout), "line 1, column 9");
}

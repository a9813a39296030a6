//! `POST /api/v1/compile`, and the pool behind it.

use std::{fs, thread};

use lanewise_tests::{Database, Server, eventually, signal};
use serde_json::json;

use crate::scratch::{CLAMP, Scratch, assert_has};

const COMPILE: &str = "/api/v1/compile";

#[test]
fn json_and_plain_text_give_the_same_report_and_artifacts() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--no-worker"]);
    let request = json!({"source": CLAMP, "target": "x86-avx2", "backend": "llvm", "width": 8, "emit": ["asm", "obj"]});
    let report = server.post(COMPILE, &request).json(200);
    assert_eq!((&report["regions"][0]["function"], &report["regions"][0]["width"]), (&json!("clamp"), &json!(8)));
    assert_has(report["artifacts"]["asm"].as_str().unwrap(), "%ymm");
    assert!(report["artifacts"]["obj"].as_str().unwrap().starts_with("f0VMR"), "base64 of an ELF header");

    let path = format!("{COMPILE}?target=x86-avx2&backend=llvm&width=8&emit=asm,obj");
    assert_eq!(server.send("POST", &path, &[], CLAMP).json(200), report);
    assert_eq!(server.metric(r#"compiles_total{outcome="cached"}"#), 1);
}

#[test]
fn errors_in_the_source_are_diagnostics_and_no_file_can_be_included() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--no-worker"]);
    let scratch = Scratch::with("int secret;");
    let include = format!("#include \"{}/input.c\"", scratch.0.path().display());
    let nested = format!("int x = {}1{};", "(".repeat(10_000), ")".repeat(10_000));
    for (source, message) in [(include, "input.c"), (nested, "256")] {
        let report = server.post(COMPILE, &json!({"source": source, "emit": ["header"]})).json(200);
        assert_eq!((&report["diagnostics"][0]["severity"], &report["artifacts"]), (&json!("error"), &json!({})));
        assert_has(report["diagnostics"][0]["message"].as_str().unwrap(), message);
    }
}

#[test]
fn a_bad_request_gets_a_problem_that_names_the_cause() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--no-worker"]);
    let raw = |body: &str| server.send("POST", COMPILE, &[("content-type", "application/json")], body);
    assert_has(&raw("{").problem(400), "not JSON");
    assert_has(&raw(&format!(r#"{{"source": "", "x": {}"#, "[".repeat(10_000))).problem(400), "recursion limit");
    assert_has(&raw("{}").problem(422), "`source`");
    assert_has(&raw(r#"{"source": "", "width": 3}"#).problem(422), "power of two");
    assert_has(&raw(r#"{"source": "", "target": "z80"}"#).problem(422), "x86-avx2");
    assert_has(&raw(r#"{"source": "", "target": "native", "emit": ["wasm"]}"#).problem(422), "wasm-simd128");
    assert_eq!(raw(r#"{"source": "", "emit": ["wasm"]}"#).json(200)["target"], "wasm-simd128");
    assert_has(&server.send("POST", &format!("{COMPILE}?colour=red"), &[], "int x;").problem(400), "`colour`");
    assert_has(&server.post(COMPILE, &json!({"source": " ".repeat((1 << 20) + 1)})).problem(413), "1 MiB");
    let announced = [("content-length", "3000000"), ("expect", "100-continue")];
    assert_has(&server.send("POST", COMPILE, &announced, &" ".repeat(3_000_000)).problem(413), "1 MiB");
    server.get(COMPILE).problem(405);
    server.get("/api/v1/nothing").problem(404);
    server.get("/api/v1/snippets/%00").problem(404);
    server.send("POST", "/api/v1/snippets", &[], "int x;").problem(415);
}

/// Makes a compile, and stops the pool's one process. To the server, its next compile hangs.
fn stop_compiler(server: &Server, source: &str) -> u32 {
    server.post(COMPILE, &json!({"source": source})).json(200);
    let threads = fs::read_dir(format!("/proc/{}/task", server.process.0.id())).unwrap();
    let children = threads.filter_map(|thread| fs::read_to_string(thread.ok()?.path().join("children")).ok());
    let children: Vec<u32> =
        children.flat_map(|ids| ids.split_whitespace().map(|id| id.parse().unwrap()).collect::<Vec<_>>()).collect();
    let is_alive = |id: &u32| fs::read(format!("/proc/{id}/cmdline")).is_ok_and(|line| !line.is_empty());
    let compiler = children.into_iter().rfind(is_alive).unwrap();
    signal(compiler, "STOP");
    compiler
}

#[test]
fn a_compile_that_hangs_costs_only_its_own_request() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--no-worker", "--compilers=1", "--compile-seconds=3"]);
    stop_compiler(&server, "int first;");
    assert_has(&server.post(COMPILE, &json!({"source": "int second;"})).problem(422), "time limit of 3 s");
    server.post(COMPILE, &json!({"source": "int second;"})).json(200);
}

#[test]
fn a_full_queue_says_when_to_come_back_and_a_crash_frees_it() {
    let database = Database::sqlite();
    let server =
        Server::start(&database, &["--no-worker", "--compilers=1", "--compile-queue=0", "--compile-seconds=99"]);
    let compiler = stop_compiler(&server, "int first;");
    let mut replies = thread::scope(|scope| {
        let server = &server;
        let both =
            ["int a;", "int b;"].map(|source| scope.spawn(move || server.post(COMPILE, &json!({"source": source}))));
        eventually("one request to be turned away", || both.iter().any(|it| it.is_finished()).then_some(()));
        signal(compiler, "KILL");
        both.map(|it| it.join().unwrap())
    });
    replies.sort_by_key(|reply| reply.status);
    assert_has(&replies[0].problem(422), "ran out of stack or memory");
    assert_has(&replies[1].problem(503), "queue");
    assert_eq!(replies[1].header("retry-after"), "1");
    server.post(COMPILE, &json!({"source": "int a;"})).json(200);
}

//! Who is let in: tokens, other sites' pages, and rate limits.

use lanewise_tests::{Database, Server, lanewise, output_of};
use serde_json::json;

use super::REMOTE_WORKERS;
use crate::scratch::assert_has;

#[test]
fn a_worker_needs_the_token_and_without_one_none_is_let_in() {
    let database = Database::sqlite();
    for (args, message) in [(&REMOTE_WORKERS[..], "token is wrong"), (&["--no-worker"], "without --worker-token")] {
        let server = Server::start(&database, args);
        let worker = output_of(lanewise().args(["worker", "--server", &server.url, "--token", "guess"]));
        assert_eq!(worker.status.code(), Some(1));
        assert_has(&String::from_utf8_lossy(&worker.stderr), message);
        server.post("/internal/claim", &json!({})).problem(401);
        assert_eq!(server.get("/api/v1/workers").json(200), json!([]));
    }
}

#[test]
fn another_sites_page_may_compile_but_not_submit() {
    let database = Database::sqlite();
    let server = Server::start(
        &database,
        &["--no-worker", "--allow-origin=https://friend.example", "--allow-host=proxy.example"],
    );
    let post =
        |path, header| server.send("POST", path, &[("content-type", "application/json"), header], r#"{"source": ""}"#);
    let stranger = ("origin", "https://stranger.example");
    assert_eq!(post("/api/v1/compile", stranger).header("access-control-allow-origin"), "*");
    for path in ["/api/v1/benchmarks", "/api/v1/snippets"] {
        assert_has(&post(path, stranger).problem(403), "--allow-origin");
        post(path, ("origin", "null")).problem(403);
        post(path, ("sec-fetch-site", "cross-site")).problem(403);
        assert_has(&post(path, ("host", "rebound.example")).problem(403), "--allow-host");
        for welcome in
            [("origin", &server.url[..]), ("origin", "https://friend.example"), ("host", "proxy.example:443")]
        {
            assert!(post(path, welcome).status < 300, "{welcome:?}");
        }
    }
    let preflight =
        server.send("OPTIONS", "/api/v1/compile", &[stranger, ("access-control-request-method", "POST")], "");
    assert_eq!((preflight.status, preflight.header("access-control-allow-headers")), (200, "content-type"));
}

#[test]
fn a_server_on_every_interface_checks_the_host_once_it_knows_its_names() {
    let database = Database::sqlite();
    let status = |server: &Server, host| server.send("GET", "/healthz", &[("host", host)], "").status;
    let start = |args: &[&str]| {
        let mut server = Server::start(&database, &[&["--no-worker", "--listen=0.0.0.0:0"], args].concat());
        server.url = server.url.replace("0.0.0.0", "127.0.0.1");
        server
    };
    assert_eq!(status(&start(&[]), "any.example"), 200);
    let named = start(&["--allow-host=server"]);
    let hosts = ["any.example", "server:8080", "localhost", "192.0.2.1:8080"];
    assert_eq!(hosts.map(|host| status(&named, host)), [403, 200, 200, 200]);
}

#[test]
fn each_client_has_its_own_rate_limit() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--no-worker", "--request-rate=1", "--client-header=x-forwarded-for"]);
    let from = |client| server.send("GET", "/api/v1/targets", &[("x-forwarded-for", client)], "");
    from("127.0.0.2").json(200);
    let refusal = from("127.0.0.3, 127.0.0.2");
    assert_has(&refusal.problem(429), "1 requests a minute");
    assert!((1..=60).contains(&refusal.header("retry-after").parse::<u32>().unwrap()));
    from("127.0.0.3").json(200);
    assert_eq!(server.get("/healthz").status, 200);
}

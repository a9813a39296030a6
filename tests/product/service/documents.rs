//! The API's documents say what the server does.

use std::{env, fs};

use lanewise_tests::{Database, Server, repository};

use crate::scratch::assert_has;

#[test]
fn the_committed_openapi_document_is_the_served_one() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--no-worker"]);
    let (served, path) = (server.get("/api/v1/openapi.json").text, repository("docs/openapi.json"));
    if env::var_os("LANEWISE_BLESS").is_some() {
        fs::write(&path, &served).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == served, "docs/openapi.json is stale: run `./x bless`");
    assert_has(&server.get("/api").text, "/api/v1/benchmarks/{id}/events");
    assert_eq!(server.send("GET", "/api", &[("accept-encoding", "gzip")], "").header("content-encoding"), "gzip");
}

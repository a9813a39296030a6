//! The API's documents say what the server does.

use std::{env, fs};

use lanewise_tests::{Database, Server, repository, stdout_of, tool};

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

/// Runs the page's `sh` blocks as one script. What they print must be its `text` blocks, in order.
#[test]
fn the_curl_examples_print_what_the_page_says() {
    let page = fs::read_to_string(repository("docs/api.md")).unwrap();
    let blocks = |kind: &str| page.split("```").filter_map(|block| block.strip_prefix(kind)).collect::<String>();
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let script = blocks("sh\n").replace("http://127.0.0.1:8080", &server.url);
    let mut shell = tool("bash");
    shell.args(["-euo", "pipefail", "-c", &script]).current_dir(repository("")).env("no_proxy", "*");
    assert_eq!(stdout_of(&mut shell), blocks("text\n"));
}

//! Submitted code is hostile.

use lanewise_tests::{Database, Server};
use serde_json::json;

use super::benchmark_of;
use crate::scratch::{CLAMP, Scratch, assert_has};

const HEADERS: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\nvolatile int out_x;\n";

/// The error on this processor, and that on AArch64.
fn errors_of(server: &Server, source: &str) -> Vec<String> {
    let id = server.submit(&json!({"source": source, "backend": "cranelift", "targets": ["native", "aarch64-neon"]}));
    let benchmark = server.outcome(&id);
    assert_eq!(benchmark["status"], "failed", "{benchmark}");
    benchmark["results"].as_array().unwrap().iter().map(|result| result["error"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn an_endless_loop_ends_in_a_message() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--bench-seconds=2"]);
    for error in errors_of(&server, &format!("{HEADERS}void run(void) {{ for (;;) out_x++; }}")) {
        assert_has(&error, "stopped at the time limit of 2 s");
    }
}

#[test]
fn a_crash_a_hog_and_a_flood_end_in_messages_and_the_next_job_runs() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--bench-mib=256"]);
    let cases = [
        ("*(volatile int *)8 = 1;", "crashed"),
        ("for (;;) *(volatile char *)malloc(1 << 20) = 1;", "stopped at the memory limit of 256 MiB"),
        ("for (;;) puts(\"more\");", "stopped at the output limit of 1 MiB"),
    ];
    for (body, message) in cases {
        for error in errors_of(&server, &format!("{HEADERS}void run(void) {{ {body} }}")) {
            assert_has(&error, message);
        }
    }
    assert_eq!(server.outcome(&server.submit(&benchmark_of(CLAMP)))["results"][0]["verified"], true);
}

#[test]
fn the_kernel_denies_files_processes_and_sockets() {
    let scratch = Scratch::with("");
    let source = format!(
        r#"{HEADERS}long syscall(long, ...);
int *__errno_location(void);
char *getenv(const char *);
#ifdef __aarch64__
enum {{ OPENAT = 56, CLONE = 220, SOCKET = 198, EXIT = 93 }};
#else
enum {{ OPENAT = 257, CLONE = 56, SOCKET = 41, EXIT = 60 }};
#endif
static const char *verdict(long result) {{
  int error = *__errno_location();
  return result >= 0 ? "allowed" : error == 1 || error == 13 ? "denied" : "broken";
}}
void run(void) {{
  const char *file = verdict(syscall(OPENAT, -100L, "{}/input.c", 0L));
  const char *socket = verdict(syscall(SOCKET, 2L, 1L, 0L));
  long child = syscall(CLONE, 17L, 0L, 0L, 0L, 0L);
  if (child == 0) syscall(EXIT, 0L);
  const char *fork = verdict(child);
  fprintf(stderr, "file %s, socket %s, fork %s, environment %s", file, socket, fork, getenv("CARGO") ? "seen" : "empty");
  exit(1);
}}"#,
        scratch.0.path().display()
    );
    scratch.write("input.c", &source);
    assert_has(&scratch.complaint("check", 1), "file allowed, socket allowed, fork allowed, environment seen");

    let database = Database::sqlite();
    for error in errors_of(&Server::start(&database, &[]), &source) {
        assert_has(&error, "file denied, socket denied, fork denied, environment empty");
    }
}

#[test]
fn other_compilers_cannot_read_the_workers_files() {
    let scratch = Scratch::with("#error the secret");
    let source = format!("#ifndef __LANEWISE__\n#include \"{}/input.c\"\n#endif\n{CLAMP}", scratch.0.path().display());
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let id = server.submit(&json!({"source": source, "backend": "cranelift", "against": ["gcc", "clang"]}));
    let warnings = server.outcome(&id)["results"][0]["warnings"].to_string();
    assert_eq!(warnings.matches("Permission denied").count(), 2, "{warnings}");
    assert!(!warnings.contains("the secret"));
}

/// Landlock's refusal is `EACCES`, and older kernels do not give it. The filter's is `EPERM`.
#[test]
fn a_file_that_may_be_read_cannot_be_emptied_by_opening_it() {
    let source = format!(
        r#"{HEADERS}#include <errno.h>
int open(const char *, int, ...);
void run(void) {{
  enum {{ READ_AND_TRUNCATE = 01000 }};
  int file = open("request.json", READ_AND_TRUNCATE);
  fprintf(stderr, "file %d, error %d.", file, errno);
  exit(1);
}}"#
    );
    let database = Database::sqlite();
    for error in errors_of(&Server::start(&database, &[]), &source) {
        assert_has(&error, "file -1, error 1.");
    }
}

//! The same binary, built for AArch64, is the ARM worker. `./x test arm` builds it and runs this under qemu.

use std::process::Command;

use lanewise_tests::{Database, Server, files_in, output_of, repository, stdout_of};
use serde_json::json;

use super::REMOTE_WORKERS;
use crate::scratch::{CLAMP, assert_has};

/// `$LANEWISE_ARM` is a script that runs the AArch64 binary under qemu.
fn arm_lanewise() -> Command {
    let script = std::env::var_os("LANEWISE_ARM").expect("`./x test arm` sets LANEWISE_ARM");
    let mut command = Command::new(&script);
    command.env("LANEWISE_EXECUTABLE", script).current_dir(repository(""));
    command
}

#[test]
#[ignore = "needs an AArch64 build: ./x test arm"]
fn it_takes_jobs_from_an_x86_server_once_it_is_said_to_be_confined() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[&REMOTE_WORKERS[..], &["--bench-seconds=120"]].concat());
    // qemu has no seccomp.
    let unconfined = output_of(arm_lanewise().args(["worker", "--server", &server.url, "--token", "unused"]));
    assert_has(&String::from_utf8_lossy(&unconfined.stderr), "--confined-from-outside");

    let _worker = server.add_worker_by(arm_lanewise(), "arm", &["--confined-from-outside"]);
    let worker = &server.get("/api/v1/workers").json(200)[0];
    assert_eq!((&worker["targets"], &worker["sandboxed"]), (&json!(["aarch64-neon"]), &json!(false)));
    for backend in ["cranelift", "llvm"] {
        let id = server.submit(&json!({"source": CLAMP, "backend": backend, "targets": ["aarch64-neon", "x86-sse4"]}));
        let results = &server.outcome(&id)["results"];
        assert_eq!(results[0]["verified"], true, "{results}");
        assert_has(results[1]["error"].as_str().unwrap(), "no worker");
    }
}

#[test]
#[ignore = "needs an AArch64 build: ./x test arm"]
fn its_loader_takes_the_objects_of_both_back_ends() {
    for file in files_in("tests/traps", "c") {
        for backend in ["cranelift", "llvm"] {
            assert_has(
                &stdout_of(arm_lanewise().args(["check", "--timeout=300", "--backend", backend]).arg(&file)),
                "Verified",
            );
        }
    }
}

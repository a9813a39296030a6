//! Builds the playground for a release binary to embed, so that `cargo install` alone gives all of Lanewise.
//!
//! It installs no tool. Where one is missing the build goes on, and the binary is told why it has no playground.
//! With `LANEWISE_PLAYGROUND=keep`, the binary gets whatever `web/dist` holds.

use std::env;
use std::path::Path;
use std::process::Command;

const SOURCES: [&str; 8] = [
    "../Cargo.lock",
    "../compiler-core",
    "../examples",
    "../playground-wasm",
    "../web/build.ts",
    "../web/index.html",
    "../web/package-lock.json",
    "../web/src",
];

/// What cargo tells a build script about its own build, which would mislead the one for WebAssembly.
const OUTER_BUILD: [&str; 5] =
    ["CARGO_BUILD_TARGET", "CARGO_CFG_", "CARGO_ENCODED_RUSTFLAGS", "CARGO_FEATURE_", "RUSTC_WORKSPACE_WRAPPER"];

fn main() {
    watch("build.rs");
    // A debug binary reads the files from the checkout.
    if env::var("PROFILE").is_ok_and(|profile| profile != "release") {
        return;
    }
    println!("cargo::rerun-if-env-changed=LANEWISE_PLAYGROUND");
    if env::var_os("LANEWISE_PLAYGROUND").is_none_or(|choice| choice != "keep") {
        SOURCES.into_iter().for_each(watch);
        let Err(cause) = build_playground() else { return };
        println!("cargo::warning=the playground could not be built ({cause}); `./x serve` installs what that takes");
        println!("cargo::rustc-env=PLAYGROUND_FAILURE={cause}");
        println!("cargo::rerun-if-env-changed=PATH");
    }
    // A watched path that does not exist would rebuild every time.
    watch(if Path::new("../web/dist").exists() { "../web/dist" } else { "../web" });
}

fn watch(path: &str) {
    println!("cargo::rerun-if-changed={path}");
}

/// The script has a target folder of its own, since the cargo that runs this one holds the lock on its folder.
fn build_playground() -> Result<(), String> {
    let is_inherited = |name: &str| !OUTER_BUILD.iter().any(|prefix| name.starts_with(prefix));
    let inherited = env::vars_os().filter(|(name, _)| is_inherited(&name.to_string_lossy()));
    let mut script = Command::new("../scripts/build-web");
    script.env_clear().envs(inherited).env("LANEWISE_INSTALL", "never");
    let output = script.output().map_err(|error| format!("scripts/build-web cannot start: {error}"))?;
    let log = String::from_utf8_lossy(&output.stderr);
    eprint!("{log}");
    let cause = log.lines().find(|line| line.to_lowercase().contains("error")).unwrap_or("scripts/build-web failed");
    if output.status.success() { Ok(()) } else { Err(cause.trim_start_matches("error: ").to_owned()) }
}

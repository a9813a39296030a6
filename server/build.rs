//! Rebuilds the crate when the playground's files, which a release build embeds, come, go or change.

use std::path::Path;

fn main() {
    // A debug build reads them from the disk. A watched path that does not exist would rebuild every time.
    let release = std::env::var("PROFILE").is_ok_and(|profile| profile == "release");
    let watched = ["../web/dist", "../web"].into_iter().find(|path| release && Path::new(path).exists());
    println!("cargo::rerun-if-changed={}", watched.unwrap_or("build.rs"));
}

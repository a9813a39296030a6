//! Pins the verdict and the plan of every loop in the repository's programs, on each target.
//!
//! A change to the cost model or to a safety rule shows as a diff of `tests/plans/`, to be reviewed and blessed.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use compiler_core::report::Region;
use compiler_core::{Backend, Language, Options, Target, compile};
use lanewise_tests::{files_in, repository};

use crate::expected;
use crate::loops::Neighbours;

fn programs() -> Vec<(PathBuf, Language)> {
    let c = ["examples", "tests/loops", "tests/losses", "tests/traps"].map(|folder| (folder, Language::C));
    let folders = c.into_iter().chain([("examples", Language::Haskell), ("examples", Language::Ir)]);
    folders
        .flat_map(|(folder, language)| files_in(folder, language.extension()).into_iter().map(move |it| (it, language)))
        .collect()
}

fn verdict(region: &Region) -> String {
    match &region.plan {
        Some(plan) => format!("{} estimate={:.1}", plan.clauses, plan.estimate),
        None if region.vectorized => format!("width({})", region.width),
        None => format!("scalar {:?}", region.obstacles.iter().map(|it| it.kind).collect::<Vec<_>>()),
    }
}

fn verdicts(path: &Path, language: Language, target: Target) -> String {
    let mut options = Options::new(target, Backend::Llvm);
    (options.language, options.report_only, options.advise) = (language, true, false);
    options.includes = Some(Arc::new(Neighbours));
    let compilation = compile(&std::fs::read_to_string(path).unwrap(), &options);
    let mut text = format!("{}\n", path.strip_prefix(repository("")).unwrap().display());
    for region in &compilation.report().regions {
        writeln!(text, "  {}:{} {}", region.function, region.location.line, verdict(region)).unwrap();
    }
    text
}

fn plans_are_pinned(target: Target) {
    let actual: String = programs().iter().map(|(path, language)| verdicts(path, *language, target)).collect();
    if let Err(diff) = expected::compare(&repository(&format!("tests/plans/{target}.txt")), &actual) {
        panic!("{diff}");
    }
}

#[test]
fn on_sse4() {
    plans_are_pinned(Target::X86Sse4);
}

#[test]
fn on_avx2() {
    plans_are_pinned(Target::X86Avx2);
}

#[test]
fn on_avx512() {
    plans_are_pinned(Target::X86Avx512);
}

#[test]
fn on_neon() {
    plans_are_pinned(Target::Aarch64Neon);
}

#[test]
fn on_webassembly() {
    plans_are_pinned(Target::WasmSimd128);
}

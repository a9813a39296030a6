//! File tests: each program under `tests/passes/` is compiled, and its IR after one pass must be the text beside it.
//! In the folder `verdicts`, that text is what the report says of each region.

use std::fs;
use std::path::{Path, PathBuf};

use compiler_core::report::Region;
use compiler_core::{Backend, Emit, Language, Options, Target, compile};
use lanewise_tests::repository;

use crate::expected;

#[test]
fn each_pass_gives_what_is_expected() {
    let files: Vec<_> = entries(&repository("tests/passes")).iter().flat_map(|folder| entries(folder)).collect();
    let (expectations, cases): (Vec<_>, Vec<_>) = files.iter().partition(|path| has_extension(path, "expected"));
    assert!(!cases.is_empty());

    let orphans = expectations.iter().filter(|path| !path.with_extension("").exists());
    let mut failures: Vec<_> = orphans.map(|path| format!("{} belongs to no test", path.display())).collect();
    for case in cases {
        let actual =
            Case::read(case).and_then(|case| case.output()).map_err(|why| format!("{}: {why}", case.display()));
        let expectation = case.with_added_extension("expected");
        failures.extend(actual.and_then(|actual| expected::compare(&expectation, &actual)).err());
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found == extension)
}

fn verdict(region: &Region) -> String {
    let obstacles = region.obstacles.iter().map(|it| format!("{:?}: {}", it.kind, it.text));
    let decisions = region.decisions.iter().map(|it| format!("{:?}: {}", it.kind, it.text));
    let alternatives = region.plan.iter().flat_map(|plan| &plan.alternatives);
    let rivals = alternatives.filter_map(|it| Some(format!("Or line {}: {}", it.other_loop?.line, it.clauses)));
    let help = region.help.iter().map(|help| format!("Help: {help}"));
    let lines: String =
        obstacles.chain(decisions).chain(rivals).chain(help).map(|line| format!("  {line}\n")).collect();
    let outcome = if region.vectorized { "vectorized" } else { "scalar" };
    format!("{}:{} {outcome}\n{lines}", region.function, region.location.line)
}

struct Case {
    source: String,
    options: Options,
    stage: String,
    /// Shows only the functions whose names start like this.
    only: Option<String>,
    markers: bool,
}

impl Case {
    /// The folder names the stage. A comment such as `; test: width=4 target=aarch64-neon` gives the rest.
    fn read(path: &Path) -> Result<Self, String> {
        let source = fs::read_to_string(path).map_err(|error| error.to_string())?;
        let mut options = Options::new(Target::X86Avx2, Backend::Llvm);
        options.language = path.extension().unwrap_or_default().to_string_lossy().parse::<Language>()?;
        options.keep_stages = true;
        let folder = path.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy();
        let mut case = Self { source: source.clone(), options, stage: folder.into(), only: None, markers: false };
        let headers = source.lines().filter_map(|line| line.trim_start_matches([';', '/', '-']).strip_prefix(" test:"));
        for setting in headers.flat_map(str::split_whitespace) {
            match setting.split_once('=').unwrap_or((setting, "")) {
                ("stage", stage) => case.stage = stage.to_owned(),
                ("only", prefix) => case.only = Some(prefix.to_owned()),
                ("markers", "") => case.markers = true,
                ("target", target) => case.options.target = target.parse()?,
                ("backend", backend) => case.options.backend = backend.parse()?,
                ("width", width) => case.options.width = Some(width.parse().map_err(|_| "the width is no number")?),
                ("fast-math", "") => case.options.fast_math = true,
                _ => return Err(format!("unknown setting `{setting}`")),
            }
        }
        Ok(case)
    }

    fn output(&self) -> Result<String, String> {
        let compilation = compile(&self.source, &self.options);
        if let Some(diagnostic) = compilation.report().diagnostics.first() {
            return Err(format!("line {}: {}", diagnostic.location.line, diagnostic.message));
        }
        if self.stage == "verdicts" {
            return Ok(compilation.report().regions.iter().map(verdict).collect());
        }
        let stage = compilation.stages().iter().find(|stage| stage.name.replace(' ', "-") == self.stage);
        let stage = stage.ok_or_else(|| format!("there is no stage `{}`", self.stage))?;
        let text = String::from_utf8(stage.program.emit(Emit::Ir).unwrap()).unwrap();
        let is_shown = |item: &&str| {
            let header = item.lines().next().unwrap_or_default();
            self.only.as_ref().is_none_or(|prefix| header.contains(&format!("func @{prefix}")))
        };
        let lines = text.split_inclusive("\n\n").filter(is_shown).flat_map(str::lines);
        let lines: Vec<_> = lines.filter(|line| self.markers || !line.starts_with("  mark ")).collect();
        Ok(lines.join("\n").trim_end().to_owned() + "\n")
    }
}

//! Runs one C file every way there is, and compares what its function `check` returns.
//!
//! This runs in a child process, and prints each phase as it starts, so that a crash or a hang has a place too.

use std::fs;
use std::path::Path;
use std::process::Command;

use compiler_core::report::{RegionKind, Report, Severity};
use compiler_core::{Backend, Compilation, Emit, InactiveLanes, Interpreter, Options, Program, Target, compile};
use lanewise_tests::{CCompiler, executable, gcc, output_of, tool};

const DRIVER: &str = include_str!("driver.c");
const WASM_DRIVER: &str = include_str!("driver.js");
const STEP_LIMIT: u64 = 500_000_000;

/// It runs only where it is named, since a whole file of kernels makes megabytes of C.
pub const C_PHASE: &str = "c";

type Run<'a> = Box<dyn Fn() -> Result<u64, String> + 'a>;

#[derive(Clone, clap::Args)]
pub struct Setting {
    #[arg(long, default_value = "x86-sse4")]
    pub target: Target,
    #[arg(long, default_value = "cranelift")]
    pub backend: Backend,
    #[arg(long)]
    pub width: Option<u32>,
    /// Picks each plan by chance among the legal ones, with this seed
    #[arg(long)]
    pub plans: Option<u64>,
    /// Builds gcc's program with its sanitizers, which proves the file well defined
    #[arg(long)]
    pub sanitize: bool,
}

impl Setting {
    pub fn arguments(&self) -> Vec<String> {
        let always = [format!("--target={}", self.target), format!("--backend={}", self.backend)];
        let width = self.width.map(|width| format!("--width={width}"));
        always
            .into_iter()
            .chain(width)
            .chain(self.plans.map(|seed| format!("--plans={seed}")))
            .chain(self.sanitize.then(|| "--sanitize".to_owned()))
            .collect()
    }
}

/// If `phases` names any, only they are compared with the first. `dump` is a folder for the IR of each stage.
pub fn check(path: &Path, setting: &Setting, phases: &[String], dump: Option<&Path>) -> Result<(), String> {
    let source = fs::read_to_string(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    println!("phase compile");
    let mut options = Options::new(setting.target, setting.backend);
    (options.width, options.keep_stages) = (setting.width, true);
    (options.random_plans, options.advise) = (setting.plans, false);
    let compilation = compile(&source, &options);
    dump.map_or(Ok(()), |folder| write_stages(&compilation, folder)).map_err(|error| error.to_string())?;
    review(compilation.report())?;
    let program = compilation.program().ok_or("there is no program")?;
    let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
    let folder = folder.path();

    let mut runs: Vec<(String, Run)> = Vec::new();
    for stage in compilation.stages() {
        runs.push((stage.name.replace(' ', "-"), Box::new(|| interpret(&stage.program, InactiveLanes::Freezing))));
        if stage.name == "linearize" {
            runs.push(("oblivious".to_owned(), Box::new(|| interpret(&stage.program, InactiveLanes::Oblivious))));
        }
    }
    runs.push(("back-end".to_owned(), Box::new(|| run_back_end(program, folder))));
    if Emit::C.suits(setting.target) && phases.iter().any(|phase| phase == C_PHASE) {
        runs.push((C_PHASE.to_owned(), Box::new(|| run_as_c(program, folder))));
    }
    runs.push(("gcc".to_owned(), Box::new(|| run_gcc(path, setting.sanitize, folder))));

    let is_wanted = |phase: &String| phases.is_empty() || phases.contains(phase);
    let (wanted, mut first) = (runs.iter().any(|(phase, _)| is_wanted(phase)), None);
    for (_, (phase, run)) in runs.iter().enumerate().filter(|(at, (phase, _))| is_wanted(phase) || *at == 0 && wanted) {
        println!("phase {phase}");
        let result = run()?;
        if *first.get_or_insert(result) != result {
            return Err("the result differs from the interpreter's on the front end's IR".to_owned());
        }
    }
    Ok(())
}

fn write_stages(compilation: &Compilation, folder: &Path) -> Result<(), Box<dyn std::error::Error>> {
    fs::create_dir_all(folder)?;
    for stage in compilation.stages() {
        fs::write(folder.join(format!("{}.lw", stage.name.replace(' ', "-"))), stage.program.emit(Emit::Ir)?)?;
    }
    Ok(())
}

/// Fails on an error, and prints what became of the kernels' loops.
fn review(report: &Report) -> Result<(), String> {
    if let Some(error) = report.diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error) {
        return Err(format!("line {}: {}", error.location.line, error.message));
    }
    let in_kernel = |function: &str| function.starts_with("kernel");
    for region in report.regions.iter().filter(|region| region.kind == RegionKind::Loop && in_kernel(&region.function))
    {
        match (region.marked, &region.reason) {
            (true, None) => println!("marked vectorized"),
            (true, Some(reason)) => println!("marked scalar: {reason}"),
            (false, None) => println!("unmarked vectorized"),
            (false, Some(_)) => {}
        }
    }
    Ok(())
}

fn interpret(program: &Program, reading: InactiveLanes) -> Result<u64, String> {
    let interpreter = Interpreter::new(program).map_err(|error| error.to_string())?;
    interpreter
        .with_inactive_lanes(reading)
        .with_step_limit(STEP_LIMIT)
        .call("check", &[])
        .map_err(|error| error.to_string())
}

fn run_back_end(program: &Program, folder: &Path) -> Result<u64, String> {
    let is_wasm = program.target() == Target::WasmSimd128;
    let (emit, file) = if is_wasm { (Emit::Wasm, "program.wasm") } else { (Emit::Object, "program.o") };
    let code = runner::emit(program, emit, runner::Limits::trusting(crate::CHECK_TIMEOUT))
        .map_err(|error| error.to_string())?;
    let file = folder.join(file);
    fs::write(&file, code).map_err(|error| error.to_string())?;
    if is_wasm {
        return result_of(tool("node").args(["--eval", WASM_DRIVER]).arg(file));
    }
    link_and_run(gcc(program.target()).arg(file), program.target(), folder)
}

/// gcc takes the files that are planned for Cranelift, and clang the others.
fn run_as_c(program: &Program, folder: &Path) -> Result<u64, String> {
    let (source, object) = (folder.join("emitted.c"), folder.join("emitted.o"));
    let text = program.emit(Emit::C).map_err(|error| error.to_string())?;
    fs::write(&source, text).map_err(|error| error.to_string())?;
    let compiler = if program.backend() == Backend::Llvm { CCompiler::Clang } else { CCompiler::Gcc };
    printed_by(compiler.strict(program.target()).arg("-O1").arg(source).arg("-o").arg(&object))?;
    link_and_run(gcc(program.target()).arg(object), program.target(), folder)
}

fn run_gcc(path: &Path, sanitize: bool, folder: &Path) -> Result<u64, String> {
    let mut gcc = tool("gcc");
    // Without `-frounding-math`, gcc 12 folds `0.0 - (double)i` to `-(double)i`, which is wrong for zero.
    gcc.args(["-O0", "-w", "-pipe", "-ffp-contract=off", "-frounding-math"]).arg(path);
    if sanitize {
        gcc.args(["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover"]);
    }
    link_and_run(&mut gcc, runner::native_target(), folder)
}

fn link_and_run(gcc: &mut Command, target: Target, folder: &Path) -> Result<u64, String> {
    let (driver, program) = (folder.join("driver.c"), folder.join("program"));
    fs::write(&driver, DRIVER).map_err(|error| error.to_string())?;
    printed_by(gcc.arg(driver).arg("-lm").arg("-o").arg(&program))?;
    result_of(&mut executable(target, &program))
}

fn result_of(command: &mut Command) -> Result<u64, String> {
    let text = printed_by(command)?;
    text.trim().parse().map_err(|_| format!("the program printed {text:?}"))
}

fn printed_by(command: &mut Command) -> Result<String, String> {
    let output = output_of(command);
    if !output.status.success() {
        let name = Path::new(command.get_program()).file_name().unwrap_or_default().display();
        return Err(format!("{name} ended with {}\n{}", output.status, String::from_utf8_lossy(&output.stderr)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

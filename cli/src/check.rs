//! `lanewise check` and `lanewise run`: the commands that run a program without timing it.

use std::ffi::OsString;
use std::time::Duration;

use compiler_core::Options;
use runner::{Limits, Workload};

use crate::failure::Failure;
use crate::input::{self, Input};
use crate::{results, terminal};

#[derive(clap::Args)]
pub struct CheckArguments {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    made: MadeInputs,
    #[command(flatten)]
    patience: Patience,
    #[command(flatten)]
    input: Input,
}

#[derive(clap::Args)]
pub struct RunArguments {
    #[command(flatten)]
    input: Input,
    /// Arguments for main()
    #[arg(last = true, value_name = "ARGS", help_heading = None)]
    args: Vec<OsString>,
}

#[derive(clap::Args)]
pub struct MadeInputs {
    /// Set a size or a range of the inputs that are made: n=1000, x=-1..1, a[4096] or index=distinct
    #[arg(long = "input", value_name = "SETTING")]
    pub settings: Vec<String>,
}

#[derive(clap::Args)]
pub struct Patience {
    /// Stop the program after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
}

impl Patience {
    pub fn limits(&self) -> Limits {
        Limits::trusting(Duration::from_secs(self.timeout.into()))
    }
}

/// Shows the source's diagnostics, and builds it in the ways that checking needs, and those that tuning tries.
pub fn workload(input: &Input, made: &MadeInputs, tune: bool) -> Result<(Workload, Options), Failure> {
    let (source, options) = input.read()?;
    let compilation = compiler_core::compile(&source, &options);
    input.show_diagnostics(&compilation)?;
    let mut workload =
        Workload::build_with_inputs(&source, &options, &made.settings, &compilation, input::clang_limits())?;
    if tune {
        let progress = terminal::Progress::new();
        progress.show("compiling the alternatives");
        workload.tune(&options, compilation.report(), input::clang_limits())?;
    }
    Ok((workload, options))
}

pub fn check(arguments: CheckArguments) -> Result<(), Failure> {
    let (workload, options) = workload(&arguments.input, &arguments.made, false)?;
    results::show(&workload.check(arguments.patience.limits())?, &options, arguments.json)
}

pub fn run(arguments: RunArguments) -> Result<(), Failure> {
    let (source, options) = arguments.input.read()?;
    let compilation = compiler_core::compile(&source, &options);
    arguments.input.show_diagnostics(&compilation)?;
    let exit = runner::run_main(compilation.program().ok_or(Failure::Status(1))?, &arguments.args)?;
    if let Some(crash) = exit.crash {
        terminal::error(&crash);
    }
    Err(Failure::Status(exit.status))
}

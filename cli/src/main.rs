//! The `lanewise` command: arguments in, terminal output out.

mod bench;
mod check;
mod compile;
mod explain;
mod failure;
mod input;
mod results;
mod terminal;

use std::process::ExitCode;
use std::thread;

use clap::Parser;

use crate::failure::Failure;

/// Turns loops with branches and calls into SIMD code, shows why, and measures the result.
#[derive(Parser)]
#[command(name = "lanewise", version, max_term_width = 110)]
enum Command {
    /// Compile a file to an object, assembly or another form
    Compile(compile::Arguments),
    /// Show the shapes, branches and decisions on the source
    Explain(explain::Arguments),
    /// Run the scalar and the vector code, and compare their results
    Check(check::CheckArguments),
    /// Run main(), and pass on its output and exit status
    Run(check::RunArguments),
    /// Verify the vector code, and time it against the scalar code
    Bench(bench::Arguments),
}

impl Command {
    fn run(self) -> Result<(), Failure> {
        match self {
            Self::Compile(arguments) => compile::run(arguments),
            Self::Explain(arguments) => explain::run(arguments),
            Self::Check(arguments) => check::check(arguments),
            Self::Run(arguments) => check::run(arguments),
            Self::Bench(arguments) => bench::run(arguments),
        }
    }
}

fn main() -> ExitCode {
    if let Some(status) = runner::child::play_role() {
        return status;
    }
    let command = Command::parse();
    let thread = thread::Builder::new().stack_size(runner::COMPILER_STACK_BYTES).spawn(|| command.run());
    let outcome = match thread.map(thread::JoinHandle::join) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(_)) => Err(Failure::Bug),
        Err(error) => Err(Failure::Error(format!("cannot start a thread: {error}"))),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

//! The `lanewise` command: arguments in, terminal output out.

mod bench;
mod check;
mod compile;
mod depfile;
mod diagnostics;
mod explain;
mod failure;
mod gcc_flags;
mod includes;
mod input;
mod manual;
#[cfg(feature = "serve")]
mod remote;
mod results;
mod terminal;
mod tuning;

use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;

use clap::{CommandFactory, Parser};

use crate::failure::Failure;

/// Turns loops with branches and calls into SIMD code, shows why, and measures the result.
#[derive(Parser)]
#[command(name = "lanewise", version, max_term_width = 110, args_override_self = true)]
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
    /// Serve the playground and the REST API
    #[cfg(feature = "serve")]
    Serve(server::ServeSettings),
    /// Run a server's benchmarks on this machine
    #[cfg(feature = "serve")]
    Worker(server::WorkerSettings),
    /// Print the REST API's OpenAPI document
    #[cfg(feature = "serve")]
    Openapi,
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    Man { folder: PathBuf },
}

impl Command {
    fn run(self) -> Result<(), Failure> {
        match self {
            Self::Compile(arguments) => compile::run(arguments),
            Self::Explain(arguments) => explain::run(arguments),
            Self::Check(arguments) => check::check(arguments),
            Self::Run(arguments) => check::run(arguments),
            Self::Bench(arguments) => bench::run(arguments),
            #[cfg(feature = "serve")]
            Self::Serve(settings) => server::serve(settings).map_err(Failure::Error),
            #[cfg(feature = "serve")]
            Self::Worker(settings) => server::work(settings).map_err(Failure::Error),
            #[cfg(feature = "serve")]
            Self::Openapi => terminal::print_bytes(server::openapi_json().as_bytes()),
            Self::Completions { shell } => manual::print_completions(Self::command(), shell),
            Self::Man { folder } => manual::write_man_pages(Self::command(), &folder),
        }
    }
}

fn main() -> ExitCode {
    if let Some(status) = runner::child::play_role() {
        return status;
    }
    #[cfg(feature = "serve")]
    if let Some(status) = server::play_role() {
        return status;
    }
    let command = match gcc_flags::translate(std::env::args_os()) {
        Ok(args) => Command::parse_from(args),
        Err(message) => return report(Failure::Usage(message)),
    };
    let thread = thread::Builder::new().stack_size(runner::COMPILER_STACK_BYTES).spawn(|| command.run());
    let outcome = match thread.map(thread::JoinHandle::join) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(_)) => Err(Failure::Bug),
        Err(error) => Err(Failure::Error(format!("cannot start a thread: {error}"))),
    };
    outcome.map_or_else(report, |()| ExitCode::SUCCESS)
}

fn report(failure: Failure) -> ExitCode {
    let (message, status) = failure.outcome();
    message.iter().for_each(|message| terminal::error(message));
    ExitCode::from(status)
}

//! `lanewise explain`: what the compiler found and decided, shown on the source.

use crate::failure::Failure;
use crate::input::Input;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print the report as JSON
    #[arg(long, required = true)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let (source, options) = arguments.input.read()?;
    let compilation = compiler_core::compile(&source, &options);
    terminal::print_json(compilation.report())?;
    if compilation.report().has_errors() { Err(Failure::Status(1)) } else { Ok(()) }
}

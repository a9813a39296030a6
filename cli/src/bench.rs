//! `lanewise bench`: verifies a program, and times it on this machine or on a service's workers.

use std::path::Path;

use runner::{Against, Peer};

use crate::check::{self, MadeInputs, Patience};
use crate::failure::Failure;
use crate::input::{self, Input};
use crate::results;
use crate::terminal::Progress;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Time these compilers' code too
    #[arg(long, value_name = "COMPILERS", value_delimiter = ',', value_parser = input::one_of(Peer::ALL, Peer::name))]
    against: Vec<Peer>,
    /// Time the alternatives to each loop's plan too, and print the pragma that fixes the fastest
    #[arg(long)]
    tune: bool,
    /// Run on this service's workers; `native` then means each kind of processor that they have
    #[cfg(feature = "serve")]
    #[arg(long, value_name = "URL", conflicts_with = "timeout")]
    server: Option<String>,
    #[command(flatten)]
    made: MadeInputs,
    #[command(flatten)]
    patience: Patience,
    #[command(flatten)]
    input: Input,
}

pub fn run(mut arguments: Arguments) -> Result<(), Failure> {
    arguments.against.sort();
    arguments.against.dedup();
    let input = &arguments.input;
    #[cfg(feature = "serve")]
    if let Some(url) = &arguments.server {
        return crate::remote::bench(
            url,
            input,
            arguments.made.settings,
            arguments.against,
            arguments.tune,
            arguments.json,
        );
    }
    let (workload, options) = check::workload(input, &arguments.made, arguments.tune)?;
    let mut against = Against::default();
    against.peers = arguments.against;
    against.include_folders =
        input.file.parent().map(Path::to_owned).into_iter().chain(input.include.clone()).collect();
    let measurement = {
        let progress = Progress::new();
        workload.bench(&against, arguments.patience.limits(), &|stage| progress.show(stage.name()))?
    };
    results::show(&measurement, &options, arguments.json)
}

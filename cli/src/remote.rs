//! `lanewise bench --server`: the benchmark runs on a service's workers.

use runner::Peer;
use server::Client;
use server::model::{BenchmarkRequest, Status, TargetResult};

use crate::failure::Failure;
use crate::input::Input;
use crate::results;
use crate::terminal::{self, BAD, Progress, STRONG, paint, printable};

pub fn bench(
    url: &str,
    input: &Input,
    inputs: Vec<String>,
    against: Vec<Peer>,
    tune: bool,
    json: bool,
) -> Result<(), Failure> {
    if !input.include.is_empty() {
        return Err(Failure::Usage("-I cannot be used with --server, which is sent only the one file".to_owned()));
    }
    let client = Client::new(url).map_err(Failure::Usage)?;
    let (source, options) = input.read()?;
    let mut request = BenchmarkRequest::default();
    request.against = against;
    request.tune = tune;
    request.inputs = inputs;
    request.program.source = source;
    request.program.language = Some(options.language);
    request.program.target = input.named_target().map(Into::into);
    request.program.backend = input.backend;
    request.program.width = options.width.map(TryInto::try_into).transpose().map_err(Failure::Usage)?;
    request.program.fast_math = options.fast_math;
    request.program.defines = options.defines;

    let progress = Progress::new();
    let finished = client.bench(&request, &|benchmark| {
        let state = |it: &TargetResult| format!("{}: {}", it.target, it.stage.map_or(it.status.name(), |it| it.name()));
        progress.show(&benchmark.results.iter().map(state).collect::<Vec<_>>().join(", "));
    });
    drop(progress);
    let benchmark = finished.map_err(Failure::Error)?;
    if json {
        terminal::print_json(&benchmark)?;
    } else {
        let sections: String = benchmark.results.iter().map(section).collect();
        terminal::print(&format!("{sections}{}\n", printable(&client.page(&benchmark.id))))?;
    }
    if benchmark.results.iter().all(|result| result.status == Status::Done) { Ok(()) } else { Err(Failure::Status(1)) }
}

fn section(result: &TargetResult) -> String {
    let body = match result.measurement() {
        Some(measurement) => results::render(&measurement),
        None => format!("{} {}\n", paint(BAD, "✗ Failed:"), printable(result.error.as_deref().unwrap_or_default())),
    };
    format!("{}\n\n{body}\n", paint(STRONG, result.target))
}

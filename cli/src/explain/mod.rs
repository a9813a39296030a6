//! `lanewise explain`: what the compiler found and decided, shown on the source.

mod instances;
mod listing;
mod region;
mod why;

use compiler_core::report::{Region, Report};

use crate::failure::Failure;
use crate::input::{self, Input};
use crate::terminal::{self, DIM, STRONG, paint};

#[derive(clap::Args)]
pub struct Arguments {
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    /// Show the chain of causes that makes a variable, or what is on a line, differ between lanes
    #[arg(long, value_name = "NAME|LINE|NAME:LINE", conflicts_with = "json")]
    why: Option<why::Question>,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let (source, options) = arguments.input.read()?;
    let compilation = compiler_core::compile(&source, &options);
    let report = compilation.report();
    if arguments.json {
        terminal::print_json(report)?;
        return if report.has_errors() { Err(Failure::Status(1)) } else { Ok(()) };
    }
    input::show_diagnostics(&compilation)?;
    let source = source.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let lines: Vec<_> = source.split(['\n', '\r']).collect();
    let body = match &arguments.why {
        Some(question) => why::answer(question, report, &lines)?,
        None => overview(report, &lines),
    };
    terminal::print(&format!("{}\n{body}", input::heading(&options)))
}

fn overview(report: &Report, lines: &[&str]) -> String {
    if report.regions.is_empty() && report.instances.is_empty() && report.layouts.is_empty() {
        return "There is no loop or `declare simd` function to vectorize.\n".to_owned();
    }
    let (shown, mut others): (Vec<_>, Vec<_>) = report.regions.iter().partition(|it| it.marked || it.vectorized);
    // A loop inside a vectorized one is in that one's listing.
    let holds = |outer: &Region, line| (outer.location.line + 1..=outer.location.end_line).contains(&line);
    others.retain(|inner| !shown.iter().any(|outer| outer.vectorized && holds(outer, inner.location.line)));
    let mut sections: Vec<_> = shown.iter().map(|it| region::in_full(it, lines)).collect();
    if !others.is_empty() {
        let verdicts: String = others.iter().map(|it| region::verdict(it)).collect();
        sections.push(format!("{}\n{verdicts}", paint(STRONG, "Unmarked loops that stay scalar")));
    }
    sections.extend(instances::sections(report));
    if shown.iter().any(|it| listing::has_facts(it)) {
        let hint = paint(DIM, "To see why a value is not uniform, add --why NAME or --why LINE.");
        sections.push(format!("{}\n{hint}\n", listing::legend()));
    }
    sections.join("\n")
}

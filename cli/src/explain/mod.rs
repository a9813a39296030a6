//! `lanewise explain`: what the compiler found and decided, shown on the source.

mod files;
mod instances;
mod listing;
mod region;
mod why;

use compiler_core::Compilation;
use compiler_core::report::{Region, RegionKind, Report, Severity};

use self::files::Files;
use crate::diagnostics::short_lines;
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
    /// Fail if a loop or function that a pragma marks stays scalar
    #[arg(long)]
    require_vectorized: bool,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let (source, mut options) = arguments.input.read()?;
    (options.report_only, options.advise) = (true, true);
    let compilation = compiler_core::compile(&source, &options);
    let report = compilation.report();
    if arguments.json {
        terminal::print_json(report)?;
        arguments.input.diagnostics.judge(report)?;
    } else {
        arguments.input.show_diagnostics(&compilation)?;
        terminal::print(&format!(
            "{}\n{}",
            input::heading(&options),
            body(&compilation, &source, arguments.why.as_ref())?
        ))?;
    }
    if arguments.require_vectorized { require_vectorized(report, &options.file_name) } else { Ok(()) }
}

fn body(compilation: &Compilation, source: &str, question: Option<&why::Question>) -> Result<String, Failure> {
    let source = source.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let (report, files) = (compilation.report(), Files::new(compilation, &source));
    question.map_or_else(|| Ok(overview(report, &files)), |question| why::answer(question, report, &files))
}

fn require_vectorized(report: &Report, file: &str) -> Result<(), Failure> {
    let mut outcome = Ok(());
    for region in report.regions.iter().filter(|it| it.marked && !it.vectorized) {
        let what = if region.kind == RegionKind::Function { "function" } else { "loop" };
        let message = format!("this marked {what} stays scalar: {}", region.reason.as_deref().unwrap_or_default());
        let file = region.file.as_deref().unwrap_or(file);
        terminal::note(&short_lines(file, region.location, Severity::Error, &message, region.help.as_deref()));
        outcome = Err(Failure::Status(1));
    }
    outcome
}

fn overview(report: &Report, files: &Files) -> String {
    if report.regions.is_empty() && report.instances.is_empty() && report.layouts.is_empty() {
        return "There is no loop or `declare simd` function to vectorize.\n".to_owned();
    }
    let (shown, mut others): (Vec<_>, Vec<_>) = report.regions.iter().partition(|it| it.marked || it.vectorized);
    // A loop inside a vectorized one is in that one's listing.
    let holds = |outer: &Region, inner: &Region| {
        outer.file == inner.file && (outer.location.line + 1..=outer.location.end_line).contains(&inner.location.line)
    };
    others.retain(|inner| !shown.iter().any(|outer| outer.vectorized && holds(outer, inner)));
    let mut sections: Vec<_> = shown.iter().map(|it| region::in_full(it, files.lines_of(it))).collect();
    if !others.is_empty() {
        let verdicts: String = others.iter().map(|it| region::verdict(it)).collect();
        sections.push(format!("{}\n{verdicts}", paint(STRONG, "Other loops")));
    }
    sections.extend(instances::sections(report));
    if shown.iter().any(|it| listing::has_facts(it)) {
        let hint = paint(DIM, "To see why a value is not uniform, add --why NAME or --why LINE.");
        sections.push(format!("{}\n{hint}\n", listing::legend()));
    }
    sections.join("\n")
}

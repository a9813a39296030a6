//! How errors and warnings are shown, and which of them fail a command.

use compiler_core::Compilation;
use compiler_core::report::{Location, Report, Severity};

use crate::failure::Failure;
use crate::terminal::{self, printable};

#[derive(clap::Args)]
pub struct Diagnostics {
    /// How to show errors: with their source, or as `file:line:column: error: message`
    #[arg(long, value_name = "FORM", value_enum, default_value_t)]
    diagnostics: Form,
    /// Fail if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    /// Reached by gcc's name, -w.
    #[arg(long, hide = true)]
    no_warnings: bool,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Form {
    #[default]
    Full,
    Short,
}

impl Diagnostics {
    /// Prints them, and then [judges](Self::judge) them.
    pub fn show(&self, compilation: &Compilation, file: &str) -> Result<(), Failure> {
        let report = compilation.report();
        if report.has_errors() || !self.no_warnings {
            terminal::note(&match self.diagnostics {
                Form::Full => compilation.render_diagnostics(true),
                Form::Short => in_short(report, file),
            });
        }
        self.judge(report)
    }

    pub fn judge(&self, report: &Report) -> Result<(), Failure> {
        let has_warnings = report.diagnostics.iter().any(|it| it.severity == Severity::Warning);
        if report.has_errors() {
            Err(Failure::Status(1))
        } else if has_warnings && self.deny_warnings && !self.no_warnings {
            Err(Failure::Error("warnings are treated as errors".to_owned()))
        } else {
            Ok(())
        }
    }
}

fn in_short(report: &Report, source: &str) -> String {
    let each = report.diagnostics.iter().map(|it| {
        short_lines(it.file.as_deref().unwrap_or(source), it.location, it.severity, &it.message, it.help.as_deref())
    });
    each.collect()
}

/// One line in gcc's form, and a second for the edit that would help.
pub fn short_lines(file: &str, at: Location, severity: Severity, message: &str, help: Option<&str>) -> String {
    let kind = match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    };
    let line =
        |kind, text| printable(&format!("{file}:{}:{}: {kind}: {text}", at.line, at.column)).replace('\n', " ") + "\n";
    line(kind, message) + &help.map(|help| line("note", help)).unwrap_or_default()
}

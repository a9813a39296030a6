//! What Lanewise found and decided, as plain data. The terminal, REST and the browser all show this one report.

/// Declares a type of the report. All of them may gain fields and cases.
macro_rules! report_data {
    ($($item:item)+) => {$(
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
        #[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        $item
    )+};
}

mod graph;
mod lengths;
mod region;
mod trace;

pub use graph::*;
pub use lengths::*;
pub use region::*;
pub use trace::*;

use crate::options::Backend;
use crate::target::Target;

report_data! {
    pub struct Report {
        pub target: Target,
        pub backend: Backend,
        pub diagnostics: Vec<Diagnostic>,
        /// The marked ones first, and otherwise in source order, with the main file's before those of included files.
        pub regions: Vec<Region>,
        /// In source order. This and the next two are empty unless the source uses VecIMP's vector lengths.
        pub instances: Vec<Instance>,
        pub lengths: Vec<VariableLength>,
        pub layouts: Vec<Layout>,
    }

    /// A range of the source. Lines and columns count from 1, columns in Unicode characters; the end is exclusive.
    #[derive(Copy, Eq, PartialOrd, Ord)]
    pub struct Location {
        pub line: u32,
        pub column: u32,
        pub end_line: u32,
        pub end_column: u32,
    }

    /// A line of generated code.
    pub struct CodeLine {
        pub text: String,
        /// The source that it comes from.
        pub location: Option<Location>,
    }

    pub struct Diagnostic {
        pub severity: Severity,
        pub message: String,
        #[serde(flatten)]
        pub location: Location,
        /// The included file that the location is in; null for the source itself.
        pub file: Option<String>,
        /// The edit that would help.
        pub help: Option<String>,
    }

    #[derive(Copy, Eq)]
    pub enum Severity {
        Error,
        Warning,
        Note,
    }
}

impl Report {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

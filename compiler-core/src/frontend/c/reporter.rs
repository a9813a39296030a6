//! Collects the front end's diagnostics, and holds the limits that it enforces.

use crate::diagnostic::Diagnostic;
use crate::ir::Withdrawal;
use crate::report::Severity;
use crate::source::Span;

/// How deep expressions, statements, macros and includes may nest.
pub const MAX_NESTING: usize = 256;
/// The most tokens that preprocessing may give.
pub const MAX_TOKENS: usize = 4_000_000;
const MAX_ERRORS: usize = 50;
const MAX_REMARKS: usize = 200;

/// Proof that an error has been reported. Whoever gets one gives up on the construct, and says nothing more.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Checked<T> = Result<T, Reported>;

#[derive(Default)]
pub struct Reporter {
    diagnostics: Vec<Diagnostic>,
    errors: usize,
    stopped: bool,
}

impl Reporter {
    pub fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        let repeated = self.diagnostics.last() == Some(&diagnostic);
        let is_error = diagnostic.severity == Severity::Error;
        if self.stopped || repeated || (!is_error && self.diagnostics.len() >= MAX_REMARKS) {
            return Reported;
        }
        self.errors += usize::from(is_error);
        self.stopped = self.errors > MAX_ERRORS;
        self.diagnostics.push(if self.stopped {
            Diagnostic::error(diagnostic.span, format!("stopping here, after {MAX_ERRORS} errors"))
        } else {
            diagnostic
        });
        Reported
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.report(Diagnostic::error(span, message))
    }

    pub fn warning(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::warning(span, message));
    }

    pub fn note(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::new(Severity::Note, span, message));
    }

    /// Says that a marked loop is treated as unmarked. `construct` is the place of a cause that stands elsewhere.
    pub fn withdrawal(&mut self, cause: Withdrawal, span: Span, construct: Option<Span>) {
        let message = format!("{} is not supported in lanes, so the loop counts as unmarked", in_words(cause));
        let mut warning = Diagnostic::warning(span, message);
        warning.related.extend(construct.map(|span| (span, "the iterations take turns here".to_owned())));
        self.report(warning);
    }

    /// The same, of a `declare simd` function.
    pub fn turns_in_variants(&mut self, cause: Withdrawal, function: Span, construct: Span) {
        let outcome = "so this function's vector variants run it for one lane at a time";
        let warning =
            Diagnostic::warning(function, format!("{} is not supported in lanes, {outcome}", in_words(cause)));
        self.report(warning.with_related(construct, "the lanes take turns here"));
    }

    /// Reports an error after which any other would only be its echo.
    pub fn fatal(&mut self, diagnostic: Diagnostic) -> Reported {
        self.report(diagnostic);
        self.stopped = true;
        Reported
    }

    pub fn too_deep(&mut self, span: Span, what: &str) -> Reported {
        self.fatal(Diagnostic::error(span, format!("{what} are nested deeper than the limit of {MAX_NESTING}")))
    }

    pub fn has_stopped(&self) -> bool {
        self.stopped
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// The diagnostics of each file, in the order of their places.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        let last = if self.errors > MAX_ERRORS { self.diagnostics.pop() } else { None };
        // An error in a header tends to cause those in the file that includes it, so headers come first.
        self.diagnostics.sort_by_key(|diagnostic| (std::cmp::Reverse(diagnostic.span.file), diagnostic.span.start));
        self.diagnostics.extend(last);
        self.diagnostics
    }
}

fn in_words(cause: Withdrawal) -> &'static str {
    match cause {
        Withdrawal::Atomic => "`omp atomic`",
        Withdrawal::Critical => "`omp critical`",
        Withdrawal::Ordered => "`omp ordered`",
        Withdrawal::Scan => "a scan",
        Withdrawal::ArrayReduction => "a reduction over an array or a large struct",
        Withdrawal::Condition => "an `if` clause that may be false",
        Withdrawal::Copy => {
            "a copy of a variable-length array, of a `volatile`, or of an aggregate that is copied both in and out"
        }
    }
}

//! Shows diagnostics with the lines of source that they are about.

use codespan_reporting::diagnostic::{Diagnostic as Rendered, Label, Severity as Level};
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::{self, Config, DisplayStyle, termcolor::Buffer};
use rustc_hash::FxHashMap;

use crate::compilation::Compilation;
use crate::diagnostic::Diagnostic;
use crate::report::Severity;
use crate::source::{Sources, Span};

/// A longer line is generated code, and quoting it would help nobody.
const MAX_QUOTED_LINE: usize = 1000;

impl Compilation {
    /// The diagnostics as text for a terminal, with escape sequences if `colour` is set. Empty if there are none.
    pub fn render_diagnostics(&self, colour: bool) -> String {
        let (mut files, mut numbers) = (SimpleFiles::new(), FxHashMap::default());
        let mut out = if colour { Buffer::ansi() } else { Buffer::no_color() };
        for diagnostic in &self.diagnostics {
            let rendered = with_labels(diagnostic, &self.sources, |span| {
                let file = self.sources.file(span.file);
                *numbers.entry(span.file).or_insert_with(|| files.add(printable(&file.name), printable(&file.text)))
            });
            let display_style =
                if is_quotable(diagnostic.span, &self.sources) { DisplayStyle::Rich } else { DisplayStyle::Medium };
            term::emit_to_write_style(&mut out, &Config { display_style, ..Config::default() }, &files, &rendered)
                .expect("spans lie in their files, and a buffer takes any text");
        }
        String::from_utf8_lossy(out.as_slice()).into_owned()
    }
}

fn with_labels(diagnostic: &Diagnostic, sources: &Sources, mut file: impl FnMut(Span) -> usize) -> Rendered<usize> {
    let level = match diagnostic.severity {
        Severity::Error => Level::Error,
        Severity::Warning => Level::Warning,
        Severity::Note => Level::Note,
    };
    let range = |span: Span| span.start as usize..span.end as usize;
    let mut rendered = Rendered::new(level).with_message(printable(&diagnostic.message));
    if !diagnostic.span.is_none() {
        rendered.labels.push(Label::primary(file(diagnostic.span), range(diagnostic.span)));
    }
    for (span, message) in diagnostic.related.iter().filter(|(span, _)| !span.is_none() && is_quotable(*span, sources))
    {
        rendered.labels.push(Label::secondary(file(*span), range(*span)).with_message(printable(message)));
    }
    rendered.notes.extend(diagnostic.help.iter().map(|help| format!("help: {}", printable(help))));
    rendered
}

fn is_quotable(span: Span, sources: &Sources) -> bool {
    let text = sources.file(span.file).text.as_bytes();
    let is_short = |line: &[u8]| line.len() <= MAX_QUOTED_LINE;
    let is_newline = |byte: &u8| *byte == b'\n';
    let (before, after) = text.split_at(span.start as usize);
    let lines = 1 + sources.text(span).matches('\n').count();
    before.rsplit(is_newline).take(1).chain(after.split(is_newline).take(lines)).all(is_short)
}

/// Keeps the source's control characters from a terminal. Each stand-in has as many bytes, so spans still fit.
fn printable(text: &str) -> String {
    let stand_in = |character: char| match character {
        '\n' | '\t' => character,
        _ if !character.is_control() => character,
        _ if character.is_ascii() => '?',
        _ => '¿',
    };
    text.chars().map(stand_in).collect()
}

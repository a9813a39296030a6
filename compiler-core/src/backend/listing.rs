//! Text output, a line at a time, with the source of each line.

use crate::source::Span;

pub struct Line {
    pub text: String,
    pub span: Span,
}

impl Line {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), span: Span::NONE }
    }
}

pub fn join(lines: &[Line]) -> String {
    lines.iter().flat_map(|line| [&line.text, "\n"]).collect()
}

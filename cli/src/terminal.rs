//! Writing to the terminal. Text is always styled, and the styles are stripped where they cannot be shown.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anstyle::{AnsiColor, Style};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::failure::Failure;

pub const STRONG: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();

pub fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

/// Text from a file or a server, without the characters that would command the terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && !matches!(c, '\n' | '\t') { '\u{fffd}' } else { c }).collect()
}

pub fn print(text: &str) -> Result<(), Failure> {
    // Stripped on its way out, the text would take a system call for each line.
    match anstream::AutoStream::choice(&io::stdout()) {
        anstream::ColorChoice::Never => print_bytes(anstream::adapter::strip_str(text).to_string().as_bytes()),
        _ => print_bytes(text.as_bytes()),
    }
}

pub fn print_bytes(bytes: &[u8]) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        // A reader that has seen enough, such as `head`, is no failure.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Error(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    let json = serde_json::to_string_pretty(value).map_err(|error| Failure::Error(error.to_string()))?;
    print_bytes((json + "\n").as_bytes())
}

/// Writes to standard error, where a failure has nowhere to be told.
pub fn note(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn error(message: &str) {
    note(&format!("{} {}\n", paint(BAD, "error:"), printable(message)));
}

/// The columns that styled text takes.
pub fn width(text: &str) -> usize {
    anstream::adapter::strip_str(text).map(UnicodeWidthStr::width).sum()
}

pub fn columns() -> usize {
    terminal_size::terminal_size_of(io::stdout()).map_or(120, |(width, _)| usize::from(width.0).min(160))
}

/// A label, and plain text wrapped beside it.
pub fn row(label: &str, text: &str) -> String {
    const INDENT: usize = 12;
    let mut row = format!("  {}", paint(DIM, format!("{label:0$}", INDENT - 3)));
    let (room, mut used) = (columns().clamp(40, 120) - INDENT, 0);
    for word in printable(text).split_whitespace() {
        if used > 0 && used + word.width() > room {
            row += &format!("\n{:1$}", "", INDENT - 1);
            used = 0;
        }
        row += &format!(" {word}");
        used += word.width() + 1;
    }
    row + "\n"
}

/// A line on the terminal that says what is going on, and is gone when the work is done.
pub struct Progress {
    visible: bool,
}

impl Progress {
    pub fn new() -> Self {
        Self { visible: io::stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|term| term != "dumb") }
    }

    pub fn show(&self, text: &str) {
        self.replace_line(&format!("{}…", printable(text)));
    }

    fn replace_line(&self, text: &str) {
        if self.visible {
            _ = write!(io::stderr(), "\r\x1b[K{text}");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.replace_line("");
    }
}

//! A region's source, with each fact marked in the text by colour and in the margin by symbol.

use std::collections::BTreeMap;

use anstyle::{AnsiColor, Style};
use compiler_core::report::{Access, AccessKind, Location, Pattern, Region, Shape, Variable};

use crate::terminal::{self, DIM, paint};

const UNIFORM: Style = AnsiColor::Blue.on_default();
const STRIDED: Style = AnsiColor::Green.on_default();
pub const VARYING: Style = AnsiColor::Yellow.on_default();
pub const DIVERGENT: Style = AnsiColor::Magenta.on_default();

/// What is known of one line.
#[derive(Default)]
struct Marks<'a> {
    /// Where two overlap, the later one shows.
    spans: Vec<(&'a Location, Style)>,
    /// Each with its column.
    notes: Vec<(u32, String)>,
    diverges: bool,
}

pub fn has_facts(region: &Region) -> bool {
    !(region.variables.is_empty() && region.branches.is_empty() && region.accesses.is_empty())
}

pub fn legend() -> String {
    let entries = [
        (UNIFORM, "=x", "uniform"),
        (STRIDED, "x+1", "strided, with its step"),
        (VARYING, "~x", "varying"),
        (DIVERGENT, "◆", "divergent branch"),
        (UNIFORM, "◇", "uniform branch"),
    ];
    entries.map(|(style, symbol, meaning)| format!("{} {}", paint(style, symbol), paint(DIM, meaning))).join("   ")
}

pub fn style_of(shape: Shape) -> Style {
    match shape {
        Shape::Uniform => UNIFORM,
        Shape::Strided => STRIDED,
        _ => VARYING,
    }
}

fn variable_note(variable: &Variable) -> String {
    let name = &variable.name;
    match (variable.shape, variable.stride) {
        (Shape::Uniform, _) => format!("={name}"),
        (Shape::Strided, Some(stride)) => format!("{name}{stride:+}"),
        _ => format!("~{name}"),
    }
}

pub fn access_note(access: &Access) -> (String, Style) {
    let kind = if access.kind == AccessKind::Load { "load" } else { "store" };
    let private = if access.private { "private " } else { "" };
    match access.pattern {
        Pattern::Uniform => (format!("{private}uniform {kind}"), UNIFORM),
        Pattern::Contiguous => (format!("{private}contiguous {kind}"), STRIDED),
        Pattern::Interleaved => (format!("{private}interleaved {kind}"), STRIDED),
        Pattern::Scatter => (format!("{private}scatter"), VARYING),
        _ => (format!("{private}gather"), VARYING),
    }
}

/// The region's own lines, and those of the functions inlined into it that have facts.
fn marks_by_line(region: &Region) -> BTreeMap<u32, Marks<'_>> {
    let mut lines: BTreeMap<u32, Marks> =
        (region.location.line..=region.location.end_line).map(|n| (n, Marks::default())).collect();
    let mut mark = |location, style: Style, note: String, diverges: bool| {
        let location: &Location = location;
        let marks = lines.entry(location.line).or_default();
        marks.spans.push((location, style));
        marks.notes.push((location.column, note));
        marks.diverges |= diverges;
    };
    for branch in &region.branches {
        let (style, note) = if branch.divergent { (DIVERGENT, "◆ divergent") } else { (UNIFORM, "◇ uniform") };
        mark(&branch.location, style, paint(style, note), branch.divergent);
    }
    for access in &region.accesses {
        let (note, style) = access_note(access);
        mark(&access.location, style.underline(), paint(style, note), false);
    }
    for variable in &region.variables {
        let style = style_of(variable.shape);
        mark(&variable.location, style.bold(), paint(style, variable_note(variable)), false);
    }
    lines
}

/// From left to right. A note that repeats is counted.
fn margin(notes: &mut [(u32, String)]) -> Vec<String> {
    notes.sort();
    let mut counted: Vec<(&String, usize)> = Vec::new();
    for (_, note) in notes.iter() {
        match counted.iter_mut().find(|(seen, _)| *seen == note) {
            Some((_, count)) => *count += 1,
            None => counted.push((note, 1)),
        }
    }
    let shown = |(note, count): (&String, usize)| match count {
        1 => note.clone(),
        _ => format!("{note}{}", paint(DIM, format!(" ×{count}"))),
    };
    counted.into_iter().map(shown).collect()
}

/// The line without its first `indent` characters, and with the spans in their styles.
pub fn highlight(line: &str, indent: usize, spans: &[(&Location, Style)]) -> String {
    let mut runs: Vec<(Style, String)> = Vec::new();
    for (character, column) in line.trim_end().chars().zip(1..).skip(indent) {
        let covers = |at: &Location| at.column <= column && (column < at.end_column || at.line < at.end_line);
        let style = spans.iter().rev().find(|(at, _)| covers(at)).map_or(Style::new(), |&(_, style)| style);
        match runs.last_mut() {
            Some((last, text)) if *last == style => text.push(character),
            _ => runs.push((style, character.to_string())),
        }
    }
    runs.iter().map(|(style, text)| paint(*style, terminal::printable(&text.replace('\t', "    ")))).collect()
}

pub fn line_text<'a>(lines: &[&'a str], number: u32) -> &'a str {
    lines.get((number as usize).wrapping_sub(1)).copied().unwrap_or_default()
}

pub fn indent_of(line: &str) -> usize {
    line.chars().take_while(|character| character.is_whitespace()).count()
}

pub fn render(region: &Region, lines: &[&str]) -> String {
    let mut marks = marks_by_line(region);
    let texts = marks.keys().map(|&number| line_text(lines, number));
    let indent = texts.filter(|text| !text.trim().is_empty()).map(indent_of).min().unwrap_or(0);
    let rows: Vec<_> = (marks.iter_mut())
        .map(|(&number, marks)| {
            (
                number,
                marks.diverges,
                highlight(line_text(lines, number), indent, &marks.spans),
                margin(&mut marks.notes),
            )
        })
        .collect();

    let digits = rows.last().map_or(1, |row| row.0.to_string().len());
    let room = terminal::columns().saturating_sub(digits + 7).max(40);
    // Notes line up after the longest line that leaves a third of the room for them.
    let noted = rows.iter().filter(|row| !row.3.is_empty()).map(|row| terminal::width(&row.2));
    let column = noted.filter(|&width| width <= room * 2 / 3).max().unwrap_or(room / 2) + 3;

    let mut text = String::new();
    let mut previous = None;
    for (number, diverges, code, notes) in rows {
        if previous.replace(number).is_some_and(|previous| previous + 1 < number) {
            text += &format!("  {}\n", paint(DIM, format!("{:digits$}   ┆", "")));
        }
        let sign = if diverges { paint(DIVERGENT, "◆") } else { " ".to_owned() };
        text += &format!("  {} {sign} {} {code}", paint(DIM, format!("{number:digits$}")), paint(DIM, "│"));
        let mut used = terminal::width(&code);
        for note in notes {
            if used + 2 + terminal::width(&note) > room {
                text += &format!("\n  {} ", paint(DIM, format!("{:digits$}   │", "")));
                used = 0;
            }
            let gap = column.saturating_sub(used).max(2);
            text += &format!("{:gap$}{note}", "");
            used += gap + terminal::width(&note);
        }
        text.push('\n');
    }
    text
}

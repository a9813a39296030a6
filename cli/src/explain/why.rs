//! `explain --why`: the chain of causes from a value back to the source of its divergence.

use std::iter;
use std::str::FromStr;

use anstyle::Style;
use compiler_core::report::{Location, Region, Report, Shape};

use super::files::Files;
use super::{listing, region};
use crate::failure::Failure;
use crate::terminal::{self, DIM, STRONG, paint};

/// At least one of the two is given.
#[derive(Clone)]
pub struct Question {
    name: Option<String>,
    line: Option<u32>,
}

impl FromStr for Question {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match (text.parse(), text.split_once(':')) {
            (Ok(line), _) => Self { name: None, line: Some(line) },
            (_, None) => Self { name: Some(text.to_owned()), line: None },
            (_, Some((name, line))) => {
                Self { name: Some(name.to_owned()), line: Some(line.parse().map_err(|_| "a line is a number")?) }
            }
        })
    }
}

struct Fact<'a> {
    location: &'a Location,
    statement: String,
    style: Style,
    cause: Option<usize>,
}

pub fn answer(question: &Question, report: &Report, files: &Files) -> Result<String, Failure> {
    let mut sections = Vec::new();
    for region in &report.regions {
        let chains: Vec<_> =
            facts(question, region).iter().map(|fact| chain(fact, region, files.lines_of(region))).collect();
        if !chains.is_empty() {
            sections.push(format!("{}\n\n{}", paint(STRONG, region::name(region)), chains.join("\n")));
        }
    }
    if sections.is_empty() {
        let what = question.name.as_ref().map_or("nothing".to_owned(), |name| format!("no variable `{name}`"));
        let place = question.line.map(|line| format!(" on line {line}")).unwrap_or_default();
        return Err(Failure::Error(format!("{what} is set or tested{place} in a loop or function that was analysed")));
    }
    Ok(sections.join("\n"))
}

fn facts<'a>(question: &Question, region: &'a Region) -> Vec<Fact<'a>> {
    let mut facts = Vec::new();
    for it in region.variables.iter().filter(|it| question.name.as_ref().is_none_or(|name| *name == it.name)) {
        let statement = match (it.shape, it.stride) {
            (Shape::Uniform, _) => format!("`{}` is uniform: every lane that gets here has the same value", it.name),
            (Shape::Strided, Some(stride)) => format!("`{}` steps by {stride} from lane to lane", it.name),
            _ => format!("`{}` is varying", it.name),
        };
        facts.push(Fact { location: &it.location, statement, style: listing::style_of(it.shape), cause: it.cause });
    }
    if question.name.is_none() {
        for it in &region.branches {
            let (statement, style) = match it.divergent {
                true => ("This branch is divergent", listing::DIVERGENT),
                false => ("This branch is uniform: all lanes go the same way", listing::style_of(Shape::Uniform)),
            };
            facts.push(Fact { location: &it.location, statement: statement.to_owned(), style, cause: it.cause });
        }
        for it in &region.accesses {
            let (note, style) = listing::access_note(it);
            facts.push(Fact {
                location: &it.location,
                statement: format!("This access: {note}"),
                style,
                cause: it.cause,
            });
        }
    }
    facts.retain(|fact| question.line.is_none_or(|line| line == fact.location.line));
    facts.sort_by_key(|fact| fact.location);
    facts
}

fn chain(fact: &Fact, region: &Region, lines: &[&str]) -> String {
    let link = |index: Option<usize>| region.causes.get(index?);
    let causes = iter::successors(link(fact.cause), |cause| link(cause.from)).take(region.causes.len());
    let mut text = excerpt(fact.location, &paint(fact.style.bold(), &fact.statement), fact.style, lines);
    for cause in causes {
        let because = format!("{} {}", paint(DIM, "because"), terminal::printable(&cause.text));
        text += &excerpt(&cause.location, &because, listing::VARYING, lines);
    }
    text
}

/// The line, with the place underlined and the remark beside it.
fn excerpt(location: &Location, remark: &str, style: Style, lines: &[&str]) -> String {
    let line = listing::line_text(lines, location.line);
    let indent = listing::indent_of(line);
    let up_to = |column: u32| {
        let start: String = line.chars().take(column.saturating_sub(1) as usize).skip(indent).collect();
        terminal::width(&start.replace('\t', "    "))
    };
    let start = up_to(location.column);
    let end = up_to(if location.end_line > location.line { u32::MAX } else { location.end_column });
    let gutter = paint(DIM, "       │");
    if end <= start {
        return format!("{gutter} {remark}\n");
    }
    let code = listing::highlight(line, indent, &[(location, style)]);
    let underline = paint(style, "^".repeat(end - start));
    format!("{} {code}\n{gutter} {:start$}{underline} {remark}\n", paint(DIM, format!("{:6} │", location.line)), "")
}

//! Compares what two runs print, and how they end. Lines that differ only in numbers are compared number by number.

use super::difference::{Difference, Excuse, Position, Wrong};

const LONGEST_EXCERPT: usize = 200;

pub fn printed(expected: &[u8], actual: &[u8], excuse: Excuse) -> Result<(), Wrong> {
    if expected == actual {
        return Ok(());
    }
    let [expected, actual] = [expected, actual].map(|text| Vec::from_iter(text.split(|&byte| byte == b'\n')));
    for line in 0..expected.len().max(actual.len()) {
        let (expected, actual) = (expected.get(line).copied(), actual.get(line).copied());
        if expected == actual {
            continue;
        }
        let by_number = expected.zip(actual).and_then(|(expected, actual)| differing_numbers(line, expected, actual));
        let differences = by_number.unwrap_or_else(|| vec![Difference::of_kind(Position::Printed(line, usize::MAX))]);
        if let Some(wrong) = differences.into_iter().find(|difference| !excuse(difference)) {
            let name = format!("line {} of its output", line + 1);
            return Err(Wrong { position: wrong.position, name, expected: excerpt(expected), actual: excerpt(actual) });
        }
    }
    Ok(())
}

/// `None` if the lines differ in anything else.
fn differing_numbers(line: usize, expected: &[u8], actual: &[u8]) -> Option<Vec<Difference>> {
    let (expected, actual) = (words(expected)?, words(actual)?);
    if expected.len() != actual.len() {
        return None;
    }
    let number = |word: &str| word.trim_end_matches(|c: char| !c.is_ascii_digit()).parse::<f64>().ok();
    let differing = expected.iter().zip(&actual).enumerate().filter(|(_, (expected, actual))| expected != actual);
    let differences = differing.map(|(word, (expected, actual))| {
        let (expected, actual) = (number(expected)?, number(actual)?);
        let position = Position::Printed(line, word);
        Some(Difference { position, distance: (expected - actual).abs(), expected, is_float: false })
    });
    differences.collect::<Option<Vec<_>>>().filter(|differences| !differences.is_empty())
}

fn words(line: &[u8]) -> Option<Vec<&str>> {
    let separates = |c: char| !c.is_alphanumeric() && !matches!(c, '.' | '+' | '-');
    Some(str::from_utf8(line).ok()?.split(separates).filter(|word| !word.is_empty()).collect())
}

fn excerpt(line: Option<&[u8]>) -> String {
    let quote = |line: &[u8]| format!("{:?}", String::from_utf8_lossy(&line[..line.len().min(LONGEST_EXCERPT)]));
    line.map_or_else(|| "missing".to_owned(), quote)
}

pub fn status(expected: Option<i32>, actual: Option<i32>) -> Result<(), Wrong> {
    let [expected, actual] = [expected, actual].map(|status| status.unwrap_or(0).to_string());
    let name = "its exit status".to_owned();
    if expected == actual { Ok(()) } else { Err(Wrong { position: Position::Status, name, expected, actual }) }
}

//! Names and places, as parts of a sentence.

use crate::ir::ReductionOp;
use crate::remark::Name;
use crate::source::{Sources, Span};

/// The name of a value or slot. A piece that the source has no name for ends in its offset.
pub fn in_words(name: &str) -> String {
    match name.rsplit_once('.').filter(|(_, offset)| offset.starts_with(|first: char| first.is_ascii_digit())) {
        Some((whole, offset)) => format!("{} at offset {offset}", in_words(whole)),
        None if name.is_empty() => "a temporary".to_owned(),
        None => format!("`{name}`"),
    }
}

pub fn value(name: &Name) -> String {
    name.as_deref().map_or("a value".to_owned(), in_words)
}

/// The source text of a load or a store.
pub fn access(span: Span, sources: &Sources) -> String {
    sources.quote(span).unwrap_or_else(|| {
        let file = sources.included_name(span.file).map(|name| format!(" of {name}"));
        format!("what line {}{} accesses", sources.line(span), file.unwrap_or_default())
    })
}

/// "a, b and c".
pub fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// "`a`, `b`, `c`".
pub fn quoted(names: &[String]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

pub fn reduction(op: ReductionOp) -> &'static str {
    match op {
        ReductionOp::Sum => "sum",
        ReductionOp::Product => "product",
        ReductionOp::And => "bitwise and",
        ReductionOp::Or => "bitwise or",
        ReductionOp::Xor => "bitwise exclusive or",
        ReductionOp::LogicalAnd => "logical and",
        ReductionOp::LogicalOr => "logical or",
        ReductionOp::Min { .. } => "minimum",
        ReductionOp::Max { .. } => "maximum",
    }
}

pub fn is_extreme(op: ReductionOp) -> bool {
    matches!(op, ReductionOp::Min { .. } | ReductionOp::Max { .. })
}

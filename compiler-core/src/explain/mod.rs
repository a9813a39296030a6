//! Turns what the passes found into the report's words and numbers. Nothing here changes the program.
//!
//! All of the vectorizer's sentences are here, and nothing may parse them: the report has a typed field for that.

mod blank;
mod causes;
mod contexts;
mod decisions;
mod excerpts;
mod facts;
mod graph;
mod help;
mod plan;
mod refusals;
mod regions;
mod statistics;
mod steps;
mod withdrawal;
mod words;

pub use contexts::explain_contexts;
pub use regions::Findings;

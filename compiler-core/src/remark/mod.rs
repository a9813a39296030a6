//! Every refusal, decision, warning and piece of advice of the vectorizer, as a typed value with its places.
//!
//! Nothing here is a sentence: `explain` words them, for the language of the source.

mod advice;
mod decision;
mod dependence;
mod obstacle;
mod refusal;

pub use advice::*;
pub use decision::*;
pub use dependence::*;
pub use obstacle::*;
pub use refusal::*;

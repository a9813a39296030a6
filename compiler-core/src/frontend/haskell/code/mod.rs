//! The code that staging writes, and the passes that make functions of it.
//!
//! All of it goes into one pool of blocks, so that a loop, a lazy value or a recursive function may use any value
//! around it. A tree of scopes mirrors the control flow. When staging is done, [`Code::finish`] decides where each lazy
//! value is computed, where arrays are freed and which loops are vectorized, and cuts the pool into functions.

mod arenas;
mod arithmetic;
mod nests;
mod placement;
mod pool;
mod range;
mod scopes;
mod split;

pub use self::pool::Code;
pub use self::range::Range;
pub use self::scopes::{CountedLoop, Kind, Lazy, ScopeId};

//! Whether a loop may run in lanes: its obstacles, or the constraints under which it is safe.
//!
//! Every safety rule of the vectorizer is here. None of them knows a cost, a machine or a source language, and any
//! plan that meets the constraints must be correct.

mod accesses;
mod blocks;
mod calls;
mod constraints;
mod dependences;
mod distances;
mod distribution;
mod evidence;
mod examine;
mod guards;
mod pairs;
mod partial;
mod reorder;
mod rows;
mod screen;
mod search;
mod subscripts;
mod tiles;
mod wrapping;

pub use accesses::Access;
pub use blocks::needs_active_lane;
pub use constraints::{WIDEST_REFILL, lanes_may_regroup};
pub use distribution::{Parts, slice};
pub use examine::{Depth, Examined, Illegal, examine};
pub use guards::{Guards, PAGE_BYTES, Range, Stream, Test};
pub use reorder::LaneAccess;
pub use rows::Rows;
pub use subscripts::{Affine, Symbol};
pub use tiles::{Tileable, prove_tile};

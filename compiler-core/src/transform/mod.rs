//! Rewrites a lane function until all of its control flow is uniform. It is still scalar code, run in lock step.

mod contexts;
mod frozen;
mod layout;
mod linearize;
mod masks;
mod tiling;
mod versions;

pub use contexts::{Linearized, lower_contexts};
pub use layout::lay_out_private_memory;
pub use linearize::linearize;
pub use tiling::{Tiling, tile_arrays};
pub use versions::add_unmasked_versions;

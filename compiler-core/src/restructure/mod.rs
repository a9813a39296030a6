//! Carries out a plan on the scalar program: distribution, tiles, the driver with its tests, and refill.
//!
//! These are the only passes that change a scalar loop, and none of them chooses anything.

mod distribute;
mod driver;
mod guards;
mod jam;
mod refill;
mod specialize;
mod vector_abi;

pub use distribute::distribute;
pub use driver::Driver;
pub use jam::jam;
pub use refill::{Site, refill};
pub use specialize::Specializer;
pub use vector_abi::export_variants;

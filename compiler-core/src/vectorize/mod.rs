//! The vectorizer's passes over a whole module. Each asks `legality` what is safe and `plan` what is best, has `audit`
//! check the answer, and lets `restructure` or `transform` carry it out. No rule of either kind is here.

mod distribute;
mod loops;
mod proved_tiles;
mod region;
mod regions;
mod tiles;
mod units;
mod vectorizer;

pub use distribute::distribute_loops;
pub use region::{Origin, Prospect, Region, Vectorized};
pub use regions::outline_regions;
pub use tiles::tile_nests;
pub use units::{Unit, Units, analyze, linearize, refill};
pub use vectorizer::Vectorizer;

//! OpenMP's `simd` loops and functions. `docs/openmp.md` lists what becomes of each directive and clause.
//!
//! What means the same in a scalar loop is spelled out here as ordinary statements around and inside the loop. Only
//! what the lanes need to know is left in the loop's clauses.

mod clauses;
mod combiners;
mod copies;
mod declare_reduction;
mod declare_simd;
mod items;
mod reductions;
mod scan;

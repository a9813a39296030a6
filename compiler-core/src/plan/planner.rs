//! What all plans of one compilation have in common.

use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use crate::ir::Function;
use crate::machine::Machine;
use crate::options::Options;

#[derive(Clone, Copy)]
pub struct Planner {
    pub machine: Machine,
    /// The width of every region, whatever its pragmas say.
    pub forced_width: Option<u32>,
    /// See [`Options::plain_vectors`].
    pub plain_vectors: bool,
    seed: Option<u64>,
}

impl Planner {
    pub fn new(options: &Options) -> Self {
        Self {
            machine: Machine::new(options.target, options.backend, &options.extensions),
            forced_width: options.width,
            plain_vectors: options.plain_vectors,
            seed: options.random_plans,
        }
    }

    /// Present if choices are left to chance. They go by the name of the source function alone, and so stay the same
    /// while the fuzzer shrinks it.
    pub fn dice(&self, func: &Function, choice: &str) -> Option<Rng> {
        let source_name = func.name.split('.').next();
        Some(Rng::with_seed(FxBuildHasher.hash_one((self.seed?, source_name, choice))))
    }
}

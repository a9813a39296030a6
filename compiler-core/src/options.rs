//! What the caller chooses about one compilation.

use std::fmt;
use std::sync::Arc;

use crate::named_enum::named_enum;
use crate::target::{Extension, Target};

named_enum! {
    pub enum Language("language") {
        C = "c",
        Haskell = "haskell",
        /// Lanewise's textual IR.
        Ir = "lw",
    }
}

impl Language {
    /// How the name of a source file ends, after the dot.
    pub fn extension(self) -> &'static str {
        if self == Self::Haskell { "hs" } else { self.name() }
    }
}

named_enum! {
    /// The code generator. The target `wasm-simd128` has one of its own, and ignores this choice.
    pub enum Backend("back end") {
        Cranelift = "cranelift",
        Llvm = "llvm",
    }
}

/// The most lanes that a region can have.
pub const MAX_WIDTH: u32 = 256;

/// Finds the files that `#include` names, other than the built-in headers.
pub trait Includes: fmt::Debug + Send + Sync {
    /// The path and text of `name`, as included from the file `from`. `quoted` tells `"name"` from `<name>`.
    fn find(&self, name: &str, from: &str, quoted: bool) -> Option<(String, String)>;
}

/// Start from [`Options::new`], and set the fields that should differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The source's name in messages.
    pub file_name: String,
    pub language: Language,
    pub target: Target,
    /// What the processor is known to have beyond the target.
    pub extensions: Vec<Extension>,
    pub backend: Backend,
    /// The number of lanes in every region, a power of two. `None` leaves it to `simdlen` and the cost model.
    pub width: Option<u32>,
    /// Allows float sums and products to be reordered.
    pub fast_math: bool,
    /// `false` gives the scalar baseline.
    pub vectorize: bool,
    /// Macros, as `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// With `None`, only the built-in headers can be included.
    pub includes: Option<Arc<dyn Includes>>,
    /// Keeps the program as it stands after each pass.
    #[doc(hidden)]
    pub keep_stages: bool,
    /// Runs each marked loop in lanes from its first iteration to its last, whatever that costs, and refills no lanes.
    /// `check` tests the loops' promises in this way.
    #[doc(hidden)]
    pub plain_vectors: bool,
    /// Picks each plan by chance among those that are legal, with this seed. The fuzzer tests plans in this way.
    #[doc(hidden)]
    pub random_plans: Option<u64>,
    /// Finds every obstacle of a loop that stays scalar, and tries the edits that might remove them. That compiles the
    /// source a few more times, and changes nothing but the report's `reason`, `obstacles`, `help` and `fix`.
    pub advise: bool,
    /// Stops as soon as the report is complete, and gives no program.
    pub report_only: bool,
}

impl Options {
    /// For C, vectorized, with exact floats and no access to files.
    pub fn new(target: Target, backend: Backend) -> Self {
        Self {
            file_name: "input.c".to_owned(),
            language: Language::C,
            target,
            extensions: Vec::new(),
            backend,
            width: None,
            fast_math: false,
            vectorize: true,
            defines: Vec::new(),
            includes: None,
            keep_stages: false,
            plain_vectors: false,
            random_plans: None,
            advise: true,
            report_only: false,
        }
    }
}

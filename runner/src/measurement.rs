//! What checking and timing a program found, as plain data.

use compiler_core::{Backend, Gap, Target};

/// Declares a type of the result. All of them may gain fields and cases.
macro_rules! result_data {
    ($($item:item)+) => {$(
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        $item
    )+};
}

result_data! {
    /// One program on one processor.
    pub struct Measurement {
        pub target: Target,
        pub backend: Backend,
        /// Lanewise's version, and its code generator's.
        pub compiler: String,
        pub cpu: String,
        /// The code ran under qemu, where it is verified but not timed.
        pub emulated: bool,
        /// The vector code gave the scalar code's results, and all of it ran.
        pub verified: bool,
        /// What did not run, if the results agree and are not verified.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub not_run: Vec<Gap>,
        /// The relative error that floats were allowed.
        pub tolerance: f64,
        /// The tolerance was only for what a reordered sum reaches, and relative to its terms' magnitudes.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub reordered: bool,
        /// The largest that was found; 0 if the results are identical.
        pub largest_error: f64,
        /// The calls and their inputs, if they were made from the functions' signatures.
        pub inputs: Option<String>,
        /// The median of the scalar code's time over the vector code's.
        pub speedup: Option<f64>,
        /// Why nothing was timed, where a speed-up would have misled.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub not_timed: Option<String>,
        /// The scalar code, the vector code, and then the other compilers'. Empty if nothing was timed.
        pub contenders: Vec<Contender>,
        /// Empty unless tuning was asked for.
        #[serde(default)]
        pub tuning: Vec<Tuning>,
        pub estimate: Option<Estimate>,
        /// Reasons to doubt the numbers, such as noise.
        pub warnings: Vec<String>,
    }

    pub struct Contender {
        /// `scalar`, `lanewise`, `gcc` or `clang`.
        pub name: String,
        /// The compiler's version, and its flags.
        pub compiler: String,
        /// For one call of `run()`, or of Haskell's `main`.
        pub seconds: Interval,
        /// Over the scalar code of the same round.
        pub speedup: Interval,
        pub rounds: usize,
    }

    /// The plans that were timed for one loop. In a language without pragmas they are for the whole program, and
    /// `function` and `line` are null.
    pub struct Tuning {
        pub function: Option<String>,
        pub line: Option<u32>,
        /// The fastest first. Each was verified.
        pub trials: Vec<Trial>,
        /// The index of the fastest trial that clearly beats the cost model's plan, or else of that plan.
        pub winner: usize,
    }

    pub struct Trial {
        /// The pragma to put just above the loop, or the option to pass.
        pub setting: String,
        /// This is the cost model's plan, which needs no setting.
        pub planned: bool,
        /// The cost model's speed-up for the loop alone, if it has one.
        pub estimate: Option<f64>,
        pub seconds: Interval,
        /// Of the whole program, over the scalar code of the same round.
        pub speedup: Interval,
    }

    /// A median, and its 95% confidence interval.
    #[derive(Copy)]
    pub struct Interval {
        pub median: f64,
        pub low: f64,
        pub high: f64,
    }

    /// What a model of a processor predicts for the innermost loop with the most vector work. It is no measurement.
    pub struct Estimate {
        /// The processor that was modelled.
        pub cpu: String,
        pub tool: String,
        /// The function that the loop is in.
        pub function: String,
        pub instructions: usize,
        /// For one pass through the loop, if every access hits the first cache.
        pub cycles: f64,
    }

    /// A compiler to time beside Lanewise.
    #[derive(Copy, Eq, PartialOrd, Ord)]
    pub enum Peer {
        Gcc,
        Clang,
    }

    /// The step that a benchmark is at.
    #[derive(Copy, Eq)]
    pub enum Stage {
        Compiling,
        Verifying,
        /// The other compilers' code is being built and verified.
        Comparing,
        Timing,
        Estimating,
    }
}

impl Peer {
    pub const ALL: &[Self] = &[Self::Gcc, Self::Clang];

    pub fn name(self) -> &'static str {
        match self {
            Self::Gcc => "gcc",
            Self::Clang => "clang",
        }
    }
}

impl std::str::FromStr for Peer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|peer| peer.name() == text).ok_or_else(|| format!("unknown compiler `{text}`"))
    }
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Compiling => "compiling",
            Self::Verifying => "verifying",
            Self::Comparing => "comparing",
            Self::Timing => "timing",
            Self::Estimating => "estimating",
        }
    }
}

impl Measurement {
    /// How closely the results agree, in words.
    pub fn agreement(&self) -> String {
        let (error, tolerance) = (self.largest_error, self.tolerance);
        let closely = match (error == 0.0, self.reordered) {
            (true, _) => ", bit for bit".to_owned(),
            (false, true) => format!(", but for the rounding of reordered sums, which differ by at most {error:.1e}"),
            (false, false) => format!(" to within {error:.1e}; the tolerance is {tolerance:e}"),
        };
        match self.verified {
            true => format!("the vector code gives the scalar code's results{closely}"),
            false => format!("what ran gives the scalar code's results{closely}, but not all of the vector code ran"),
        }
    }
}

impl std::fmt::Display for Estimate {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { cpu, tool, function, instructions, cycles } = self;
        write!(out, "{cycles:.1} cycles for one pass through the hot loop of {function}(), which has {instructions} ")?;
        write!(out, "instructions. This is what {tool} predicts for {cpu}, not a measurement")
    }
}

/// A time to three digits, in the unit that suits it.
pub fn duration_text(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (unit, name) = units.into_iter().find(|&(unit, _)| seconds >= unit).unwrap_or((1e-9, "ns"));
    let value = seconds / unit;
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {name}")
}

//! What the API takes and gives. Requests and measurements are stored in these forms too, so a field that is added
//! must have a default, and be left out when it has that value.

mod choices;

use std::collections::BTreeMap;

use compiler_core::report::Report;
use compiler_core::{Backend, Emit, Gap, Language, Options, Target};
use runner::{Contender, Estimate, Measurement, Peer, Stage, Tuning};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::choices::{TargetName, Width};

macro_rules! api_data {
    ($($item:item)+) => {$(
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        $item
    )+};
}

api_data! {
    /// A source and the options to compile it with.
    #[derive(Default)]
    pub struct Program {
        #[schema(example = "void halve(int n, float *a) {\n#pragma omp simd\n  for (int i = 0; i < n; i++) a[i] /= 2;\n}\n")]
        pub source: String,
        /// `c` by default.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub language: Option<Language>,
        /// `native` by default.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub target: Option<TargetName>,
        /// `llvm` by default where the server has clang, and else `cranelift`.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub backend: Option<Backend>,
        /// By default it comes from `simdlen` or the cost model.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub width: Option<Width>,
        /// Allows float sums and products to be reordered.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub fast_math: bool,
        /// Macros, as `NAME` or `NAME=VALUE`.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub defines: Vec<String>,
    }

    #[derive(Default)]
    pub struct CompileRequest {
        #[serde(flatten)]
        pub program: Program,
        /// The artifacts to make.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub emit: Vec<Emit>,
    }

    pub struct CompileResponse {
        #[serde(flatten)]
        pub report: Report,
        /// By name: text, or base64 for `obj` and `wasm`. Empty if the source has errors.
        pub artifacts: BTreeMap<String, String>,
    }

    #[derive(Default)]
    pub struct BenchmarkRequest {
        #[serde(flatten)]
        pub program: Program,
        /// By default `target`; without that, the widest target of each worker's processor.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub targets: Vec<TargetName>,
        /// Other compilers to time.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub against: Vec<Peer>,
        /// Times the alternatives to each loop's plan too.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub tune: bool,
        /// Sizes and ranges for the inputs that are made from the functions' signatures: `n=1000`, `x=-1..1`,
        /// `a[4096]` or `index=distinct`.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub inputs: Vec<String>,
    }

    pub struct Created {
        pub id: String,
    }

    pub struct Benchmark {
        pub id: String,
        /// Once every target has finished: `done` if any has a result, and else `failed`.
        pub status: Status,
        /// Why it failed.
        #[schema(required)]
        pub error: Option<String>,
        pub request: BenchmarkRequest,
        pub results: Vec<TargetResult>,
    }

    #[derive(Copy, Eq)]
    pub enum Status {
        Queued,
        Running,
        Done,
        Failed,
    }

    /// A benchmark on one target. What is not known yet is null or empty.
    pub struct TargetResult {
        pub target: Target,
        pub status: Status,
        /// How far it is, while it runs.
        #[schema(required)]
        pub stage: Option<Stage>,
        /// How many workers have started on it.
        pub attempts: u32,
        #[schema(required)]
        pub error: Option<String>,
        #[schema(required)]
        pub cpu: Option<String>,
        /// The code ran under qemu, where it is verified but not timed.
        pub emulated: bool,
        /// The vector code gave the scalar code's results, and all of it ran.
        pub verified: bool,
        /// What did not run, if the results agree and are not verified.
        #[serde(default)]
        pub not_run: Vec<Gap>,
        /// The median of the scalar code's time over the vector code's.
        #[schema(required)]
        pub speedup: Option<f64>,
        /// Why nothing was timed, where a speed-up would have misled.
        #[serde(default)]
        pub not_timed: Option<String>,
        #[schema(required)]
        pub backend: Option<Backend>,
        /// Lanewise's version, and its code generator's.
        #[schema(required)]
        pub compiler: Option<String>,
        /// The relative error that floats were allowed.
        pub tolerance: f64,
        /// The tolerance was only for what a reordered sum reaches, and relative to its terms' magnitudes.
        #[serde(default)]
        pub reordered: bool,
        /// The largest that was found; 0 if the results are identical.
        pub largest_error: f64,
        /// The calls and their inputs, if they were made from the functions' signatures.
        #[schema(required)]
        pub inputs: Option<String>,
        /// The scalar code, the vector code, and then the other compilers'.
        pub contenders: Vec<Contender>,
        /// With `tune`, the plans that were timed.
        pub tuning: Vec<Tuning>,
        #[schema(required)]
        pub estimate: Option<Estimate>,
        /// Reasons to doubt the numbers, such as noise.
        pub warnings: Vec<String>,
    }

    /// A machine that runs benchmarks.
    pub struct Worker {
        pub name: String,
        pub architecture: String,
        pub cpu: String,
        /// The vector extensions of its processor.
        pub features: Vec<String>,
        /// The targets that it times, the narrowest first.
        pub targets: Vec<Target>,
        /// The targets that it only verifies.
        pub emulated: Vec<Target>,
        /// The other compilers that it has.
        pub against: Vec<Peer>,
        /// False if its operator confines it from outside instead.
        pub sandboxed: bool,
    }

    pub struct TargetInfo {
        pub name: Target,
        /// This is what `native` means on this server.
        pub native: bool,
        pub execution: Execution,
    }

    /// The best way in which a worker can run a target now. Every target can be compiled for.
    #[derive(Copy, Eq)]
    pub enum Execution {
        Hardware,
        Emulated,
        None,
    }
}

impl Program {
    /// No file can be included: the server's are not its users'.
    pub(crate) fn options(&self) -> Options {
        let target = self.target.unwrap_or_default().resolve();
        let mut options = Options::new(target, self.backend.unwrap_or_else(runner::default_backend));
        options.language = self.language.unwrap_or(Language::C);
        options.file_name = format!("input.{}", options.language.extension());
        options.width = self.width.map(u32::from);
        options.fast_math = self.fast_math;
        options.defines = self.defines.clone();
        options
    }
}

impl Status {
    pub fn is_final(self) -> bool {
        matches!(self, Self::Done | Self::Failed)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Done => "done",
            Self::Failed => "failed",
        }
    }
}

impl Benchmark {
    pub(crate) fn new(id: String, request: BenchmarkRequest, results: Vec<TargetResult>) -> Self {
        let any = |status| results.iter().any(|result| result.status == status);
        let status = match (any(Status::Queued), any(Status::Running), any(Status::Done)) {
            (true, false, false) => Status::Queued,
            (false, false, true) => Status::Done,
            (false, false, false) => Status::Failed,
            _ => Status::Running,
        };
        let error = results.iter().find_map(|result| result.error.clone()).filter(|_| status == Status::Failed);
        Self { id, status, error, request, results }
    }
}

impl TargetResult {
    pub(crate) fn new(target: Target, status: Status, measurement: Option<Measurement>) -> Self {
        let known = measurement.as_ref();
        Self {
            target,
            status,
            stage: None,
            attempts: 0,
            error: None,
            cpu: known.map(|it| it.cpu.clone()),
            emulated: known.is_some_and(|it| it.emulated),
            verified: known.is_some_and(|it| it.verified),
            not_run: known.map(|it| it.not_run.clone()).unwrap_or_default(),
            not_timed: known.and_then(|it| it.not_timed.clone()),
            reordered: known.is_some_and(|it| it.reordered),
            speedup: known.and_then(|it| it.speedup),
            backend: known.map(|it| it.backend),
            compiler: known.map(|it| it.compiler.clone()),
            tolerance: known.map_or(0.0, |it| it.tolerance),
            largest_error: known.map_or(0.0, |it| it.largest_error),
            inputs: known.and_then(|it| it.inputs.clone()),
            contenders: known.map(|it| it.contenders.clone()).unwrap_or_default(),
            tuning: known.map(|it| it.tuning.clone()).unwrap_or_default(),
            estimate: known.and_then(|it| it.estimate.clone()),
            warnings: known.map(|it| it.warnings.clone()).unwrap_or_default(),
        }
    }

    /// The same facts as a local run gives, once there are any.
    pub fn measurement(&self) -> Option<Measurement> {
        serde_json::from_value(serde_json::to_value(self).ok()?).ok()
    }
}

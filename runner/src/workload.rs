//! A program in all its builds, with all that a machine needs to check and time it.

use compiler_core::report::Severity;
use compiler_core::{Backend, Builds, Compilation, Language, Options, Program, Target, Verifier};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::limits::Limits;
use crate::subject::Subject;
use crate::{as_base64, emit, tools};

/// It can be built on one machine and run on another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Workload {
    pub(crate) verifier: Verifier,
    pub(crate) language: Language,
    pub(crate) target: Target,
    pub(crate) backend: Backend,
    /// Lanewise's version, and its code generator's.
    pub(crate) compiler: String,
    pub(crate) fast_math: bool,
    pub(crate) warnings: Vec<String>,
    #[serde(with = "as_base64")]
    pub(crate) scalar: Vec<u8>,
    #[serde(with = "as_base64")]
    pub(crate) vector: Vec<u8>,
    #[serde(with = "as_base64")]
    pub(crate) probe: Vec<u8>,
    /// This and the next are empty where the verifier has no use for them.
    #[serde(with = "as_base64")]
    pub(crate) plain: Vec<u8>,
    #[serde(with = "as_base64")]
    pub(crate) counted: Vec<u8>,
    /// What is being tuned.
    pub(crate) subjects: Vec<Subject>,
}

impl Workload {
    /// `original` is the compilation of this source with these options. The limits are clang's.
    ///
    /// It compiles again, so the thread needs the compiler's stack.
    pub fn build(source: &str, options: &Options, original: &Compilation, limits: Limits) -> Result<Self, Error> {
        Self::build_with_inputs(source, options, &[], original, limits)
    }

    /// As [`Workload::build`], with sizes and ranges for the inputs that are made, such as `n=1000` or `x=0..1`.
    pub fn build_with_inputs(
        source: &str,
        options: &Options,
        inputs: &[String],
        original: &Compilation,
        limits: Limits,
    ) -> Result<Self, Error> {
        original.program().ok_or_else(|| failed(original))?;
        let mut baseline = options.clone();
        baseline.vectorize = false;
        let (verifier, Builds { scalar, probe, vector, plain, counted, .. }) =
            Verifier::prepare(source, options, &baseline, inputs, original).map_err(Error::Program)?;

        let regions = &original.report().regions;
        let refused = regions.iter().filter(|region| region.marked && !region.vectorized);
        let mut warnings: Vec<_> = (refused.take(10))
            .map(|region| {
                let reason = region.reason.as_deref().unwrap_or("no reason is known");
                format!("line {} is marked, but stays scalar: {reason}", region.location.line)
            })
            .collect();
        if warnings.is_empty() && !regions.iter().any(|region| region.vectorized) {
            warnings.push("nothing is vectorized; `lanewise explain` says why".to_owned());
        }
        let Options { language, target, backend, fast_math, .. } = *options;
        let if_built = |build: Option<Program>| build.map_or(Ok(Vec::new()), |it| emit::loadable(&it, limits));
        Ok(Self {
            verifier,
            language,
            target,
            backend,
            compiler: compiler_name(target, backend),
            fast_math,
            warnings,
            scalar: emit::loadable(&scalar, limits)?,
            vector: emit::loadable(&vector, limits)?,
            probe: emit::loadable(&probe, limits)?,
            plain: if_built(plain)?,
            counted: if_built(counted)?,
            subjects: Vec::new(),
        })
    }
}

fn failed(compilation: &Compilation) -> Error {
    let errors = compilation.report().diagnostics.iter().filter(|it| it.severity == Severity::Error).take(10);
    let lines =
        errors.map(|it| format!("\n  line {}, column {}: {}", it.location.line, it.location.column, it.message));
    Error::Program(format!("the source has errors:{}", lines.collect::<String>()))
}

fn compiler_name(target: Target, backend: Backend) -> String {
    let generator = match backend {
        _ if target == Target::WasmSimd128 => "its WebAssembly back end".to_owned(),
        Backend::Llvm => format!("LLVM {}", tools::clang().ok().and_then(tools::version).unwrap_or_default()),
        _ => "Cranelift".to_owned(),
    };
    format!("Lanewise {} with {generator}", env!("CARGO_PKG_VERSION"))
}

//! A program built twice, scalar and vector, with all that a machine needs to check and time it.

use compiler_core::report::Severity;
use compiler_core::{Backend, Compilation, Harness, Language, Options, Target};
use serde::{Deserialize, Serialize};

use crate::tune::Subject;
use crate::{Error, Limits, emit, tools};

/// It can be built on one machine and run on another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Workload {
    pub(crate) harness: Harness,
    pub(crate) language: Language,
    pub(crate) target: Target,
    pub(crate) backend: Backend,
    /// Lanewise's version, and its code generator's.
    pub(crate) compiler: String,
    pub(crate) defines: Vec<String>,
    pub(crate) fast_math: bool,
    pub(crate) warnings: Vec<String>,
    #[serde(with = "as_base64")]
    pub(crate) scalar: Vec<u8>,
    #[serde(with = "as_base64")]
    pub(crate) vector: Vec<u8>,
    /// What is being tuned.
    pub(crate) subjects: Vec<Subject>,
}

impl Workload {
    /// `original` is the compilation of this source with these options. The limits are clang's.
    ///
    /// It compiles again, so the thread needs the compiler's stack.
    pub fn build(source: &str, options: &Options, original: &Compilation, limits: Limits) -> Result<Self, Error> {
        let regions = &original.report().regions;
        let program = original.program().ok_or_else(|| failed(original))?;
        let harness = Harness::new(source, options).map_err(Error::Program)?;
        let build = |vectorize| {
            let mut options = options.clone();
            options.vectorize = vectorize;
            let compilation = compiler_core::compile(&harness.source, &options);
            emit::loadable(compilation.program().ok_or_else(|| failed(&compilation))?, limits)
        };
        let vector = if harness.source == source { emit::loadable(program, limits)? } else { build(true)? };
        let scalar = build(false)?;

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
        let (compiler, defines) = (compiler_name(target, backend), options.defines.clone());
        Ok(Self {
            harness,
            language,
            target,
            backend,
            compiler,
            defines,
            fast_math,
            warnings,
            scalar,
            vector,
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

pub(crate) mod as_base64 {
    use base64::prelude::{BASE64_STANDARD, Engine};
    use serde::{Deserialize, Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(bytes))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        BASE64_STANDARD.decode(String::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

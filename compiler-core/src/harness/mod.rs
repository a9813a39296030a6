//! How a program is run so that two builds of it can be compared: what to call, what to read, and what must agree.
//!
//! The command line, the service and the browser all follow this one plan, each with its own way to run code.

mod compare;
mod inputs;
mod pointees;

use serde::{Deserialize, Serialize};

use crate::ir::{FactKind, Function, Global, Linkage, Module, ReductionOp, Scalar};
use crate::options::{Language, Options};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Harness {
    /// What to compile: the source, and after it a `setup()` and a `run()` if they had to be made.
    pub source: String,
    pub entry: Entry,
    /// The exported globals that hold the results. What the program prints must agree too.
    pub outputs: Vec<Output>,
    /// By how much two floats may differ, relative to the expected one, or absolutely where that is below 1.
    pub tolerance: f64,
    /// The calls and their inputs in words, if they were made from the functions' signatures.
    pub inputs: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub enum Entry {
    /// Call `setup()` if there is one, and then `run()`.
    Run { has_setup: bool },
    /// Call `main()`. Its exit status must agree.
    Main,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Output {
    pub symbol: String,
    pub bytes: u64,
    /// Its name in messages.
    label: String,
    element: Element,
    /// The element that messages count from.
    origin: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
enum Element {
    Integer(u32),
    Float,
    Double,
    /// Of several types, which are compared as bytes.
    Mixed,
}

impl Harness {
    /// The tolerance where floats may be reordered and the source states none.
    pub const REORDERING_TOLERANCE: f64 = 1e-4;

    /// Plans the run of a source. The error says what to add to it.
    pub fn new(source: &str, options: &Options) -> Result<Self, String> {
        let scalar = Options { vectorize: false, keep_stages: false, ..options.clone() };
        let compilation = crate::compile(source, &scalar);
        let module = &compilation.program().ok_or("the source has errors")?.module;
        let reorders = options.fast_math || has_arithmetic_reduction(module);
        let tolerance = stated_tolerance(source)?.unwrap_or(if reorders { Self::REORDERING_TOLERANCE } else { 0.0 });
        let plan = |entry, outputs| Self { source: source.to_owned(), entry, outputs, tolerance, inputs: None };

        let setup = entry_point(module, "setup")?;
        if entry_point(module, "run")? {
            Ok(plan(Entry::Run { has_setup: setup }, named_outputs(module)?))
        } else if exported_functions(module).any(|function| function.name == "main") {
            Ok(plan(Entry::Main, Vec::new()))
        } else if setup || options.language != Language::C {
            Err(format!("there is no run() and no main(): {WHAT_TO_ADD}"))
        } else {
            let made = inputs::make(module).map_err(|cause| format!("{cause}: {WHAT_TO_ADD}"))?;
            let plan = plan(Entry::Run { has_setup: true }, made.outputs);
            Ok(Self { source: format!("{source}\n\n{}", made.driver), inputs: Some(made.description), ..plan })
        }
    }
}

const WHAT_TO_ADD: &str = "add `void setup(void)` to fill the inputs, `void run(void)` to do the work, and globals \
                           named out_* to hold the results";

impl Output {
    fn new(symbol: &str, bytes: u64, element: Option<Scalar>) -> Self {
        let element = match element {
            Some(Scalar::F32) => Element::Float,
            Some(Scalar::F64) => Element::Double,
            Some(scalar) if scalar.is_int() => Element::Integer(scalar.constant_bits() / 8),
            _ => Element::Mixed,
        };
        Self { symbol: symbol.to_owned(), bytes, label: symbol.to_owned(), element, origin: 0 }
    }
}

fn exported_functions(module: &Module) -> impl Iterator<Item = &Function> {
    module.functions.values().filter(|function| function.linkage == Linkage::Exported && function.is_defined())
}

fn exported_globals(module: &Module) -> impl Iterator<Item = &Global> {
    module.globals.values().filter(|global| global.linkage == Linkage::Exported)
}

/// Whether the module has this function, which must then be fit to call.
fn entry_point(module: &Module, name: &str) -> Result<bool, String> {
    match exported_functions(module).find(|function| function.name == name) {
        Some(function) if !function.signature.params.is_empty() => {
            Err(format!("{name}() is called to check and time the program, so it must take no arguments"))
        }
        found => Ok(found.is_some()),
    }
}

fn named_outputs(module: &Module) -> Result<Vec<Output>, String> {
    let globals: Vec<_> = exported_globals(module).filter(|global| global.name.starts_with("out_")).collect();
    if globals.is_empty() {
        return Err(
            "run() leaves nothing to compare: keep its results in globals named out_* that are not static".into()
        );
    }
    if let Some(global) = globals.iter().find(|global| global.element == Some(Scalar::Ptr)) {
        return Err(format!("`{}` holds addresses, which differ from run to run: make it an array", global.name));
    }
    Ok(globals.iter().map(|global| Output::new(&global.name, global.size, global.element)).collect())
}

fn has_arithmetic_reduction(module: &Module) -> bool {
    let mut facts = module.facts.values();
    facts.any(|fact| matches!(fact.kind, FactKind::Reduction { op: ReductionOp::Sum | ReductionOp::Product, .. }))
}

fn stated_tolerance(source: &str) -> Result<Option<f64>, String> {
    let Some((_, rest)) = source.split_once("// tolerance:") else { return Ok(None) };
    let word = rest.lines().next().and_then(|line| line.split_whitespace().next()).unwrap_or_default();
    let tolerance = word.parse().ok().filter(|tolerance: &f64| (0.0..1.0).contains(tolerance));
    tolerance.map(Some).ok_or_else(|| "`// tolerance:` takes a number from 0 to below 1, such as 1e-5".to_owned())
}

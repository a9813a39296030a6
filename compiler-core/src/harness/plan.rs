//! Finds what to call in a program, and which globals hold its results.

use serde::{Deserialize, Serialize};

use super::compare;
use super::made::{self, Made, Places};
use super::output::Output;
use crate::compilation::Compilation;
use crate::compiler::compile;
use crate::frontend::c;
use crate::ir::{Function, Linkage, Module, Scalar};
use crate::options::{Language, Options};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Harness {
    /// What to compile: the source, and after it a driver if inputs have to be made.
    pub source: String,
    /// The macros to compile it with.
    pub defines: Vec<String>,
    pub entry: Entry,
    /// The exported globals that hold the results. What the program prints must agree too.
    pub outputs: Vec<Output>,
    /// What a `// tolerance:` comment allows each float: relative to the expected one, or absolutely where that is
    /// below 1.
    pub stated_tolerance: Option<f64>,
    pub(super) made: Option<Made>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Entry {
    /// Call `setup()` if there is one, and then `run()`.
    Run { has_setup: bool },
    /// Call `main()`, which must exit with 0.
    Main,
    /// Call the driver, on made inputs.
    Made,
}

const WHAT_TO_ADD: &str = "add `void setup(void)` to fill the inputs, `void run(void)` to do the work, and globals \
                           named out_* to hold the results";

impl Harness {
    /// Plans the run of a source. The error says what to add to it.
    pub fn new(source: &str, options: &Options) -> Result<Self, String> {
        Self::plan(source, options, &[], &compile(source, options))
    }

    /// `settings` are the user's sizes and ranges, and `original` is the source compiled with these options.
    pub(super) fn plan(
        source: &str,
        options: &Options,
        settings: &[String],
        original: &Compilation,
    ) -> Result<Self, String> {
        let module = &original.program().ok_or("the source has errors")?.module;
        let stated_tolerance = stated_tolerance(source)?;
        let plan = |entry, outputs| Self {
            source: source.to_owned(),
            defines: options.defines.clone(),
            entry,
            outputs,
            stated_tolerance,
            made: None,
        };
        let is_entry = |name| exported(module, name).is_some_and(|function| function.signature.params.is_empty());
        let has_named_outputs = !named_outputs(module).is_empty();
        let own = if is_entry("run") && (has_named_outputs || options.language != Language::C) {
            if exported(module, "setup").is_some() && !is_entry("setup") {
                return Err("setup() is called before run(), so it must take no arguments".to_owned());
            }
            plan(Entry::Run { has_setup: is_entry("setup") }, typed_outputs(module, source, options)?)
        } else if exported(module, "main").is_some() {
            plan(Entry::Main, Vec::new())
        } else if is_entry("run") && (is_entry("setup") || original.report().regions.is_empty()) {
            return Err(NOTHING_TO_COMPARE.to_owned());
        } else if is_entry("setup") && has_named_outputs || options.language != Language::C {
            return Err(format!("there is no run() that takes no arguments, and no main(): {WHAT_TO_ADD}"));
        } else {
            let driven = made::drive(source, options, settings, original.report()).map_err(|error| match error {
                made::Refusal::Setting(message) => message,
                made::Refusal::Source(cause) => format!("{cause}: {WHAT_TO_ADD}"),
            })?;
            let (source, defines, made) = (driven.source, driven.defines, Some(driven.made));
            return Ok(Self { source, defines, made, ..plan(Entry::Made, driven.outputs) });
        };
        match settings {
            [] => Ok(own),
            [first, ..] => Err(format!("`{first}` cannot be set: the program makes its own inputs")),
        }
    }

    /// The functions that one run calls, in order. The one that does the work is [`Harness::work`].
    pub(super) fn calls(&self) -> Vec<String> {
        let names: &[&str] = match self.entry {
            Entry::Run { has_setup: true } => &["setup", "run"],
            Entry::Run { has_setup: false } => &["run"],
            Entry::Main => &["main"],
            Entry::Made => &[made::START, made::RUN, made::COLLECT],
        };
        names.iter().map(|&name| name.to_owned()).collect()
    }

    pub(super) fn work(&self) -> &'static str {
        match self.entry {
            Entry::Run { .. } => "run",
            Entry::Main => "main",
            Entry::Made => made::RUN,
        }
    }

    /// Compares two runs, each given as its outputs' bytes, joined in order, with no tolerance but the stated one.
    /// Gives the largest error among the floats, or else names the first element that is wrong.
    pub fn compare(&self, expected: &[u8], actual: &[u8]) -> Result<f64, String> {
        let mut largest = 0.0_f64;
        let mut excuse = |difference: &compare::Difference| {
            largest = largest.max(difference.relative());
            difference.is_within(self.stated_tolerance.unwrap_or(0.0))
        };
        compare::outputs(&self.outputs, expected, actual, &mut excuse).map_err(|wrong| wrong.sentence())?;
        Ok(largest)
    }
}

const NOTHING_TO_COMPARE: &str =
    "run() leaves nothing to compare: keep its results in globals named out_* that are not static";

fn exported<'m>(module: &'m Module, name: &str) -> Option<&'m Function> {
    let function = &module.functions[module.find_function(name)?];
    (function.linkage == Linkage::Exported && function.is_defined()).then_some(function)
}

fn named_outputs(module: &Module) -> Vec<&crate::ir::Global> {
    module.globals.values().filter(|it| it.linkage == Linkage::Exported && it.name.starts_with("out_")).collect()
}

/// The IR knows a global's type only if all its numbers have the same, so C is asked about the others.
fn typed_outputs(module: &Module, source: &str, options: &Options) -> Result<Vec<Output>, String> {
    let globals = named_outputs(module);
    if globals.is_empty() {
        return Err(NOTHING_TO_COMPARE.to_owned());
    }
    if let Some(global) = globals.iter().find(|global| global.element == Some(Scalar::Ptr)) {
        return Err(format!("`{}` holds addresses, which differ from run to run: make it an array", global.name));
    }
    let mut outputs: Vec<_> = globals.iter().map(|global| Output::of(global)).collect();
    let has_mixed = options.language == Language::C && outputs.iter().any(|output| output.numbers.is_empty());
    let Some(interface) = has_mixed.then(|| c::interface_of(source, options)).flatten() else { return Ok(outputs) };
    for output in outputs.iter_mut().filter(|output| output.numbers.is_empty()) {
        let declared = interface.globals.iter().find(|global| global.name == output.symbol);
        if let Some(element) = declared.and_then(|global| Places::numbers_of_element(&interface, global.ty)) {
            (output.element_bytes, output.numbers) = element;
        }
    }
    Ok(outputs)
}

fn stated_tolerance(source: &str) -> Result<Option<f64>, String> {
    let Some((_, rest)) = source.split_once("// tolerance:") else { return Ok(None) };
    let word = rest.lines().next().and_then(|line| line.split_whitespace().next()).unwrap_or_default();
    let tolerance = word.parse().ok().filter(|tolerance: &f64| (0.0..1.0).contains(tolerance));
    tolerance.map(Some).ok_or_else(|| "`// tolerance:` takes a number from 0 to below 1, such as 1e-5".to_owned())
}

//! One compilation, from text to a report and a program: a front end, the pipeline, advice, and the explanation.

use std::sync::Arc;

use crate::advice::{self, AdviceByPlace, Verdicts};
use crate::compilation::{self, Compilation, Lanes, Program, Stage};
use crate::diagnostic::Diagnostic;
use crate::explain::{self, Findings};
use crate::frontend::{self, c::VectorTypes};
use crate::ir::{FuncId, Module};
use crate::options::{Language, MAX_WIDTH, Options};
use crate::pipeline::{self, Instrument};
use crate::report::{self, Report};
use crate::source::{Sources, Span};
use crate::stages::Stages;
use crate::transform;

/// Compiles `source`. Whatever is wrong with it ends up in the report's diagnostics.
pub fn compile(source: &str, options: &Options) -> Compilation {
    compile_instrumented(source, options, &mut |_, _| {})
}

pub fn compile_instrumented(source: &str, options: &Options, instrument: Instrument) -> Compilation {
    let mut diagnostics = Vec::new();
    let (sources, lowered) = read(source, options, &mut diagnostics);
    let (mut module, vector_types) = lowered.unzip();
    let VectorTypes { findings, contexts } = vector_types.unwrap_or_default();
    let contexts = module.as_mut().map(|module| {
        let linearized = transform::lower_contexts(module, &contexts);
        explain::explain_contexts(module, &sources, linearized)
    });

    let mut stages = Stages::new(options);
    let outcome = module.map(|module| vectorize(module, &sources, options, &mut stages, instrument));
    let outcome = outcome.and_then(|outcome| outcome.map_err(|error| diagnostics.push(error)).ok());
    let Outcome { finished, regions, warnings } = outcome.unwrap_or_default();
    diagnostics.extend(warnings);

    let sources = Arc::new(sources);
    let program = |module| Program {
        module,
        extensions: options.extensions.clone(),
        backend: options.backend,
        sources: sources.clone(),
        regions: regions.iter().map(|(region, _)| region.clone()).collect(),
    };
    let stages = stages.kept.into_iter().map(|(name, module)| Stage { name, program: program(module) }).collect();
    let program = finished.map(program);

    let contexts =
        contexts.into_iter().flatten().map(|(region, lanes)| (region, Some(Lanes::Context(Box::new(lanes)))));
    let (regions, lanes) =
        contexts.chain(regions.into_iter().map(|(region, id)| (region, id.map(Lanes::Function)))).unzip();
    let report = Report {
        target: options.target,
        backend: options.backend,
        diagnostics: diagnostics.iter().map(|diagnostic| compilation::locate(diagnostic, &sources)).collect(),
        regions,
        instances: findings.instances,
        lengths: findings.lengths,
        layouts: findings.layouts,
    };
    Compilation { report, diagnostics, sources, program, stages, lanes }
}

fn read(
    source: &str,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Sources, Option<(Module, VectorTypes)>) {
    let mut sources = Sources::default();
    sources.add(&options.file_name, source);
    if let Some(width) = options.width.filter(|&width| !width.is_power_of_two() || width > MAX_WIDTH) {
        let message = format!("the width must be a power of two up to {MAX_WIDTH}, not {width}");
        diagnostics.push(Diagnostic::error(Span::NONE, message));
        return (sources, None);
    }
    let lowered = frontend::lower(&mut sources, options, diagnostics);
    (sources, lowered)
}

#[derive(Default)]
struct Outcome {
    finished: Option<Module>,
    /// Each with its lane function.
    regions: Vec<(report::Region, Option<FuncId>)>,
    warnings: Vec<Diagnostic>,
}

fn vectorize(
    mut module: Module,
    sources: &Sources,
    options: &Options,
    stages: &mut Stages,
    instrument: Instrument,
) -> Result<Outcome, Diagnostic> {
    let (vectorizer, regions) = pipeline::find_regions(&mut module, options, None, stages)?;
    let mut units = pipeline::analyze(&mut module, &vectorizer, &regions, stages)?;

    // Of all that the report says, only the tiled layout is decided later.
    let mut finished = (!options.report_only || !vectorizer.tilings().is_empty()).then(|| module.clone());
    let instrument = |module: &mut Module| instrument(module, sources);
    let layouts = match &mut finished {
        Some(finished) => {
            pipeline::generate(finished, (&vectorizer, &regions, &mut units), options, stages, instrument)?
        }
        None => Vec::new(),
    };

    let advice = match options.language {
        Language::C if options.advise => {
            advice::advise(&module, &regions, sources, |edited, loops| verdicts_on(edited, loops, options))
        }
        _ => AdviceByPlace::default(),
    };
    let language = options.language;
    let findings = Findings {
        module: &module,
        sources,
        language,
        regions: &regions,
        units: &units,
        layouts: &layouts,
        advice: &advice,
    };
    Ok(Outcome {
        finished: finished.filter(|_| !options.report_only),
        regions: findings.reports(),
        warnings: findings.warnings(),
    })
}

/// `None` if the source has an error.
fn verdicts_on(source: &str, loops: Vec<u32>, options: &Options) -> Option<Verdicts> {
    let options = Options { advise: false, keep_stages: false, ..options.clone() };
    let (mut module, vector_types) = read(source, &options, &mut Vec::new()).1?;
    transform::lower_contexts(&mut module, &vector_types.contexts);
    let (_, regions) = pipeline::find_regions(&mut module, &options, Some(loops), &mut Stages::new(&options)).ok()?;
    Some(Verdicts { module, regions })
}

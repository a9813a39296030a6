//! The whole compiler, as one list of passes.

use std::sync::Arc;

use crate::compilation::{self, Compilation, Lanes, Program, Stage};
use crate::diagnostic::Diagnostic;
use crate::frontend::c::VectorTypes;
use crate::ir::{self, FuncId, Module};
use crate::options::{Backend, Language, MAX_WIDTH, Options};
use crate::report::{self, Report};
use crate::source::{FileId, Sources, Span};
use crate::{Target, explain, regions, simplify, transform, vectorize, widen};

/// Compiles `source`. Whatever is wrong with it ends up in the report's diagnostics.
pub fn compile(source: &str, options: &Options) -> Compilation {
    compile_instrumented(source, options, &mut |_, _| {})
}

/// Adds code to the functions that are not lane functions. It runs when every choice about the loops has been made,
/// while they still have their markers and launches.
pub type Instrument<'a> = &'a mut dyn FnMut(&mut Module, &Sources);

pub fn compile_instrumented(source: &str, options: &Options, instrument: Instrument) -> Compilation {
    let mut sources = Sources::default();
    sources.add(&options.file_name, source);
    let mut diagnostics = Vec::from_iter(check_options(options).err());
    let lowered = if diagnostics.is_empty() { lower(&mut sources, options, &mut diagnostics) } else { None };
    let (mut module, vector_types) = lowered.unzip();
    let VectorTypes { findings, contexts } = vector_types.unwrap_or_default();
    let contexts = module.as_mut().map(|module| {
        let linearized = transform::lower_contexts(module, &contexts);
        explain::explain_contexts(module, &sources, linearized)
    });

    let mut run =
        Run { options, sources: Arc::new(sources), stages: Vec::new(), regions: Vec::new(), warnings: Vec::new() };
    let program =
        module.and_then(|module| run.passes(module, instrument).map_err(|error| diagnostics.push(error)).ok());
    let program = program.flatten().filter(|_| !options.report_only);
    let Run { sources, stages, regions, mut warnings, .. } = run;
    warnings.dedup();
    diagnostics.extend(warnings);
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

fn check_options(options: &Options) -> Result<(), Diagnostic> {
    match options.width {
        Some(width) if !width.is_power_of_two() || width > MAX_WIDTH => Err(Diagnostic::error(
            Span::NONE,
            format!("the width must be a power of two up to {MAX_WIDTH}, not {width}"),
        )),
        _ => Ok(()),
    }
}

fn lower(sources: &mut Sources, options: &Options, diagnostics: &mut Vec<Diagnostic>) -> Option<(Module, VectorTypes)> {
    let module = match options.language {
        Language::C => return crate::frontend::c::lower(sources, options, diagnostics),
        Language::Haskell => {
            crate::frontend::haskell::lower(sources, options).map_err(|error| diagnostics.push(error)).ok()
        }
        Language::Ir => ir::parse_source(&sources.file(FileId::MAIN).text, options.target)
            .and_then(regions::check_input)
            .map_err(|error| diagnostics.push(error))
            .ok(),
    };
    Some((module?, VectorTypes::default()))
}

struct Run<'a> {
    options: &'a Options,
    sources: Arc<Sources>,
    stages: Vec<Stage>,
    warnings: Vec<Diagnostic>,
    regions: Vec<(report::Region, Option<FuncId>)>,
}

impl Run<'_> {
    fn passes(&mut self, mut module: Module, instrument: Instrument) -> Result<Option<Program>, Diagnostic> {
        let options = self.options;
        self.after("front end", &module)?;

        simplify::simplify(&mut module);
        self.after("simplify", &module)?;

        let sources = self.sources.clone();
        let source = regions::Source::new(&mut module, options, &sources);
        let regions = if options.vectorize { regions::outline_regions(&mut module, &source) } else { Vec::new() };
        self.after("regions", &module)?;

        let mut units = vectorize::analyze(&mut module, &source, &regions);
        self.warnings
            .extend(regions.iter().flat_map(|region| &region.outcome).filter_map(|region| region.warning.clone()));
        self.regions = explain::explain(&module, &self.sources, &regions, &units);
        if options.language == Language::Haskell {
            self.regions.iter_mut().for_each(|(region, _)| crate::frontend::haskell::reword(region));
        }
        self.after("analysis", &module)?;
        // Only the tiled layout is decided later.
        if options.report_only && source.tilings().is_empty() {
            return Ok(None);
        }

        vectorize::refill(&mut module, &source, &regions, &mut units);
        self.after("refill", &module)?;

        let shapes = vectorize::linearize(&mut module, units);
        instrument(&mut module, &sources);
        self.after("linearize", &module)?;

        widen::widen(&mut module, &shapes, source.machine());
        self.after("widen", &module)?;

        let has_optimizer = options.backend == Backend::Llvm && options.target != Target::WasmSimd128;
        simplify::finish(&mut module, !has_optimizer);
        let layouts = transform::tile_arrays(&mut module, &source.tilings());
        self.regions.iter_mut().for_each(|(region, _)| explain::add_decisions(region, &layouts, &sources));
        self.after("finish", &module)?;

        verify("finish", &module)?;
        Ok(Some(self.program(module)))
    }

    fn after(&mut self, pass: &'static str, module: &Module) -> Result<(), Diagnostic> {
        if self.options.keep_stages {
            self.stages.push(Stage { name: pass, program: self.program(module.clone()) });
        }
        if self.options.keep_stages || cfg!(debug_assertions) { verify(pass, module) } else { Ok(()) }
    }

    fn program(&self, module: Module) -> Program {
        let regions = self.regions.iter().map(|(region, _)| region.clone()).collect();
        let (extensions, backend) = (self.options.extensions.clone(), self.options.backend);
        Program { module, extensions, backend, sources: self.sources.clone(), regions }
    }
}

fn verify(pass: &str, module: &Module) -> Result<(), Diagnostic> {
    ir::verify(module).map_err(|fault| {
        Diagnostic::error(Span::NONE, format!("internal error: the pass `{pass}` left broken IR: {fault}"))
            .with_help("this is a bug in Lanewise, not in your program")
    })
}

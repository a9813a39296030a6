//! Finds what to vectorize, and turns each such region into a lane function that scalar code launches.

mod assess;
mod candidate;
mod carried;
mod dependence;
mod devirtualize;
mod distribute;
mod driver;
mod form;
mod hoist;
mod induction;
mod loops;
mod outline;
mod prepare;
mod reduction;
mod refill;
mod refusal;
mod screen;
mod specialize;
mod tensor;
mod trip;
mod vector_abi;

use cranelift_entity::EntitySet;

pub use self::refill::refill;
pub use self::refusal::Refusal;
pub use self::specialize::Specializer;
use self::tensor::Nests;
use crate::diagnostic::Diagnostic;
use crate::ir::{FuncId, Function, Inlining, Linkage, LoopId, Module, Op, Value};
use crate::options::Options;
use crate::plan::{Decision, Machine, Weighing};
use crate::simplify::{self, CallGraph, Context};
use crate::source::{Sources, Span};
use crate::transform::Tiling;

pub struct Region {
    pub origin: Origin,
    pub outcome: Result<Vectorized, Refusal>,
    pub decisions: Vec<Decision>,
}

#[derive(Clone)]
pub enum Origin {
    Loop(LoopId),
    /// A function, by its name and the span of that.
    Function(String, Span),
}

pub struct Vectorized {
    /// The lane function to report on.
    pub lanes: FuncId,
    /// Whether to skip empty blocks for speed; `None` leaves it to the cost model.
    pub skips: Option<bool>,
    pub refill: Option<refill::Site>,
    /// The iterations of each outer loop that one group covers.
    pub rows: Vec<u32>,
    pub warning: Option<Diagnostic>,
    pub weighing: Option<Weighing>,
}

impl Vectorized {
    fn new(lanes: FuncId) -> Self {
        Self { lanes, skips: None, refill: None, rows: Vec::new(), warning: None, weighing: None }
    }
}

impl Region {
    fn refused(id: LoopId, refusal: Refusal) -> Self {
        Self { origin: Origin::Loop(id), outcome: Err(refusal), decisions: Vec::new() }
    }

    pub fn span(&self, module: &Module) -> Span {
        match self.origin {
            Origin::Loop(id) => module.loops[id].span,
            Origin::Function(_, span) => span,
        }
    }
}

/// The program before any of it is vectorized. Lane functions are built from this copy, so that they never take in
/// another region's launch.
pub struct Source<'a> {
    module: Module,
    calls: CallGraph,
    nests: Nests,
    /// What to report of the loops that have been distributed.
    distributed: Vec<(LoopId, Decision)>,
    options: &'a Options,
    sources: &'a Sources,
}

impl<'a> Source<'a> {
    /// First restructures the loops that are to be tensorized or distributed.
    pub fn new(module: &mut Module, options: &'a Options, sources: &'a Sources) -> Self {
        let snapshot = |module: &mut Module| {
            module.functions.values_mut().filter(|func| func.is_defined()).for_each(simplify::normalize_loops);
            module.clone()
        };
        let (calls, nests) = (CallGraph::new(module), Nests::default());
        let mut source = Self { module: snapshot(module), calls, nests, distributed: Vec::new(), options, sources };
        if options.vectorize {
            source.distributed = distribute::distribute_loops(module, &source);
            source.nests = tensor::jam_nests(module, &source);
            if !source.distributed.is_empty() || !source.nests.is_empty() {
                source.module = snapshot(module);
            }
        }
        source
    }

    fn context(&self) -> Context<'_> {
        Context::of(&self.module)
    }

    pub fn machine(&self) -> Machine {
        Machine::new(self.module.target, self.options.backend)
    }

    pub fn tilings(&self) -> Vec<Tiling> {
        self.nests.tilings()
    }

    /// An instruction's source text, in a sentence.
    fn quote(&self, func: &Function, inst: Value) -> String {
        let span = func[inst].span;
        self.sources.quote(span).unwrap_or_else(|| {
            let file = (!span.is_in_main_file()).then(|| format!(" of {}", self.sources.file(span.file).name));
            format!("what line {}{} accesses", self.sources.line(span), file.unwrap_or_default())
        })
    }
}

/// Some of the IR is the vectorizer's own. Written by hand, it need not be in the form that the passes rely on.
pub fn check_input(module: Module) -> Result<Module, Diagnostic> {
    for func in module.functions.values() {
        if func.lanes.is_some() {
            return Err(Diagnostic::error(
                func.span,
                format!("`{}` is a lane function, which cannot be an input", func.name),
            )
            .with_help("write it as an ordinary function with a `simd` declaration"));
        }
        if let Some(compress) = func.values.values().find(|inst| inst.op == Op::Compress) {
            return Err(Diagnostic::error(compress.span, "`compress` suits only one machine, and cannot be an input"));
        }
    }
    Ok(module)
}

/// Callers come first, since vectorizing their loops may leave no scalar call of a function.
pub fn outline_regions(module: &mut Module, source: &Source) -> Vec<Region> {
    let mut regions = Vec::new();
    let mut called = EntitySet::new();
    // A front end makes a lane function for a call with vectors as arguments, and that may take its callee in.
    for func in module.functions.values_mut().filter(|func| func.lanes.is_some()) {
        prepare::prepare(func, source, &mut Vec::new());
    }
    for &id in source.calls.callees_first().iter().rev() {
        let func = &source.module.functions[id];
        let from_anywhere = func.linkage == Linkage::Exported
            || func.is_uncalled
            || source.calls.is_address_taken(id)
            || source.calls.is_recursive(id);
        let runs_scalar = from_anywhere || called.contains(id);
        if func.inlining != Inlining::Library {
            regions.extend(loops::outline_loops(module, id, source, runs_scalar));
            regions.extend(vector_abi::export_variants(module, id, source));
        }
        let func = &module.functions[id];
        called.extend(func.insts().filter_map(|(_, inst)| func.callee(inst)).filter(|_| runs_scalar));
    }
    regions.extend(loops::vanished_loops(module, &regions));
    source.nests.report_as_outermost(&mut regions);
    regions
}

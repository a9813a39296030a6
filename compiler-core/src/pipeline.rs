//! Every pass of the compiler, in order.

use crate::diagnostic::Diagnostic;
use crate::ir::Module;
use crate::options::{Backend, Options};
use crate::remark::Decision;
use crate::source::Sources;
use crate::stages::Stages;
use crate::target::Target;
use crate::vectorize::{self, Region, Units, Vectorizer};
use crate::{simplify, transform, widen};

/// Adds code to the functions that are not lane functions. It runs when every choice about the loops has been made,
/// while they still have their markers and launches.
pub type Instrument<'a> = &'a mut dyn FnMut(&mut Module, &Sources);

/// From a front end's IR to the verdict on each loop. Each that is vectorized becomes a lane function and its driver.
/// A trial of advice needs only the loops that start at the bytes in `focus`.
pub fn find_regions(
    module: &mut Module,
    options: &Options,
    focus: Option<Vec<u32>>,
    stages: &mut Stages,
) -> Result<(Vectorizer, Vec<Region>), Diagnostic> {
    stages.after("front end", module)?;

    simplify::simplify(module);
    if options.plain_vectors {
        simplify::keep_marked_loops_apart(module);
    }
    stages.after("simplify", module)?;

    let mut vectorizer = Vectorizer::new(module, options, focus);
    if options.vectorize && vectorize::distribute_loops(module, &mut vectorizer) {
        stages.after("distribute", module)?;
    }
    if options.vectorize && vectorize::tile_nests(module, &mut vectorizer) {
        stages.after("tile", module)?;
    }
    let regions = if options.vectorize { vectorize::outline_regions(module, &vectorizer)? } else { Vec::new() };
    stages.after("regions", module)?;
    Ok((vectorizer, regions))
}

/// After this, the lane functions are as the report describes them.
pub fn analyze(
    module: &mut Module,
    vectorizer: &Vectorizer,
    regions: &[Region],
    stages: &mut Stages,
) -> Result<Units, Diagnostic> {
    let units = vectorize::analyze(module, vectorizer, regions)?;
    stages.after("analysis", module)?;
    Ok(units)
}

/// From lane functions to a program for the back ends. Returns what was decided about the layout of arrays.
pub fn generate(
    module: &mut Module,
    (vectorizer, regions, units): (&Vectorizer, &[Region], &mut Units),
    options: &Options,
    stages: &mut Stages,
    mut instrument: impl FnMut(&mut Module),
) -> Result<Vec<Decision>, Diagnostic> {
    vectorize::refill(module, vectorizer, regions, units)?;
    stages.after("refill", module)?;

    let planned = vectorize::linearize(module, units, &vectorizer.planner);
    instrument(module);
    stages.after("linearize", module)?;

    widen::widen(module, &planned, vectorizer.planner.machine);
    stages.after("widen", module)?;

    let has_optimizer = options.backend == Backend::Llvm && options.target != Target::WasmSimd128;
    simplify::finish(module, !has_optimizer);
    let layouts = transform::tile_arrays(module, &vectorizer.tilings());
    stages.after_last("finish", module)?;
    Ok(layouts)
}

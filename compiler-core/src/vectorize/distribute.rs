//! The pass that distributes loops, so that a part of one that is refused can be vectorized.

use super::vectorizer::Vectorizer;
use crate::cfg::{self, Flow};
use crate::ir::{FuncId, LoopId, Module};
use crate::iteration::ScalarProgram;
use crate::legality::{Depth, Parts};
use crate::loops::{self, Candidate};
use crate::plan::{self, Split};
use crate::remark::{Decided, Decision, Refusal};
use crate::{restructure, simplify};

/// Each trial copies the function.
const LARGEST_FUNCTION: usize = 2000;

/// Returns whether it changed anything.
pub fn distribute_loops(module: &mut Module, vectorizer: &mut Vectorizer) -> bool {
    let scalar = &vectorizer.program.module;
    let small = scalar.functions.iter().filter(|(_, func)| func.is_defined() && func.size() <= LARGEST_FUNCTION);
    let small = small.filter(|&(id, _)| vectorizer.looks_at(id));
    vectorizer.distributed = small.flat_map(|(id, _)| distribute_in(module, id, vectorizer)).collect();
    let has_changed = !vectorizer.distributed.is_empty();
    if has_changed {
        vectorizer.program = ScalarProgram::snapshot(module);
    }
    has_changed
}

fn distribute_in(module: &mut Module, id: FuncId, vectorizer: &Vectorizer) -> Vec<(LoopId, Decision)> {
    let scalar = &vectorizer.program.module;
    let func = &scalar.functions[id];
    let flow = Flow::new(func);
    let mut decisions = Vec::new();
    for natural in flow.loops.iter() {
        let Some(written) = loops::source_loop(func, &flow, natural).filter(|&it| !scalar.loops[it].is_marked()) else {
            continue;
        };
        let candidate = Candidate::new(func, &flow, natural);
        if let Some((split, refusal)) = find_split(&candidate, written, vectorizer) {
            restructure::distribute(&mut module.functions[id], &candidate, &split);
            let decided = Decided::Distributed { rest_comes_after: split.moved_first, refusal };
            decisions.push((written, Decision::new(scalar.loops[written].span, decided)));
        }
    }
    if !decisions.is_empty() {
        simplify::tidy(&mut module.functions[id], module.target);
    }
    decisions
}

/// With the refusal of the whole loop.
fn find_split(candidate: &Candidate, id: LoopId, vectorizer: &Vectorizer) -> Option<(Split, Refusal)> {
    let parts = Parts::of(candidate).filter(Split::is_worth_trying)?;
    let whole = Candidate::new(candidate.func, candidate.flow, candidate.id);
    let refusal = vectorizer.assess(whole, id, &cfg::users(candidate.func), Depth::FirstObstacles).outcome.err()?;
    let saving = |split: &Split| {
        let mut trial = candidate.func.clone();
        let header = restructure::distribute(&mut trial, candidate, split);
        simplify::remove_dead_code(&mut trial);
        simplify::normalize_loops(&mut trial);
        let flow = Flow::new(&trial);
        let moved = Candidate::new(&trial, &flow, flow.loops.headed_by(header)?);
        vectorizer.assess(moved, id, &cfg::users(&trial), Depth::FirstObstacles).saving()
    };
    Some((plan::choose_split(&parts, vectorizer.program.module.target, saving)?, refusal))
}

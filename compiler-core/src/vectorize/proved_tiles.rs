//! Finds the nests that no pragma asks to tensorize, but where that is proved safe and has something to gain.

use std::cell::LazyCell;

use cranelift_entity::PrimaryMap;

use super::vectorizer::Vectorizer;
use crate::cfg::{self, Flow, Loop};
use crate::ir::{Function, LoopId, Op, SourceLoop};
use crate::legality::{self, Depth};
use crate::loops::{self, Candidate, ScalarLoop, Users};
use crate::plan::{RowsShare, TYPICAL_COUNT};

/// Each nest that is tensorized copies its function.
const LARGEST_FUNCTION: usize = 4000;

pub struct Proved {
    pub outer: LoopId,
    inner: LoopId,
}

/// Needs normal loops.
pub fn find_nests(func: &Function, vectorizer: &Vectorizer) -> Vec<Proved> {
    if func.size() > LARGEST_FUNCTION || func.has_vectors() {
        return Vec::new();
    }
    let (flow, written) = (Flow::new(func), &vectorizer.program.module.loops);
    let users = LazyCell::new(|| cfg::users(func));
    let source_loop = |natural| loops::source_loop(func, &flow, natural);
    let is_asked_for =
        |natural| source_loop(natural).is_some_and(|id| written[id].is_marked() || written[id].tuning.tensor);
    let mut found = Vec::<(Loop, Proved)>::new();
    for inner in flow.loops.iter().filter(|_| flow.loops.reducible) {
        let Some(outer) = flow.loops[inner].parent else { continue };
        let (Some(outer_id), Some(inner_id)) = (source_loop(outer), source_loop(inner)) else { continue };
        // Whoever marks the inner loop alone has said what to vectorize. Haskell's marks are the front end's.
        let is_open = !is_asked_for(inner) || written[outer_id].is_independent;
        let is_free = is_open
            && !flow.loops.around(flow.loops[outer].header).any(is_asked_for)
            && !found.iter().any(|(other, _)| flow.loops.contains(outer, flow.loops[*other].header))
            && loops::natural_loop(func, &flow, outer_id) == Some(outer)
            && flow.loops.iter().filter(|&other| flow.loops[other].parent == Some(outer)).count() == 1;
        let nest = Proved { outer: outer_id, inner: inner_id };
        if is_free
            && nest.is_worth_it(|natural| Candidate::new(func, &flow, natural), [outer, inner], &users, vectorizer)
        {
            found.push((outer, nest));
        }
    }
    found.into_iter().map(|(_, nest)| nest).collect()
}

impl Proved {
    fn is_worth_it<'a>(
        &self,
        candidate: impl Fn(Loop) -> Candidate<'a>,
        [outer, inner]: [Loop; 2],
        users: &Users,
        vectorizer: &Vectorizer,
    ) -> bool {
        let (program, module) = (&vectorizer.program, &vectorizer.program.module);
        let saving = |natural, id| vectorizer.assess(candidate(natural), id, users, Depth::FirstObstacles).saving();
        let is_marked = module.loops[self.inner].is_marked();
        let tileable = legality::prove_tile(candidate(outer), &module.loops[self.outer], users, program);
        match tileable.as_ref().and_then(RowsShare::of) {
            None => false,
            Some(RowsShare::Loads) => saving(inner, self.inner).is_some_and(|of_inner| {
                is_marked || saving(outer, self.outer).is_none_or(|of_outer| of_outer <= of_inner * TYPICAL_COUNT)
            }),
            // Neither loop pays by itself: only a tile has whole vectors on both sides.
            Some(RowsShare::CacheLines) => {
                let scalar = ScalarLoop::new(candidate(inner), users, module, is_marked);
                scalar.ends_at_the_top() && scalar.dependent_values(module).is_empty()
            }
        }
    }

    /// Marks the inner loop. Other copies of it, which inlining has made and the proof does not cover, stay unmarked.
    pub fn mark_inner(&self, func: &mut Function, written: &mut PrimaryMap<LoopId, SourceLoop>) {
        let flow = Flow::new(func);
        let Some(outer) = loops::natural_loop(func, &flow, self.outer).filter(|_| !written[self.inner].is_marked())
        else {
            return;
        };
        let marked = written.push(SourceLoop { is_picked: true, ..written[self.inner].clone() });
        for inst in flow.loops[outer].blocks.iter().flat_map(|&block| func[block].insts.clone()).collect::<Vec<_>>() {
            if func[inst].op == Op::LoopMark(self.inner) {
                func[inst].op = Op::LoopMark(marked);
            }
        }
    }
}

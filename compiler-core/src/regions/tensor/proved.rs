//! Finds the nests that no pragma asks to tensorize, but where that is proved safe and has something to gain.

use std::cell::LazyCell;

use cranelift_entity::PrimaryMap;

use super::jam::Jam;
use super::natural_loop;
use crate::cfg::{self, Flow, Loop};
use crate::ir::{Function, LoopId, Op, SimdLoop, SourceLoop};
use crate::plan::TYPICAL_COUNT;
use crate::regions::assess::{analyze_provisionally, assess};
use crate::regions::candidate::{self, Candidate};
use crate::regions::carried::Users;
use crate::regions::dependence::{Dependences, Sharing};
use crate::regions::form::Form;
use crate::regions::{Source, outline, screen};

/// Each nest that is tensorized copies its function.
const LARGEST_FUNCTION: usize = 4000;

pub struct Proved {
    pub outer: LoopId,
    inner: LoopId,
}

/// Needs normal loops.
pub fn find_nests(func: &Function, source: &Source) -> Vec<Proved> {
    if func.size() > LARGEST_FUNCTION || func.has_vectors() {
        return Vec::new();
    }
    let flow = Flow::new(func);
    let users = LazyCell::new(|| cfg::users(func));
    let written = |natural| candidate::source_loop(func, &flow, natural);
    let is_asked_for = |natural| {
        written(natural).map(|id| &source.module.loops[id]).is_some_and(|it| it.simd.is_some() || it.tuning.tensor)
    };
    let mut found = Vec::<(Loop, Proved)>::new();
    for inner in flow.loops.iter().filter(|_| flow.loops.reducible) {
        let Some(outer) = flow.loops[inner].parent else { continue };
        let (Some(outer_id), Some(inner_id)) = (written(outer), written(inner)) else { continue };
        // Whoever marks the inner loop alone has said what to vectorize. Haskell's marks are the front end's.
        let is_open = !is_asked_for(inner) || source.module.loops[outer_id].is_independent;
        let is_free = is_open
            && !flow.loops.around(flow.loops[outer].header).any(is_asked_for)
            && !found.iter().any(|(other, _)| flow.loops.contains(outer, flow.loops[*other].header))
            && natural_loop(func, &flow, outer_id) == Some(outer)
            && flow.loops.iter().filter(|&other| flow.loops[other].parent == Some(outer)).count() == 1;
        let nest = Proved { outer: outer_id, inner: inner_id };
        if is_free && nest.is_worth_it(|natural| Candidate::new(func, &flow, natural), [outer, inner], &users, source) {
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
        source: &Source,
    ) -> bool {
        let saving = |natural, id| assess(candidate(natural), id, users, source).map(|it| it.plan.saving).ok();
        let is_marked = source.module.loops[self.inner].simd.is_some();
        match self.sharing(candidate(outer), users, source) {
            None => false,
            Some(Sharing::Loads) => saving(inner, self.inner).is_some_and(|of_inner| {
                is_marked || saving(outer, self.outer).is_none_or(|of_outer| of_outer <= of_inner * TYPICAL_COUNT)
            }),
            // Neither loop pays by itself: only a tile has whole vectors on both sides.
            Some(Sharing::CacheLines) => {
                Form::of(candidate(inner), users, source, is_marked).is_ok_and(|form| form.ends_at_the_top())
            }
        }
    }

    /// `None` unless tiles are safe.
    fn sharing(&self, outer: Candidate, users: &Users, source: &Source) -> Option<Sharing> {
        Jam::plan(&outer, source.context()).ok()?;
        let is_independent = source.module.loops[self.outer].is_independent;
        if !is_independent {
            screen::unmarked(outer.func, outer.insts(), source).ok()?;
        }
        let form = Form::of(outer, users, source, false).ok()?;
        let mut iteration = outline::outline(&form, users, false);
        let analysis = analyze_provisionally(&mut iteration, &form, source, &mut Vec::new());
        let dependences = Dependences::new(&form, &iteration, &analysis, source);
        dependences.sharing().filter(|_| is_independent || dependences.keeps_to_own_elements())
    }

    /// Marks the inner loop. Other copies of it, which inlining has made and the proof does not cover, stay unmarked.
    pub fn mark_inner(&self, func: &mut Function, loops: &mut PrimaryMap<LoopId, SourceLoop>) {
        let flow = Flow::new(func);
        let Some(outer) = natural_loop(func, &flow, self.outer).filter(|_| loops[self.inner].simd.is_none()) else {
            return;
        };
        let marked = loops.push(SourceLoop { simd: Some(SimdLoop::default()), ..loops[self.inner].clone() });
        for inst in flow.loops[outer].blocks.iter().flat_map(|&block| func[block].insts.clone()).collect::<Vec<_>>() {
            if func[inst].op == Op::LoopMark(self.inner) {
                func[inst].op = Op::LoopMark(marked);
            }
        }
    }
}

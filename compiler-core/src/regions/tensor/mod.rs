//! Tensorization (Moll's thesis, chapter 11): vectorizes a nest of loops a tile at a time.
//!
//! The brush's last size is the width of the marked loop. For each loop around that, a group covers several *rows*:
//! whatever differs between rows is computed once for each, side by side, and the rest is shared. So a tensor is
//! projected onto one vector per row, and a value that is uniform in some dimension is never repeated along it. Rows
//! that do not fill a tile run afterwards, one at a time.

mod jam;

use rustc_hash::FxHashMap;

use super::candidate::{self, Candidate};
use super::{Origin, Region};
use crate::cfg::{Flow, Loop};
use crate::ir::{Function, LoopId, Module, Tuning};
use crate::plan::{self, Decision, Machine};
use crate::report::DecisionKind;
use crate::simplify::{self, Context};

pub struct Nest {
    outermost: LoopId,
    /// The rows of a tile in each loop around the marked one, outermost first.
    pub rows: Vec<u32>,
    /// For the marked loop.
    pub tuning: Tuning,
    decisions: Vec<Decision>,
}

/// By their marked loop.
#[derive(Default)]
pub struct Nests(FxHashMap<LoopId, Nest>);

impl Nests {
    pub fn around(&self, marked: LoopId) -> Option<&Nest> {
        self.0.get(&marked)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A nest is reported as one region, at its outermost loop.
    pub fn report_as_outermost(&self, regions: &mut [Region]) {
        for region in regions {
            let Origin::Loop(id) = region.origin else { continue };
            if let (Some(nest), Ok(vectorized)) = (self.around(id), &mut region.outcome) {
                region.origin = Origin::Loop(nest.outermost);
                region.decisions.extend(nest.decisions.iter().cloned());
                vectorized.rows = nest.rows.clone();
            }
        }
    }
}

pub fn jam_nests(module: &mut Module, machine: Machine) -> Nests {
    let mut nests = Nests::default();
    for id in module.functions.keys() {
        for outermost in module.loops.keys().filter(|&id| module.loops[id].tuning.tensor).collect::<Vec<_>>() {
            if module.functions[id].is_defined() {
                nests.0.extend(module.rewrite(id, |func, module| jam_nest(func, module, outermost, machine)));
            }
        }
    }
    nests
}

fn natural_loop(func: &Function, flow: &Flow, id: LoopId) -> Option<Loop> {
    flow.loops.iter().find(|&natural| candidate::source_loop(func, flow, natural) == Some(id))
}

fn jam_nest(func: &mut Function, module: &Module, outermost: LoopId, machine: Machine) -> Option<(LoopId, Nest)> {
    simplify::normalize_loops(func);
    let flow = Flow::new(func);
    let top = natural_loop(func, &flow, outermost).filter(|_| flow.loops.reducible)?;
    let is_marked =
        |natural| candidate::source_loop(func, &flow, natural).is_some_and(|id| module.loops[id].simd.is_some());
    let inner = flow.loops.iter().rev().find(|&natural| {
        natural != top && flow.loops.contains(top, flow.loops[natural].header) && is_marked(natural)
    })?;
    let marked = candidate::source_loop(func, &flow, inner)?;
    let levels = flow
        .loops
        .around(flow.loops[inner].header)
        .skip(1)
        .take_while(|&natural| flow.loops.contains(top, flow.loops[natural].header));
    let levels: Vec<_> = levels.map(|natural| candidate::source_loop(func, &flow, natural)).collect::<Option<_>>()?;

    let written = &module.loops[outermost];
    let asked = Some(&written.tuning.brush).filter(|brush| brush.len() == levels.len() + 1);
    let mut tuning = module.loops[marked].tuning.clone();
    tuning.width = asked.and_then(|brush| brush.last().copied()).or(tuning.width).or(written.tuning.width);
    let mut nest = Nest { outermost, rows: Vec::new(), tuning, decisions: Vec::new() };
    let mut decide = |text: String| nest.decisions.push(Decision::new(DecisionKind::Tile, written.span, text));
    if asked.is_none() && !written.tuning.brush.is_empty() {
        decide(format!(
            "the brush is ignored: it has {} sizes, and the nest has {} loops",
            written.tuning.brush.len(),
            levels.len() + 1
        ));
    }

    let mut all_rows = Vec::new();
    for (level, &id) in levels.iter().enumerate() {
        let flow = Flow::new(func);
        let original = func.clone();
        let candidate = Candidate::new(&original, &flow, natural_loop(func, &flow, id)?);
        let outcome = jam::Jam::plan(&candidate, Context::of(module)).map(|jam| {
            let so_far = all_rows.iter().product();
            let rows = asked.map_or_else(
                || plan::rows_for(jam.reuse(machine.target), so_far, levels.len() - level, machine),
                |brush| brush[levels.len() - 1 - level],
            );
            if rows > 1 {
                jam.apply(func, rows, module.target);
                simplify::tidy(func, module.target);
                simplify::normalize_loops(func);
            }
            rows
        });
        all_rows.insert(
            0,
            outcome.unwrap_or_else(|reason| {
                decide(format!("a tile takes one iteration of an outer loop, since {reason}"));
                1
            }),
        );
    }
    let sizes: String = all_rows.iter().map(|rows| format!("{rows} × ")).collect();
    let why = if asked.is_some() {
        "as `brush` asks"
    } else {
        "so that its rows share loads and keep several results in flight"
    };
    decide(format!("a tile is {sizes}the width, {why}"));
    nest.rows = all_rows;
    Some((marked, nest))
}

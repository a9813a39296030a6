//! Tensorization (Moll's thesis, chapter 11): vectorizes a nest of loops a tile at a time.
//!
//! The brush's last size is the width of the marked loop. For each loop around that, a group covers several *rows*:
//! whatever differs between rows is computed once for each, side by side, and the rest is shared. So a tensor is
//! projected onto one vector per row, and a value that is uniform in some dimension is never repeated along it. Rows
//! that do not fill a tile run afterwards, one at a time.

mod jam;
mod proved;

use rustc_hash::FxHashMap;

use super::candidate::{self, Candidate};
use super::{Origin, Refusal, Region, Source};
use crate::alias::Address;
use crate::cfg::{Flow, Loop};
use crate::ir::{Function, Inlining, LoopId, Module, Op, Tuning};
use crate::plan::{self, Decision, Machine};
use crate::report::DecisionKind;
use crate::simplify::{self, Context};
use crate::transform::Tiling;

pub struct Nest {
    outermost: LoopId,
    /// The loops between that and the marked one.
    between: Vec<LoopId>,
    /// The rows of a tile in each loop around the marked one, outermost first.
    pub rows: Vec<u32>,
    /// For the marked loop.
    pub tuning: Tuning,
    decisions: Vec<Decision>,
    tilings: Vec<Tiling>,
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

    /// The arrays that would be better off in tiles, in the order of the source.
    pub fn tilings(&self) -> Vec<Tiling> {
        let mut tilings: Vec<_> = self.0.values().flat_map(|nest| nest.tilings.clone()).collect();
        tilings.sort_by_key(|tiling| tiling.nest);
        tilings
    }

    /// A nest is reported as one region, at its outermost loop.
    pub fn report_as_outermost(&self, regions: &mut [Region]) {
        for region in regions {
            let Origin::Loop(id) = region.origin else { continue };
            if let Err(refusal) = &mut region.outcome
                && self.0.values().any(|nest| nest.between.contains(&id))
            {
                *refusal = Refusal::new(refusal.span, "it is part of a tensorized nest");
            }
            if let (Some(nest), Ok(vectorized)) = (self.around(id), &mut region.outcome) {
                region.origin = Origin::Loop(nest.outermost);
                region.decisions.extend(nest.decisions.iter().cloned());
                vectorized.rows = nest.rows.clone();
            }
        }
    }
}

pub fn jam_nests(module: &mut Module, source: &Source) -> Nests {
    let mut nests = Nests::default();
    let asked: Vec<_> = module.loops.keys().filter(|&id| module.loops[id].tuning.tensor).collect();
    for id in module.functions.keys() {
        let func = &mut module.functions[id];
        if !func.is_defined() || func.inlining == Inlining::Library {
            continue;
        }
        simplify::normalize_loops(func);
        let proved = proved::find_nests(func, source);
        proved.iter().for_each(|nest| nest.mark_inner(func, &mut module.loops));
        for outermost in asked.iter().copied().chain(proved.iter().map(|nest| nest.outer)) {
            nests.0.extend(module.rewrite(id, |func, module| jam_nest(func, module, outermost, source.machine())));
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
    let mut nest = Nest {
        outermost,
        between: levels[..levels.len() - 1].to_vec(),
        rows: Vec::new(),
        tuning,
        decisions: Vec::new(),
        tilings: Vec::new(),
    };
    if !written.tuning.tensor {
        let text = "the iterations of both loops are proved not to disturb one another";
        nest.decisions.push(Decision::new(DecisionKind::Safety, written.span, text));
    }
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
            let reuse = jam.reuse(machine.target);
            let rows = asked.map_or_else(
                || plan::rows_for(reuse, so_far, levels.len() - level, machine),
                |brush| brush[levels.len() - 1 - level],
            );
            if rows > 1 {
                if level == 0 {
                    let wants_tiles = |row_bytes| written.tuning.tiles.unwrap_or(plan::wants_tiles(reuse, row_bytes));
                    let arrays = arrays_in(&candidate, module).filter(|&(_, row_bytes)| wants_tiles(row_bytes));
                    nest.tilings.extend(arrays.map(|(array, row_bytes)| Tiling {
                        array,
                        row_bytes,
                        rows,
                        nest: written.span,
                        is_asked_for: written.tuning.tiles.is_some(),
                    }));
                }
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
        "so that its rows share loads or cache lines, and keep several results in flight"
    };
    decide(format!("a tile is {sizes}the width, {why}"));
    nest.rows = all_rows;
    Some((marked, nest))
}

/// The globals that the loop takes for arrays of rows, each with the length of a row.
fn arrays_in<'a>(candidate: &'a Candidate, module: &'a Module) -> impl Iterator<Item = (String, u64)> + 'a {
    let func = candidate.func;
    candidate.insts().filter(|&inst| matches!(func[inst].op, Op::Load { .. } | Op::Store { .. })).filter_map(|inst| {
        let Address { root, terms, .. } = Address::of(func, func[inst].args[0]);
        let Op::Global(id) = func[root].op else { return None };
        let mut scales: Vec<_> = terms.iter().map(|(_, scale)| scale.unsigned_abs()).collect();
        scales.sort();
        Some((module.globals[id].name.clone(), *scales.get(1)?))
    })
}

//! Tensorization (Moll's thesis, chapter 11): vectorizes a nest of loops a tile at a time.
//!
//! The brush's last size is the width of the marked loop. For each loop around that, a group covers several *rows*:
//! whatever differs between rows is computed once for each, side by side, and the rest is shared. So a tensor is
//! projected onto one vector per row, and a value that is uniform in some dimension is never repeated along it. Rows
//! that do not fill a tile run afterwards, one at a time.

use super::proved_tiles;
use super::vectorizer::{Nest, Vectorizer};
use crate::cfg::Flow;
use crate::ir::{Function, Inlining, LoopId, Module, Op, SourceLoop};
use crate::iteration::ScalarProgram;
use crate::legality::Rows;
use crate::loops::{self, Candidate};
use crate::memory::Address;
use crate::plan::{self, Planner, Reuse};
use crate::remark::{Decided, Decision};
use crate::restructure;
use crate::simplify::{self, Context};
use crate::transform::Tiling;

/// Jams the rows of each nest. Returns whether there was one.
pub fn tile_nests(module: &mut Module, vectorizer: &mut Vectorizer) -> bool {
    let asked: Vec<_> = module.loops.keys().filter(|&id| module.loops[id].tuning.tensor).collect();
    let mut nests = Vec::new();
    for id in module.functions.keys() {
        let func = &mut module.functions[id];
        if !func.is_defined() || func.inlining == Inlining::Library || !vectorizer.looks_at(id) {
            continue;
        }
        let proved = proved_tiles::find_nests(func, vectorizer);
        proved.iter().for_each(|nest| nest.mark_inner(func, &mut module.loops));
        for outermost in asked.iter().copied().chain(proved.iter().map(|nest| nest.outer)) {
            nests.extend(module.rewrite(id, |func, module| jam_nest(func, module, outermost, &vectorizer.planner)));
        }
    }
    vectorizer.nests = nests.into_iter().collect();
    let has_changed = !vectorizer.nests.is_empty();
    if has_changed {
        vectorizer.program = ScalarProgram::snapshot(module);
    }
    has_changed
}

/// The marked loop, and the loops around it as far as `outermost`, from the inside out.
fn loops_of_nest(func: &Function, module: &Module, outermost: LoopId) -> Option<(LoopId, Vec<LoopId>)> {
    let flow = Flow::new(func);
    let top = loops::natural_loop(func, &flow, outermost).filter(|_| flow.loops.reducible)?;
    let source_loop = |natural| loops::source_loop(func, &flow, natural);
    let is_in_nest = |&natural: &_| flow.loops.contains(top, flow.loops[natural].header);
    let is_marked =
        |&natural: &_| natural != top && source_loop(natural).is_some_and(|id| module.loops[id].is_marked());
    let inner = flow.loops.iter().rev().filter(is_in_nest).find(is_marked)?;
    let around = flow.loops.around(flow.loops[inner].header).skip(1).take_while(is_in_nest);
    Some((source_loop(inner)?, around.map(source_loop).collect::<Option<_>>()?))
}

fn jam_nest(func: &mut Function, module: &Module, outermost: LoopId, planner: &Planner) -> Option<(LoopId, Nest)> {
    let (marked, levels) = loops_of_nest(func, module, outermost)?;
    let written = &module.loops[outermost];
    let brush = Some(&written.tuning.brush).filter(|brush| brush.len() == levels.len() + 1);
    let mut tuning = module.loops[marked].tuning.clone();
    tuning.width = brush.and_then(|brush| brush.last().copied()).or(tuning.width).or(written.tuning.width);

    let mut decided = Vec::from_iter((!written.tuning.tensor).then_some(Decided::TileProved));
    if brush.is_none() && !written.tuning.brush.is_empty() {
        decided.push(Decided::BrushIgnored { sizes: written.tuning.brush.len(), loops: levels.len() + 1 });
    }
    let (mut rows, mut can_have_rows, mut tilings) = (Vec::new(), Vec::new(), Vec::new());
    for (level, &id) in levels.iter().enumerate() {
        let (flow, original) = (Flow::new(func), func.clone());
        let candidate = Candidate::new(&original, &flow, loops::natural_loop(func, &flow, id)?);
        let (legal, loops_left) = (Rows::of(&candidate, Context::of(module)), levels.len() - level);
        let count = match (&legal, brush) {
            (Err(_), _) => 1,
            (Ok(_), Some(brush)) => brush[loops_left - 1],
            (Ok(legal), None) => plan::rows_for(legal, rows.iter().product(), loops_left, planner),
        };
        rows.insert(0, count);
        can_have_rows.insert(0, legal.is_ok());
        match legal {
            Ok(legal) if count > 1 => {
                if level == 0 {
                    tilings = wished_layouts(&legal, count, written, module);
                }
                restructure::jam(func, &legal, count, module.target);
                simplify::tidy(func, module.target);
                simplify::normalize_loops(func);
            }
            Ok(_) => {}
            Err(obstacle) => decided.push(Decided::OneRow(obstacle)),
        }
    }
    decided.push(Decided::Tile { rows: rows.clone(), is_asked_for: brush.is_some() });
    let decisions = decided.into_iter().map(|what| Decision::new(written.span, what)).collect();
    let between = levels[..levels.len() - 1].to_vec();
    Some((marked, Nest { outermost, between, rows, can_have_rows, tuning, decisions, tilings }))
}

/// For the globals that the loop takes for arrays of rows.
fn wished_layouts(legal: &Rows, rows: u32, written: &SourceLoop, module: &Module) -> Vec<Tiling> {
    let (func, reuse, asked) = (legal.candidate.func, Reuse::of(legal, module.target), written.tuning.tiles);
    let wish = |inst| {
        let Address { root, terms, .. } = Address::of(func, func.access(inst)?.address);
        let Op::Global(id) = func[root].op else { return None };
        let mut scales: Vec<_> = terms.iter().map(|(_, scale)| scale.unsigned_abs()).collect();
        scales.sort();
        let row_bytes = *scales.get(1).filter(|&&bytes| asked.unwrap_or(plan::wants_tiled_layout(reuse, bytes)))?;
        let array = module.globals[id].name.clone();
        Some(Tiling { array, row_bytes, rows, nest: written.span, is_asked_for: asked.is_some() })
    };
    legal.candidate.insts().filter_map(wish).collect()
}

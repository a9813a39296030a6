//! The tiled data layout (Moll's thesis, §11.7): the cache lines that one tile of a nest touches come to lie together.
//!
//! A block of the new layout is one line from each of a few rows. Only an array that no other file can name is moved,
//! and only if every access to it is in sight. A vector that straddles lines becomes aligned chunks and a shuffle.
//!
//! Needs: widened code, with the regions inlined.

mod accesses;
mod residues;

use self::accesses::Rewriter;
use crate::ir::{GlobalId, Linkage, Module, Symbol};
use crate::remark::{Decided, Decision, LayoutObstacle};
use crate::simplify;
use crate::source::Span;

const LINE_BYTES: u32 = 64;

/// The layout that a nest wishes for an array.
#[derive(Clone)]
pub struct Tiling {
    pub array: String,
    pub row_bytes: u64,
    pub rows: u32,
    pub nest: Span,
    pub is_asked_for: bool,
}

/// The first wish for each array counts.
pub fn tile_arrays(module: &mut Module, tilings: &[Tiling]) -> Vec<Decision> {
    let mut decisions = Vec::new();
    for array in module.globals.keys() {
        let Some(tiling) = tilings.iter().find(|tiling| tiling.array == module.globals[array].name) else { continue };
        let name = tiling.array.clone();
        let decided = match tile(module, array, tiling) {
            Ok(()) => Decided::ArrayTiled { name, rows: tiling.rows, line_bytes: LINE_BYTES },
            Err(why) if tiling.is_asked_for => Decided::ArrayKept { name, why },
            Err(_) => continue,
        };
        decisions.push(Decision::new(tiling.nest, decided));
    }
    decisions
}

fn tile(module: &mut Module, array: GlobalId, tiling: &Tiling) -> Result<(), LayoutObstacle> {
    let (global, target) = (&module.globals[array], module.target);
    let mut pointers = module.globals.values().flat_map(|global| &global.relocations);
    if global.linkage != Linkage::Internal {
        return Err(LayoutObstacle::Exported);
    } else if pointers.any(|pointer| pointer.symbol == Symbol::Global(array)) {
        return Err(LayoutObstacle::PointedTo);
    } else if !global.relocations.is_empty() || global.bytes.iter().any(|&byte| byte != 0) {
        return Err(LayoutObstacle::Initialized);
    } else if !tiling.row_bytes.is_multiple_of(LINE_BYTES.into()) || tiling.row_bytes > global.size {
        return Err(LayoutObstacle::RaggedRows);
    }
    let size = global.size.checked_next_multiple_of(tiling.row_bytes.saturating_mul(tiling.rows.into()));
    let size = size.filter(|&size| size < 1 << 31).ok_or(LayoutObstacle::TooLarge)?;
    let cuts = module.functions.values().map(|func| accesses::find(func, array, target));
    let cuts = cuts.collect::<Result<Vec<_>, _>>()?;

    let global = &mut module.globals[array];
    (global.size, global.align) = (size, global.align.max(LINE_BYTES));
    for (func, cuts) in module.functions.values_mut().zip(cuts).filter(|(_, cuts)| !cuts.is_empty()) {
        Rewriter { tiling, array, target }.rewrite(func, &cuts);
        simplify::tidy(func, target);
    }
    Ok(())
}

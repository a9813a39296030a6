//! Spells a loop's plan, and the plans next to it, as clauses of `#pragma lanewise`.

use crate::ir::Tail;
use crate::plan::Weighing;
use crate::report::{Alternative, Plan, Region};

/// The rows that are worth trying in one loop of a tile, and in the whole tile.
const ROWS: [u32; 5] = [1, 2, 4, 8, 16];
const MOST_ROWS: u32 = 32;
/// Wider groups are never refilled.
const WIDEST_REFILL: u32 = 64;

/// `rows` is the tile without its width. Needs the region's width and statistics.
pub fn describe(weighing: &Weighing, rows: &[u32], region: &Region) -> Plan {
    let Weighing { ref gains, refill, tail } = *weighing;
    let width = region.width;
    let own = clauses(rows, width, refill);
    let rounded = |gain: f32| (f64::from(gain) * 10.0).round() / 10.0;

    let others = gains.iter().filter(|&&(lanes, _)| lanes != width);
    let mut alternatives: Vec<_> = others
        .map(|&(lanes, gain)| Alternative {
            clauses: clauses(rows, lanes, refill.filter(|_| lanes <= WIDEST_REFILL)),
            estimate: Some(rounded(gain)),
        })
        .collect();

    let mut unweighed = Vec::new();
    if let Some(refills) = refill {
        // The best width moves with refill, which takes away the cost of waiting for the slowest lane.
        let near = gains.iter().map(|&(lanes, _)| lanes).filter(|lanes| (width / 2..=2 * width).contains(lanes));
        unweighed
            .extend(near.filter(|&lanes| lanes <= WIDEST_REFILL).map(|lanes| clauses(rows, lanes, Some(!refills))));
    }
    for level in 0..rows.len() {
        let tiles = ROWS.iter().map(|&size| [&rows[..level], &[size], &rows[level + 1..]].concat());
        let tiles = tiles.filter(|tile| tile != rows && tile.iter().product::<u32>() <= MOST_ROWS);
        unweighed.extend(tiles.map(|tile| clauses(&tile, width, refill)));
    }
    if !rows.is_empty() {
        unweighed.extend(["on", "off"].map(|switch| format!("{own} tiles({switch})")));
    }
    if rows.is_empty() && region.statistics.branches.divergent > 0 {
        unweighed.extend(["on", "off"].map(|switch| format!("{own} skips({switch})")));
    }
    if rows.is_empty() && refill != Some(true) {
        let tails = [(Tail::Masked, "masked"), (Tail::Merged, "merged"), (Tail::Scalar, "scalar")];
        unweighed
            .extend(tails.iter().filter(|(other, _)| *other != tail).map(|(_, name)| format!("{own} tail({name})")));
    }
    alternatives.extend(unweighed.into_iter().map(|clauses| Alternative { clauses, estimate: None }));

    let estimate = gains.iter().find(|&&(lanes, _)| lanes == width).map_or(1.0, |&(_, gain)| rounded(gain));
    Plan { clauses: own, estimate, alternatives }
}

fn clauses(rows: &[u32], width: u32, refill: Option<bool>) -> String {
    if !rows.is_empty() {
        return format!("brush({}{width})", rows.iter().map(|size| format!("{size}, ")).collect::<String>());
    }
    match refill {
        Some(refills) => format!("width({width}) refill({})", if refills { "on" } else { "off" }),
        None => format!("width({width})"),
    }
}

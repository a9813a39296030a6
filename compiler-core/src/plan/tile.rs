//! Chooses how many iterations of an outer loop a tile takes. The thesis leaves that to the programmer.

use super::Machine;

/// What the rows of a tile have to gain from one another.
#[derive(Clone, Copy)]
pub struct Reuse {
    /// The size of an access that is adjacent from row to row and scattered from lane to lane, as in a transpose.
    pub adjacent_bytes: Option<u32>,
    /// The instructions in one row.
    pub size: usize,
}

/// Half a cache line. A whole one needs more registers than a tile can be turned in.
const TURNED_ROW_BYTES: u32 = 32;
/// Rows beyond this many instructions in all cost more in registers and code than they save.
const LARGEST_TILE: usize = 1200;

/// The loops further in have `so_far` rows already, and `loops_left` loops, this one included, are still to get theirs.
pub fn rows_for(reuse: Reuse, so_far: u32, loops_left: usize, machine: Machine) -> u32 {
    let wanted = match reuse.adjacent_bytes {
        Some(bytes) => TURNED_ROW_BYTES / bytes.max(4),
        None if loops_left > 1 => 2,
        None => machine.registers / 8,
    };
    let in_all = wanted.max(machine.registers / 8).max(4);
    (wanted.max(if loops_left > 1 { 2 } else { 4 }).min(in_all / so_far))
        .min((LARGEST_TILE / reuse.size.max(1)) as u32)
        .max(1)
}

/// Down a column of such rows, the lines fall into so few of the cache's sets that they evict each other.
pub fn wants_tiles(reuse: Reuse, row_bytes: u64) -> bool {
    reuse.adjacent_bytes.is_some() && row_bytes.is_multiple_of(1024)
}

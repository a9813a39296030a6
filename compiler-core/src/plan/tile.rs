//! Chooses whether a nest is worth tiles, and how many iterations of an outer loop a tile takes. The thesis leaves
//! both to the programmer.

use super::planner::Planner;
use crate::ir::{Op, Value};
use crate::legality::{Access, Rows, Tileable};
use crate::memory::Address;
use crate::target::Target;

/// Half a cache line. A whole one needs more registers than a tile can be turned in.
const TURNED_ROW_BYTES: u32 = 32;
const LINE_BYTES: i64 = 64;
/// Rows beyond this many instructions in all cost more in registers and code than they save.
const LARGEST_TILE: usize = 1200;

/// What the rows of a tile have in common.
#[derive(Clone, Copy, PartialEq)]
pub enum RowsShare {
    /// They load the same vectors, as in a stencil or a matrix product.
    Loads,
    /// They touch neighbouring elements, where the inner loop takes long steps.
    CacheLines,
}

impl RowsShare {
    pub fn of(Tileable { accesses, inner_counter }: &Tileable) -> Option<Self> {
        let inner_step = |access: &Access| Some(access.address.as_ref()?.coefficient(*inner_counter).as_constant());
        let runs_along = |access: &Access| access.stride().is_some() && inner_step(access) == Some(Some(access.bytes));
        let runs_across = |access: &Access| {
            let is_adjacent = access.stride().and_then(|stride| stride.as_constant()) == Some(access.bytes);
            is_adjacent && inner_step(access).flatten().is_none_or(|step| step.abs() >= LINE_BYTES)
        };
        let loads = || accesses.iter().filter(|access| !access.is_store);
        let is_loaded_by_next_row = |load: &Access| {
            let in_next_row = load.address.as_ref().zip(load.stride()).and_then(|(address, row)| address.plus(row));
            in_next_row.is_some() && loads().any(|other| other.address == in_next_row)
        };
        if loads().any(|load| runs_along(load) && is_loaded_by_next_row(load)) {
            return Some(Self::Loads);
        }
        (accesses.iter().any(runs_across) && accesses.iter().any(runs_along)).then_some(Self::CacheLines)
    }
}

/// What the rows of a tile have to gain from one another.
#[derive(Clone, Copy)]
pub struct Reuse {
    /// The size of an access that is adjacent from row to row and scattered from lane to lane, as in a transpose.
    adjacent_bytes: Option<u32>,
    /// The instructions in one row.
    size: usize,
}

impl Reuse {
    pub fn of(rows: &Rows, target: Target) -> Self {
        let func = rows.candidate.func;
        let is_inner_counter = |value: Value| matches!(func[value].op, Op::Phi(_)) && !rows.is_own(value);
        let adjacent_bytes = |inst: Value| {
            let access = func.access(inst)?;
            let (bytes, terms) = (i64::from(access.bytes(target)), Address::of(func, access.address).terms);
            let follows_row = terms.contains(&(rows.trip.phi, bytes));
            let follows_lane = terms.iter().any(|&(index, scale)| is_inner_counter(index) && scale <= bytes);
            (follows_row && terms.len() > 1 && !follows_lane).then_some(bytes as u32)
        };
        let insts = || rows.candidate.insts().filter(|&inst| !func[inst].op.is_marker());
        Self { adjacent_bytes: insts().filter_map(adjacent_bytes).last(), size: insts().count() }
    }
}

/// The loops further in have `so_far` rows already, and `loops_left` loops, this one included, are still to get theirs.
pub fn rows_for(rows: &Rows, so_far: u32, loops_left: usize, planner: &Planner) -> u32 {
    if let Some(mut dice) = planner.dice(rows.candidate.func, "rows") {
        return dice.u32(1..=4);
    }
    let (reuse, for_registers) = (Reuse::of(rows, planner.machine.target), planner.machine.registers / 8);
    let is_last = loops_left == 1;
    let wanted = match reuse.adjacent_bytes {
        Some(bytes) => TURNED_ROW_BYTES / bytes.max(4),
        None if is_last => for_registers,
        None => 2,
    };
    let in_whole_tile = wanted.max(for_registers).max(4);
    let for_code_size = (LARGEST_TILE / reuse.size.max(1)) as u32;
    wanted.max(if is_last { 4 } else { 2 }).min(in_whole_tile / so_far).min(for_code_size).max(1)
}

/// Down a column of such rows, the lines fall into so few of the cache's sets that they evict each other.
pub fn wants_tiled_layout(reuse: Reuse, row_bytes: u64) -> bool {
    reuse.adjacent_bytes.is_some() && row_bytes.is_multiple_of(1024)
}

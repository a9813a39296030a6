//! What the two instrumented builds watch, and in which cells.

use serde::{Deserialize, Serialize};

use crate::report::Location;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Watch {
    pub regions: Vec<Watched>,
    /// The size of the cells in each instrumented build; 0 if there is no such build.
    pub plain_bytes: u64,
    pub counted_bytes: u64,
    pub probe_bytes: u64,
    pub faults: Vec<Fault>,
    /// The greatest share of its terms' magnitudes by which a reordered sum may be off; 0 if there is none.
    pub sum_tolerance: f64,
    /// Whether lanes of floats are combined, which may change the sign of a zero.
    pub combines_floats: bool,
    pub reads_clock: bool,
    /// Whether the program may keep data anywhere but in its globals.
    pub uses_heap: bool,
}

/// A vectorized region of the report.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Watched {
    pub kind: WatchedKind,
    pub function: String,
    pub file: Option<String>,
    pub location: Location,
    pub is_marked: bool,
    /// The least among its copies.
    pub width: u32,
    /// The plain build's cells, one for each copy, with a bit for each kind of group that was launched.
    pub groups: Vec<usize>,
    pub has_masked_tail: bool,
    /// The probe's cell that counts the iterations of a loop.
    pub iterations: Option<usize>,
    /// Whether that count is exact, and the loop has no early exit.
    pub is_counted: bool,
    /// The probe's cell with a bit for each loop in which it ran.
    pub callers: Option<usize>,
    pub stores: Vec<WatchedStore>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum WatchedKind {
    Loop,
    /// With `declare simd`. It runs in lanes only where a vectorized loop calls it.
    SimdFunction,
    /// With vector types of its own.
    VectorFunction,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WatchedStore {
    pub line: u32,
    /// Its target in backquotes, if that is short.
    pub quote: Option<String>,
    /// The probe's cell with a bit for each loop in which it ran.
    pub cell: usize,
}

/// A check that the probe makes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fault {
    pub kind: FaultKind,
    /// The rest of a sentence that opens with the code's name.
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum FaultKind {
    OutOfBounds,
    OutOfFuel,
    Other,
}

impl Watch {
    /// The bit that stands for a region. Regions that share one may be credited with each other's stores.
    pub fn bit(region: usize) -> u64 {
        1 << (region % 63)
    }

    /// Set beside those of the loops, so that a cell is not 0 once its place has run anywhere.
    pub const ANYWHERE: u64 = 1 << 63;

    /// The innermost watched loop that a place lies in.
    pub fn loop_around(&self, file: &Option<String>, place: Location) -> Option<usize> {
        let holds = |Watched { kind, file: own, location, .. }: &Watched| {
            (*kind, own) == (WatchedKind::Loop, file)
                && (location.line, location.column) <= (place.line, place.column)
                && (place.end_line, place.end_column) <= (location.end_line, location.end_column)
        };
        (0..self.regions.len())
            .filter(|&index| holds(&self.regions[index]))
            .max_by_key(|&index| self.regions[index].location)
    }
}

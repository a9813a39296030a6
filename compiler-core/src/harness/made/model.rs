//! All that is known of a file for which inputs are made.

use serde::{Deserialize, Serialize};

use super::places::{Member, PlaceId, Places};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Made {
    pub places: Places,
    pub callees: Vec<Callee>,
    pub globals: Vec<MadeGlobal>,
    pub pointer_bytes: u64,
    /// Whether the program calls `malloc` or its like, which the driver then serves from the arena.
    pub allocates: bool,
    /// The functions that have a vectorized loop and cannot be called, each with the cause.
    pub uncallable: Vec<(String, String)>,
    /// The driver starts after this line.
    pub last_line: u32,
    pub warnings: Vec<String>,
}

/// A function that the driver calls.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Callee {
    /// As the user knows it.
    pub name: String,
    /// Its arguments and its result lie in one block of this size.
    pub frame_bytes: u64,
    pub params: Vec<Member>,
    pub result: Option<Member>,
    pub survey: Survey,
}

/// What a function does, with all that it calls.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Survey {
    /// The functions in which the vectorized loops that it reaches are written.
    pub functions: Vec<String>,
    /// Those of [`Made::globals`] that it names.
    pub globals: Vec<usize>,
    /// The places that say how long its loops run.
    pub sizes: Vec<PlaceId>,
    /// How deep the loops are nested whose length is an input.
    pub depth: u32,
    /// The most iterations that a nest makes for the sake of its constant bounds.
    pub constant_work: u64,
    /// All that it compares anything with.
    pub integers: Vec<i64>,
    pub floats: Vec<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MadeGlobal {
    pub place: PlaceId,
    /// Whether it gets made values. Otherwise it keeps its initializer, and is only compared.
    pub is_input: bool,
}

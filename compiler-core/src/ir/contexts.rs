//! What a front end knows of a function that branches on masks. Such a function is not valid IR until the pass that
//! lowers vector contexts has turned those branches into data flow.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::ids::{Block, Value};

#[derive(Default)]
pub struct Contexts {
    /// The lanes that the function was called with, if it was called in a vector context.
    pub launched: Option<Value>,
    /// How many `scalar` statements stand around each block. Each of them makes all lanes active again.
    pub depths: SecondaryMap<Block, u32>,
    /// The blocks with an effect that no mask holds back, and that their instructions do not show.
    pub guarded: EntitySet<Block>,
    /// The blocks after which all lanes, wherever they wait, go on at another. The same lanes must be waiting there
    /// on every path.
    pub departures: Vec<(Block, Block)>,
}

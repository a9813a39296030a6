//! What follows from a function's edges alone: predecessors, dominators, loops and the block index.

mod dominators;
mod graph;
mod loops;
mod order;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use dominators::Dominators;
pub use graph::Cfg;
pub use loops::{Loop, Loops};
pub use order::BlockIndex;

use crate::ir::{Block, Function, Value};

/// All of the above, for passes that need them together.
pub struct Flow {
    pub cfg: Cfg,
    pub dominators: Dominators,
    pub loops: Loops,
    pub order: BlockIndex,
}

impl Flow {
    pub fn new(func: &Function) -> Self {
        let cfg = Cfg::new(func);
        let dominators = Dominators::new(&cfg);
        let loops = Loops::new(&cfg, &dominators);
        let order = BlockIndex::new(&cfg, &dominators, &loops);
        Self { cfg, dominators, loops, order }
    }
}

/// The values of a loop that may differ from one iteration to the next. `blocks` are its own, in reverse postorder.
pub fn changing_values(func: &Function, blocks: &[Block]) -> EntitySet<Value> {
    let mut changing = EntitySet::new();
    for &inst in blocks.iter().flat_map(|&block| &func[block].insts) {
        if !func[inst].op.is_pure() || func[inst].args.iter().any(|&arg| changing.contains(arg)) {
            changing.insert(inst);
        }
    }
    changing
}

/// The block of each instruction; `None` for a leaf.
pub fn defining_blocks(func: &Function) -> SecondaryMap<Value, Option<Block>> {
    let mut blocks = SecondaryMap::with_capacity(func.values.len());
    for (block, inst) in func.insts() {
        blocks[inst] = Some(block);
    }
    blocks
}

/// The instructions that use each value. Terminators and predicates are not among them.
pub fn users(func: &Function) -> SecondaryMap<Value, SmallVec<[Value; 4]>> {
    let mut users = SecondaryMap::<_, SmallVec<_>>::with_capacity(func.values.len());
    for (_, inst) in func.insts() {
        for &arg in &func[inst].args {
            users[arg].push(inst);
        }
    }
    users
}

/// For each phi and predecessor, the place of that operand. A search for each would be slow at a join of many edges.
pub type PhiPositions = FxHashMap<(Value, Block), usize>;

pub fn phi_positions(func: &Function) -> PhiPositions {
    let phis = func.layout.iter().flat_map(|&block| func.phis(block));
    phis.flat_map(|&phi| func.incoming(phi).enumerate().map(move |(at, (from, _))| ((phi, from), at))).collect()
}

//! Every choice about a region that changes its speed but not its results.

mod cost;
mod skips;
mod width;

use crate::ir::Tail;

pub use cost::Machine;
pub use skips::{BlockPlan, plan_blocks};
pub use width::{Request, plan_loop};

#[derive(Clone, Copy)]
pub struct LoopPlan {
    pub width: u32,
    pub tail: Tail,
}

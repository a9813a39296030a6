//! Every choice about a region that changes its speed but not its results.

mod cost;
mod skips;
mod width;

pub use cost::Machine;
pub use skips::{BlockPlan, plan_blocks};
pub use width::{Request, plan_loop};

#[derive(Clone, Copy)]
pub struct LoopPlan {
    pub width: u32,
    pub tail: Tail,
}

/// How the iterations after the last whole group run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tail {
    /// As one more group, in a masked copy of the body.
    Masked,
    /// Every group runs under a mask, so that there is only one copy of the body.
    Merged,
    /// In the scalar loop.
    Scalar,
}

//! Every choice about a region that changes its speed but not its results.
//!
//! The planner knows no safety rule: it picks among the plans that `legality` allows. A plan is a value, from which
//! both the estimate and the code are made.

mod alternatives;
mod blocks;
mod body;
mod cost;
mod distribution;
mod groups;
mod latency;
mod loop_plan;
mod loops;
mod lowering;
mod nest;
mod planner;
mod prospects;
mod random;
mod registers;
mod space;
mod stragglers;
mod tile;

pub use alternatives::Alternative;
pub use blocks::{BlockPlan, plan_blocks};
pub use cost::TYPICAL_COUNT;
pub use distribution::{Split, choose_split};
pub use groups::Group;
pub use loop_plan::{LoopPlan, Request};
pub use loops::{Planned, plan_loop};
pub use lowering::{AccessPlan, Lowering, Packing, Pieces, TABLE_LANES, plan_accesses};
pub use nest::choose_loops;
pub use planner::Planner;
pub use prospects::{branches_to_vote_on, pays_without_obstacles};
pub use stragglers::loop_to_refill;
pub use tile::{Reuse, RowsShare, rows_for, wants_tiled_layout};

//! Divergence analysis: how each value of a lane function differs from lane to lane, and why.
//!
//! Needs: a reducible function with one return and normal, closed loops.

mod cause;
mod joins;
mod pattern;
mod private;
mod schedule;
mod shape;
mod solver;
mod transfer;

use cranelift_entity::SecondaryMap;

pub use cause::{Cause, CauseId, Causes, Why};
pub use joins::Joins;
pub use pattern::{AccessPattern, is_compressed};
pub use private::PrivateObject;
pub use schedule::{Next, Schedule};
pub use shape::Shape;

use crate::cfg::Flow;
use crate::ir::{Block, Function, Terminator, Value};
use crate::target::Target;

pub type Shapes = SecondaryMap<Value, Shape>;

pub struct Analysis {
    pub flow: Flow,
    pub shapes: Shapes,
    pub causes: Causes,
    pub joins: Joins,
    pub objects: Vec<PrivateObject>,
    /// The order of the blocks after linearization, with only the skips that loops need.
    pub schedule: Schedule,
}

/// Private objects start out shared by all lanes. Each round finds some that cannot be, and starts again with them
/// varying, since that can make more values and branches diverge.
pub fn analyze(func: &Function, target: Target) -> Analysis {
    let flow = Flow::new(func);
    let mut objects = private::find_objects(func);
    let mut causes = Causes::default();
    loop {
        let (shapes, joins) = solver::solve(func, target, &flow, &objects, &mut causes);
        let schedule = Schedule::new(func, &flow, |block| is_divergent(func, &shapes, block), |_| false);
        if !private::find_varying(func, &flow, &shapes, &schedule, &mut objects, &mut causes) {
            return Analysis { flow, shapes, causes, joins, objects, schedule };
        }
    }
}

/// Whether the block ends in a branch on which the lanes may disagree.
pub fn is_divergent(func: &Function, shapes: &Shapes, block: Block) -> bool {
    matches!(func[block].terminator, Terminator::Branch { condition, .. } if !shapes[condition].is_uniform())
}

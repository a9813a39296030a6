//! Instruments two builds of a program.
//!
//! The plain vector build records which groups each loop launches (`launches`). The scalar build becomes the probe
//! (`scalar`): it records which stores run, stops at what is undefined (`checks`), and can nudge each sum that the
//! vector code reorders (`reordered`, `nudge`), which shows how far each result may then move.

mod cells;
mod checks;
mod launches;
mod nudge;
mod reordered;
mod scalar;
mod splice;
mod watch;

pub use cells::{Cell, Cells, Controls, PARTIAL_GROUP, WHOLE_GROUP};
pub use launches::{Launches, record_launches};
pub use scalar::instrument_scalar;
pub use watch::{Fault, FaultKind, Watch, Watched, WatchedKind};

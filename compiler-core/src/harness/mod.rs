//! Decides what "Verified" means: what to run, on which inputs, what must agree, and what must have run.
//!
//! The command line, the service and the browser all go through one [`Verifier`]. Each brings only an [`Executor`],
//! which is its way to run code.
//!
//! | Part | Job |
//! | --- | --- |
//! | `plan` | Finds a program's entry and outputs |
//! | `made/` | Makes a driver and inputs for a file that has no `run()` and no `main()` |
//! | `probe/` | Instruments two builds, to learn what ran, what is undefined, and what a reordered sum reaches |
//! | `compare/` | Finds where two runs differ |
//! | `verifier`, `session`, `reference`, `search` | Run the builds, and reach the verdict |
//! | `timing` | Says whether and how the program may be timed |

mod compare;
mod coverage;
mod made;
mod number;
mod output;
mod plan;
mod probe;
mod protocol;
mod reference;
mod search;
mod session;
mod timing;
mod verification;
mod verifier;

pub use coverage::{Gap, GapKind};
pub use output::Output;
pub use plan::{Entry, Harness};
pub use protocol::{Behaviour, Build, Executor, Failure, PROBE_SYMBOL, RESERVE_SYMBOL, Refresh, Run, Timed};
pub use verification::Verification;
pub use verifier::{Builds, Verifier};

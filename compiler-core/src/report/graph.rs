//! A region's control-flow graph, and the steps by which it is linearized.

use super::Location;

report_data! {
    /// A block is named by its place in `blocks`, which is its block index.
    pub struct Graph {
        pub blocks: Vec<GraphBlock>,
        /// Outer loops come first.
        pub loops: Vec<GraphLoop>,
        /// The edges of the scalar program.
        pub before: Vec<Edge>,
        /// Applied in order to `before`, these give `after`.
        pub steps: Vec<Step>,
        /// The edges after partial linearization.
        pub after: Vec<Edge>,
        /// The edges that full if-conversion would leave.
        pub if_converted: Vec<Edge>,
    }

    pub struct GraphBlock {
        pub name: String,
        /// The source that it runs, a line at a time.
        pub source: Vec<Excerpt>,
        /// It ends in a divergent branch.
        pub divergent: bool,
        /// Lanes that parted at a divergent branch meet here.
        pub join: bool,
        /// Only some of the lanes may be active in it.
        pub masked: bool,
        /// The innermost loop around it.
        pub in_loop: Option<usize>,
    }

    pub struct Excerpt {
        #[serde(flatten)]
        pub location: Location,
        pub text: String,
    }

    pub struct GraphLoop {
        pub header: usize,
        pub parent: Option<usize>,
        pub divergent: bool,
    }

    #[derive(Copy, Eq)]
    pub struct Edge {
        pub from: usize,
        pub to: usize,
        pub kind: EdgeKind,
    }

    #[derive(Copy, Eq)]
    pub enum EdgeKind {
        Jump,
        /// Taken where the branch's condition holds.
        Then,
        Else,
        /// To the header of a loop.
        Back,
        /// Taken in place of the block, when no lane is in it.
        Skip,
    }

    pub struct Step {
        pub phase: Phase,
        /// The block being visited, or the header of the loop being made uniform.
        pub block: usize,
        pub text: String,
        pub changes: Vec<EdgeChange>,
        /// The deferral relation after this step.
        pub deferred: Vec<Deferral>,
    }

    #[derive(Copy, Eq)]
    pub enum Phase {
        Loops,
        Linearize,
    }

    pub struct EdgeChange {
        pub edge: Edge,
        pub change: Change,
        pub why: String,
    }

    #[derive(Copy, Eq)]
    pub enum Change {
        Kept,
        Removed,
        Added,
    }

    /// Lanes may be waiting at `to` when `from` runs, so every path on from `from` must pass through `to`.
    #[derive(Copy, Eq)]
    pub struct Deferral {
        pub from: usize,
        pub to: usize,
    }
}

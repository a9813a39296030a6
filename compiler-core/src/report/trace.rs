//! What the lanes did when a region ran on the program's own data.

use super::Location;

report_data! {
    /// One group of iterations, run in lock step before linearization.
    pub struct Trace {
        pub width: u32,
        /// Which of the region's groups this is, in the order in which the program runs them, from 0.
        #[cfg_attr(feature = "typescript", ts(type = "number"))]
        pub group: u64,
        /// How many groups were seen.
        #[cfg_attr(feature = "typescript", ts(type = "number"))]
        pub groups: u64,
        /// Whether the program ran to its end, so that there are no more groups.
        pub groups_complete: bool,
        /// Each lane's value of the loop's counter, or its own number if the counter is no integer with a constant
        /// step. Null for a lane that has no iteration.
        #[cfg_attr(feature = "typescript", ts(type = "Array<number | null>"))]
        pub iterations: Vec<Option<i64>>,
        /// In the order of time.
        pub steps: Vec<TraceStep>,
        /// Whether only the first steps are listed. The utilizations count them all.
        pub truncated: bool,
        pub utilization: Utilization,
        /// The loops that ran, outer ones first.
        pub loops: Vec<LoopUtilization>,
        /// The lines that ran, from the top.
        pub lines: Vec<LineUtilization>,
        /// The objects that the group loads from and stores to, but for its private ones. Empty if it makes very many
        /// accesses, and for a function with VecIMP contexts.
        pub memory: Vec<Footprint>,
    }

    /// The part of one object that a group touches.
    pub struct Footprint {
        /// Null for a block of the heap.
        pub name: Option<String>,
        /// The size of the smallest access, in which the rest is counted.
        pub element_bytes: u32,
        /// Each lane's loads and stores.
        pub accesses: u32,
        /// How many different elements they reach.
        pub elements: u32,
        /// If the object starts at one, and each has 64 bytes.
        pub cache_lines: u32,
        /// The distance from row to row, where the elements lie in evenly spaced runs. Otherwise there is one row.
        pub pitch: Option<u32>,
        /// By rising address.
        pub stretches: Vec<Stretch>,
        /// Whether only the first stretches are listed.
        pub truncated: bool,
    }

    /// Adjacent elements that are used alike. Rows and columns count from the first that is touched.
    #[derive(Copy, Eq)]
    pub struct Stretch {
        pub row: u32,
        pub column: u32,
        pub length: u32,
        pub read: bool,
        pub written: bool,
    }

    /// The same groups of new iterations in a divergent loop, without and with lane refill.
    pub struct Refill {
        pub before: Vec<Launch>,
        pub after: Vec<Launch>,
    }

    /// One group's time in the loop, which lasts as long as its busiest lane.
    pub struct Launch {
        /// Whether its lanes come from the queue of unfinished iterations.
        pub resumed: bool,
        /// How often each lane runs the loop's header.
        pub trips: Vec<u32>,
    }

    /// One block of the region runs.
    pub struct TraceStep {
        /// A place in [`Graph::blocks`](super::Graph::blocks).
        pub block: usize,
        /// For each lane.
        pub active: Vec<bool>,
        /// The source lines that the block runs.
        pub lines: Vec<u32>,
        /// The variables that it assigns and the conditions that it tests, in order.
        pub values: Vec<TraceValue>,
    }

    pub struct TraceValue {
        /// The variable's name, or the condition's text.
        pub name: String,
        /// The same as that of the region's variable or branch.
        #[serde(flatten)]
        pub location: Location,
        pub is_condition: bool,
        /// Null for an inactive lane. Integers are read as signed, and a pointer is an object and an offset in bytes.
        pub lanes: Vec<Option<String>>,
    }

    /// Each instruction counts once per lane, those of called functions too. It is useful in the active lanes.
    #[derive(Copy, Default, Eq)]
    pub struct Utilization {
        #[cfg_attr(feature = "typescript", ts(type = "number"))]
        pub useful: u64,
        #[cfg_attr(feature = "typescript", ts(type = "number"))]
        pub total: u64,
    }

    pub struct LoopUtilization {
        /// A place in [`Graph::blocks`](super::Graph::blocks).
        pub header: usize,
        #[serde(flatten)]
        pub utilization: Utilization,
    }

    pub struct LineUtilization {
        pub line: u32,
        #[serde(flatten)]
        pub utilization: Utilization,
    }
}

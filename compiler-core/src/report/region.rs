//! The report on one loop or function.

use super::{Graph, Location};

report_data! {
    pub struct Region {
        pub kind: RegionKind,
        /// The source function that it is written in.
        pub function: String,
        /// A loop, from its keyword to the end of its body; or a function's name.
        #[serde(flatten)]
        pub location: Location,
        /// The included file that it is written in, which all its locations are in; null for the source itself.
        pub file: Option<String>,
        /// Whether a pragma asked for it to be vectorized.
        pub marked: bool,
        pub vectorized: bool,
        /// 1 if it stays scalar.
        pub width: u32,
        /// The iterations that run together, for each loop of a tensorized nest from the outermost; else empty.
        pub brush: Vec<u32>,
        /// Why it stays scalar: all its obstacles, in one sentence.
        pub reason: Option<String>,
        /// The same, one by one.
        #[serde(default)]
        pub obstacles: Vec<Obstacle>,
        /// What would let it be vectorized and pay, and what the user would promise by that.
        pub help: Option<String>,
        /// The dependence that the reason speaks of.
        pub dependence: Option<Dependence>,
        /// That help, where it is one insertion. It has been tried on a copy of the source.
        pub fix: Option<Fix>,
        /// In Haskell, the combinators that have fused into this loop, from the producers to the consumer.
        pub fused: Vec<Combinator>,
        pub variables: Vec<Variable>,
        pub branches: Vec<Branch>,
        pub accesses: Vec<Access>,
        /// The links of every chain of causes. Facts point into this list.
        pub causes: Vec<Cause>,
        pub decisions: Vec<Decision>,
        /// For a vectorized loop.
        pub plan: Option<Plan>,
        pub statistics: Statistics,
        pub graph: Option<Graph>,
    }

    #[derive(Copy, Eq)]
    pub enum RegionKind {
        Loop,
        Function,
    }

    /// One reason why a region stays scalar.
    pub struct Obstacle {
        pub kind: ObstacleKind,
        #[serde(flatten)]
        pub location: Location,
        pub text: String,
    }

    #[derive(Copy, Eq)]
    pub enum ObstacleKind {
        /// It has vectors or lane operations already.
        Vectors,
        /// It is too large to look into.
        Size,
        Volatile,
        Call,
        /// A variable needs its value of the iteration before.
        Carried,
        /// A reduction of floats must keep its order.
        FloatOrder,
        /// How the loop ends.
        Exit,
        /// Iterations meet, or may meet, in one array.
        Dependence,
        /// Different pointers may overlap.
        Overlap,
        /// The function can have no vector form.
        Signature,
        /// It could be vectorized, but scalar code is the better plan.
        Cost,
        /// It is not scalar: it runs in the lanes of a loop around it, or of loops that call its function.
        InOtherLanes,
        /// Another loop of its nest is vectorized, or the whole nest.
        OtherLoop,
        /// Simplification left no loop of it.
        NoLoop,
    }

    /// The choices that change a loop's speed but not its results.
    pub struct Plan {
        /// Those of the `#pragma lanewise` that asks for it.
        pub clauses: String,
        /// The cost model's speed-up over the scalar loop, from counting operations. It is no measurement.
        pub estimate: f64,
        pub alternatives: Vec<Alternative>,
    }

    /// A plan that was open to the compiler. Scalar code is one, with a width of 1.
    pub struct Alternative {
        pub clauses: String,
        /// Null where the difference depends on the data.
        pub estimate: Option<f64>,
        /// Null, unless the plan is for another loop of the nest. The estimate is then over that loop's scalar code.
        #[serde(default)]
        pub other_loop: Option<Location>,
    }

    /// One iteration does something at `from` that a later one depends on at `to`.
    pub struct Dependence {
        pub from: Location,
        pub to: Location,
        /// How many iterations later, if that is known.
        pub distance: Option<u32>,
    }

    /// A use of a function on arrays.
    pub struct Combinator {
        /// As it is written, such as `U.map`.
        pub name: String,
        #[serde(flatten)]
        pub location: Location,
    }

    /// Text to insert into the source.
    pub struct Fix {
        /// What it does, and what the user promises by it.
        pub title: String,
        /// An empty range.
        #[serde(flatten)]
        pub location: Location,
        pub text: String,
    }

    /// A variable, at a place that declares or assigns it.
    pub struct Variable {
        pub name: String,
        #[serde(flatten)]
        pub location: Location,
        pub shape: Shape,
        /// For a strided variable, the step from lane to lane. A pointer's is in elements.
        #[cfg_attr(feature = "typescript", ts(type = "number | null"))]
        pub stride: Option<i64>,
        /// Why it is not uniform.
        pub cause: Option<usize>,
    }

    #[derive(Copy, Eq)]
    pub enum Shape {
        Uniform,
        Strided,
        Varying,
    }

    pub struct Branch {
        /// The condition.
        #[serde(flatten)]
        pub location: Location,
        pub divergent: bool,
        pub cause: Option<usize>,
    }

    pub struct Access {
        #[serde(flatten)]
        pub location: Location,
        pub kind: AccessKind,
        pub pattern: Pattern,
        /// Whether it goes to a variable that each lane has for itself.
        pub private: bool,
        /// Why its address is not uniform.
        pub cause: Option<usize>,
    }

    #[derive(Copy, Eq)]
    pub enum AccessKind {
        Load,
        Store,
    }

    /// From the cheapest to the dearest.
    #[derive(Copy, Eq, PartialOrd, Ord)]
    pub enum Pattern {
        Uniform,
        Contiguous,
        Interleaved,
        Gather,
        Scatter,
    }

    /// One link in the chain from a value back to a source of divergence.
    pub struct Cause {
        pub kind: CauseKind,
        #[serde(flatten)]
        pub location: Location,
        pub text: String,
        /// The next link; null at the source.
        pub from: Option<usize>,
    }

    #[derive(Copy, Eq)]
    pub enum CauseKind {
        /// A loop counter, a parameter, the lane index or the result of a call.
        Source,
        Operand,
        /// Lanes that parted at a branch meet again.
        Join,
        /// Lanes leave a loop in different iterations.
        LoopExit,
        /// Lanes write different things to a private variable.
        Store,
    }

    /// A choice that the compiler made, and why.
    pub struct Decision {
        pub kind: DecisionKind,
        #[serde(flatten)]
        pub location: Location,
        pub text: String,
    }

    #[derive(Copy, Eq, PartialOrd, Ord)]
    pub enum DecisionKind {
        /// Why an unmarked loop, or one with an early exit, gives the same results.
        Safety,
        Tile,
        Width,
        Refill,
        Tail,
        /// A value that passes from one iteration to the next, such as a reduction.
        Carried,
        PrivateMemory,
        ControlFlow,
        Skip,
        Call,
    }

    /// Counts over the region's IR, after inlining.
    #[derive(Default)]
    pub struct Statistics {
        pub branches: Tally,
        pub loops: Tally,
        /// The exits of divergent loops.
        pub loop_exits: Tally,
        pub loads: MaskTally,
        pub stores: MaskTally,
        /// Private arrays and structs that stay in memory.
        pub private_objects: Tally,
    }

    #[derive(Copy, Default)]
    pub struct Tally {
        pub uniform: u32,
        pub divergent: u32,
    }

    /// Accesses, by the lanes that run them.
    #[derive(Copy, Default)]
    pub struct MaskTally {
        /// All lanes, always.
        pub unmasked: u32,
        /// All lanes or none.
        pub uniform: u32,
        pub varying: u32,
    }
}

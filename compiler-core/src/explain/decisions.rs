//! What was decided about a vectorized region, in words.

use super::refusals::{Speaker, why_width};
use super::words::{self, in_words};
use crate::ir::{LaneParam, Sharing, Tail};
use crate::remark::{
    Carrying, Decided, Decision, Expectation, LayoutObstacle, Name, RowObstacle, SkipReason, UnmaskReason,
};
use crate::report::{self, DecisionKind};

const OR_SCALAR: &str = "if they do, the scalar loop runs";

pub fn tell<'a>(speaker: Speaker, made: impl Iterator<Item = &'a Decision>) -> Vec<report::Decision> {
    let Speaker { sources, region, .. } = speaker;
    // What is decided inside the built-in library is not the user's concern.
    let visible = made.filter(|decision| decision.span.is_none() || decision.span.file == region.file);
    let tell_one = |Decision { span, what }: &Decision| {
        let (kind, text) = describe(speaker, what);
        report::Decision { kind, location: sources.locate(if span.is_none() { region } else { *span }), text }
    };
    let mut decisions: Vec<_> = visible.map(tell_one).collect();
    decisions.sort_by(|a, b| (a.kind, a.location, &a.text).cmp(&(b.kind, b.location, &b.text)));
    decisions.dedup();
    decisions
}

fn describe(speaker: Speaker, what: &Decided) -> (DecisionKind, String) {
    use DecisionKind as Kind;
    match what {
        Decided::Proved => (Kind::Safety, "the iterations are proved not to disturb one another".into()),
        Decided::TileProved => {
            (Kind::Safety, "the iterations of both loops are proved not to disturb one another".into())
        }
        Decided::TestedForOverlap { tests } => {
            let tests =
                if *tests == 1 { "a test at run time makes".into() } else { format!("{tests} tests at run time make") };
            (Kind::Safety, format!("{tests} sure that the accesses do not overlap; {OR_SCALAR}"))
        }
        Decided::TestedForWrapping => (
            Kind::Safety,
            format!("a test at run time makes sure that the unsigned subscripts do not wrap around; {OR_SCALAR}"),
        ),
        Decided::LooksAhead => {
            let reach = "lanes look ahead for the exit, but only within pages that the scalar loop reads";
            (Kind::Safety, format!("{reach}; the scalar loop repeats the group that finds it"))
        }
        Decided::Distributed { rest_comes_after, refusal } => {
            let reasons = words::list(speaker.obstacles(refusal).into_iter().map(|obstacle| obstacle.text));
            let side = if *rest_comes_after { "after" } else { "before" };
            (
                Kind::Safety,
                format!("the loop is distributed: a scalar loop {side} this one does the rest, since {reasons}"),
            )
        }

        Decided::BrushIgnored { sizes, loops } => {
            (Kind::Tile, format!("the brush is ignored: it has {sizes} sizes, and the nest has {loops} loops"))
        }
        Decided::OneRow(why) => {
            (Kind::Tile, format!("a tile takes one iteration of an outer loop, since {}", one_row(why)))
        }
        Decided::Tile { rows, is_asked_for } => (Kind::Tile, tile(rows, *is_asked_for)),
        Decided::ArrayTiled { name, rows, line_bytes } => {
            let blocks = format!("blocks of {rows} rows by {line_bytes} bytes");
            (Kind::Tile, format!("`{name}` is stored in {blocks}, so that a tile's data lies together"))
        }
        Decided::ArrayKept { name, why } => {
            (Kind::Tile, format!("`{name}` keeps its layout, since {}", kept_layout(*why)))
        }

        Decided::Width { lanes, why } => (Kind::Width, format!("{lanes} lanes, {}", why_width(*why))),
        Decided::Refill { least_lanes } => {
            let when = format!("when fewer than {least_lanes} lanes are left in the divergent loop");
            (Kind::Refill, format!("{when}, they queue up and go on later in a full group"))
        }
        Decided::CannotRefill => {
            let iterations = "iterations with no calls, lane operations, private arrays or shared data";
            (
                Kind::Refill,
                format!("lanes are not refilled: that needs a divergent loop, at most 64 lanes, and {iterations}"),
            )
        }
        Decided::Tail(kind) => (Kind::Tail, tail(*kind).into()),
        Decided::Carried { name, how } => (Kind::Carried, carried(name, *how)),

        Decided::Split { name } => {
            let text =
                format!("{} is split into one array for each member, so that each has its own shape", in_words(name));
            (Kind::PrivateMemory, text)
        }
        Decided::Private { name, sharing } => (Kind::PrivateMemory, format!("{} {}", in_words(name), layout(*sharing))),

        Decided::StoresMerged => {
            let text = "every side of the branch stores to this place, so one store after it takes the chosen value";
            (Kind::ControlFlow, text.into())
        }
        Decided::Irreducible => {
            (Kind::ControlFlow, "this cycle has several entries, so it gets one header that dispatches to them".into())
        }
        Decided::Skipped(why) => {
            (Kind::Skip, format!("this block is skipped when no lane is in it, {}", skipped(*why)))
        }
        Decided::Unmasked(why) => {
            (Kind::Skip, format!("this block drops its masks when all lanes are in it, {}", unmasked(*why)))
        }

        Decided::KnownTargets(names) => (
            Kind::Call,
            format!("this indirect call runs once for each of {} that some lane calls", words::quoted(names)),
        ),
        Decided::CallPerLane { callee: Some(name) } => {
            (Kind::Call, format!("`{name}` has no vector form here, so it runs once for each active lane"))
        }
        Decided::CallPerLane { callee: None } => {
            (Kind::Call, "a target that is not known here is called once for each active lane".into())
        }
        Decided::CallInLanes { callee, params } => {
            let shapes: Vec<_> = params.iter().map(shape).collect();
            (Kind::Call, format!("`{callee}` is called once for all lanes, in a version for ({})", shapes.join(", ")))
        }
        Decided::Exported { variants } if variants.is_empty() => {
            let none = "no variant is exported, for this function or on this target and back end";
            (Kind::Call, format!("{none}; calls from marked loops in this file are vectorized"))
        }
        Decided::Exported { variants } => (Kind::Call, format!("exported as {}", words::quoted(variants))),
    }
}

fn one_row(why: &RowObstacle) -> String {
    match why {
        RowObstacle::UnknownCount => "its number of iterations is not known when it starts".into(),
        RowObstacle::Carried(name) => format!("{} passes from one of them to the next", words::value(name)),
        RowObstacle::InnerLoopDiffers => "the bounds of the marked loop, or whether it runs, depend on it".into(),
        RowObstacle::TangledPaths => "its iterations take paths that do not meet in one place".into(),
    }
}

fn tile(rows: &[u32], is_asked_for: bool) -> String {
    let sizes: String = rows.iter().map(|rows| format!("{rows} × ")).collect();
    let why = match is_asked_for {
        true => "as `brush` asks",
        false => "so that its rows share loads or cache lines, and keep several results in flight",
    };
    format!("a tile is {sizes}the width, {why}")
}

fn kept_layout(why: LayoutObstacle) -> &'static str {
    match why {
        LayoutObstacle::Exported => "it is not `static`",
        LayoutObstacle::PointedTo => "another global points to it",
        LayoutObstacle::Initialized => "it has an initializer",
        LayoutObstacle::RaggedRows => "its rows are not a whole number of cache lines",
        LayoutObstacle::TooLarge => "it is too large",
        LayoutObstacle::Escapes => "its address is used for more than loads and stores",
        LayoutObstacle::ReadAhead => "a search reads ahead in it",
        LayoutObstacle::Unaligned => "an access to it has no known alignment",
    }
}

fn tail(tail: Tail) -> &'static str {
    match tail {
        Tail::Merged => "every group runs under a mask, which leaves out the lanes past the last iteration",
        Tail::Masked => "the last iterations run as one more group, under a mask",
        Tail::Scalar => "the last iterations run in the scalar loop",
    }
}

fn carried(name: &Name, how: Carrying) -> String {
    let name = words::value(name);
    match how {
        Carrying::Reduction { op, width } => {
            let noun = words::reduction(op);
            format!("{name} is a {noun}: each of the {width} lanes keeps its own, and they are combined after the loop")
        }
        Carrying::InOrder(op) => {
            let noun = words::reduction(op);
            format!(
                "{name} is a {noun} with no `reduction` clause, so the lanes' terms are combined one by one, in order"
            )
        }
        Carrying::Last => format!("{name} takes its value from the last iteration that assigns it"),
        Carrying::FromNeighbour => {
            format!("{name} comes from the iteration before, so each lane takes it from its neighbour")
        }
        Carrying::Counter => {
            format!("{name} counts some of the iterations, so each of those adds the number of such lanes below it")
        }
        Carrying::Extreme { first_wins } => {
            let winner = if first_wins { "first" } else { "last" };
            format!("each lane keeps its own {name} and when it found it; of equal ones the {winner} wins")
        }
        Carrying::FromWinner => format!("{name} comes from the lane that wins"),
    }
}

fn layout(sharing: Sharing) -> &'static str {
    match sharing {
        Sharing::Shared => "is the same in all lanes, so they share one copy",
        Sharing::Interleaved { .. } => "is interleaved by lane, so a uniform index is one vector access",
        Sharing::PerLane => "has a whole copy in each lane, which takes gathers and scatters",
    }
}

fn skipped(why: SkipReason) -> &'static str {
    match why {
        SkipReason::Required => "since it does something once for all lanes that must not happen for none",
        SkipReason::Asked => "as asked",
        SkipReason::Expected(why) => expected(why),
        SkipReason::Pays => "since that saves more than the test costs",
        SkipReason::Chance => "by chance",
    }
}

fn unmasked(why: UnmaskReason) -> &'static str {
    match why {
        UnmaskReason::Expected(why) => expected(why),
        UnmaskReason::EmulatedAccesses => "since masked loads and stores are slow here",
        UnmaskReason::SlowStores => "since masked stores can be slow here",
        UnmaskReason::Chance => "by chance",
    }
}

fn expected(why: Expectation) -> &'static str {
    match why {
        Expectation::Weights => "as `__builtin_expect` says is usual",
        Expectation::StridesDiffer => "since values with different strides are seldom equal",
    }
}

fn shape(param: &LaneParam) -> String {
    match param {
        LaneParam::Uniform => "uniform".to_owned(),
        LaneParam::Strided { stride, .. } => format!("stride {stride}"),
        LaneParam::Varying => "varying".to_owned(),
    }
}

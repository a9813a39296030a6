//! What every plan for a loop must keep to.

use super::guards::Guards;
use crate::ir::{Function, LaneOp, Module, Op};
use crate::lanes::Analysis;
use crate::options::MAX_WIDTH;
use crate::remark::WidthLimit;

/// Refill counts the lanes that are left with a ballot.
pub const WIDEST_REFILL: u32 = BALLOT_BITS;
const BALLOT_BITS: u32 = 64;
/// All lanes' private arrays must fit comfortably on a thread's stack.
const MOST_PRIVATE_BYTES: u64 = 1 << 20;

pub struct Constraints {
    /// The most iterations that may run together, which need not be a power of two; and what sets that.
    pub most_lanes: (u32, WidthLimit),
    /// Whether the last iterations must run as a group too, and not in the scalar loop.
    pub needs_group_tail: bool,
    /// Whether a lane may leave its group and go on later in another, in groups of up to [`WIDEST_REFILL`].
    pub may_refill: bool,
    /// What must be tested before the lanes run.
    pub guards: Guards,
}

/// `safelen` is the programmer's limit, and `distance` that of the nearest dependence.
pub fn most_lanes(
    func: &Function,
    analysis: &Analysis,
    module: &Module,
    safelen: Option<u32>,
    distance: Option<u32>,
) -> (u32, WidthLimit) {
    let is_ballot = |op: &Op| *op == Op::Lane(LaneOp::Ballot);
    let may_call_ballot =
        || func.has(|op| matches!(op, Op::Call(_))) && module.functions.values().any(|callee| callee.has(is_ballot));
    let private = analysis.objects.iter().filter(|object| object.varying.is_some()).flat_map(|object| &object.slots);
    let private_bytes: u64 = private.map(|&slot| func[slot].size).sum();
    let limits = [
        (safelen, WidthLimit::Safelen),
        (distance, WidthLimit::Distance),
        ((func.has(is_ballot) || may_call_ballot()).then_some(BALLOT_BITS), WidthLimit::Ballot),
        (MOST_PRIVATE_BYTES.checked_div(private_bytes).map(|lanes| lanes as u32), WidthLimit::PrivateMemory),
    ];
    let limits = limits.into_iter().filter_map(|(lanes, why)| Some((lanes?, why)));
    limits.fold((MAX_WIDTH, WidthLimit::Supported), |least, limit| if limit.0 < least.0 { limit } else { least })
}

/// Lane operations see their group, as may a function that a marked loop calls. A search ends a run of groups at each
/// page, and the scalar loop would not hand the rest back.
pub fn needs_group_tail(func: &Function, is_marked: bool, searches: bool) -> bool {
    searches || is_marked && func.has(|op| matches!(op, Op::Lane(_) | Op::Call(_)))
}

/// Whether a lane's state is all in registers, and nothing that it does depends on the lanes that run beside it.
pub fn lanes_may_regroup(func: &Function, analysis: &Analysis) -> bool {
    let sees_others = func
        .has(|op| matches!(op, Op::Lane(_) | Op::Call(_) | Op::Load { volatile: true } | Op::Store { volatile: true }));
    !sees_others && !analysis.objects.iter().any(|object| object.is_in_memory())
}

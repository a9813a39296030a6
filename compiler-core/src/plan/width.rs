//! Chooses a loop's width and its tail.

use super::{LoopPlan, Machine};
use crate::analysis::Analysis;
use crate::ir::Tail;
use crate::ir::{Function, LaneOp, Module, Op, Scalar};
use crate::options::MAX_WIDTH;
use crate::regions::Decision;
use crate::report::DecisionKind;
use crate::simplify;

/// What the user has said about a loop.
#[derive(Clone, Copy)]
pub struct Request {
    pub forced: Option<u32>,
    pub simdlen: Option<u32>,
    pub safelen: Option<u32>,
    pub has_reduction: bool,
}

/// A body of this many instructions gains too little from an unmasked copy to be worth one.
const LARGE_BODY: usize = 400;
/// All lanes' private arrays must fit comfortably on a thread's stack.
const MOST_PRIVATE_BYTES: u64 = 1 << 20;

/// With a width of 1, the last decision says why.
pub fn plan_loop(
    func: &Function,
    analysis: &Analysis,
    module: &Module,
    machine: Machine,
    request: Request,
    decisions: &mut Vec<Decision>,
) -> LoopPlan {
    let code = simplify::without_markers(func);
    let has_loop = analysis.flow.loops.iter().next().is_some();

    let (mut width, mut why) = match (request.forced, request.simdlen) {
        (Some(width), _) => (width, "as asked".to_owned()),
        (_, Some(width)) => (width, "as `simdlen` asks".to_owned()),
        _ => estimate(&code, analysis, machine, has_loop || request.has_reduction),
    };
    let has_ballot = |func: &Function| func.insts().any(|(_, inst)| func[inst].op == Op::Lane(LaneOp::Ballot));
    let has_call = code.insts().any(|(_, inst)| matches!(code[inst].op, Op::Call(_)));
    let private = analysis.objects.iter().filter(|object| object.varying.is_some()).flat_map(|object| &object.slots);
    let private_bytes: u64 = private.map(|&slot| func[slot].size).sum();
    let limits = [
        (Some(MAX_WIDTH), "the most that Lanewise supports"),
        (request.safelen, "the most that `safelen` allows"),
        (
            (has_ballot(&code) || has_call && module.functions.values().any(has_ballot)).then_some(64),
            "since a ballot has 64 bits",
        ),
        (
            MOST_PRIVATE_BYTES.checked_div(private_bytes).map(|lanes| lanes as u32),
            "since each lane needs much private memory",
        ),
    ];
    for (limit, reason) in limits {
        if let Some(limit) = limit.filter(|&limit| limit < width) {
            (width, why) = (limit, reason.to_owned());
        }
    }
    let width = 1 << width.max(1).ilog2();
    let lanes = if width == 1 { "1 lane".to_owned() } else { format!("{width} lanes") };
    decisions.push(Decision::new(DecisionKind::Width, func.span, format!("{lanes}, {why}")));

    // Lane operations see their group, so the last iterations must be a group too.
    let needs_group = has_call || code.insts().any(|(_, inst)| matches!(code[inst].op, Op::Lane(_)));
    let (tail, text) = match has_loop || code.size() > LARGE_BODY {
        true => (Tail::Merged, "every group runs under a mask, which leaves out the lanes past the last iteration"),
        false if machine.has_masked_access || needs_group => {
            (Tail::Masked, "the last iterations run as one more group, under a mask")
        }
        false => {
            (Tail::Scalar, "the last iterations run in the scalar loop, since masked loads and stores are slow here")
        }
    };
    if width > 1 {
        decisions.push(Decision::new(DecisionKind::Tail, func.span, text));
    }
    LoopPlan { width, tail }
}

/// Fills a register with the most common varying type, and takes several registers where each step waits for the last.
fn estimate(code: &Function, analysis: &Analysis, machine: Machine, waits: bool) -> (u32, String) {
    let mut by_size = [0usize; 4];
    for (_, inst) in code.insts() {
        let value = if let Op::Store { .. } = code[inst].op { code[inst].args[1] } else { inst };
        let scalar = code.ty(value).scalar;
        if (value != inst || analysis.shapes[value].is_varying())
            && !matches!(scalar, Scalar::Void | Scalar::Bool | Scalar::Ptr)
        {
            by_size[scalar.bytes(machine.target).ilog2() as usize] += 1;
        }
    }
    let bytes = 1 << [0, 1, 3, 2].into_iter().max_by_key(|&size| by_size[size]).unwrap_or(2);
    let registers = if waits { 2 } else { 1 };
    let width = (machine.register_bytes / bytes * registers).min(64);
    let register = format!("{}-bit", 8 * machine.register_bytes);
    match registers {
        1 => (width, format!("which fill a {register} register with {}-bit values", 8 * bytes)),
        _ => (
            width,
            format!(
                "which fill {registers} {register} registers with {}-bit values, so that one computes while another waits",
                8 * bytes
            ),
        ),
    }
}

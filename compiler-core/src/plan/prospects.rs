//! What a loop would gain if it were written differently. Advice is given only where that is enough.

use super::body::Body;
use super::loop_plan::Request;
use super::planner::Planner;
use super::space::PlanSpace;
use crate::ir::{Block, Builder, Function, LaneOp, Op, Terminator, Tuning, Type, Value};
use crate::lanes::{self, Analysis, Why};
use crate::legality::Examined;
use crate::source::Span;

/// A traversal decides with one or two tests whether to go down.
const MOST_VOTES: usize = 4;

/// `examined` is the loop as it would be without its obstacles, and its calls are taken to run in lanes.
pub fn pays_without_obstacles(examined: &Examined, planner: &Planner) -> bool {
    pays(&Body { has_cheap_calls: true, ..Body::of(examined, 1, planner.machine) }, examined, planner)
}

fn pays(body: &Body, examined: &Examined, planner: &Planner) -> bool {
    let request = Request { tuning: &Tuning::default(), simdlen: None, rows: &[], can_have_rows: &[] };
    let space = PlanSpace::new(body, examined, &request, planner);
    space.best().is_ok_and(|plan| space.loss(&plan).is_none())
}

/// For a loop that walks a structure with a stack in each lane: the branches that make it gather, if it would pay once
/// all lanes took them together. The lanes then share one stack, and visit one node at a time.
pub fn branches_to_vote_on(examined: &Examined, planner: &Planner) -> Option<Vec<Span>> {
    let own_stacks = |it: &Analysis| it.objects.iter().filter(|it| it.is_in_memory() && it.varying.is_some()).count();
    let body = Body::of(examined, 1, planner.machine);
    if own_stacks(body.analysis) == 0 || !body.has_loop() {
        return None;
    }
    let (mut code, mut spans) = (body.code.clone(), Vec::new());
    for _ in 0..=MOST_VOTES {
        let analysis = lanes::analyze(&code, planner.machine.target);
        let voting = Body { code, analysis: &analysis, rare_blocks: body.rare_blocks.clone(), ..body };
        let gather = voting.accesses_in_loops().find(|access| analysis.shapes[access.address].is_varying());
        let Some(gather) = gather else {
            let shares_stack = own_stacks(&analysis) < own_stacks(body.analysis);
            return (shares_stack && pays(&voting, examined, planner)).then_some(spans);
        };
        code = voting.code;
        let mut causes = std::iter::successors(analysis.causes.of(gather.address), |&it| analysis.causes[it].from);
        let branch = causes.find_map(|cause| match analysis.causes[cause].why {
            Why::Join(branch) | Why::LoopExit(branch) => Some(branch),
            Why::StoredBySome(_) => branch_on(&code, analysis.causes[analysis.causes[cause].from?].value),
            _ => None,
        })?;
        spans.push(code[branch].span);
        vote_on(&mut code, branch);
    }
    None
}

fn branch_on(func: &Function, condition: Value) -> Option<Block> {
    let tests_it = |block: &Block| matches!(func[*block].terminator, Terminator::Branch { condition: own, .. } if own == condition);
    func.layout.iter().copied().find(tests_it)
}

fn vote_on(func: &mut Function, branch: Block) {
    let condition = func[branch].terminator.operands()[0];
    let vote = Builder::new(func, branch).push(Op::Lane(LaneOp::Any), [condition], Type::BOOL);
    func[branch].terminator.operands_mut()[0] = vote;
}

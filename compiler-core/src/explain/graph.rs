//! A region's control-flow graph, with the source of each block.

use indexmap::IndexMap;

use super::steps;
use crate::analysis;
use crate::cfg::Flow;
use crate::ir::{Block, Function, Inst, Op};
use crate::report::{Edge, EdgeKind, Excerpt, Graph, GraphBlock, GraphLoop};
use crate::source::{Sources, Span};
use crate::vectorize::Unit;

pub fn graph(func: &Function, unit: &Unit, sources: &Sources) -> Graph {
    let (flow, schedule) = (&unit.analysis.flow, &unit.plan.schedule);
    let mut loops: Vec<_> = flow.loops.iter().collect();
    loops.sort_by_key(|&id| flow.order.of(flow.loops[id].header));
    let number = |id| {
        loops
            .binary_search_by_key(&flow.order.of(flow.loops[id].header), |&id| flow.order.of(flow.loops[id].header))
            .ok()
    };

    let block = |&block: &Block| GraphBlock {
        name: func[block].name.to_string(),
        source: excerpts(func, block, sources),
        divergent: analysis::is_divergent(func, &unit.analysis.shapes, block),
        join: !unit.analysis.joins.sync[block].is_empty() && flow.cfg.predecessors(block).len() > 1,
        masked: schedule.get(block).is_some_and(|visit| visit.same_lanes_as != func.entry()),
        in_loop: flow.loops.innermost(block).and_then(number),
    };
    let graph_loop = |&id| GraphLoop {
        header: flow.order.of(flow.loops[id].header) as usize,
        parent: flow.loops[id].parent.and_then(number),
        divergent: !schedule.divergent_exits[id].is_empty(),
    };
    Graph {
        blocks: flow.order.blocks.iter().map(block).collect(),
        loops: loops.iter().map(graph_loop).collect(),
        before: flow.order.blocks.iter().flat_map(|&block| steps::scalar_edges(func, flow, block)).collect(),
        steps: steps::steps(func, unit),
        after: flow.order.blocks.iter().flat_map(|&block| steps::linear_edges(flow, schedule, block)).collect(),
        if_converted: if_converted(flow),
    }
}

/// Every block runs, in block-index order. Only the loops' back edges remain.
fn if_converted(flow: &Flow) -> Vec<Edge> {
    let chain = (1..flow.order.blocks.len()).map(|to| Edge { from: to - 1, to, kind: EdgeKind::Jump });
    let back =
        flow.loops.iter().map(|id| steps::edge(flow, flow.loops[id].latches[0], flow.loops[id].header, EdgeKind::Back));
    chain.chain(back).collect()
}

/// For each line, the part that the block's instructions come from, in the order in which the block is done with them.
fn excerpts(func: &Function, block: Block, sources: &Sources) -> Vec<Excerpt> {
    let insts = func[block].insts.iter().map(|&inst| &func[inst]);
    let does_nothing = |inst: &Inst| match inst.op {
        Op::Mark(_) => inst.args.iter().all(|&arg| func.is_undef(arg)),
        _ => matches!(inst.op, Op::Phi(_) | Op::Fresh(_) | Op::LoopMark(_)),
    };
    let spans = insts.filter(|inst| !does_nothing(inst)).map(|inst| inst.span);
    let test = Some(func[block].span).filter(|_| func.successors(block).len() > 1);
    let mut by_line = IndexMap::<u32, Span>::new();
    for span in spans.chain(test).filter(|span| span.is_in_main_file()) {
        let first_line = sources.text(span).lines().next().unwrap_or_default();
        let span = Span { end: span.start + first_line.len() as u32, ..span };
        let known = by_line.shift_remove(&sources.line(span));
        by_line.insert(sources.line(span), known.map_or(span, |known| known.to(span)));
    }
    by_line
        .into_values()
        .map(|span| Span {
            end: span.end + assigned_length(&sources.file(span.file).text[span.end as usize..]),
            ..span
        })
        .map(|span| Excerpt { location: sources.locate(span), text: sources.text(span).to_owned() })
        .collect()
}

/// The length of the `= value` that `text` starts with. A constant or a copy has no instruction to stand for it.
fn assigned_length(text: &str) -> u32 {
    let line = text.lines().next().unwrap_or_default();
    if !line.trim_start().starts_with('=') || line.trim_start().starts_with("==") {
        return 0;
    }
    let mut depth = 0;
    let is_end = |character: char| {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        depth < 0 || depth == 0 && ",;".contains(character)
    };
    line.find(is_end).unwrap_or(line.len()) as u32
}

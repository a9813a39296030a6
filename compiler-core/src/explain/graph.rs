//! A region's control-flow graph, with the source of each block.

use super::excerpts::excerpts;
use super::steps;
use crate::cfg::Flow;
use crate::ir::{Block, Function};
use crate::lanes;
use crate::report::{Edge, EdgeKind, Graph, GraphBlock, GraphLoop};
use crate::source::{FileId, Sources};
use crate::vectorize::Unit;

pub fn graph(func: &Function, unit: &Unit, sources: &Sources, file: FileId) -> Graph {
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
        source: excerpts(func, block, sources, file),
        divergent: lanes::is_divergent(func, &unit.analysis.shapes, block),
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

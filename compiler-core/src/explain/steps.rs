//! Retells the schedule as steps that a reader can follow: first each divergent loop, then each block.

use std::collections::BTreeSet;

use crate::cfg::{Flow, Loop};
use crate::ir::{Block, Function};
use crate::lanes::{self, Next, Schedule};
use crate::report::{Change, Deferral, Edge, EdgeChange, EdgeKind, Phase, Step};
use crate::vectorize::Unit;

/// More than a drawing can show. With no limit, the report would grow with the square of the graph.
const MAX_DEFERRALS_PER_STEP: usize = 64;

pub fn edge(flow: &Flow, from: Block, to: Block, kind: EdgeKind) -> Edge {
    Edge { from: flow.order.of(from) as usize, to: flow.order.of(to) as usize, kind }
}

fn edges(flow: &Flow, from: Block, targets: &[Block]) -> Vec<Edge> {
    match *targets {
        [then, otherwise] => vec![edge(flow, from, then, EdgeKind::Then), edge(flow, from, otherwise, EdgeKind::Else)],
        [header] if flow.loops.is_back_edge(from, header) => vec![edge(flow, from, header, EdgeKind::Back)],
        [next] => vec![edge(flow, from, next, EdgeKind::Jump)],
        _ => Vec::new(),
    }
}

pub fn scalar_edges(func: &Function, flow: &Flow, block: Block) -> Vec<Edge> {
    edges(flow, block, func.successors(block))
}

pub fn linear_edges(flow: &Flow, schedule: &Schedule, block: Block) -> Vec<Edge> {
    let Some(visit) = schedule.get(block) else { return Vec::new() };
    let mut edges = edges(flow, block, &visit.next.targets());
    edges.extend(visit.skip.map(|instead| edge(flow, block, instead, EdgeKind::Skip)));
    edges
}

pub fn steps(func: &Function, unit: &Unit) -> Vec<Step> {
    let flow = &unit.analysis.flow;
    let edges = flow.order.blocks.iter().map(|&block| scalar_edges(func, flow, block)).collect();
    let mut teller = Teller { func, unit, flow, schedule: &unit.plan.schedule, edges, deferred: BTreeSet::new() };
    let mut steps: Vec<_> = flow.loops.iter().filter_map(|id| teller.make_uniform(id)).collect();
    steps.extend(flow.order.blocks.iter().map(|&block| teller.visit(block)));
    steps
}

struct Teller<'a> {
    func: &'a Function,
    unit: &'a Unit,
    flow: &'a Flow,
    schedule: &'a Schedule,
    /// The edges out of each block, as they stand.
    edges: Vec<Vec<Edge>>,
    deferred: BTreeSet<(usize, usize)>,
}

impl Teller<'_> {
    fn index(&self, block: Block) -> usize {
        self.flow.order.of(block) as usize
    }

    fn is_divergent(&self, block: Block) -> bool {
        lanes::is_divergent(self.func, &self.unit.analysis.shapes, block)
    }

    fn apply(&mut self, edge: Edge, change: Change, why: String) -> EdgeChange {
        match change {
            Change::Removed => self.edges[edge.from].retain(|&other| other != edge),
            Change::Added => self.edges[edge.from].push(edge),
            Change::Kept => {}
        }
        EdgeChange { edge, change, why }
    }

    fn step(&self, phase: Phase, block: Block, text: String, changes: Vec<EdgeChange>) -> Step {
        let here = (self.index(block), 0);
        let nearest = self.deferred.range(here..).chain(self.deferred.range(..here)).take(MAX_DEFERRALS_PER_STEP);
        let deferred = nearest.map(|&(from, to)| Deferral { from, to }).collect();
        Step { phase, block: here.0, text, changes, deferred }
    }

    fn defer(&mut self, from: usize, to: usize) {
        if from != to {
            self.deferred.insert((from, to));
        }
    }

    fn make_uniform(&mut self, id: Loop) -> Option<Step> {
        let (flow, header) = (self.flow, self.flow.loops[id].header);
        let exits: Vec<_> = self.schedule.divergent_exits[id].iter().map(|exit| self.index(exit.block)).collect();
        exits.first()?;
        exits.iter().for_each(|&exit| self.defer(self.index(header), exit));
        let leaves = |edge: &Edge| !flow.loops.contains(id, flow.order.blocks[edge.to]);
        let mut changes = Vec::new();
        for &block in &flow.loops[id].blocks {
            let (now, wanted) = (self.edges[self.index(block)].clone(), linear_edges(flow, self.schedule, block));
            let is_divergent = self.is_divergent(block);
            for &edge in now.iter().filter(|edge| is_divergent && leaves(edge) && edge.kind != EdgeKind::Skip) {
                changes.push(self.apply(
                    edge,
                    Change::Removed,
                    format!("Lanes that leave here wait at block {} while the others go on.", edge.to),
                ));
            }
            for &edge in wanted.iter().filter(|edge| edge.kind == EdgeKind::Skip && leaves(edge) && !now.contains(edge))
            {
                changes.push(self.apply(
                    edge,
                    Change::Added,
                    "The loop ends here once no lane is left in it.".to_owned(),
                ));
            }
        }
        let text = format!(
            "Lanes leave the loop at block {} in different iterations. Its exits are deferred and it runs until no lane is left, which makes it uniform.",
            self.index(header)
        );
        Some(self.step(Phase::Loops, header, text, changes))
    }

    fn visit(&mut self, block: Block) -> Step {
        let index = self.index(block);
        let (now, wanted) = (self.edges[index].clone(), linear_edges(self.flow, self.schedule, block));
        let mut changes = Vec::new();
        for &edge in now.iter().chain(wanted.iter().filter(|edge| !now.contains(edge))) {
            let change = match (now.contains(&edge), wanted.contains(&edge)) {
                (true, true) => Change::Kept,
                (true, false) => Change::Removed,
                (false, _) => Change::Added,
            };
            changes.push(self.apply(edge, change, self.why(block, edge, change)));
        }

        while let Some(&own) = self.deferred.range((index, 0)..(index + 1, 0)).next() {
            self.deferred.remove(&own);
        }
        let visit = self.schedule.get(block);
        let waiting: Vec<_> =
            visit.iter().flat_map(|visit| &visit.waiting).map(|waiting| self.index(waiting.block)).collect();
        let successors: Vec<_> = self.func.successors(block).iter().map(|&successor| self.index(successor)).collect();
        for edge in &wanted {
            let sent = match edge.kind {
                EdgeKind::Jump => &successors[..],
                EdgeKind::Then => &successors[..1],
                EdgeKind::Else => &successors[1..],
                EdgeKind::Skip => &[],
                EdgeKind::Back => continue,
            };
            waiting.iter().chain(sent).for_each(|&to| self.defer(edge.to, to));
        }
        let text = match visit.map(|visit| visit.next) {
            None => format!("Block {index} waits behind a loop that never ends."),
            Some(Next::Return) => {
                format!("Block {index} ends the region. All lanes have met, and nothing is deferred.")
            }
            Some(Next::Back(header)) => format!("Block {index} takes its lanes back to block {}.", self.index(header)),
            Some(Next::Branch(_)) => {
                format!("All lanes in block {index} go the same way, so its branch stays a branch.")
            }
            Some(Next::Jump(next)) if self.is_divergent(block) => {
                format!(
                    "Lanes may part at block {index}, so both sides must run. Block {} has the least index, and the rest is deferred.",
                    self.index(next)
                )
            }
            Some(Next::Jump(next)) if successors.contains(&self.index(next)) && successors.len() == 1 => {
                format!("Block {index} goes on to block {} as before.", self.index(next))
            }
            Some(Next::Jump(next)) => format!(
                "Other lanes wait at block {}, which must run before those of block {index} go on.",
                self.index(next)
            ),
        };
        self.step(Phase::Linearize, block, text, changes)
    }

    fn why(&self, block: Block, edge: Edge, change: Change) -> String {
        let is_successor = self.func.successors(block).iter().any(|&successor| self.index(successor) == edge.to);
        match (change, edge.kind) {
            (_, EdgeKind::Skip) => format!("If no lane is in block {}, it is skipped.", edge.from),
            (_, EdgeKind::Back) => "The loop is uniform, so its back edge stays.".to_owned(),
            (Change::Kept, EdgeKind::Jump) => "No deferred block comes before its target.".to_owned(),
            (Change::Kept, _) => "The branch is uniform, and no deferred block comes before its target.".to_owned(),
            (Change::Removed, _) if self.is_divergent(block) => {
                format!("A divergent branch cannot jump: a mask picks the lanes of block {}.", edge.to)
            }
            (Change::Removed, _) => format!("A deferred block must run before block {}.", edge.to),
            (Change::Added, _) if is_successor => {
                format!("Block {} has the least index of all that must run.", edge.to)
            }
            (Change::Added, _) => {
                format!("Block {} was deferred, and has the least index of all that must run.", edge.to)
            }
        }
    }
}

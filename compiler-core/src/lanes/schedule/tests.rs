//! The guarantees of partial linearization (Moll's thesis, §8.5 to §8.7), on random graphs.

use super::*;
use crate::ir::{Linkage, Signature, Terminator};
use crate::simplify::{make_reducible, normalize_loops, remove_unreachable};

struct Case {
    func: Function,
    flow: Flow,
    divergent: Vec<Block>,
}

impl Case {
    /// Each block's first successor is a later block, so the last one can always be reached.
    fn random(seed: u64, with_loops: bool) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut func = Function::new("graph", Signature::default(), Linkage::Internal);
        let blocks: Vec<_> = (0..random.usize(3..16)).map(|_| func.add_block("")).collect();
        let condition = func.bool(true);
        for (at, &block) in blocks[..blocks.len() - 1].iter().enumerate() {
            let forward = blocks[random.usize(at + 1..blocks.len().min(at + 4))];
            let lowest = if with_loops && random.u8(..) < 90 { 1 } else { at + 1 };
            let other = blocks[random.usize(lowest..blocks.len())];
            func[block].terminator = Terminator::branch(condition, forward, other);
        }
        func[blocks[blocks.len() - 1]].terminator = Terminator::Return(Default::default());
        remove_unreachable(&mut func);
        make_reducible(&mut func);
        normalize_loops(&mut func);
        let divergent =
            func.layout.iter().copied().filter(|&block| func.successors(block).len() == 2 && random.bool()).collect();
        Self { flow: Flow::new(&func), func, divergent }
    }

    fn schedule(&self, skipped: &[Block]) -> Schedule {
        Schedule::new(&self.func, &self.flow, |block| self.divergent.contains(&block), |block| skipped.contains(&block))
    }

    /// Whether every path from `from` to the return passes through `block`.
    fn postdominates(&self, block: Block, from: Block) -> bool {
        from == block
            || !self.func.successors(from).is_empty()
                && self.func.successors(from).iter().all(|&next| self.postdominates(block, next))
    }

    /// Whether no divergent branch that `top` dominates decides if `block` runs.
    fn is_uniform_below(&self, top: Block, block: Block) -> bool {
        let decides = |branch| {
            let sides = self.func.successors(branch);
            sides.iter().any(|&side| self.postdominates(block, side)) && !self.postdominates(block, branch)
        };
        let mut deciders = self
            .func
            .layout
            .iter()
            .copied()
            .filter(|&branch| self.flow.dominators.dominates(top, branch) && decides(branch));
        block == top || deciders.all(|branch| !self.divergent.contains(&branch) && self.is_uniform_below(top, branch))
    }

    /// Runs lanes through the linearized graph, each following the original one. Returns the blocks that ran, each
    /// with its number of lanes.
    fn run(&self, schedule: &Schedule, seed: u64) -> Vec<(Block, usize)> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut lanes = [self.func.entry(); 3];
        let mut ran = SecondaryMap::<Block, [bool; 3]>::new();
        let mut trace = Vec::new();
        let mut block = self.func.entry();
        loop {
            let visit = schedule.get(block).expect("the walk reached it");
            let active = lanes.map(|at| at == block);
            let count = active.iter().filter(|&&active| active).count();
            assert!(
                lanes.iter().all(|&at| at == block || visit.waiting.iter().any(|waiting| waiting.block == at)),
                "a lane is lost"
            );
            if let (0, Some(instead)) = (count, visit.skip) {
                block = instead;
                continue;
            }
            ran[block] = active;
            assert!(count > 0 || visit.may_be_empty);
            assert_eq!(active, ran[visit.same_lanes_as]);
            trace.push((block, count));

            let successors = self.func.successors(block);
            let common = random.usize(..successors.len().max(1));
            for lane in lanes.iter_mut().filter(|at| **at == block && !successors.is_empty()) {
                *lane = successors[if self.divergent.contains(&block) { random.usize(..2) } else { common }];
            }
            block = match visit.next {
                Next::Return => break,
                Next::Jump(next) | Next::Back(next) => next,
                Next::Branch(targets) => targets[common],
            };
        }
        assert!(lanes.iter().all(|&at| at == block), "a lane did not reach the return");
        trace
    }
}

#[test]
fn every_lane_runs_its_whole_path_and_no_divergent_branch_remains() {
    let mut divergent_loops = 0;
    for seed in 0..1500 {
        let case = Case::random(seed, true);
        let skipped: Vec<_> = case.func.layout.iter().copied().skip(1).step_by(1 + seed as usize % 20).collect();
        let schedule = case.schedule(&skipped);
        assert!(case.divergent.iter().all(|&block| matches!(schedule.get(block).unwrap().next, Next::Jump(_))));
        (0..8).for_each(|run| _ = case.run(&schedule, run));
        divergent_loops += schedule.divergent_exits.values().filter(|exits| !exits.is_empty()).count();
    }
    assert!(divergent_loops > 300);
}

#[test]
fn a_block_with_a_uniform_predicate_runs_only_with_all_lanes() {
    for seed in 0..1500 {
        let case = Case::random(seed, false);
        let schedule = case.schedule(&[]);
        for (block, lanes) in (0..4).flat_map(|run| case.run(&schedule, run)) {
            assert!(
                lanes == 3 || !case.is_uniform_below(case.func.entry(), block),
                "graph {seed}: {block} ran with {lanes}"
            );
        }
    }
}

#[test]
fn an_edge_that_is_uniform_in_a_dominance_region_is_kept() {
    let mut kept_under_a_mask = 0;
    for seed in 0..1500 {
        let case = Case::random(seed, false);
        let schedule = case.schedule(&[]);
        for &block in case.func.layout.iter().filter(|block| !case.divergent.contains(block)) {
            let visit = schedule.get(block).unwrap();
            for &successor in case.func.successors(block) {
                let mut tops = case.flow.dominators.ancestors(block);
                if tops.any(|top| case.flow.dominators.dominates(top, successor) && case.is_uniform_below(top, block)) {
                    assert!(visit.next.targets().contains(&successor), "graph {seed}: {block} -> {successor}");
                    kept_under_a_mask += usize::from(!visit.waiting.is_empty());
                }
            }
        }
    }
    assert!(kept_under_a_mask > 100);
}

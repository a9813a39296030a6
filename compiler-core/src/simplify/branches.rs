//! Simplifies the control-flow graph: decided branches, unreachable and empty blocks, and straight chains.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::cfg::Cfg;
use crate::ir::{Block, Function, Op, Terminator, UnaryOp, Weights};

/// Leaves the blocks in reverse postorder. Returns whether an edge went away, which gives folding more to do.
pub fn simplify_branches(func: &mut Function) -> bool {
    let decided = fold_branches(func);
    let unreachable = remove_unreachable(func);
    merge_chains(func);
    if bypass_empty_blocks(func) {
        remove_unreachable(func);
        merge_chains(func);
    }
    decided || unreachable
}

fn fold_branches(func: &mut Function) -> bool {
    let mut decided = false;
    for block in func.layout.clone() {
        let Terminator::Branch { condition, targets: [then, otherwise], weights } = func[block].terminator else {
            continue;
        };
        let (taken, dropped) = match func[condition].op {
            Op::Const(0) | Op::Undef => (otherwise, then),
            Op::Const(_) => (then, otherwise),
            Op::Unary(UnaryOp::Not) => {
                let (condition, weights) = (func[condition].args[0], weights.map(Weights::swapped));
                func[block].terminator = Terminator::Branch { condition, targets: [otherwise, then], weights };
                continue;
            }
            _ => continue,
        };
        func[block].terminator = Terminator::Jump(taken);
        func.remove_incoming(dropped, block);
        decided = true;
    }
    decided
}

pub fn remove_unreachable(func: &mut Function) -> bool {
    let cfg = Cfg::new(func);
    let unreachable: Vec<_> = func.layout.iter().copied().filter(|&block| !cfg.is_reachable(block)).collect();
    for &block in &unreachable {
        for successor in func.successors(block).to_vec() {
            func.remove_incoming(successor, block);
        }
    }
    func.layout = cfg.blocks;
    !unreachable.is_empty()
}

fn predecessor_counts(func: &Function) -> SecondaryMap<Block, u32> {
    let mut counts = SecondaryMap::new();
    func.layout.iter().flat_map(|&block| func.successors(block)).for_each(|&successor| counts[successor] += 1);
    counts
}

fn merge_chains(func: &mut Function) {
    let predecessors = predecessor_counts(func);
    let mut merged = EntitySet::new();
    let mut replacements = FxHashMap::default();
    for block in func.layout.clone() {
        while let Terminator::Jump(next) = func[block].terminator
            && predecessors[next] == 1
            && !merged.contains(block)
        {
            let phis = func.phis(next).len();
            let insts = std::mem::take(&mut func[next].insts);
            replacements.extend(insts[..phis].iter().map(|&phi| (phi, func[phi].args[0])));
            func[block].insts.extend(&insts[phis..]);
            func[block].terminator = std::mem::replace(&mut func[next].terminator, Terminator::Unreachable);
            if !func[next].span.is_none() {
                func[block].span = func[next].span;
            }
            for successor in func.successors(block).to_vec() {
                func.rename_incoming(successor, next, block);
            }
            merged.insert(next);
        }
    }
    func.layout.retain(|&block| !merged.contains(block));
    func.replace_uses(&replacements);
}

/// An edge into a loop's header keeps its empty block, or two loops could come to share a header.
fn bypass_empty_blocks(func: &mut Function) -> bool {
    let cfg = Cfg::new(func);
    let is_header = |block| cfg.predecessors(block).iter().any(|&from| cfg.position(from) >= cfg.position(block));
    let mut changed = false;
    // Later blocks first, so that a chain of empty blocks is bypassed whole.
    for &empty in cfg.blocks[1..].iter().rev() {
        let Terminator::Jump(target) = func[empty].terminator else { continue };
        if !func[empty].insts.is_empty() || is_header(target) || is_header(empty) {
            continue;
        }
        let phis = func.phis(target).to_vec();
        for &from in cfg.predecessors(empty) {
            if !func.successors(from).contains(&target) {
                func.redirect(from, empty, target);
                phis.iter().for_each(|&phi| func.add_incoming(phi, from, func.incoming_from(phi, empty)));
            } else if phis.iter().all(|&phi| func.incoming_from(phi, from) == func.incoming_from(phi, empty)) {
                func[from].terminator = Terminator::Jump(target);
            } else {
                continue;
            }
            changed = true;
        }
    }
    changed
}

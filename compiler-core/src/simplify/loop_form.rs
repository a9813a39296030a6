//! Loop normal form (Moll's thesis, §2.4), and loop-closed SSA.

use rustc_hash::FxHashMap;

use super::context::Context;
use crate::cfg::{self, Cfg, Dominators, Loop, Loops};
use crate::ir::{Block, Builder, Function, Op, Terminator, Type, Value};

/// Gives every loop a preheader and one latch that only jump to its header, and exits that only it can reach.
pub fn normalize_loops(func: &mut Function) {
    let cfg = Cfg::new(func);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let is_plain = |func: &Function, blocks: &[Block]| matches!(blocks, [only] if func.successors(*only).len() == 1);
    for id in loops.iter() {
        let header = loops[id].header;
        let (latches, entries): (Vec<_>, Vec<_>) =
            cfg.predecessors(header).iter().partition(|&&from| loops.contains(id, from));
        for (blocks, name) in [(entries, "preheader"), (latches, "latch")] {
            if !is_plain(func, &blocks) {
                gather_edges(func, &blocks, header, name);
            }
        }
    }

    let cfg = Cfg::new(func);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    for &block in &cfg.blocks {
        let mut by_loop_left = indexmap::IndexMap::<Option<Loop>, Vec<Block>>::new();
        for &from in cfg.predecessors(block) {
            let left = loops.innermost(from).filter(|&id| !loops.contains(id, block));
            by_loop_left.entry(left).or_default().push(from);
        }
        for (left, blocks) in by_loop_left.iter().filter(|_| by_loop_left.len() > 1) {
            if left.is_some() {
                gather_edges(func, blocks, block, "exit");
            }
        }
    }
    func.layout = Cfg::new(func).blocks;
}

/// Leads the edges from `sources` to `target` through one new block.
pub fn gather_edges(func: &mut Function, sources: &[Block], target: Block, name: &str) -> Block {
    let between = func.add_block(name);
    func[between].terminator = Terminator::Jump(target);
    for phi in func.phis(target).to_vec() {
        let mut value = func.incoming_from(phi, sources[0]);
        if sources.iter().any(|&from| func.incoming_from(phi, from) != value) {
            value = func.add_phi(between, func.ty(phi), func[phi].span);
            func[value].name = func[phi].name.clone();
            sources.iter().for_each(|&from| func.add_incoming(value, from, func.incoming_from(phi, from)));
        }
        func.add_incoming(phi, between, value);
    }
    for &from in sources {
        func.remove_incoming(target, from);
        func.redirect(from, target, between);
    }
    between
}

/// Makes every use of a loop's value from outside it go through a phi in an exit, so that a value can have one shape
/// in its loop and another after it. Needs normal loops.
pub fn close_loops(func: &mut Function, context: Context) {
    let cfg = Cfg::new(func);
    let dominators = Dominators::new(&cfg);
    let loops = Loops::new(&cfg, &dominators);
    // The exits store to a slot and the uses load from it; promotion then finds the phis between them. The new phis
    // may lie in an outer loop, so this takes one round for each level.
    loop {
        let (homes, positions) = (cfg::defining_blocks(func), cfg::phi_positions(func));
        let mut addresses = FxHashMap::default();
        let mut escaping = Vec::new();
        for &block in &cfg.blocks {
            reload_operands(func, block, &positions, |func, value| {
                let id = loops.innermost(homes[value]?).filter(|&id| !loops.contains(id, block))?;
                Some(*addresses.entry(value).or_insert_with(|| {
                    escaping.push((value, id));
                    let name = func[value].name.clone().unwrap_or_default();
                    let slot = func.add_slot(name, func.ty(value).bytes(context.target).into(), 1, func[value].span);
                    func.leaf(Op::Slot(slot), Type::PTR)
                }))
            });
        }
        if escaping.is_empty() {
            return;
        }
        for (value, id) in escaping {
            let mut exits: Vec<_> = loops.exits(func, id).into_iter().map(|(_, exit)| exit).collect();
            exits.sort();
            exits.dedup();
            exits.retain(|&exit| homes[value].is_some_and(|home| dominators.dominates(home, exit)));
            exits.into_iter().for_each(|exit| store_on_entry(func, &cfg, exit, value, addresses[&value]));
        }
        super::promote::promote_slots(func, context);
    }
}

/// Replaces each operand that is read in `block`, and to which `address` gives an address, by a load from there.
fn reload_operands(
    func: &mut Function,
    block: Block,
    positions: &cfg::PhiPositions,
    mut address: impl FnMut(&mut Function, Value) -> Option<Value>,
) {
    let insts = std::mem::take(&mut func[block].insts);
    let mut build = Builder::new(func, block);
    let mut reload = |build: &mut Builder, value| match address(build.func, value) {
        Some(address) => build.load(build.ty(value), address),
        None => value,
    };
    for inst in insts {
        if !matches!(build[inst].op, Op::Phi(_)) {
            build[inst].args = build[inst].args.clone().into_iter().map(|arg| reload(&mut build, arg)).collect();
        }
        build[block].insts.push(inst);
    }
    let mut terminator = build[block].terminator.clone();
    terminator.operands_mut().iter_mut().for_each(|operand| *operand = reload(&mut build, *operand));
    for &successor in terminator.successors() {
        for phi in build.phis(successor).to_vec() {
            if let Some(&at) = positions.get(&(phi, block)) {
                let value = build[phi].args[at];
                build[phi].args[at] = reload(&mut build, value);
            }
        }
    }
    build[block].terminator = terminator;
}

fn store_on_entry(func: &mut Function, cfg: &Cfg, exit: Block, value: Value, address: Value) {
    let span = func[value].span;
    let mut build = Builder { func, block: exit, span };
    let closed = build.phi(build.ty(value), cfg.predecessors(exit).iter().map(|&from| (from, value)));
    build.store(address, closed);
    let first = build.phis(exit).len();
    build[exit].insts[first..].rotate_right(1);
}

//! Turns each cycle with several entries into a natural loop.
//!
//! All edges to the entries go to one new header, which dispatches on the entry that they were bound for. No block is
//! copied, because a copy would split the lanes that its lane operations see (Moll's thesis, §12.7).

use cranelift_entity::EntitySet;

use super::loop_form::gather_edges;
use crate::cfg::{Cfg, Dominators};
use crate::ir::{Block, Builder, Comparison, Function, Type};
use crate::source::Span;

/// Returns a place in each cycle that it changed. Needs every block to be reachable.
pub fn make_reducible(func: &mut Function) -> Vec<Span> {
    let mut changed = Vec::new();
    loop {
        let cfg = Cfg::new(func);
        let dominators = Dominators::new(&cfg);
        let enters_sideways =
            |block, from| cfg.position(from) >= cfg.position(block) && !dominators.dominates(block, from);
        let sideways = cfg.blocks.iter().find_map(|&block| {
            cfg.predecessors(block).iter().find(|&&from| enters_sideways(block, from)).map(|&from| (from, block))
        });
        let Some((from, block)) = sideways else {
            func.layout = cfg.blocks;
            return changed;
        };
        changed.push(func[from].span);
        let entries = entries_of_cycle(func, &cfg, &dominators, block);
        add_dispatch(func, &cfg, &dominators, &entries);
    }
}

/// The entries of the strongly connected component of `block`, among the blocks below its dominator.
fn entries_of_cycle(func: &Function, cfg: &Cfg, dominators: &Dominators, block: Block) -> Vec<Block> {
    let top = dominators.parent(block).expect("no edge leads to the entry block");
    let reach = |forward: bool| {
        let mut reached = EntitySet::new();
        let mut work = vec![block];
        while let Some(next) = work.pop() {
            if next != top && dominators.dominates(top, next) && reached.insert(next) {
                work.extend(if forward { func.successors(next) } else { cfg.predecessors(next) });
            }
        }
        reached
    };
    let (after, before) = (reach(true), reach(false));
    let in_cycle = |block: Block| after.contains(block) && before.contains(block);
    let is_entry = |block| in_cycle(block) && cfg.predecessors(block).iter().any(|&from| !in_cycle(from));
    cfg.blocks.iter().copied().filter(|&block| is_entry(block)).collect()
}

fn add_dispatch(func: &mut Function, cfg: &Cfg, dominators: &Dominators, entries: &[Block]) {
    // Each entry gets one block on the way in. The back edges of a loop that it heads stay where they are.
    let ways_in: Vec<_> = entries
        .iter()
        .map(|&entry| {
            let sources = cfg.predecessors(entry).iter().copied().filter(|&from| !dominators.dominates(entry, from));
            sources
                .collect::<Vec<_>>()
                .into_iter()
                .map(|from| gather_edges(func, &[from], entry, "enter"))
                .collect::<Vec<_>>()
        })
        .collect();

    let header = func.add_block("dispatch");
    let mut build = Builder::new(func, header);
    let wanted = build.phi(Type::I32, []);
    build[wanted].name = Some("entry".into());
    for (number, (&entry, own_ways)) in (0..).zip(entries.iter().zip(&ways_in)) {
        let is_last = number + 1 == entries.len() as i64;
        let tag = build.int(Type::I32, number);
        own_ways.iter().for_each(|&way| build.add_incoming(wanted, way, tag));
        let test = build.block;
        for phi in build.phis(entry).to_vec() {
            let (ty, span) = (build.ty(phi), build[phi].span);
            let merged = build.add_phi(header, ty, span);
            build[merged].name = build[phi].name.clone();
            for &way in ways_in.iter().flatten() {
                let value = if own_ways.contains(&way) { build.incoming_from(phi, way) } else { build.undef(ty) };
                build.add_incoming(merged, way, value);
            }
            build.add_incoming(phi, test, merged);
        }
        for &way in own_ways {
            build.remove_incoming(entry, way);
            build.redirect(way, entry, header);
        }
        if is_last {
            build.jump(entry);
        } else {
            let (chosen, next) = (build.compare(Comparison::Eq, wanted, tag), build.add_block("dispatch"));
            build.branch(chosen, entry, next);
            build.block = next;
        }
    }
}

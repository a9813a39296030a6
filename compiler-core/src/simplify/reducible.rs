//! Turns each cycle with several entries into a natural loop.
//!
//! All edges to the entries go to one new header, which dispatches on the entry that they were bound for. No block is
//! copied, because a copy would split the lanes that its lane operations see (Moll's thesis, §12.7).

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::loop_form::gather_edges;
use crate::cfg::{Cfg, Dominators};
use crate::ir::{Block, Builder, Comparison, Function, Type, Value};
use crate::source::Span;

/// Each phi of an entry gets one in the header, with an operand for every way in. Past this many operands, the phis of
/// one variable share one there. That keeps the size linear, but a value may then seem to vary when it does not.
const MOST_SEPARATE_OPERANDS: usize = 2000;

/// Returns a place in each cycle that it changed. Needs every block to be reachable.
pub fn make_reducible(func: &mut Function) -> Vec<Span> {
    let mut changed = Vec::new();
    // A round takes cycles that share no block. Their new loops may hold further ones.
    loop {
        let cfg = Cfg::new(func);
        let dominators = Dominators::new(&cfg);
        let (known, mut taken) = (changed.len(), FxHashSet::default());
        let mut dispatches = Vec::new();
        for &block in &cfg.blocks {
            let enters_sideways =
                |&&from: &&Block| cfg.position(from) >= cfg.position(block) && !dominators.dominates(block, from);
            let Some(&from) = cfg.predecessors(block).iter().find(enters_sideways).filter(|_| !taken.contains(&block))
            else {
                continue;
            };
            let cycle = cycle_through(func, &cfg, &dominators, block);
            if cycle.is_disjoint(&taken) {
                changed.push(func[from].span);
                dispatches.push(entries(&cfg, &cycle));
            }
            taken.extend(cycle);
        }
        if changed.len() == known {
            func.layout = cfg.blocks;
            return changed;
        }
        dispatches.iter().for_each(|entries| add_dispatch(func, &cfg, &dominators, entries));
    }
}

/// The strongly connected component of `block`, among the blocks below its dominator.
fn cycle_through(func: &Function, cfg: &Cfg, dominators: &Dominators, block: Block) -> FxHashSet<Block> {
    let top = dominators.parent(block).expect("no edge leads to the entry block");
    let before = reach(block, |next| cfg.predecessors(next), |next| next != top && dominators.dominates(top, next));
    reach(block, |next| func.successors(next), |next| before.contains(&next))
}

fn reach<'a>(
    start: Block,
    edges: impl Fn(Block) -> &'a [Block],
    may_enter: impl Fn(Block) -> bool,
) -> FxHashSet<Block> {
    let (mut reached, mut work) = (FxHashSet::default(), vec![start]);
    while let Some(next) = work.pop() {
        if may_enter(next) && reached.insert(next) {
            work.extend(edges(next));
        }
    }
    reached
}

/// In reverse postorder.
fn entries(cfg: &Cfg, cycle: &FxHashSet<Block>) -> Vec<Block> {
    let is_entry = |&block: &Block| cfg.predecessors(block).iter().any(|from| !cycle.contains(from));
    let mut entries: Vec<_> = cycle.iter().copied().filter(is_entry).collect();
    entries.sort_by_key(|&block| cfg.position(block));
    entries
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
    let phis: usize = entries.iter().map(|&entry| build.phis(entry).len()).sum();
    let must_share = phis * ways_in.iter().flatten().count() > MOST_SEPARATE_OPERANDS;
    let mut header_phis = IndexMap::<_, (Value, FxHashMap<Block, Value>)>::new();
    for (number, (&entry, own_ways)) in (0..).zip(entries.iter().zip(&ways_in)) {
        let is_last = number + 1 == entries.len() as i64;
        let tag = build.int(Type::I32, number);
        own_ways.iter().for_each(|&way| build.add_incoming(wanted, way, tag));
        let test = build.block;
        let mut namesakes = FxHashMap::<_, usize>::default();
        for phi in build.phis(entry).to_vec() {
            let (ty, span, name) = (build.ty(phi), build[phi].span, build[phi].name.clone());
            let count = *namesakes.entry((ty, name.clone())).and_modify(|count| *count += 1).or_default();
            let (merged, operands) =
                header_phis.entry((ty, name.clone(), count, (!must_share).then_some(entry))).or_insert_with(|| {
                    let merged = build.add_phi(header, ty, span);
                    build[merged].name = name;
                    (merged, FxHashMap::default())
                });
            operands.extend(own_ways.iter().map(|&way| (way, build.incoming_from(phi, way))));
            build.add_incoming(phi, test, *merged);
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
    for ((ty, ..), (merged, operands)) in header_phis {
        let nothing = build.undef(ty);
        ways_in
            .iter()
            .flatten()
            .for_each(|way| build.add_incoming(merged, *way, *operands.get(way).unwrap_or(&nothing)));
    }
}

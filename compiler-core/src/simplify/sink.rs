//! Sinks stores: where every way into a block ends by storing to one place, the block does it instead.
//!
//! After a divergent branch, that makes a blend and one plain store of several masked stores, which are slow or
//! emulated on most targets.

use crate::cfg::Cfg;
use crate::ir::{Block, Function, Inst, Op, Value};
use crate::memory::{self, Address};
use crate::source::Span;

/// How many operations deep each side may compute the address for itself.
const DEEPEST: u32 = 5;

/// Returns where each merged store was written.
pub fn sink_stores(func: &mut Function) -> Vec<Span> {
    let cfg = Cfg::new(func);
    let mut merged = Vec::new();
    for &join in &cfg.blocks {
        let sides = cfg.predecessors(join);
        let only_leads_here =
            |&side: &Block| func.successors(side).len() == 1 && cfg.position(side) < cfg.position(join);
        if sides.len() < 2 || !sides.iter().all(only_leads_here) {
            continue;
        }
        while let Some(stores) = sides.iter().map(|&side| last_store(func, side)).collect::<Option<Vec<_>>>()
            && stores.iter().all(|&store| go_to_one_place(func, stores[0], store))
        {
            merge(func, join, sides, &stores);
            merged.push(func[stores[0]].span);
        }
    }
    // A store that sinks through several joins keeps its span.
    merged.sort();
    merged.dedup();
    merged
}

/// The store that can move to the end of the block. One to a private variable is cheap where it is.
fn last_store(func: &Function, block: Block) -> Option<Value> {
    let insts = &func[block].insts;
    let at = insts.iter().rposition(|&inst| func[inst].op.has_effect() && !func[inst].op.is_marker())?;
    let store = Some(insts[at]).filter(|&inst| func[inst].op == Op::Store { volatile: false })?;
    let root = |access: Value| Address::of(func, func[access].args[0]).root;
    let mut loads = insts[at + 1..].iter().filter(|&&inst| func[inst].op.reads_memory());
    let is_read = loads.any(|&load| memory::may_share_object(func, root(store), root(load)));
    (!is_read && !matches!(func[root(store)].op, Op::Slot(_))).then_some(store)
}

fn go_to_one_place(func: &Function, a: Value, b: Value) -> bool {
    let (a, b) = (&func[a].args, &func[b].args);
    func.ty(a[1]) == func.ty(b[1]) && are_equal(func, a[0], b[0], DEEPEST)
}

fn are_equal(func: &Function, a: Value, b: Value, depth: u32) -> bool {
    let (first, second) = (&func[a], &func[b]);
    a == b
        || depth > 0
            && first.op.is_pure()
            && (&first.op, first.ty, first.flags) == (&second.op, second.ty, second.flags)
            && first.args.iter().zip(&second.args).all(|(&a, &b)| are_equal(func, a, b, depth - 1))
}

fn merge(func: &mut Function, join: Block, sides: &[Block], stores: &[Value]) {
    let first = func[stores[0]].clone();
    let value = func.add_phi(join, func.ty(first.args[1]), first.span);
    for (&side, &store) in sides.iter().zip(stores) {
        func.add_incoming(value, side, func[store].args[1]);
        func[side].insts.retain(|&inst| inst != store);
    }
    let mut code = Vec::new();
    let addresses: Vec<_> = stores.iter().map(|&store| func[store].args[0]).collect();
    let address = common(func, &addresses, &mut code);
    let flags = stores.iter().fold(first.flags, |flags, &store| flags.also_for(func[store].flags));
    code.push(func.values.push(Inst { args: [address, value][..].into(), flags, ..first }));
    let top = func.phis(join).len();
    func[join].insts.splice(top..top, code);
}

/// One value for equal ones, each from its own side. What all sides use is available at the join; the rest goes
/// into `code`.
fn common(func: &mut Function, values: &[Value], code: &mut Vec<Value>) -> Value {
    if values.iter().all(|&value| value == values[0]) {
        return values[0];
    }
    let mut copy = func[values[0]].clone();
    for (at, arg) in copy.args.iter_mut().enumerate() {
        let operands: Vec<_> = values.iter().map(|&value| func[value].args[at]).collect();
        *arg = common(func, &operands, code);
    }
    let copy = func.values.push(copy);
    code.push(copy);
    copy
}

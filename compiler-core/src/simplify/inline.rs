//! Inlining. Scalar code takes in small functions; a region takes in all that it can, because the analysis sees no
//! further than a call.

use rustc_hash::FxHashMap;

use super::{CallGraph, Copier};
use crate::ir::{Block, Builder, FuncId, Function, Inlining, Linkage, Module, Op, Passing, Terminator, Value};
use crate::target::Target;

const SMALL: usize = 40;
const SMALL_IF_CALLED_ONCE: usize = 400;
/// Inlining stops when the caller has this many instructions, since each level of calls can multiply its size.
const LARGEST_CALLER: usize = 20_000;

pub fn inline_small_calls(func: &mut Function, module: &Module, calls: &CallGraph) {
    inline_calls(func, module, calls, |id, callee| {
        let only_use = callee.linkage == Linkage::Internal && calls.is_called_once(id);
        let limit = if only_use { SMALL_IF_CALLED_ONCE } else { SMALL };
        match callee.inlining {
            Inlining::Always => true,
            // A loop stays in its own function, which knows what is `restrict`, to be vectorized and reported once.
            Inlining::Auto => callee.size() <= limit && !has_loop(callee),
            Inlining::Never | Inlining::Opaque | Inlining::Library => false,
        }
    });
}

pub fn inline_marked_always(func: &mut Function, module: &Module, calls: &CallGraph) {
    inline_calls(func, module, calls, |_, callee| callee.inlining == Inlining::Always);
}

/// Returns whether it found anything to inline.
pub fn inline_into_region(func: &mut Function, module: &Module, calls: &CallGraph) -> bool {
    inline_calls(func, module, calls, |_, callee| callee.inlining != Inlining::Never && callee.can_run_in_lanes())
}

fn has_loop(func: &Function) -> bool {
    func.insts().any(|(_, inst)| matches!(func[inst].op, Op::LoopMark(_)))
}

fn inline_calls(
    func: &mut Function,
    module: &Module,
    calls: &CallGraph,
    wanted: impl Fn(FuncId, &Function) -> bool,
) -> bool {
    let mut size = func.size();
    let mut results = FxHashMap::default();
    let mut inlined = false;
    // The layout grows as this goes, so calls in inlined code get their turn. Going backwards through a block keeps
    // the places of its other calls.
    let mut next = 0;
    while let Some(&block) = func.layout.get(next) {
        next += 1;
        for at in (0..func[block].insts.len()).rev() {
            let call = func[block].insts[at];
            let Some(id) = module.direct_callee(func, call) else { continue };
            let callee = &module.functions[id];
            if size < LARGEST_CALLER && !calls.is_recursive(id) && wanted(id, callee) {
                size += callee.size();
                inlined = true;
                inline_call(func, block, at, callee, module.target, &mut results);
            }
        }
    }
    func.replace_uses(&results);
    inlined
}

/// Replaces the call at position `at` by `callee`'s body. `results` gets the values that replace the call's.
fn inline_call(
    func: &mut Function,
    block: Block,
    at: usize,
    callee: &Function,
    target: Target,
    results: &mut FxHashMap<Value, Value>,
) {
    let after = func.split_block(block, at + 1);
    let call = func[block].insts.pop().expect("the call ends the block");
    let mut callee = callee.clone();
    copy_struct_params(&mut callee, target);

    let mut copier = Copier::default();
    for (index, &argument) in func[call].args[1..].iter().enumerate() {
        copier.values.insert(callee.param(index), argument);
    }
    copier.copy_across(&callee, func, &callee.layout);
    func[block].terminator = Terminator::Jump(copier.blocks[&callee.entry()]);

    let span = func[call].span;
    let phis: Vec<_> = callee.signature.returns.iter().map(|result| func.add_phi(after, result.ty, span)).collect();
    for copy in callee.layout.iter().map(|block| copier.blocks[block]) {
        if let Terminator::Return(values) = func[copy].terminator.clone() {
            phis.iter().zip(values).for_each(|(&phi, value)| func.add_incoming(phi, copy, value));
            func[copy].terminator = Terminator::Jump(after);
        }
    }
    if let [only] = phis[..] {
        results.insert(call, only);
    } else if !phis.is_empty() {
        func.retain_insts(|value, inst| match inst.op {
            Op::Result(index) if inst.args[0] == call => results.insert(value, phis[index as usize]).is_some(),
            _ => true,
        });
    }
}

/// Makes the function copy its struct arguments itself, which the C ABI otherwise does.
pub fn copy_struct_params(func: &mut Function, target: Target) {
    let signature = func.signature.clone();
    for (index, param) in signature.params.iter().enumerate() {
        let Passing::ByValue(aggregate) = &param.passing else { continue };
        let argument = func.param(index);
        let name = func[argument].name.clone().unwrap_or_else(|| "argument".into());
        let slot = func.add_slot(name, aggregate.size, aggregate.align, func.span);
        let copy = func.leaf(Op::Slot(slot), param.ty);
        func.replace_uses(&FxHashMap::from_iter([(argument, copy)]));

        let entry = func.entry();
        let body = std::mem::take(&mut func[entry].insts);
        let mut build = Builder::new(func, entry);
        build.fresh(slot);
        build.copy_aggregate(copy, argument, aggregate, target);
        func[entry].insts.extend(body);
        std::sync::Arc::make_mut(&mut func.signature).params[index].passing = Passing::Plain;
    }
}

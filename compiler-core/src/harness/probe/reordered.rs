//! Finds the float operations whose order the vector code changes.
//!
//! It goes by the code that was made, and by no flag or pragma: each lane has an accumulator, which the driver hands to
//! every launch, and whose lanes it combines at the end.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::cfg;
use crate::ir::{Function, Module, Op, Scalar, Terminator, Value};
use crate::source::Span;

/// The accumulator's type, for the source of each operation on it.
pub type Reordered = FxHashMap<Span, Scalar>;

pub fn reordered_operations(module: &Module, driver: &Function, found: &mut Reordered) {
    let combined = driver.insts().map(|(_, inst)| inst).filter(|&inst| matches!(driver[inst].op, Op::Reduce(_)));
    let combined = combined.filter(|&inst| driver.ty(inst).scalar.is_float());
    let accumulators = closure(combined.collect(), |value| match driver[value].op {
        Op::Launch | Op::Result(_) => Vec::new(),
        _ => driver[value].args.iter().copied().filter(|&arg| driver.ty(arg).is_vector()).collect(),
    });
    for (_, launch) in driver.insts().filter(|&(_, inst)| driver[inst].op == Op::Launch) {
        let Some(lanes) = driver.callee(launch).map(|id| &module.functions[id]) else { continue };
        // The callee and the mask come first.
        for (index, &argument) in (0..).zip(&driver[launch].args[2..]) {
            if accumulators.contains(argument) && driver.ty(argument).scalar.is_float() {
                let spans = updates(lanes, index).into_iter().map(|inst| lanes[inst].span);
                found.extend(spans.map(|span| (span, driver.ty(argument).scalar)));
            }
        }
    }
}

/// The instructions on the way from a parameter to the results.
fn updates(lanes: &Function, param: u32) -> Vec<Value> {
    let start = lanes.values.keys().filter(|&value| lanes[value].op == Op::Param(param));
    let after = computed_from(lanes, start.collect());
    let results = lanes.layout.iter().filter(|&&block| matches!(lanes[block].terminator, Terminator::Return(_)));
    let results = results.flat_map(|&block| lanes[block].terminator.operands()).copied();
    let before = closure(results.collect(), |value| lanes[value].args.to_vec());
    let is_test = |inst: Value| matches!(lanes[inst].op, Op::Compare(_));
    lanes
        .insts()
        .map(|(_, inst)| inst)
        .filter(|&inst| after.contains(inst) && (before.contains(inst) || is_test(inst)))
        .collect()
}

/// The values, and what is computed from them through floats alone.
pub fn computed_from(func: &Function, values: Vec<Value>) -> EntitySet<Value> {
    let users = cfg::users(func);
    closure(values, |value| if func.ty(value).scalar.is_float() { users[value].to_vec() } else { Vec::new() })
}

fn closure(mut pending: Vec<Value>, next: impl Fn(Value) -> Vec<Value>) -> EntitySet<Value> {
    let mut found = EntitySet::new();
    while let Some(value) = pending.pop() {
        if found.insert(value) {
            pending.extend(next(value));
        }
    }
    found
}

//! Widening: each instruction of a lane function becomes one on vectors, of any width and for any target.
//!
//! A varying value becomes a vector. A uniform or strided one stays a scalar, the value of lane 0.
//!
//! Needs: no divergent branch, and a lowering for each access. Gives: ordinary functions, and calls in place of launches.

mod calls;
mod compress;
mod forms;
mod interleaved;
mod lanes;
mod memory;
mod rows;
mod strided;
mod widener;

use rustc_hash::FxHashMap;

use self::forms::{VectorForms, mask_kind};
pub use self::widener::Planned;
use crate::ir::{FuncId, Inlining, Module, Op, Type};
use crate::machine::Machine;

/// Widens each lane function once for every kind of mask that it is launched with.
pub fn widen(module: &mut Module, planned: &FxHashMap<FuncId, Planned>, machine: Machine) {
    let lane_table = module.globals.push(compress::lane_table());
    let mut forms = VectorForms::new(module, lane_table);
    for id in module.functions.keys() {
        module.rewrite(id, |func, module| {
            let launches: Vec<_> =
                func.insts().map(|(_, inst)| inst).filter(|&inst| func[inst].op == Op::Launch).collect();
            for launch in launches {
                let callee = func.callee(launch).expect("a launch names its function");
                let mask = mask_kind(
                    func,
                    func[launch].args[1],
                    module.functions[callee].lanes.as_ref().map(|spec| spec.launch),
                );
                let (form, signature) = forms.get(module, callee, mask, Inlining::Always);
                (func[launch].op, func[launch].args[0]) =
                    (Op::Call(signature), func.leaf(Op::Function(form), Type::PTR));
            }
        });
    }
    // Widening a call may ask for further forms.
    let mut widened = Vec::new();
    while let Some((lanes, mask, declaration)) = forms.declared.get(widened.len()).cloned() {
        widened.push(widener::widen_function(module, lanes, &planned[&lanes], mask, machine, &mut forms, declaration));
    }
    widened.into_iter().for_each(|func| _ = module.functions.push(func));
    for func in module.functions.values_mut().filter(|func| func.lanes.is_none()) {
        func.simd.clear();
        lanes::lower_lane_operations(func);
    }
}

//! Widening: each instruction of a lane function becomes one on vectors, of any width and for any target.
//!
//! A varying value becomes a vector. A uniform or strided one stays a scalar, the value of lane 0.
//!
//! Needs: no divergent branch. Gives: ordinary functions, and calls in place of launches.

mod calls;
mod compress;
mod interleaved;
mod lanes;
mod memory;
mod rows;
mod strided;
mod widener;

use rustc_hash::FxHashMap;

use crate::ir::{FuncId, Function, GlobalId, Inlining, LaunchMask, Linkage, Module, Op, Type, Value};
use crate::lanes::Shapes;
use crate::plan::Machine;

/// Widens each lane function once for every kind of mask that it is launched with.
pub fn widen(module: &mut Module, shapes: &FxHashMap<FuncId, Shapes>, machine: Machine) {
    let mut forms = VectorForms {
        made: FxHashMap::default(),
        declared: Vec::new(),
        first: module.functions.len(),
        lane_table: module.globals.push(compress::lane_table()),
    };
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
        widened.push(widener::widen_function(module, lanes, &shapes[&lanes], mask, machine, &mut forms, declaration));
    }
    widened.into_iter().for_each(|func| _ = module.functions.push(func));
    for func in module.functions.values_mut().filter(|func| func.lanes.is_none()) {
        func.simd.clear();
        lanes::lower_lane_operations(func);
    }
}

fn mask_kind(func: &Function, mask: Value, promised: Option<LaunchMask>) -> LaunchMask {
    if func.as_const(mask) == Some(1) { LaunchMask::Full } else { promised.unwrap_or(LaunchMask::Any) }
}

/// The vector forms that have been asked for. They are numbered on from the module's own functions.
struct VectorForms {
    made: FxHashMap<(FuncId, LaunchMask), usize>,
    declared: Vec<(FuncId, LaunchMask, Function)>,
    first: usize,
    lane_table: GlobalId,
}

impl VectorForms {
    fn get(
        &mut self,
        module: &Module,
        lanes: FuncId,
        mask: LaunchMask,
        inlining: Inlining,
    ) -> (FuncId, std::sync::Arc<crate::ir::Signature>) {
        let at = *self.made.entry((lanes, mask)).or_insert_with(|| {
            let scalar = &module.functions[lanes];
            let spec = scalar.lanes.as_ref().expect("only lane functions are widened");
            let name =
                format!("{}.{}{}", scalar.name, if mask == LaunchMask::Full { "x" } else { "masked" }, spec.width);
            let mut form = Function::new(name, spec.widened(&scalar.signature), Linkage::Internal);
            (form.span, form.inlining) = (scalar.span, inlining);
            self.declared.push((lanes, mask, form));
            self.declared.len() - 1
        });
        (FuncId::from_u32((self.first + at) as u32), self.declared[at].2.signature.clone())
    }
}

//! The vector forms of lane functions: one for each kind of mask that a function is run with.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::ir::{FuncId, Function, GlobalId, Inlining, LaunchMask, Linkage, Module, Signature, Value};

pub fn mask_kind(func: &Function, mask: Value, promised: Option<LaunchMask>) -> LaunchMask {
    if func.as_const(mask) == Some(1) { LaunchMask::Full } else { promised.unwrap_or(LaunchMask::Any) }
}

/// The vector forms that have been asked for. They are numbered on from the module's own functions.
pub struct VectorForms {
    made: FxHashMap<(FuncId, LaunchMask), usize>,
    pub declared: Vec<(FuncId, LaunchMask, Function)>,
    first: usize,
    pub lane_table: GlobalId,
}

impl VectorForms {
    pub fn new(module: &Module, lane_table: GlobalId) -> Self {
        Self { made: FxHashMap::default(), declared: Vec::new(), first: module.functions.len(), lane_table }
    }

    pub fn get(
        &mut self,
        module: &Module,
        lanes: FuncId,
        mask: LaunchMask,
        inlining: Inlining,
    ) -> (FuncId, Arc<Signature>) {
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

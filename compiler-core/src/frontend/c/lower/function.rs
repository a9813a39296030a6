//! Lowers one function's body.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::linker::UnitLinker;
use super::lowering::Lowering;
use super::signatures::travels_in_memory;
use crate::cfg::Cfg;
use crate::frontend::c::tree::Body;
use crate::frontend::c::types::FunctionType;
use crate::ir::{Builder, Contexts, FuncId, Function};

/// Gives the function's vector contexts, if it works on vectors.
pub fn lower_body<'a, 'u>(
    id: FuncId,
    func: &mut Function,
    linker: &mut UnitLinker<'a, 'u>,
    name: &'a str,
    ty: &'a FunctionType<'a>,
    body: &'u Body<'a>,
) -> Option<Contexts> {
    let entry = func.add_block("entry");
    let mut lowering = Lowering {
        b: Builder::new(func, entry),
        unit: linker.unit,
        linker,
        id,
        name,
        ty,
        body,
        slots: FxHashMap::default(),
        labels: SecondaryMap::new(),
        cleanups: Vec::new(),
        breaks: Vec::new(),
        continues: Vec::new(),
        order: vec![entry],
        depth: 0,
        contexts: Contexts::default(),
        scalar_depth: 0,
        returns: None,
        visible_mask: None,
    };
    lowering.parameters();
    if body.diverges {
        lowering.open_returns();
    }
    lowering.statement(&body.statement);
    let result = lowering.close_returns();
    lowering.return_value(result, body.end);

    let Lowering { order, contexts, .. } = lowering;
    func.layout = order;
    remove_unreachable_blocks(func);
    (body.diverges || func.has_vectors()).then_some(contexts)
}

fn remove_unreachable_blocks(func: &mut Function) {
    let cfg = Cfg::new(func);
    for block in func.layout.extract_if(.., |&mut block| !cfg.is_reachable(block)).collect::<Vec<_>>() {
        for successor in func.successors(block).to_vec() {
            func.remove_incoming(successor, block);
        }
    }
}

impl Lowering<'_, '_, '_> {
    fn parameters(&mut self) {
        let first = usize::from(travels_in_memory(self.ty, self.ty.result));
        if self.ty.context > Some(1) {
            self.contexts.launched = Some(self.b.param(first + self.ty.params.len()));
        }
        for (index, (&id, param)) in self.body.params.iter().zip(self.ty.params).enumerate() {
            let local = &self.unit.locals[id];
            self.b.span = local.span;
            let argument = self.b.param(first + index);
            self.b[argument].span = local.span;
            self.b[argument].name = Some(local.name).filter(|name| !name.is_empty()).map(Into::into);
            let argument = if travels_in_memory(self.ty, param.ty) { self.read(argument, param.ty) } else { argument };
            let (value, address) = (self.convert(argument, param.ty, local.ty), self.fresh_local(id));
            self.write(address, value, local.ty);
            self.mark_variable(local.name, local.ty, local.span, if local.ty.is_aggregate() { address } else { value });
        }
        for length in self.ty.lengths.map_or(&[][..], |id| self.unit.lengths[id]) {
            self.value(length);
        }
    }
}

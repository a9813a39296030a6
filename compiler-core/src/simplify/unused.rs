//! Removes the functions and globals that nothing exported can reach.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;

use crate::ir::{Function, Linkage, Module, Op, Symbol};

/// The functions that stay though nothing names them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Roots {
    Exported,
    /// Those too that only the report needs.
    Reported,
}

/// Renumbers what remains, so no `FuncId` or `GlobalId` survives it.
pub fn remove_unused(module: &mut Module, roots: Roots) {
    let used = reachable(module, roots);
    let mut functions = SecondaryMap::new();
    let mut globals = SecondaryMap::new();
    for (id, func) in std::mem::replace(&mut module.functions, PrimaryMap::new()) {
        functions[id] = used.contains(&Symbol::Function(id)).then(|| module.functions.push(func));
    }
    for (id, global) in std::mem::replace(&mut module.globals, PrimaryMap::new()) {
        globals[id] = used.contains(&Symbol::Global(id)).then(|| module.globals.push(global));
    }
    let renumber = |symbol| match symbol {
        Symbol::Function(id) => functions[id].map(Symbol::Function),
        Symbol::Global(id) => globals[id].map(Symbol::Global),
    };
    module.functions.values_mut().for_each(|func| func.renumber_symbols(renumber));
    for relocation in module.globals.values_mut().flat_map(|global| &mut global.relocations) {
        relocation.symbol = renumber(relocation.symbol).expect("what a used global points to is used");
    }
}

fn reachable(module: &Module, roots: Roots) -> FxHashSet<Symbol> {
    let is_reported = |func: &Function| roots == Roots::Reported && (func.is_uncalled || !func.simd.is_empty());
    let functions = module.functions.iter().filter(|(_, func)| func.linkage == Linkage::Exported || is_reported(func));
    let globals = module.globals.iter().filter(|(_, global)| global.linkage == Linkage::Exported);
    let mut work: Vec<_> =
        functions.map(|(id, _)| Symbol::Function(id)).chain(globals.map(|(id, _)| Symbol::Global(id))).collect();
    let mut used = FxHashSet::default();
    while let Some(symbol) = work.pop() {
        match symbol {
            _ if !used.insert(symbol) => {}
            Symbol::Function(id) => work.extend(symbols_in(&module.functions[id])),
            Symbol::Global(id) => work.extend(module.globals[id].relocations.iter().map(|pointer| pointer.symbol)),
        }
    }
    used
}

fn symbols_in(func: &Function) -> impl Iterator<Item = Symbol> + '_ {
    func.operands().filter_map(|operand| match func[operand].op {
        Op::Function(id) => Some(Symbol::Function(id)),
        Op::Global(id) => Some(Symbol::Global(id)),
        _ => None,
    })
}

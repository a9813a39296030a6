//! A small C library for WebAssembly, which has none. It is C source that Lanewise compiles for itself, and a module
//! gets only the functions that it uses.
//!
//! It asks the host for `__lanewise_write(descriptor, address, count)`, `__lanewise_exit(status)` and
//! `__lanewise_seconds()`, each only if the program needs it.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::linker::symbol_of;
use crate::backend::EmitError;
use crate::ir::{FuncId, GlobalId, Linkage, Module, Op, Symbol};
use crate::source::Span;

/// The import that stands for `memory.grow`.
pub const GROW: &str = "__lanewise_grow";

/// One translation unit, in which each file may use those before it.
pub const LIBRARY_SOURCE: &str = concat!(
    include_str!("string.c"),
    include_str!("heap.c"),
    include_str!("decimal.c"),
    include_str!("format.c"),
    include_str!("stdio.c"),
    include_str!("stdlib.c"),
);

/// Gives [`LIBRARY_SOURCE`], compiled. That takes the stages before this one, so the caller sees to it.
pub type Library = fn() -> Result<&'static Module, EmitError>;

/// Adds the library to the module, with nothing exported, and points the module's imports at it.
pub fn link(module: &mut Module, library: Library) -> Result<(), EmitError> {
    if symbols(module, Linkage::Imported).next().is_none() {
        return Ok(());
    }
    let mut library = library()?.clone();
    let (functions, globals) = (module.functions.len(), module.globals.len());
    let moved = |symbol| match symbol {
        Symbol::Function(id) => Symbol::Function(FuncId::new(functions + id.index())),
        Symbol::Global(id) => Symbol::Global(GlobalId::new(globals + id.index())),
    };
    let offered: FxHashMap<_, _> = symbols(&library, Linkage::Exported).collect();
    let resolved =
        symbols(module, Linkage::Imported).filter_map(|(name, import)| Some((import, moved(*offered.get(name)?))));
    let resolved: FxHashMap<_, _> = resolved.collect();
    redirect(module, |symbol| resolved.get(&symbol).copied().unwrap_or(symbol));
    redirect(&mut library, moved);

    let hidden = |linkage| if linkage == Linkage::Exported { Linkage::Internal } else { linkage };
    for (_, mut func) in library.functions {
        func.linkage = hidden(func.linkage);
        // The library's own source is not the main file of this compilation.
        func.values.values_mut().for_each(|inst| inst.span = Span::NONE);
        func.blocks.values_mut().for_each(|block| block.span = Span::NONE);
        module.functions.push(func);
    }
    for (_, mut global) in library.globals {
        global.linkage = hidden(global.linkage);
        module.globals.push(global);
    }
    Ok(())
}

pub fn symbols(module: &Module, linkage: Linkage) -> impl Iterator<Item = (&str, Symbol)> {
    let functions = module.functions.iter().map(|(id, func)| (func.linkage, func.name.as_str(), Symbol::Function(id)));
    let globals = module.globals.iter().map(|(id, global)| (global.linkage, global.name.as_str(), Symbol::Global(id)));
    functions.chain(globals).filter(move |entry| entry.0 == linkage).map(|(_, name, symbol)| (name, symbol))
}

fn redirect(module: &mut Module, new: impl Fn(Symbol) -> Symbol) {
    for func in module.functions.values_mut() {
        let mut leaves = FxHashMap::default();
        for value in func.values.keys() {
            let Some(symbol) = symbol_of(&func[value].op) else { continue };
            let op = match new(symbol) {
                Symbol::Function(id) => Op::Function(id),
                Symbol::Global(id) => Op::Global(id),
            };
            leaves.insert(value, func.leaf(op, func.ty(value)));
        }
        for block in func.layout.clone() {
            func.map_operands_in(block, |value| leaves.get(&value).copied().unwrap_or(value));
        }
    }
    let relocations = module.globals.values_mut().flat_map(|global| &mut global.relocations);
    relocations.for_each(|relocation| relocation.symbol = new(relocation.symbol));
}

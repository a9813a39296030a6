//! Chooses which of a unit's definitions to lower: those that are exported or kept, and whatever they name.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::function::lower_body;
use super::linker::{Linker, UnitLinker};
use crate::frontend::c::reporter::Reporter;
use crate::frontend::c::tree::{Content, Data, Symbol, Unit};
use crate::ir::{self, FuncId, GlobalId, Inlining, Relocation};
use crate::source::Sources;

impl Linker {
    pub fn add_program(&mut self, unit: &Unit, sources: &Sources, reporter: &mut Reporter) {
        self.add(unit, sources, reporter, false);
    }

    pub fn add_library(&mut self, unit: &Unit, sources: &Sources, reporter: &mut Reporter) {
        self.add(unit, sources, reporter, true);
    }

    fn add(&mut self, unit: &Unit, sources: &Sources, reporter: &mut Reporter, is_library: bool) {
        let (symbols, queue) = (FxHashMap::default(), VecDeque::new());
        let mut linker =
            UnitLinker { unit, sources, reporter, is_library, linker: self, symbols, queue, is_past_exports: false };
        for (id, _) in unit.symbols.iter().filter(|(_, symbol)| symbol.is_exported()) {
            linker.symbol(id);
        }
        linker.define_queued();
        linker.add_uncalled();
    }
}

impl<'a, 'u> UnitLinker<'a, 'u> {
    fn define_queued(&mut self) {
        while let Some(id) = self.queue.pop_front() {
            match (self.symbols[&id], &self.unit.symbols[id].content) {
                (ir::Symbol::Function(func), _) => self.define_function(func, &self.unit.symbols[id]),
                (ir::Symbol::Global(global), Content::Data(data)) => self.define_data(global, data),
                (ir::Symbol::Global(_), _) => {}
            }
        }
    }

    /// Adds the kept functions that nothing exported reaches. One counts as uncalled until another of them names it.
    fn add_uncalled(&mut self) {
        self.is_past_exports = true;
        let mut kept: Vec<_> =
            self.unit.symbols.iter().filter(|(_, it)| it.keep && matches!(it.content, Content::Body(_))).collect();
        // Callers tend to stand after their callees.
        kept.sort_by_key(|(_, symbol)| Reverse(symbol.span.start));
        for (id, _) in kept {
            if !self.symbols.contains_key(&id)
                && let ir::Symbol::Function(func) = self.symbol(id)
            {
                self.define_queued();
                self.module().functions[func].is_uncalled = true;
            }
        }
    }

    fn define_function(&mut self, id: FuncId, symbol: &'u Symbol<'a>) {
        let (Content::Body(body), Some(ty)) = (&symbol.content, symbol.ty.function()) else { return };
        let mut function = self.module().functions[id].clone();
        if self.is_library {
            (function.inlining, function.span) = (Inlining::Library, symbol.span);
        }
        let contexts = lower_body(id, &mut function, self, symbol.name, ty, body);
        self.linker.contexts.extend(contexts.map(|contexts| (id, contexts)));
        self.module().functions[id] = function;
    }

    fn define_data(&mut self, id: GlobalId, data: &Data) {
        let relocations = data.addresses.iter().map(|(&offset, &(symbol, addend))| Relocation {
            offset,
            symbol: self.symbol(symbol),
            addend,
        });
        let relocations: Vec<_> = relocations.collect();
        let global = &mut self.module().globals[id];
        // An initialized flexible array member reaches past the type's size.
        global.size = global.size.max(data.bytes.len() as u64);
        let is_zero = relocations.is_empty() && ir::are_zeros(&data.bytes);
        (global.bytes, global.relocations) =
            (if is_zero { Vec::new() } else { data.bytes.clone() }.into(), relocations);
    }
}

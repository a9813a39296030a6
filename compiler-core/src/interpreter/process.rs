//! What outlasts a call from outside: memory, the addresses of symbols, and the output.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;

use super::InactiveLanes;
use super::frame::Layout;
use super::memory::{Memory, Owner};
use crate::ir::{FuncId, Global, GlobalId, Linkage, Module, Symbol, truncate};

/// The values of the standard `FILE` pointers.
const STREAMS: [(&str, u64); 3] = [("stdin", 1), ("stdout", 2), ("stderr", 3)];

pub struct Process<'m> {
    pub module: &'m Module,
    pub memory: Memory<'m>,
    pub global_addresses: SecondaryMap<GlobalId, u64>,
    pub function_addresses: SecondaryMap<FuncId, u64>,
    pub output: Vec<u8>,
    pub errno_address: u64,
    pub random_state: u64,
    pub inactive_lanes: InactiveLanes,
    /// Whether an `nsw` instruction that overflows is a fault.
    pub checks_overflow: bool,
    layouts: SecondaryMap<FuncId, Option<Arc<Layout>>>,
}

impl<'m> Process<'m> {
    pub fn new(module: &'m Module) -> Result<Self, String> {
        let mut memory = Memory::new(module.target);
        let mut process = Self {
            module,
            errno_address: memory.allocate(Owner::Global("errno"), 4, 4, 0)?,
            memory,
            global_addresses: SecondaryMap::new(),
            function_addresses: SecondaryMap::new(),
            output: Vec::new(),
            random_state: 1,
            inactive_lanes: InactiveLanes::default(),
            checks_overflow: true,
            layouts: SecondaryMap::new(),
        };
        for id in module.functions.keys() {
            process.function_addresses[id] = process.memory.allocate(Owner::Function(id), 0, 1, 0)?;
        }
        for (id, global) in &module.globals {
            process.global_addresses[id] = process.allocate(global)?;
        }
        for (id, global) in module.globals.iter().filter(|(_, global)| global.linkage != Linkage::Imported) {
            process.initialize(process.global_addresses[id], global)?;
        }
        Ok(process)
    }

    fn allocate(&mut self, global: &'m Global) -> Result<u64, String> {
        if global.linkage != Linkage::Imported {
            return self.memory.allocate(Owner::Global(&global.name), global.size, global.align.into(), 0);
        }
        let Some(&(_, handle)) = STREAMS.iter().find(|(name, _)| *name == global.name) else {
            return self.memory.allocate(Owner::Import(&global.name), 0, 1, 0);
        };
        let address = self.memory.allocate(Owner::Global(&global.name), 8, 8, 0)?;
        self.memory.store(address, 8, handle).map(|()| address)
    }

    fn initialize(&mut self, address: u64, global: &Global) -> Result<(), String> {
        self.memory.store_bytes(address, &global.bytes)?;
        for relocation in &global.relocations {
            let pointer = self.address_of(relocation.symbol).wrapping_add_signed(relocation.addend);
            self.memory.store(address + relocation.offset, self.pointer_bytes(), pointer)?;
        }
        if global.constant {
            self.memory.make_constant(address);
        }
        Ok(())
    }

    pub fn address_of(&self, symbol: Symbol) -> u64 {
        match symbol {
            Symbol::Function(id) => self.function_addresses[id],
            Symbol::Global(id) => self.global_addresses[id],
        }
    }

    pub fn pointer_bytes(&self) -> u32 {
        self.module.target.pointer_bytes()
    }

    /// Wraps an address to the target's pointer size.
    pub fn pointer(&self, address: u64) -> u64 {
        truncate(address, 8 * self.pointer_bytes())
    }

    pub fn layout(&mut self, id: FuncId) -> Arc<Layout> {
        self.layouts[id].get_or_insert_with(|| Arc::new(Layout::new(self.module, id))).clone()
    }
}

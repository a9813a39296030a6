//! Gives functions their indices and data its addresses.
//!
//! The stack is at the bottom of memory and grows down. The globals come next, and the heap is in pages that are added later.

use cranelift_entity::SecondaryMap;
use indexmap::{IndexMap, IndexSet};
use wasm_encoder::{FuncType, ValType};

use crate::backend::EmitError;
use crate::backend::layout::data_alignment;
use crate::ir::{FuncId, Global, GlobalId, Module, Op, Scalar, Signature, Symbol, Type};

pub const STACK_BYTES: u32 = 8 << 20;

/// Addresses stay positive as `i32`, which is how JavaScript sees them.
const MAX_MEMORY_BYTES: u64 = 1 << 31;

pub struct Linker {
    pub types: IndexSet<FuncType>,
    /// The index and the type of each function that the module has.
    pub functions: SecondaryMap<FuncId, Option<(u32, u32)>>,
    /// The functions whose address is taken. An address is the place here plus one, so that null is no function.
    pub table: IndexSet<FuncId>,
    /// The import whose calls are `memory.grow`.
    pub grow: Option<FuncId>,
    /// The address of each global that the module has.
    pub globals: IndexMap<GlobalId, u32>,
    pub data_end: u32,
}

pub fn value_type(ty: Type) -> ValType {
    match ty.scalar {
        _ if ty.is_vector() => ValType::V128,
        Scalar::I64 => ValType::I64,
        Scalar::F32 => ValType::F32,
        Scalar::F64 => ValType::F64,
        _ => ValType::I32,
    }
}

impl Linker {
    pub fn new(module: &Module, used: Vec<GlobalId>) -> Result<Self, EmitError> {
        let mut globals = IndexMap::new();
        let mut end = u64::from(STACK_BYTES);
        for id in used {
            let global = &module.globals[id];
            let address = end.next_multiple_of(data_alignment(global).into());
            globals.insert(id, address as u32);
            end = address.saturating_add(global.size.max(1));
            if end > MAX_MEMORY_BYTES {
                return Err(EmitError::Unsupported(format!(
                    "`{}` passes WebAssembly's limit of 2 GiB of data",
                    global.name
                )));
            }
        }
        let data_end = end as u32;
        Ok(Self {
            types: IndexSet::new(),
            functions: SecondaryMap::new(),
            table: IndexSet::new(),
            grow: None,
            globals,
            data_end,
        })
    }

    /// `signature` is legal.
    pub fn type_index(&mut self, signature: &Signature) -> u32 {
        let [params, results] = [&signature.params, &signature.returns].map(|params| params.iter());
        let ty = FuncType::new(params.map(|param| value_type(param.ty)), results.map(|result| value_type(result.ty)));
        self.types.insert_full(ty).0 as u32
    }

    pub fn function_address(&mut self, id: FuncId) -> u32 {
        self.table.insert_full(id).0 as u32 + 1
    }

    pub fn address(&mut self, symbol: Symbol) -> u32 {
        match symbol {
            Symbol::Function(id) => self.function_address(id),
            Symbol::Global(id) => self.globals[&id],
        }
    }

    /// A global's first bytes, with its pointers filled in. The rest are zero.
    pub fn initial_bytes(&mut self, global: &Global) -> Vec<u8> {
        let mut bytes = global.bytes.to_vec();
        for relocation in &global.relocations {
            let at = relocation.offset as usize;
            let address = self.address(relocation.symbol).wrapping_add(relocation.addend as u32);
            bytes.resize(bytes.len().max(at + 4), 0);
            bytes[at..at + 4].copy_from_slice(&address.to_le_bytes());
        }
        bytes
    }
}

/// The index of the global that holds it.
pub const STACK_POINTER: u32 = 0;

pub fn symbol_of(op: &Op) -> Option<Symbol> {
    match *op {
        Op::Function(id) => Some(Symbol::Function(id)),
        Op::Global(id) => Some(Symbol::Global(id)),
        _ => None,
    }
}

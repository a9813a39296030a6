//! Puts a module's sections together.

use wasm_encoder::{
    CodeSection, ConstExpr, DataSection, ElementSection, Elements, Encode, EntityType, ExportKind, ExportSection,
    FunctionSection, GlobalSection, GlobalType, ImportSection, MemorySection, MemoryType, NameMap, NameSection,
    RefType, TableSection, TableType, TypeSection, ValType,
};

use super::function::Body;
use super::linker::{Linker, STACK_BYTES, STACK_POINTER};
use crate::backend::EmitError;
use crate::ir::{FuncId, Linkage, Module, are_zeros, filled_runs};
use crate::source::Span;

const PAGE_BYTES: u32 = 1 << 16;
const MEMORY: &str = "memory";

/// `functions` are in the order of their indices, and `bodies` belong to those that are defined.
pub fn assemble(
    module: &Module,
    mut linker: Linker,
    functions: &[FuncId],
    bodies: &[Body],
) -> Result<Binary, EmitError> {
    let mut imports = ImportSection::new();
    let mut declarations = FunctionSection::new();
    let mut exports = ExportSection::new();
    let mut function_names = NameMap::new();
    exports.export(MEMORY, ExportKind::Memory, 0);
    for (func, (index, ty)) in functions.iter().filter_map(|&id| Some((&module.functions[id], linker.functions[id]?))) {
        function_names.append(index, &func.name);
        if !func.is_defined() {
            imports.import("env", &func.name, EntityType::Function(ty));
            continue;
        }
        declarations.function(ty);
        if func.linkage == Linkage::Exported {
            exports.export(export_name(&func.name)?, ExportKind::Func, index);
        }
    }
    let Data { globals, segments, names: global_names } = data(module, &mut linker, &mut exports)?;

    let mut types = TypeSection::new();
    linker.types.iter().for_each(|ty| types.ty().func_type(ty));
    let mut memories = MemorySection::new();
    let minimum = linker.data_end.div_ceil(PAGE_BYTES).into();
    memories.memory(MemoryType { minimum, maximum: None, memory64: false, shared: false, page_size_log2: None });
    let (tables, elements) = table(&linker);
    let mut code = CodeSection::new();
    bodies.iter().for_each(|body| _ = code.function(&body.function));
    let mut names = NameSection::new();
    names.functions(&function_names);
    names.globals(&global_names);

    let mut binary = wasm_encoder::Module::new();
    binary.section(&types).section(&imports).section(&declarations).section(&tables).section(&memories);
    binary.section(&globals).section(&exports).section(&elements).section(&code);
    let spans = locate(bodies, binary.len());
    binary.section(&segments).section(&names);
    Ok(Binary { bytes: binary.finish(), spans })
}

fn export_name(name: &str) -> Result<&str, EmitError> {
    if name == MEMORY {
        let message = format!("a WebAssembly module exports its own `{MEMORY}`: rename this one, or make it `static`");
        return Err(EmitError::Unsupported(message));
    }
    Ok(name)
}

struct Data {
    globals: GlobalSection,
    segments: DataSection,
    names: NameMap,
}

fn data(module: &Module, linker: &mut Linker, exports: &mut ExportSection) -> Result<Data, EmitError> {
    let mut data = Data { globals: GlobalSection::new(), segments: DataSection::new(), names: NameMap::new() };
    let address_type = |mutable| GlobalType { val_type: ValType::I32, mutable, shared: false };
    data.globals.global(address_type(true), &ConstExpr::i32_const(STACK_BYTES as i32));
    data.names.append(STACK_POINTER, "stack_pointer");
    for (id, address) in linker.globals.clone() {
        let global = &module.globals[id];
        let bytes = linker.initial_bytes(global);
        for run in filled_runs(&bytes).into_iter().filter(|run| !are_zeros(&bytes[run.clone()])) {
            let start = ConstExpr::i32_const((address + run.start as u32) as i32);
            data.segments.active(0, &start, bytes[run].iter().copied());
        }
        if global.linkage == Linkage::Exported {
            exports.export(export_name(&global.name)?, ExportKind::Global, data.globals.len());
            data.names.append(data.globals.len(), &global.name);
            data.globals.global(address_type(false), &ConstExpr::i32_const(address as i32));
        }
    }
    Ok(data)
}

fn table(linker: &Linker) -> (TableSection, ElementSection) {
    let indices: Vec<_> = linker.table.iter().filter_map(|&id| Some(linker.functions[id]?.0)).collect();
    let size = indices.len() as u64 + 1;
    let (mut tables, mut elements) = (TableSection::new(), ElementSection::new());
    tables.table(TableType {
        element_type: RefType::FUNCREF,
        table64: false,
        minimum: size,
        maximum: Some(size),
        shared: false,
    });
    if !indices.is_empty() {
        elements.active(None, &ConstExpr::i32_const(1), Elements::Functions(indices.into()));
    }
    (tables, elements)
}

/// Works back from `end`, where the last body ends.
fn locate(bodies: &[Body], mut end: usize) -> Vec<(usize, Span)> {
    let mut spans = Vec::new();
    for body in bodies.iter().rev() {
        spans.push((end - 1, Span::NONE));
        spans.extend(body.spans.iter().rev().map(|&(before_end, span)| (end - before_end, span)));
        let mut encoded = Vec::new();
        body.function.encode(&mut encoded);
        end -= encoded.len();
    }
    spans.reverse();
    spans
}

pub struct Binary {
    pub bytes: Vec<u8>,
    /// The offsets at which the source changes, rising.
    pub spans: Vec<(usize, Span)>,
}

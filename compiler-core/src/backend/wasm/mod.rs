//! The WebAssembly back end, with SIMD128.
//!
//! A module exports `memory`, each exported function, and each exported global as a constant that holds its address.
//! It imports from `env` the functions that neither the program nor the built-in [`libc`] defines.

mod function;
mod libc;
mod linker;
mod locals;
mod scalars;
mod sections;
mod structure;
mod vectors;

use indexmap::IndexSet;

pub use libc::LIBRARY_SOURCE;

use self::function::Body;
use self::libc::Library;
use self::linker::{Linker, symbol_of, value_type};
use self::sections::Binary;
use super::layout::check_frame;
use super::legalize::{legal_signature, legalize};
use super::listing::Line;
use super::{EmitError, abi};
use crate::ir::{FuncId, Function, GlobalId, Linkage, Module, Symbol};
use crate::source::Span;

/// What the JavaScript API lets one function have.
const MAX_LOCALS: usize = 50_000;
const MAX_PARAMS: usize = 1_000;

pub fn binary(module: &Module, library: Library) -> Result<Binary, EmitError> {
    let mut module = module.clone();
    libc::link(&mut module, library)?;
    let (mut functions, globals) = symbols_in_use(&module)?;
    for &id in &functions {
        abi::lower_structs(&mut module.functions[id], module.target);
        abi::variadic::pass_in_memory(&mut module.functions[id]);
    }
    let mut linker = Linker::new(&module, globals)?;
    linker.grow = functions.extract_if(.., |id| module.functions[*id].name == libc::GROW).last();
    for (index, &id) in (0..).zip(&functions) {
        let ty = linker.type_index(&legal_signature(&module.functions[id].signature, module.target));
        linker.functions[id] = Some((index, ty));
    }
    let defined = functions.iter().map(|&id| &module.functions[id]).filter(|func| func.is_defined());
    let bodies = defined.map(|func| body(&mut linker, &module, func)).collect::<Result<Vec<_>, _>>()?;
    sections::assemble(&module, linker, &functions, &bodies)
}

fn body(linker: &mut Linker, module: &Module, func: &Function) -> Result<Body, EmitError> {
    let code = legalize(module, func);
    check_frame(&func.name, &code)?;
    let body = function::write(linker, &code);
    let params = code.signature.params.len();
    if params.max(code.signature.returns.len()) > MAX_PARAMS || params + body.locals > MAX_LOCALS {
        let limits = format!("{MAX_PARAMS} parameters and {MAX_LOCALS} locals");
        return Err(EmitError::Unsupported(format!("`{}` passes WebAssembly's limits of {limits}", func.name)));
    }
    Ok(body)
}

/// What the exports can reach: the functions, imports first, and the globals.
fn symbols_in_use(module: &Module) -> Result<(Vec<FuncId>, Vec<GlobalId>), EmitError> {
    let mut reached: IndexSet<_> = libc::symbols(module, Linkage::Exported).map(|(_, symbol)| symbol).collect();
    let (mut functions, mut globals) = (Vec::new(), Vec::new());
    while let Some(&symbol) = reached.get_index(functions.len() + globals.len()) {
        match symbol {
            Symbol::Global(id) if module.globals[id].linkage == Linkage::Imported => {
                let name = &module.globals[id].name;
                return Err(EmitError::Unsupported(format!(
                    "`{name}` is not defined, and WebAssembly imports no data"
                )));
            }
            Symbol::Global(id) => {
                globals.push(id);
                reached.extend(module.globals[id].relocations.iter().map(|pointer| pointer.symbol));
            }
            Symbol::Function(id) => {
                let func = &module.functions[id];
                functions.push(id);
                reached.extend(func.operands().filter_map(|operand| symbol_of(&func[operand].op)));
            }
        }
    }
    functions.sort_by_key(|&id| (module.functions[id].is_defined(), id));
    globals.sort();
    Ok((functions, globals))
}

pub fn text(module: &Module, library: Library) -> Result<Vec<Line>, EmitError> {
    let Binary { bytes, spans } = binary(module, library)?;
    let mut storage = String::new();
    let lines = wasmprinter::Config::new().offsets_and_lines(&bytes, &mut storage);
    let lines = lines.map_err(|error| EmitError::Internal(format!("the module cannot be printed: {error}")))?;
    let span_at = |offset: usize| Some(spans[spans.partition_point(|&(start, _)| start <= offset).checked_sub(1)?].1);
    let line = |(offset, text): (Option<_>, &str)| Line {
        text: text.trim_end().to_owned(),
        span: offset.and_then(|offset| span_at(offset as usize)).unwrap_or(Span::NONE),
    };
    Ok(lines.map(line).collect())
}

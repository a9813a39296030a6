//! The WebAssembly back end, with SIMD128.
//!
//! A module exports `memory`, each exported function, and each exported global as a constant that holds its address.
//! It imports from `env` the functions that the program uses and does not define.

mod function;
mod linker;
mod locals;
mod scalars;
mod sections;
mod structure;
mod vectors;

use indexmap::IndexSet;

use self::function::Body;
use self::linker::{Linker, value_type};
use super::legalize::{legal_signature, legalize};
use super::listing::Line;
use super::{EmitError, abi};
use crate::ir::{FuncId, Function, Linkage, Module, Op, Symbol};
use crate::source::Span;

/// The index of the global that holds it.
const STACK_POINTER: u32 = 0;

/// What the JavaScript API lets one function have.
const MAX_LOCALS: usize = 50_000;
const MAX_PARAMS: usize = 1_000;

pub struct Binary {
    pub bytes: Vec<u8>,
    /// The offsets at which the source changes, rising.
    spans: Vec<(usize, Span)>,
}

pub fn binary(module: &Module) -> Result<Binary, EmitError> {
    let mut module = module.clone();
    for func in module.functions.values_mut() {
        abi::lower_structs(func, module.target);
        abi::variadic::pass_in_memory(func);
    }
    let mut linker = Linker::new(&module)?;
    let functions = functions_in_use(&module)?;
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
    super::check_frame(&func.name, &code)?;
    let body = function::write(linker, &code);
    let params = code.signature.params.len();
    if params.max(code.signature.returns.len()) > MAX_PARAMS || params + body.locals > MAX_LOCALS {
        let limits = format!("{MAX_PARAMS} parameters and {MAX_LOCALS} locals");
        return Err(EmitError::Unsupported(format!("`{}` passes WebAssembly's limits of {limits}", func.name)));
    }
    Ok(body)
}

/// The functions that the exports can reach, imports first.
fn functions_in_use(module: &Module) -> Result<Vec<FuncId>, EmitError> {
    let functions = module.functions.iter().filter(|(_, func)| func.linkage == Linkage::Exported);
    let globals = module.globals.iter().filter(|(_, global)| global.linkage != Linkage::Imported);
    let roots = functions.map(|(id, _)| Symbol::Function(id)).chain(globals.map(|(id, _)| Symbol::Global(id)));
    let mut reached: IndexSet<_> = roots.collect();
    let mut used = Vec::new();
    let mut next = 0;
    while let Some(&symbol) = reached.get_index(next) {
        next += 1;
        match symbol {
            Symbol::Global(id) if module.globals[id].linkage == Linkage::Imported => {
                let name = &module.globals[id].name;
                return Err(EmitError::Unsupported(format!(
                    "`{name}` is not defined, and WebAssembly imports no data"
                )));
            }
            Symbol::Global(id) => reached.extend(module.globals[id].relocations.iter().map(|pointer| pointer.symbol)),
            Symbol::Function(id) => {
                let func = &module.functions[id];
                used.push(id);
                reached.extend(func.operands().filter_map(|operand| match func[operand].op {
                    Op::Function(id) => Some(Symbol::Function(id)),
                    Op::Global(id) => Some(Symbol::Global(id)),
                    _ => None,
                }));
            }
        }
    }
    used.sort_by_key(|&id| (module.functions[id].is_defined(), id));
    Ok(used)
}

pub fn text(module: &Module) -> Result<Vec<Line>, EmitError> {
    let Binary { bytes, spans } = binary(module)?;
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

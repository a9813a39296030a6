//! The built-in back end for x86-64 and AArch64: ELF objects, assembly and CLIF, through Cranelift.

mod assembly;
mod calls;
mod clif_types;
mod faults;
mod function;
mod isa;
mod notation;
mod operations;
mod symbols;
mod thunks;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_module::{Module as _, ModuleReloc};

use self::faults::internal;
use self::function::Translated;
use self::symbols::Symbols;
use super::layout::check_frame;
use super::legalize::legalize;
use super::listing::Line;
use super::{EmitError, abi, glibc};
use crate::ir::{FuncId, Module};

pub fn object(module: &Module) -> Result<Vec<u8>, EmitError> {
    let module = prepare(module);
    let mut symbols = translate(&module, |symbols, id, translated| {
        let declared = symbols.function(id)?;
        let isa = isa::for_function(module.target, &translated.clif)?;
        let mut context = Context::for_function(translated.clif);
        context.compile(&*isa, &mut ControlPlane::default()).map_err(|error| internal(error.inner))?;
        let code = &context.compiled_code().expect("it has just been compiled").buffer;
        let relocations: Vec<_> =
            code.relocs().iter().map(|it| ModuleReloc::from_mach_reloc(it, &context.func, declared)).collect();
        symbols
            .object
            .define_function_bytes(declared, code.alignment.into(), code.data(), &relocations)
            .map_err(internal)
    })?;
    symbols.define_globals()?;
    symbols.object.finish().emit().map_err(internal)
}

pub fn clif(module: &Module) -> Result<String, EmitError> {
    let module = prepare(module);
    let mut functions = Vec::new();
    translate(&module, |symbols, id, mut translated| {
        translated.clif.name = cranelift_codegen::ir::UserFuncName::testcase(&module.functions[id].name);
        translated.clif.srclocs.clear();
        let names = translated
            .clif
            .params
            .user_named_funcs()
            .iter()
            .map(|(reference, name)| format!("; {reference} = {name} = {:?}\n", symbols.describe_name(name).0));
        functions.push(names.chain([translated.clif.to_string()]).collect::<String>());
        Ok(())
    })?;
    Ok(functions.join("\n"))
}

/// Finding each line's source takes a second compilation, so it is done only if `locate` asks for it.
pub fn assembly(module: &Module, locate: bool) -> Result<Vec<Line>, EmitError> {
    let module = prepare(module);
    let mut lines = Vec::new();
    translate(&module, |symbols, id, translated| {
        if !lines.is_empty() {
            lines.push(Line::plain(""));
        }
        lines.extend(assembly::function(symbols, &module.functions[id], translated, locate)?);
        Ok(())
    })?;
    Ok(lines)
}

fn prepare(module: &Module) -> Module {
    let mut module = module.clone();
    glibc::bind_imports(&mut module);
    for func in module.functions.values_mut() {
        abi::lower_structs(func, module.target);
    }
    abi::variadic::save_registers(&mut module);
    module
}

fn translate<'m>(
    module: &'m Module,
    mut each: impl FnMut(&mut Symbols, FuncId, Translated) -> Result<(), EmitError>,
) -> Result<Symbols<'m>, EmitError> {
    let mut symbols = Symbols::new(module)?;
    for (id, func) in module.functions.iter().filter(|(_, func)| func.is_defined()) {
        let code = legalize(module, func);
        check_frame(&func.name, &code)?;
        let translated = function::translate(&mut symbols, &code)?;
        each(&mut symbols, id, translated)?;
    }
    Ok(symbols)
}

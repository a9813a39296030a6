//! What a program needs at run time: memory, printing and math. It is C, which the C front end compiles.

use std::fmt::Write;

use cranelift_entity::SecondaryMap;

use super::errors::Result;
use crate::diagnostic::Diagnostic;
use crate::frontend::c;
use crate::ir::{FuncId, Function, GlobalId, Inlining, Linkage, Module, Scalar, Symbol, Type};
use crate::options::Options;
use crate::source::{Sources, Span};

#[derive(Clone, Copy)]
pub enum Routine {
    Allocate,
    Keep,
    Sweep,
    Leave,
    Copy,
    PutChar,
    PutText,
    ShowWhole,
    ShowReal,
    ShowField,
    Fail,
}

impl Routine {
    /// How many pointers `struct arena` has.
    pub const ARENA_FIELDS: usize = 3;

    pub fn name(self) -> &'static str {
        match self {
            Self::Allocate => "lanewise_allocate",
            Self::Keep => "lanewise_keep",
            Self::Sweep => "lanewise_sweep",
            Self::Leave => "lanewise_leave",
            Self::Copy => "lanewise_copy",
            Self::PutChar => "lanewise_put_char",
            Self::PutText => "lanewise_put_text",
            Self::ShowWhole => "lanewise_show_whole",
            Self::ShowReal => "lanewise_show_real",
            Self::ShowField => "lanewise_show_field",
            Self::Fail => "lanewise_fail",
        }
    }

    pub fn result(self) -> Option<Type> {
        match self {
            Self::Allocate | Self::Copy => Some(Type::PTR),
            Self::ShowWhole | Self::ShowReal | Self::ShowField => Some(Type::I32),
            _ => None,
        }
    }
}

pub fn math_function(name: &str, scalar: Scalar) -> String {
    format!("{name}{}", if scalar == Scalar::F32 { "f" } else { "" })
}

/// Defines the functions that `module` imports, as far as there is source for them.
pub fn link(module: &mut Module, sources: &mut Sources, options: &Options) -> Result<()> {
    let imports: Vec<_> =
        module.functions.iter().filter(|(_, func)| func.linkage == Linkage::Imported).map(|(id, _)| id).collect();
    if imports.is_empty() {
        return Ok(());
    }
    let names: Vec<_> = imports.iter().map(|&id| &*module.functions[id].name).collect();
    let mut library = compile(&source(&names), options)?;
    let table =
        library.globals.values_mut().find(|global| global.name == "lanewise_uses").expect("the source defines it");
    table.linkage = Linkage::Internal;
    let mut relocations = std::mem::take(&mut table.relocations);
    relocations.sort_by_key(|relocation| relocation.offset);
    let mut places = SecondaryMap::<FuncId, Option<FuncId>>::new();
    for (relocation, import) in relocations.into_iter().zip(imports) {
        let Symbol::Function(id) = relocation.symbol else { unreachable!("the table lists functions") };
        places[id] = Some(import);
    }
    merge(module, library, places, Span { file: sources.add("<runtime>", ""), ..Span::NONE });
    Ok(())
}

/// Ends in a table of the functions, which makes the C front end bring in those of its math library.
fn source(functions: &[&str]) -> String {
    let uses = |routines: &[Routine]| routines.iter().any(|routine| functions.contains(&routine.name()));
    let parts = [
        ("#include <math.h>\n", functions.iter().any(|name| !name.starts_with("lanewise_"))),
        (include_str!("output.c"), true),
        (
            include_str!("arena.c"),
            uses(&[Routine::Allocate, Routine::Keep, Routine::Sweep, Routine::Leave, Routine::Copy]),
        ),
        (include_str!("real.c"), uses(&[Routine::ShowReal, Routine::ShowField])),
        (include_str!("field.c"), uses(&[Routine::ShowField])),
    ];
    let mut text: String = parts.into_iter().filter_map(|(part, is_needed)| is_needed.then_some(part)).collect();
    _ = writeln!(text, "void *lanewise_uses[] = {{ (void *){} }};", functions.join(", (void *)"));
    text
}

fn compile(text: &str, options: &Options) -> Result<Module> {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    sources.add("<runtime>", text);
    c::lower(&mut sources, &Options::new(options.target, options.backend), &mut diagnostics)
        .map(|(module, _)| module)
        .ok_or_else(|| {
            let causes: Vec<_> = diagnostics.into_iter().map(|diagnostic| diagnostic.message).collect();
            Diagnostic::error(
                Span::NONE,
                format!("internal error: the runtime does not compile: {}", causes.join("; ")),
            )
        })
}

/// Moves the library into the module. `places` says which import each function replaces.
fn merge(module: &mut Module, library: Module, mut places: SecondaryMap<FuncId, Option<FuncId>>, span: Span) {
    for (id, func) in &library.functions {
        places[id]
            .get_or_insert_with(|| module.functions.push(Function::new("", func.signature.clone(), func.linkage)));
    }
    let first_global = module.globals.len() as u32;
    let renumber = |symbol| match symbol {
        Symbol::Function(id) => places[id].map(Symbol::Function),
        Symbol::Global(id) => Some(Symbol::Global(GlobalId::from_u32(id.as_u32() + first_global))),
    };
    let rename = |name: &mut String, linkage| name.extend((linkage != Linkage::Imported).then_some(".rt"));
    for (_, mut global) in library.globals {
        global
            .relocations
            .iter_mut()
            .for_each(|relocation| relocation.symbol = renumber(relocation.symbol).expect("it has a place"));
        rename(&mut global.name, global.linkage);
        global.span = span;
        module.globals.push(global);
    }
    for (id, mut func) in library.functions {
        func.retain_insts(|_, inst| !inst.op.is_marker());
        func.is_uncalled = false;
        func.renumber_symbols(renumber);
        rename(&mut func.name, func.linkage);
        if func.name.starts_with("lanewise_") {
            func.inlining = Inlining::Opaque;
        }
        func.span = span;
        func.values.values_mut().for_each(|inst| inst.span = span);
        func.blocks.values_mut().for_each(|block| block.span = span);
        func.slots.values_mut().for_each(|slot| slot.span = span);
        module.functions[places[id].expect("it has a place")] = func;
    }
}

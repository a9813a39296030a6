//! Puts the program and the library files that it needs into one module, and finds what each name stands for there.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::signatures::signature;
use super::turns::Turns;
use crate::frontend::c::constant::STRING_NAME;
use crate::frontend::c::library;
use crate::frontend::c::reporter::Reporter;
use crate::frontend::c::tree::{Symbol, SymbolId, Unit};
use crate::ir::{self, Contexts, FuncId, Function, Global, Linkage, Module, Signature, SimdParam};
use crate::source::Sources;
use crate::target::Target;

/// The back ends call these of their own accord.
const RUNTIME_NAMES: [&str; 3] = ["memcpy", "memmove", "memset"];

pub struct Linker {
    module: Module,
    /// What is exported or imported, by name.
    external: FxHashMap<String, ir::Symbol>,
    library: FxHashMap<String, FuncId>,
    /// The library functions that have no body yet, with their source.
    missing: Vec<(String, &'static str)>,
    pub(super) contexts: Vec<(FuncId, Contexts)>,
    turns: Turns,
}

/// The linker, while one unit is added.
pub struct UnitLinker<'a, 'u> {
    pub unit: &'u Unit<'a>,
    pub sources: &'u Sources,
    pub reporter: &'u mut Reporter,
    pub is_library: bool,
    pub(super) linker: &'u mut Linker,
    pub(super) symbols: FxHashMap<SymbolId, ir::Symbol>,
    pub(super) queue: VecDeque<SymbolId>,
    /// Whether all that is exported has been lowered. What follows is never emitted.
    pub(super) is_past_exports: bool,
}

impl Linker {
    pub fn new(target: Target) -> Self {
        Self {
            module: Module::new(target),
            external: FxHashMap::default(),
            library: FxHashMap::default(),
            missing: Vec::new(),
            contexts: Vec::new(),
            turns: Turns::default(),
        }
    }

    /// The name and source of a library function that is still to be added.
    pub fn next_library_file(&mut self) -> Option<(String, &'static str)> {
        self.missing.pop()
    }

    /// Makes the names of internal symbols unique. Gives the vector contexts too.
    pub fn finish(mut self, reporter: &mut Reporter) -> (Module, Vec<(FuncId, Contexts)>) {
        self.turns.withdraw_promises(&mut self.module, reporter);
        let mut taken: FxHashSet<String> = self.external.into_keys().chain(RUNTIME_NAMES.map(str::to_owned)).collect();
        let functions = self.module.functions.values_mut().map(|function| (&mut function.name, function.linkage));
        let globals = self.module.globals.values_mut().map(|global| (&mut global.name, global.linkage));
        let internal = functions.chain(globals).filter(|(_, linkage)| *linkage == Linkage::Internal);
        for (number, (name, _)) in internal.enumerate() {
            if !taken.insert(name.clone()) {
                *name = format!("{name}.{number}");
            }
        }
        (self.module, self.contexts)
    }
}

impl<'a, 'u> UnitLinker<'a, 'u> {
    pub fn module(&mut self) -> &mut Module {
        &mut self.linker.module
    }

    pub fn turns(&mut self) -> &mut Turns {
        &mut self.linker.turns
    }

    pub fn symbol(&mut self, id: SymbolId) -> ir::Symbol {
        if let Some(&known) = self.symbols.get(&id) {
            if let ir::Symbol::Function(named) = known {
                self.module().functions[named].is_uncalled = false;
            }
            return known;
        }
        let symbol = &self.unit.symbols[id];
        let linked = if symbol.is_defined() { self.definition(symbol) } else { self.reference(symbol) };
        self.symbols.insert(id, linked);
        self.queue.extend(symbol.is_defined().then_some(id));
        linked
    }

    /// A function of the C library that the lowering itself calls.
    pub fn import(&mut self, name: &str, signature: &Signature) -> ir::Symbol {
        let Linker { module, external, .. } = &mut self.linker;
        let new =
            || ir::Symbol::Function(module.functions.push(Function::new(name, signature.clone(), Linkage::Imported)));
        *external.entry(name.to_owned()).or_insert_with(new)
    }

    fn definition(&mut self, symbol: &Symbol<'a>) -> ir::Symbol {
        match (self.is_library, symbol.is_exported()) {
            (false, true) => self.add(symbol, Linkage::Exported),
            (true, true) if self.linker.library.contains_key(symbol.name) => {
                ir::Symbol::Function(self.linker.library[symbol.name])
            }
            _ => self.add(symbol, Linkage::Internal),
        }
    }

    fn reference(&mut self, symbol: &Symbol<'a>) -> ir::Symbol {
        if !symbol.external && !self.is_past_exports {
            self.reporter
                .error(symbol.span, format!("the static function `{}` is used but never defined", symbol.name));
        }
        // The library calls its own functions even where the program has others of the same name.
        let known = self.linker.external.get(symbol.name).copied();
        let source = library::source(symbol, &self.unit.types).filter(|_| self.is_library || known.is_none());
        let Some(source) = source else { return known.unwrap_or_else(|| self.add(symbol, Linkage::Imported)) };
        let Linker { module, library, missing, .. } = &mut self.linker;
        ir::Symbol::Function(*library.entry(symbol.name.to_owned()).or_insert_with_key(|name| {
            missing.push((name.clone(), source));
            let signature =
                symbol.ty.function().map(|function| signature(&self.unit.types, function)).unwrap_or_default();
            // Under the standard name, a back end might take it for libm's and compute it by other means.
            module.functions.push(Function::new(format!("{name}.lib"), signature, Linkage::Internal))
        }))
    }

    fn add(&mut self, symbol: &Symbol<'a>, linkage: Linkage) -> ir::Symbol {
        let (types, module) = (&self.unit.types, &mut self.linker.module);
        let added = match symbol.ty.function() {
            Some(ty) => {
                let mut function = Function::new(symbol.name, signature(types, ty), linkage);
                (function.span, function.inlining, function.simd) = (symbol.span, symbol.inlining, symbol.simd.clone());
                if ty.result.is_aggregate() {
                    function.simd.iter_mut().for_each(make_room_for_result);
                }
                ir::Symbol::Function(module.functions.push(function))
            }
            None => {
                let qualifiers = symbol.ty.innermost().qualifiers;
                ir::Symbol::Global(
                    module.globals.push(Global {
                        name: symbol.name.to_owned(),
                        linkage,
                        size: types.size_of(symbol.ty).unwrap_or(0),
                        align: if symbol.is_defined() {
                            types.preferred_align(symbol.ty)
                        } else {
                            types.align_of(symbol.ty)
                        }
                        .max(symbol.align),
                        constant: (qualifiers.constant && !qualifiers.volatile) || symbol.name == STRING_NAME,
                        bytes: Default::default(),
                        relocations: Vec::new(),
                        element: types.element(symbol.ty),
                        span: symbol.span,
                    }),
                )
            }
        };
        if linkage != Linkage::Internal {
            self.linker.external.insert(symbol.name.to_owned(), added);
        }
        added
    }
}

/// A function that returns a struct has one more parameter, in front.
fn make_room_for_result(declaration: &mut ir::SimdDeclaration) {
    declaration.params.insert(0, SimdParam::Varying);
    declaration.details.insert(0, ir::SimdDetail::default());
    for param in &mut declaration.params {
        if let SimdParam::LinearBy { param, .. } = param {
            *param += 1;
        }
    }
}

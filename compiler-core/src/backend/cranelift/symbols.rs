//! The object file's symbols and data. A symbol is declared when it is first used, so unused imports leave no trace.

use cranelift_codegen::ir::{Signature, UserExternalName};
use cranelift_codegen::isa::CallConv;
use cranelift_module::{self as object, DataDescription, DataId, Module as _, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};

use super::faults::internal;
use super::isa;
use super::thunks::Thunk;
use crate::backend::EmitError;
use crate::backend::layout::data_alignment;
use crate::ir::{FuncId, Global, GlobalId, Linkage, Module, Symbol};

pub struct Symbols<'m> {
    pub module: &'m Module,
    pub object: ObjectModule,
}

impl<'m> Symbols<'m> {
    pub fn new(module: &'m Module) -> Result<Self, EmitError> {
        let builder = ObjectBuilder::new(isa::for_target(module.target, true)?, "lanewise", default_libcall_names());
        Ok(Self { module, object: ObjectModule::new(builder.map_err(internal)?) })
    }

    pub fn function(&mut self, id: FuncId) -> Result<object::FuncId, EmitError> {
        let func = &self.module.functions[id];
        self.declare_function(&func.name, if func.is_defined() { func.linkage } else { Linkage::Imported })
    }

    /// Each call brings its own signature, so the declaration has none.
    pub fn declare_function(&mut self, name: &str, linkage: Linkage) -> Result<object::FuncId, EmitError> {
        self.object
            .declare_function(name, object_linkage(linkage), &Signature::new(CallConv::SystemV))
            .map_err(internal)
    }

    pub fn global(&mut self, id: GlobalId) -> Result<DataId, EmitError> {
        let global = &self.module.globals[id];
        self.object
            .declare_data(&global.name, object_linkage(global.linkage), !global.constant, false)
            .map_err(internal)
    }

    pub fn thunk(&mut self, thunk: Thunk) -> Result<object::FuncId, EmitError> {
        let name = thunk.name();
        let is_new = self.object.get_name(&name).is_none();
        let id = self.declare_function(&name, Linkage::Internal)?;
        if is_new {
            self.object.define_function_bytes(id, 16, &thunk.code(), &[]).map_err(internal)?;
        }
        Ok(id)
    }

    pub fn define_globals(&mut self) -> Result<(), EmitError> {
        for (id, global) in self.module.globals.iter().filter(|(_, global)| global.linkage != Linkage::Imported) {
            let (id, data) = (self.global(id)?, self.describe(global)?);
            self.object.define_data(id, &data).map_err(internal)?;
        }
        Ok(())
    }

    fn describe(&mut self, global: &Global) -> Result<DataDescription, EmitError> {
        let mut data = DataDescription::new();
        data.set_align(data_alignment(global).into());
        let is_zero = global.relocations.is_empty() && global.bytes.iter().all(|&byte| byte == 0);
        let size = usize::try_from(global.size)
            .map_err(|_| EmitError::Unsupported(format!("`{}` is too large for this machine", global.name)))?;
        if is_zero {
            data.define_zeroinit(size);
        } else {
            let mut bytes = global.bytes.to_vec();
            bytes.resize(size, 0);
            data.define(bytes.into());
        }
        for relocation in &global.relocations {
            // Only a pointer to data can have an addend, and to the object file a function is data like any other.
            let (namespace, index) = match relocation.symbol {
                Symbol::Function(id) => (FUNCTIONS, self.function(id)?.as_u32()),
                Symbol::Global(id) => (DATA, self.global(id)?.as_u32()),
            };
            let symbol = data.import_global_value(object::ModuleRelocTarget::user(namespace, index));
            data.write_data_addr(relocation.offset as u32, symbol, relocation.addend);
        }
        Ok(data)
    }

    /// A symbol's name, and whether it is local to the object.
    pub fn describe_name(&self, symbol: &UserExternalName) -> (String, bool) {
        let declarations = self.object.declarations();
        let (name, linkage) = if symbol.namespace == FUNCTIONS {
            let function = declarations.get_function_decl(object::FuncId::from_u32(symbol.index));
            (&function.name, function.linkage)
        } else {
            let data = declarations.get_data_decl(DataId::from_u32(symbol.index));
            (&data.name, data.linkage)
        };
        (name.clone().unwrap_or_default(), linkage == object::Linkage::Local)
    }
}

/// How `cranelift_module` numbers the two kinds of symbol.
pub const FUNCTIONS: u32 = 0;
pub const DATA: u32 = 1;

fn object_linkage(linkage: Linkage) -> object::Linkage {
    match linkage {
        Linkage::Exported => object::Linkage::Export,
        Linkage::Internal => object::Linkage::Local,
        Linkage::Imported => object::Linkage::Import,
    }
}

//! Calls.

use cranelift_codegen::ir::{self as clif, InstBuilder, types};

use super::clif_types::{clif_signature, clif_type};
use super::function::Translator;
use super::symbols::FUNCTIONS;
use super::thunks::Thunk;
use crate::backend::EmitError;
use crate::backend::abi::Usage;
use crate::backend::legalize::Reg;
use crate::ir::{FuncId, Linkage, Param, Signature, Symbol, Type};

impl Translator<'_, '_> {
    pub fn passed(&mut self, regs: &[Reg], params: &[Param]) -> Vec<clif::Value> {
        regs.iter().zip(params).map(|(&reg, param)| self.read(reg, clif_type(param.ty))).collect()
    }

    pub fn call(&mut self, callee: Option<FuncId>, signature: &Signature, operands: &[Reg]) -> Result<(), EmitError> {
        let module = self.symbols.module;
        let args = self.passed(operands, &signature.params);
        let thunk = Thunk::needed_for(signature, module.target);
        let address = match callee {
            Some(id) if thunk.is_some() => self.address(Symbol::Function(id))?,
            Some(id) => {
                let declared = self.symbols.function(id)?;
                self.call_symbol(declared, signature, &args);
                return Ok(());
            }
            None => self.value(operands[args.len()]),
        };
        if let Some(thunk) = thunk {
            return self.call_through(thunk, address, signature.clone(), args);
        }
        let signature = self.cursor.func.import_signature(clif_signature(signature));
        let call = self.cursor.ins().call_indirect(signature, address, &args);
        self.results = self.cursor.func.dfg.inst_results(call).to_vec();
        Ok(())
    }

    /// Uses up the integer registers, so that the callee's address comes after the arguments on the stack.
    fn call_through(
        &mut self,
        thunk: Thunk,
        address: clif::Value,
        mut signature: Signature,
        mut args: Vec<clif::Value>,
    ) -> Result<(), EmitError> {
        let usage = Usage::of(&signature.params, self.symbols.module.target);
        for _ in 0..=usage.free_ints() {
            signature.params.push(Type::I64.into());
            args.push(address);
        }
        let thunk = self.symbols.thunk(thunk)?;
        self.call_symbol(thunk, &signature, &args);
        Ok(())
    }

    /// Calls `memmove` or `memset`.
    pub fn call_library(&mut self, copies: bool, operands: &[Reg]) -> Result<(), EmitError> {
        let mut args: Vec<_> = operands.iter().map(|&reg| self.value(reg)).collect();
        if self.code.regs[operands[1]].ty != Type::I64 {
            args[1] = self.cursor.ins().uextend(types::I64, args[1]);
        }
        let callee = self.symbols.declare_function(if copies { "memmove" } else { "memset" }, Linkage::Imported)?;
        self.call_symbol(callee, &Signature::new([Type::I64; 3], []), &args);
        Ok(())
    }

    /// The call is relative, and the linker sends it through the procedure linkage table if it must.
    fn call_symbol(&mut self, callee: cranelift_module::FuncId, signature: &Signature, args: &[clif::Value]) {
        let name = self.external_name(FUNCTIONS, callee.as_u32());
        let func = &mut *self.cursor.func;
        let signature = func.import_signature(clif_signature(signature));
        let callee = func.import_function(clif::ExtFuncData { name, signature, colocated: true, patchable: false });
        let call = self.cursor.ins().call(callee, args);
        self.results = self.cursor.func.dfg.inst_results(call).to_vec();
    }
}

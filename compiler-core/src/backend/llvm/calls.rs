//! Calls and returns.

use super::function::Writer;
use super::signatures::{convention, name, param_type, result_type, result_with_attributes};
use super::syntax::{Operand, list, symbol, type_name};
use crate::ir::{FuncId, Op, Signature, Type, Value};
use crate::machine::Isa;

impl Writer<'_, '_> {
    pub fn call(&mut self, call: Value, signature: &Signature) -> Option<Operand> {
        let func = self.func;
        let args: Vec<_> = func[call].args[1..].iter().map(|&arg| self.get(arg)).collect();
        let (convention, callee) = match func.callee(call).map(|id| (id, &self.unit.module.functions[id])) {
            Some((id, callee)) => (convention(callee), self.name_of_callee(id)),
            None => ("", self.get(func[call].args[0]).text),
        };
        let mut ty = result_with_attributes(signature, self.isa);
        if let Some(named) = signature.variadic_from {
            let named = signature.params[..named as usize].iter().map(|param| type_name(param.ty));
            ty += &format!(" ({})", list(named.chain(["...".to_owned()])));
        }
        let args = list(
            signature
                .params
                .iter()
                .zip(args)
                .map(|(param, arg)| format!("{} {}", param_type(param, self.isa), arg.text)),
        );
        // LLVM must not put its own idea of a library function in place of the one that the other back ends call.
        let text = format!("call {convention}{ty} {callee}({args}) nobuiltin");
        if signature.returns.is_empty() {
            self.line(&text);
            return None;
        }
        Some(self.assign(signature.call_type(), &text))
    }

    fn name_of_callee(&mut self, id: FuncId) -> String {
        let callee = &self.unit.module.functions[id];
        let has_vectors =
            callee.signature.params.iter().chain(&callee.signature.returns).any(|param| param.ty.is_vector());
        if !has_vectors || !callee.is_defined() || Isa::of_vector_variant(callee).is_some() {
            return symbol(&callee.name);
        }
        self.unit.functions.insert((id, self.isa));
        name(self.unit, callee, self.isa)
    }

    pub fn result(&mut self, call: Value, index: u32, ty: Type) -> Operand {
        let Op::Call(signature) = &self.func[call].op else { unreachable!("a result reads a call") };
        let text = format!("extractvalue {} {}, {index}", result_type(signature), self.get(call).text);
        self.assign(ty, &text)
    }

    pub fn ret(&mut self, values: &[Value]) {
        let ty = result_type(&self.func.signature);
        let result = match values {
            [] => String::new(),
            [only] => self.get(*only).text,
            _ => values.iter().enumerate().fold("poison".to_owned(), |results, (at, &value)| {
                let value = self.get(value);
                self.assign(Type::VOID, &format!("insertvalue {ty} {results}, {value}, {at}")).text
            }),
        };
        self.line(format!("ret {ty} {result}").trim_end());
    }
}

//! Signatures, calls and returns.

use super::Unit;
use super::function::Writer;
use super::isa::Isa;
use super::syntax::{Operand, list, symbol, type_name};
use crate::ir::{FuncId, Function, Linkage, Op, Param, Passing, Signature, Type, Value};

/// What follows `define` or `declare`, up to the attributes.
pub fn heading(unit: &Unit, id: FuncId, isa: Isa) -> String {
    let func = &unit.module.functions[id];
    let signature = &func.signature;
    let params = signature.params.iter().enumerate().map(|(at, param)| format!("{} %arg{at}", param_type(param, isa)));
    let params = list(params.chain(signature.variadic_from.map(|_| "...".to_owned())));
    let is_local = func.is_defined() && (func.linkage == Linkage::Internal || is_copy(unit, func, isa));
    let linkage = if is_local { "internal " } else { "" };
    format!(
        "{linkage}{}{} {}({params})",
        convention(func),
        result_with_attributes(signature, isa),
        name(unit, func, isa)
    )
}

fn is_copy(unit: &Unit, func: &Function, isa: Isa) -> bool {
    isa != unit.isa && Isa::of_vector_variant(func).is_none()
}

fn name(unit: &Unit, func: &Function, isa: Isa) -> String {
    if is_copy(unit, func, isa) { symbol(&format!("{}.{}", func.name, isa.name())) } else { symbol(&func.name) }
}

fn convention(func: &Function) -> &'static str {
    if Isa::of_vector_variant(func) == Some(Isa::Neon) { "aarch64_vector_pcs " } else { "" }
}

/// On AArch64 the bits above a narrow integer are unspecified, and gcc leaves them so.
fn extension(param: &Param, isa: Isa) -> Option<&'static str> {
    match param.passing {
        _ if isa == Isa::Neon => None,
        Passing::SignExtended => Some("signext"),
        Passing::ZeroExtended => Some("zeroext"),
        _ => (param.ty == Type::BOOL).then_some("zeroext"),
    }
}

fn param_type(param: &Param, isa: Isa) -> String {
    let attributes = match &param.passing {
        Passing::Plain | Passing::SignExtended | Passing::ZeroExtended => {
            extension(param, isa).map(|word| format!(" {word}")).unwrap_or_default()
        }
        Passing::Restrict => " noalias".to_owned(),
        Passing::ByValue(aggregate) => format!(" byval([{} x i8]) align {}", aggregate.size, aggregate.align.max(8)),
        Passing::Returned(aggregate) => format!(" noalias sret([{} x i8])", aggregate.size),
    };
    type_name(param.ty) + &attributes
}

fn result_type(signature: &Signature) -> String {
    match &signature.returns[..] {
        [] | [_] => type_name(signature.call_type()),
        several => format!("{{ {} }}", list(several.iter().map(|result| type_name(result.ty)))),
    }
}

fn result_with_attributes(signature: &Signature, isa: Isa) -> String {
    match &signature.returns[..] {
        [only] if let Some(word) = extension(only, isa) => format!("{word} {}", result_type(signature)),
        _ => result_type(signature),
    }
}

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

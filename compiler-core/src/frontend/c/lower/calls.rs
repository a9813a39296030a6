//! Signatures and calls.

use std::sync::Arc;

use super::Lowering;
use super::vecimp::{travels_in_memory, vector_parameter};
use crate::frontend::c::library;
use crate::frontend::c::tree::{Expr, ExprKind, Node, Symbol, Variable};
use crate::frontend::c::types::{FunctionType, Type, Types};
use crate::ir::{self, Op, Param, Passing, Signature, Value};

fn parameter(types: &Types, function: &FunctionType, ty: Type) -> Param {
    if types.holds_vectors(ty) {
        return vector_parameter(types, function, ty);
    }
    let passing = match ty.int() {
        Some(int) if int.bytes < 4 && int.signed => Passing::SignExtended,
        Some(int) if int.bytes < 4 => Passing::ZeroExtended,
        _ if ty.is_aggregate() => Passing::ByValue(Arc::new(types.passed(ty))),
        _ if ty.is_pointer() && ty.qualifiers.restrict => Passing::Restrict,
        _ => Passing::Plain,
    };
    // A function that takes a `long double` cannot be called, but its address can be taken.
    Param { ty: if ty.is_scalar() { ty.scalar().into() } else { ir::Type::PTR }, passing }
}

pub fn signature(types: &Types, function: &FunctionType) -> Signature {
    signature_with(types, function, function.params.iter().map(|param| param.ty))
}

fn signature_with<'t>(types: &Types, function: &FunctionType, params: impl Iterator<Item = Type<'t>>) -> Signature {
    let result = function.result;
    let in_memory = travels_in_memory(function, result);
    let returned = in_memory.then(|| match function.context {
        Some(_) => Passing::Plain,
        None => Passing::Returned(Arc::new(types.passed(result))),
    });
    let mask = function.context.filter(|&lanes| lanes > 1).map(|lanes| ir::Scalar::Bool.lanes(lanes.into()).into());
    let returned = returned.map(|passing| Param { ty: ir::Type::PTR, passing });
    Signature {
        variadic_from: function.variadic.then_some(function.params.len() as u32 + u32::from(returned.is_some())),
        params: returned.into_iter().chain(params.map(|ty| parameter(types, function, ty))).chain(mask).collect(),
        returns: (result.is_scalar() && !in_memory).then(|| parameter(types, function, result)).into_iter().collect(),
    }
}

pub fn called_type<'a>(callee: Node<'a>, direct: Option<&Symbol<'a>>) -> &'a FunctionType<'a> {
    let function = direct.map(|symbol| symbol.ty).or(callee.ty.pointee()).and_then(Type::function);
    function.expect("only functions are called")
}

impl<'a, 'u> Lowering<'a, 'u, '_> {
    pub(super) fn call(&mut self, expr: &Expr<'a>, callee: Node<'a>, args: &[Node<'a>]) -> Value {
        let direct = self.named_function(callee);
        if let Some(builtin) = direct.and_then(|symbol| library::as_builtin(symbol, &self.unit.types))
            && callee.ty.pointee().and_then(Type::function).is_some_and(|function| function.prototyped)
        {
            return self.builtin(expr, builtin, args);
        }
        let (function, mut operands) = (called_type(callee, direct), vec![self.value(callee)]);
        for arg in args {
            let mut value = self.value(arg);
            if arg.ty.is_vector() && travels_in_memory(function, arg.ty) {
                let copy = self.temporary(arg.ty);
                self.write(copy, std::mem::replace(&mut value, copy), arg.ty);
            }
            operands.push(value);
        }
        self.b.span = expr.span;
        operands.extend(function.context.filter(|&lanes| lanes > 1).map(|lanes| self.active(lanes.into())));
        let signature = self.call_signature(function, args.iter().map(|arg| arg.ty));
        let result = travels_in_memory(function, expr.ty).then(|| self.temporary(expr.ty));
        operands.splice(1..1, result);
        let ty = signature.call_type();
        let signature = Arc::new(signature);
        self.linker.turns().add_call(self.id, &self.b[operands[0]].op, &signature, expr.span);
        let call = self.b.push(Op::Call(signature), operands, ty);
        result.map_or(call, |address| self.read(address, expr.ty))
    }

    fn named_function(&self, callee: Node<'a>) -> Option<&'u Symbol<'a>> {
        let ExprKind::Address(function) = callee.kind else { return None };
        let ExprKind::Variable(Variable::Static(id)) = function.kind else { return None };
        Some(&self.unit.symbols[id])
    }

    /// Where the arguments fit, it is the signature of the function's definition, which may have come later.
    pub(super) fn call_signature(
        &self,
        function: &FunctionType<'a>,
        args: impl Iterator<Item = Type<'a>>,
    ) -> Signature {
        let types = args.enumerate().map(|(index, arg)| match function.params.get(index) {
            Some(param) if param.ty.is_like(arg) => param.ty,
            _ => arg.unqualified(),
        });
        let mut signature = signature_with(&self.unit.types, function, types);
        signature.variadic_from = signature.variadic_from.map(|named| named.min(signature.params.len() as u32));
        signature
    }

    pub(super) fn symbol_address(&mut self, symbol: ir::Symbol) -> Value {
        let op = match symbol {
            ir::Symbol::Function(id) => Op::Function(id),
            ir::Symbol::Global(id) => Op::Global(id),
        };
        self.b.leaf(op, ir::Type::PTR)
    }

    /// Calls a function of the C library.
    pub(super) fn call_library(&mut self, name: &str, args: &[Value], result: Option<ir::Type>) -> Value {
        let signature = Signature::new(args.iter().map(|&arg| self.b.ty(arg)), result);
        let (symbol, ty) = (self.linker.import(name, &signature), signature.call_type());
        let callee = self.symbol_address(symbol);
        self.b.push(Op::Call(Arc::new(signature)), [callee].into_iter().chain(args.iter().copied()), ty)
    }
}

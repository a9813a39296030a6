//! Calls.

use std::sync::Arc;

use super::lowering::Lowering;
use super::signatures::{called_type, signature_with, travels_in_memory};
use crate::frontend::c::library;
use crate::frontend::c::tree::{Expr, ExprKind, Node, Symbol, Variable};
use crate::frontend::c::types::{FunctionType, Type};
use crate::ir::{self, Op, Signature, Value};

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

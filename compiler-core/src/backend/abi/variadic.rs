//! Variadic functions, for the code generators that have none.
//!
//! Needs: structs are lowered.

use std::sync::Arc;

use super::Usage;
use crate::backend::rewrite::{prepend, rewrite, scratch, store_at};
use crate::ir::{Builder, Function, Linkage, Module, Op, Signature, Type, Value};
use crate::target::{Architecture, Target};

/// An import that stands for the address of the calling function's own stack arguments.
pub const STACK_ARGUMENTS: &str = "lanewise.stack_arguments";

/// Makes each variadic function take all the argument registers, and fills the ABI's `va_list` from them.
pub fn save_registers(module: &mut Module) {
    let signature = Arc::new(Signature::new([], [Type::PTR]));
    let stack_arguments = module.functions.push(Function::new(STACK_ARGUMENTS, signature.clone(), Linkage::Imported));
    let target = module.target;
    for func in module.functions.values_mut().filter(|func| func.is_defined() && func.signature.variadic_from.is_some())
    {
        let named = Usage::of(&func.signature.params, target);
        let saved = save_area(func, named, target);
        replace_va_start(func, |builder, list| {
            let stack = builder.call(stack_arguments, signature.clone(), &[])[0];
            let stack = builder.offset_by(stack, named.stack_bytes as i64);
            fill_list(builder, list, stack, saved, named, target);
        });
    }
}

/// Holds a word for each integer register, and then 16 bytes for each float register.
fn save_area(func: &mut Function, named: Usage, target: Target) -> Value {
    let floats_at = 8 * named.int_registers();
    let ints = (named.ints..named.int_registers()).map(|register| (8 * register, Type::I64));
    let floats = (named.floats..Usage::FLOAT_REGISTERS).map(|register| (floats_at + 16 * register, Type::F64));
    let area = scratch(func, (floats_at + 16 * Usage::FLOAT_REGISTERS).into(), 2 * target.pointer_bytes());
    prepend(func, |builder| {
        for (offset, ty) in ints.chain(floats) {
            let register = add_param(builder, ty);
            store_at(builder, area, offset.into(), register);
        }
    });
    area
}

fn fill_list(builder: &mut Builder, list: Value, stack: Value, saved: Value, named: Usage, target: Target) {
    let floats_at = i64::from(8 * named.int_registers());
    let fields = if target.architecture() == Architecture::X86 {
        let next_int = builder.int(Type::I32, (8 * named.ints).into());
        let next_float = builder.int(Type::I32, floats_at + i64::from(16 * named.floats));
        vec![(0, next_int), (4, next_float), (8, stack), (16, saved)]
    } else {
        let ints_end = builder.offset_by(saved, floats_at);
        let floats_end = builder.offset_by(ints_end, (16 * Usage::FLOAT_REGISTERS).into());
        let next_int = builder.int(Type::I32, -i64::from(8 * named.free_ints()));
        let next_float = builder.int(Type::I32, -i64::from(16 * named.free_floats()));
        vec![(0, stack), (8, ints_end), (16, floats_end), (24, next_int), (28, next_float)]
    };
    fields.into_iter().for_each(|(offset, value)| store_at(builder, list, offset, value));
}

/// For WebAssembly: the unnamed arguments lie in memory, each in a cell of 8 bytes, and one more parameter points there.
pub fn pass_in_memory(func: &mut Function) {
    if func.signature.variadic_from.is_some() {
        let unnamed = add_param(func, Type::PTR);
        replace_va_start(func, |builder, list| store_at(builder, list, 0, unnamed));
    }
    rewrite(func, |builder, inst| {
        let Op::Call(signature) = &inst.op else { return None };
        let named = signature.variadic_from? as usize;
        let (fixed, rest) = inst.args.split_at(1 + named);
        let unnamed = scratch(builder, 8 * rest.len() as u64, 8);
        (0..).zip(rest).for_each(|(cell, &arg)| store_at(builder, unnamed, 8 * cell, arg));
        let params = signature.params[..named].iter().cloned().chain([Type::PTR.into()]).collect();
        let signature = Signature { params, returns: signature.returns.clone(), variadic_from: None };
        Some(builder.push(Op::Call(signature.into()), fixed.iter().copied().chain([unnamed]), inst.ty))
    });
}

fn add_param(func: &mut Function, ty: Type) -> Value {
    let signature = Arc::make_mut(&mut func.signature);
    signature.params.push(ty.into());
    signature.variadic_from = None;
    func.param(func.signature.params.len() - 1)
}

fn replace_va_start(func: &mut Function, mut start: impl FnMut(&mut Builder, Value)) {
    rewrite(func, |builder, inst| {
        (inst.op == Op::VaStart).then(|| {
            start(builder, inst.args[0]);
            inst.args[0]
        })
    });
}

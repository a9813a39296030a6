//! Applies the C ABI to structs that are passed and returned by value, once for all back ends.
//!
//! Gives: `ByValue` remains only on x86-64, for a struct on the stack, and `Returned` only for one that comes back in
//! memory. Every other struct travels as scalars, or as the address of a copy.

mod classify;
pub mod variadic;

use cranelift_entity::SecondaryMap;

pub use classify::Usage;
use classify::{Placement, Way, place};

use super::rewrite::{self, rewrite};
use crate::ir::{
    Aggregate, Builder, Function, Inst, Op, Operands, Passing, Pieces, Scalar, Signature, Terminator, Type, Value,
};
use crate::target::Target;

pub fn lower_structs(func: &mut Function, target: Target) {
    if has_structs(&func.signature) {
        let placement = place(&func.signature, target);
        func.signature = placement.lowered.clone().into();
        if func.is_defined() {
            receive(func, &placement, target);
        }
    }
    rewrite(func, |builder, inst| match &inst.op {
        Op::Call(signature) if has_structs(signature) => Some(call(builder, inst, &place(signature, target), target)),
        _ => None,
    });
}

fn has_structs(signature: &Signature) -> bool {
    signature.params.iter().any(|param| matches!(param.passing, Passing::ByValue(_) | Passing::Returned(_)))
}

/// Rebuilds the old parameters from the new ones, and returns a struct's pieces.
fn receive(func: &mut Function, placement: &Placement, target: Target) {
    let old_params: Vec<_> = (func.values.iter())
        .filter_map(|(value, inst)| if let Op::Param(index) = inst.op { Some((value, index as usize)) } else { None })
        .collect();
    let mut received = Vec::new();
    for placed in &placement.params {
        received.push(match &placed.way {
            Way::Stack(aggregate, align) if aggregate.align > *align => room_for(func, aggregate),
            Way::Unchanged | Way::Stack(..) | Way::Reference(_) => func.param(placed.at),
            Way::Pieces(aggregate, _) | Way::Result(aggregate, _) => room_for(func, aggregate),
        });
    }
    let mut renamed = SecondaryMap::new();
    for (value, index) in old_params {
        renamed[value] = received.get(index).copied();
    }
    for block in func.layout.clone() {
        func.map_operands_in(block, |value| renamed[value].unwrap_or(value));
    }

    for (placed, &address) in placement.params.iter().zip(&received) {
        match &placed.way {
            Way::Pieces(_, pieces) => rewrite::prepend(func, |builder| {
                let values: Vec<_> = (0..pieces.len()).map(|piece| builder.param(placed.at + piece)).collect();
                store_pieces(builder, address, pieces, &values);
            }),
            Way::Result(_, pieces) => {
                for block in func.layout.clone() {
                    if let Terminator::Return(_) = func[block].terminator {
                        let values = load_pieces(&mut Builder::new(func, block), address, pieces);
                        func[block].terminator = Terminator::Return(values);
                    }
                }
            }
            // A typedef can ask for more alignment than the caller gives.
            Way::Stack(aggregate, align) if aggregate.align > *align => rewrite::prepend(func, |builder| {
                let on_stack = builder.param(placed.at);
                copy(builder, address, on_stack, aggregate, target);
            }),
            Way::Unchanged | Way::Stack(..) | Way::Reference(_) => {}
        }
    }
}

fn call(builder: &mut Builder, inst: &Inst, placement: &Placement, target: Target) -> Value {
    let signature = &placement.lowered;
    let mut args: Vec<_> = (signature.params.iter())
        .map(|param| match &param.passing {
            Passing::ByValue(_) => None,
            _ => Some(builder.undef(param.ty)),
        })
        .collect();
    for (placed, &arg) in placement.params.iter().zip(&inst.args[1..]) {
        let values = match &placed.way {
            Way::Unchanged => vec![arg],
            // The code generator copies whole words, and trusts the alignment, which a member of a packed struct lacks.
            Way::Stack(aggregate, 8) if aggregate.size.is_multiple_of(8) => vec![arg],
            Way::Stack(aggregate, align) => {
                vec![copy_of(builder, arg, &Aggregate::opaque(aggregate.size, *align), target)]
            }
            Way::Reference(aggregate) => vec![copy_of(builder, arg, aggregate, target)],
            Way::Pieces(aggregate, pieces) => {
                let copy = copy_of(builder, arg, aggregate, target);
                load_pieces(builder, copy, pieces).to_vec()
            }
            Way::Result(..) => Vec::new(),
        };
        args[placed.at..].iter_mut().zip(values).for_each(|(arg, value)| *arg = Some(value));
    }
    let mut operands = vec![inst.args[0]];
    for (arg, param) in args.into_iter().zip(&signature.params) {
        operands.extend(match &param.passing {
            Passing::ByValue(gap) if arg.is_none() => Some(room_for(builder, gap)),
            _ => arg,
        });
    }

    let call = builder.push(Op::Call(signature.clone().into()), operands, signature.call_type());
    if let Some(Way::Result(aggregate, pieces)) = placement.params.first().map(|placed| &placed.way) {
        let results = builder.results(call, signature);
        let room = room_for(builder, aggregate);
        store_pieces(builder, room, pieces, &results);
        copy(builder, inst.args[1], room, aggregate, target);
    }
    call
}

/// A slot for the struct, of whole words.
fn room_for(func: &mut Function, aggregate: &Aggregate) -> Value {
    rewrite::scratch(func, aggregate.size.next_multiple_of(8), aggregate.align.max(8))
}

fn copy_of(builder: &mut Builder, from: Value, aggregate: &Aggregate, target: Target) -> Value {
    let room = room_for(builder, aggregate);
    copy(builder, room, from, aggregate, target);
    room
}

fn copy(builder: &mut Builder, to: Value, from: Value, aggregate: &Aggregate, target: Target) {
    let bytes = builder.constant(Scalar::pointer_sized(target).into(), aggregate.size);
    builder.push(Op::Copy, [to, from, bytes], Type::VOID);
}

fn load_pieces(builder: &mut Builder, from: Value, pieces: &Pieces) -> Operands {
    let load = |&(offset, scalar): &(u64, Scalar)| {
        let address = builder.offset_by(from, offset as i64);
        builder.load(scalar.into(), address)
    };
    pieces.iter().map(load).collect()
}

fn store_pieces(builder: &mut Builder, to: Value, pieces: &Pieces, values: &[Value]) {
    for (&(offset, _), &value) in pieces.iter().zip(values) {
        rewrite::store_at(builder, to, offset, value);
    }
}

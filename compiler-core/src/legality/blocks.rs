//! The blocks of a lane function that must be skipped when no lane is in them (Moll's thesis, §9.2).

use crate::ir::{Access, Function, Module, Op, Sharing, Value};
use crate::lanes::Shapes;
use crate::memory::Address;

/// Whether the instruction's vector form takes no mask, and could trap, write or recurse when no lane is active.
pub fn needs_active_lane(func: &Function, shapes: &Shapes, module: &Module, value: Value) -> bool {
    let inst = &func[value];
    match inst.op {
        Op::Binary(op) if op.is_division() => {
            shapes[inst.args[1]].is_uniform() && func.may_trap_as_divisor(inst.args[1])
        }
        Op::Call(_) | Op::Copy | Op::Fill => true,
        _ => func.access(value).is_some_and(|access| access_needs_lane(func, shapes, module, access)),
    }
}

fn access_needs_lane(func: &Function, shapes: &Shapes, module: &Module, access: Access) -> bool {
    let Address { root, terms, constant } = Address::of(func, access.address);
    let bytes = u64::from(access.bytes(module.target));
    let is_within = |size: u64| terms.is_empty() && u64::try_from(constant).is_ok_and(|start| start + bytes <= size);
    let width = u64::from(func.lanes.as_ref().map_or(1, |spec| spec.width));
    // Inactive lanes touch their own copies of a private object too, which is harmless only at a place inside them.
    let shared_size = match func[root].op {
        Op::Slot(slot) => match func[slot].sharing {
            Sharing::PerLane => return !is_within(func[slot].size),
            Sharing::Interleaved { element } => {
                return !is_within(func[slot].size * width - (width - 1) * u64::from(element));
            }
            Sharing::Shared => func[slot].size,
        },
        Op::Global(id) => module.globals[id].size,
        _ => 0,
    };
    let is_harmless = !access.is_store && !access.is_volatile && is_within(shared_size);
    shapes[access.address].is_uniform() && !is_harmless
}

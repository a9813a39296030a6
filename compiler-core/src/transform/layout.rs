//! Decides how the lanes divide each private object among them.
//!
//! A uniform object is shared. A varying one is interleaved by lane if all its accesses have one size, so that a
//! uniform index is one vector access. Otherwise the lanes' copies follow one another.

use crate::ir::{BinaryOp, Builder, Comparison, Function, Op, Scalar, Sharing, Type, Value, truncate};
use crate::lanes::{self, Analysis, PrivateObject};
use crate::remark::{Decided, Decision};
use crate::simplify::{self, Context};
use crate::target::Target;

/// Returns the analysis of the result.
pub fn lay_out_private_memory(func: &mut Function, context: Context, decisions: &mut Vec<Decision>) -> Analysis {
    let target = context.target;
    let mut analysis = lanes::analyze(func, target);
    while expand_bulk_accesses(func, &analysis, target) {
        simplify::normalize_loops(func);
        analysis = lanes::analyze(func, target);
    }
    let width = func.lanes.as_ref().expect("only lane functions have private memory").width;
    let mut moved = false;
    for object in analysis.objects.iter().filter(|object| object.is_in_memory()) {
        let element = element_size(func, object, target).filter(|_| bulk_accesses(func, object).next().is_none());
        let sharing = match (object.varying, element) {
            (None, _) => Sharing::Shared,
            (_, Some(element)) => Sharing::Interleaved { element },
            (_, None) => Sharing::PerLane,
        };
        for &slot in &object.slots {
            func[slot].sharing = sharing;
            decisions.push(Decision::new(func[slot].span, Decided::Private { name: func[slot].name.clone(), sharing }));
        }
        if let Sharing::Interleaved { .. } = sharing {
            for &pointer in &object.pointers {
                if let Op::Offset { scale, .. } = &mut func[pointer].op {
                    *scale *= i64::from(width);
                }
            }
            moved = true;
        }
    }
    if moved { lanes::analyze(func, target) } else { analysis }
}

fn bulk_accesses<'a>(func: &'a Function, object: &'a PrivateObject) -> impl Iterator<Item = Value> + 'a {
    object.reads.iter().chain(&object.writes).copied().filter(|&access| matches!(func[access].op, Op::Copy | Op::Fill))
}

/// The size of every load and store, if they agree, all offsets are multiples of it, and nothing else sees the object.
fn element_size(func: &Function, object: &PrivateObject, target: Target) -> Option<u32> {
    let accesses = object.reads.iter().chain(&object.writes).filter_map(|&inst| func.access(inst));
    let mut sizes = accesses.map(|access| access.bytes(target));
    let size = sizes.next().filter(|&first| sizes.all(|other| other == first))?;
    let is_multiple = |&pointer: &Value| match func[pointer].op {
        Op::Offset { scale, .. } => {
            scale.wrapping_mul(func.as_int(func[pointer].args[1]).unwrap_or(1)) % i64::from(size) == 0
        }
        Op::Slot(slot) => func[slot].size.is_multiple_of(size.into()),
        _ => true,
    };
    (!object.mixed && object.escape.is_none() && object.pointers.iter().all(is_multiple)).then_some(size)
}

/// Turns the copies and fills of one object into loops, if only they keep it from being interleaved.
fn expand_bulk_accesses(func: &mut Function, analysis: &Analysis, target: Target) -> bool {
    for object in analysis.objects.iter().filter(|object| object.varying.is_some()) {
        let Some(element) = element_size(func, object, target) else { continue };
        let bulk: Vec<_> = bulk_accesses(func, object).collect();
        let can_expand = |&access: &Value| {
            let args = &func[access].args;
            let simple = match func[access].op {
                Op::Fill => func.as_const(args[1]).is_some(),
                _ => object.pointers.contains(&args[0]) != object.pointers.contains(&args[1]),
            };
            simple && func.as_const(args[2]).is_some_and(|bytes| bytes > 0 && bytes % u64::from(element) == 0)
        };
        if !bulk.is_empty() && bulk.iter().all(can_expand) {
            bulk.into_iter().for_each(|access| expand(func, access, element));
            return true;
        }
    }
    false
}

fn expand(func: &mut Function, access: Value, element: u32) {
    let (before, _) = func.insts().find(|&(_, inst)| inst == access).expect("the access is in the function");
    let at = func[before].insts.iter().position(|&inst| inst == access).expect("and in that block");
    let after = func.split_block(before, at + 1);
    func[before].insts.pop();
    let (inst, body) = (func[access].clone(), func.add_block("elements"));
    let ty = Type::from(Scalar::int_of_bytes(element).expect("an element is a scalar"));
    let count = func.as_const(inst.args[2]).expect("the size is constant") / u64::from(element);

    let mut build = Builder { func, block: before, span: inst.span };
    build.jump(body);
    build.block = body;
    let zero = build.int(Type::I64, 0);
    let index = build.phi(Type::I64, [(before, zero)]);
    let value = match build.as_const(inst.args[1]).filter(|_| inst.op == Op::Fill) {
        Some(byte) => build.constant(ty, truncate(byte, 8) * 0x0101_0101_0101_0101),
        None => {
            let from = build.offset(inst.args[1], index, element.into());
            build.load(ty, from)
        }
    };
    let to = build.offset(inst.args[0], index, element.into());
    build.store(to, value);
    let next = build.binary_with(BinaryOp::Add, index, 1);
    build.add_incoming(index, body, next);
    let more = build.compare_with(Comparison::ULt, next, count as i64);
    build.branch(more, body, after);
}

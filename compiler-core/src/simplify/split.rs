//! Splits a private struct or array into one slot per member.
//!
//! It works on offsets, not on types. Every access has the form `constant + Σ index * scale`; the common divisor of
//! the scales is the *period*, the size of one array element, and accesses that never overlap within a period belong
//! to different members. With no index this is scalar replacement. With one it turns an array of structs into a
//! struct of arrays (Pérard-Gayot and others, "A Data Layout Transformation for Vectorizing Compilers", §3).

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::context::Context;
use crate::ir::{Builder, FactKind, Function, Inst, Op, Scalar, SlotId, Type, Value};

/// Splits the slots that are not indexed as a whole, so that their members can be promoted.
pub fn split_scalars(func: &mut Function, context: Context) -> bool {
    !split(func, context, |_, indexed| !indexed).is_empty()
}

/// Splits the wanted slots, and returns those that it could.
pub fn split_slots(func: &mut Function, context: Context, wanted: impl Fn(SlotId) -> bool) -> Vec<SlotId> {
    split(func, context, |slot, _| wanted(slot))
}

#[derive(Clone)]
struct Address {
    slot: SlotId,
    constant: i64,
    terms: Vec<Term>,
}

#[derive(Clone, Copy)]
struct Term {
    index: Value,
    scale: i64,
    /// For a subscript of an array member, which stays inside that member.
    length: Option<u32>,
}

#[derive(Clone, Default)]
struct Uses {
    /// The address and size of each load and store.
    accesses: Vec<(Value, u32)>,
    /// Whether it is used in a way that depends on its layout.
    pinned: bool,
}

struct Layout {
    period: i64,
    members: Vec<Member>,
}

struct Member {
    bytes: Range<i64>,
    align: u32,
    slot: SlotId,
}

impl Member {
    fn size(&self) -> i64 {
        ((self.bytes.end - self.bytes.start) as u64).next_multiple_of(self.align.into()) as i64
    }
}

fn split(func: &mut Function, context: Context, wanted: impl Fn(SlotId, bool) -> bool) -> Vec<SlotId> {
    let addresses = addresses(func);
    let mut layouts = FxHashMap::default();
    let mut split = Vec::new();
    for (slot, uses) in uses(func, context, &addresses).iter().filter(|(_, uses)| !uses.pinned) {
        let accesses: Vec<_> = uses.accesses.iter().map(|(address, size)| (&addresses[address], *size)).collect();
        let outer = accesses.iter().flat_map(|(address, _)| &address.terms).filter(|term| term.length.is_none());
        let period = outer.map(|term| term.scale.abs()).reduce(gcd);
        if wanted(slot, period.is_some())
            && let Some(layout) = plan_members(func, slot, period.unwrap_or(func[slot].size as i64), &accesses)
        {
            layouts.insert(slot, layout);
            split.push(slot);
        }
    }
    if !layouts.is_empty() {
        rewrite(func, context, &addresses, &layouts);
        super::remove_dead_code(func);
    }
    split
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Every value that is a slot's address plus offsets. Needs definitions to come before their uses in the layout.
fn addresses(func: &Function) -> FxHashMap<Value, Address> {
    // Far enough from overflow for sums and products of two.
    const LARGEST: u64 = 1 << 30;
    let mut addresses = FxHashMap::default();
    for (value, inst) in &func.values {
        if let Op::Slot(slot) = inst.op {
            addresses.insert(value, Address { slot, constant: 0, terms: Vec::new() });
        }
    }
    for (_, value) in func.insts() {
        let Inst { op: Op::Offset { scale, length }, args, ty: Type::PTR, .. } = &func[value] else { continue };
        let Some(mut address) = addresses.get(&args[0]).cloned() else { continue };
        match func.as_int(args[1]) {
            _ if *scale == 0 || scale.unsigned_abs() > LARGEST || address.constant.unsigned_abs() > LARGEST => continue,
            Some(index) if index.unsigned_abs() > LARGEST => continue,
            Some(index) => address.constant += index * scale,
            None => address.terms.push(Term { index: args[1], scale: *scale, length: length.filter(|_| *scale > 0) }),
        }
        addresses.insert(value, address);
    }
    addresses
}

fn uses(func: &Function, context: Context, addresses: &FxHashMap<Value, Address>) -> SecondaryMap<SlotId, Uses> {
    let mut uses = SecondaryMap::<SlotId, Uses>::new();
    for operand in func.layout.iter().flat_map(|&block| func[block].terminator.operands()) {
        if let Some(address) = addresses.get(operand) {
            uses[address.slot].pinned = true;
        }
    }
    for (_, value) in func.insts() {
        let inst = &func[value];
        for (position, operand) in inst.args.iter().enumerate() {
            let Some(address) = addresses.get(operand) else { continue };
            let uses = &mut uses[address.slot];
            match (&inst.op, position) {
                (Op::Load { volatile: false }, 0) => uses.accesses.push((*operand, inst.ty.bytes(context.target))),
                (Op::Store { volatile: false }, 0) => {
                    uses.accesses.push((*operand, func.ty(inst.args[1]).bytes(context.target)));
                }
                (Op::Offset { .. }, 0) if addresses.contains_key(&value) => {}
                (Op::Fill, 0) if fills_whole_slot(func, inst) => {}
                (Op::Mark(_), _) => {}
                _ => uses.pinned = true,
            }
        }
    }
    uses
}

fn fills_whole_slot(func: &Function, fill: &Inst) -> bool {
    matches!(func[fill.args[0]].op, Op::Slot(slot) if func.as_const(fill.args[2]) == Some(func[slot].size))
}

/// Finds the members and makes their slots, unless the slot is one member already.
fn plan_members(func: &mut Function, slot: SlotId, period: i64, accesses: &[(&Address, u32)]) -> Option<Layout> {
    let mut touched = Vec::new();
    for &(address, size) in accesses {
        let start = address.constant.rem_euclid(period);
        let inner = address.terms.iter().filter_map(|term| Some(i64::from(term.length?.max(1) - 1) * term.scale));
        let end = inner.fold(start + i64::from(size), i64::saturating_add);
        if end > period {
            return None;
        }
        touched.push(Member { bytes: start..end, align: size.min(func[slot].align), slot });
    }
    touched.sort_by_key(|member| member.bytes.start);
    let mut members = Vec::<Member>::new();
    for next in touched {
        match members.last_mut().filter(|last| next.bytes.start < last.bytes.end) {
            Some(last) => {
                (last.bytes.end, last.align) = (last.bytes.end.max(next.bytes.end), last.align.max(next.align))
            }
            None => members.push(next),
        }
    }
    if members.is_empty() || members.iter().any(|member| member.size() >= period) {
        return None;
    }
    let whole = func[slot].clone();
    let elements = whole.size.div_ceil(period as u64);
    for member in &mut members {
        let (offset, size) = (member.bytes.start as u64, member.size() as u64);
        let (name, parts) = if elements == 1 { whole.piece(offset, size) } else { (whole.name_at(offset), Vec::new()) };
        member.slot = func.add_slot(name, size * elements, member.align, whole.span);
        func[member.slot].parts = parts;
    }
    Some(Layout { period, members })
}

fn rewrite(
    func: &mut Function,
    context: Context,
    addresses: &FxHashMap<Value, Address>,
    layouts: &FxHashMap<SlotId, Layout>,
) {
    for block in func.layout.clone() {
        let insts = std::mem::take(&mut func[block].insts);
        let mut build = Builder::new(func, block);
        for value in insts {
            let inst = build[value].clone();
            build.span = inst.span;
            if let Op::Fresh(slot) = inst.op
                && let Some(layout) = layouts.get(&slot)
            {
                layout.members.iter().for_each(|member| _ = build.fresh(member.slot));
                continue;
            }
            let address = inst.args.first().and_then(|first| addresses.get(first));
            if let Some((address, layout)) = address.and_then(|address| Some((address, layouts.get(&address.slot)?))) {
                let whole = match inst.op {
                    Op::Mark(fact) => matches!(context.facts[fact].kind, FactKind::Object { .. }),
                    _ => inst.op == Op::Fill,
                };
                if whole {
                    layout.members.iter().for_each(|member| repeat_for(&mut build, &inst, member, context));
                    continue;
                }
                if !matches!(inst.op, Op::Offset { .. }) {
                    build[value].args[0] = member_address(&mut build, address, layout);
                }
            }
            build[block].insts.push(value);
        }
    }
}

fn repeat_for(build: &mut Builder, whole: &Inst, member: &Member, context: Context) {
    let mut inst = whole.clone();
    inst.args[0] = build.leaf(Op::Slot(member.slot), Type::PTR);
    if inst.op == Op::Fill {
        let size = build[member.slot].size;
        inst.args[2] = build.constant(Scalar::pointer_sized(context.target).into(), size);
    }
    build.append(inst);
}

/// Only a marker can point between the members. It gets the nearest one.
fn member_address(build: &mut Builder, address: &Address, layout: &Layout) -> Value {
    let (element, within) = (address.constant.div_euclid(layout.period), address.constant.rem_euclid(layout.period));
    let after = layout.members.partition_point(|member| member.bytes.start <= within);
    let member = &layout.members[after.saturating_sub(1)];
    let base = build.leaf(Op::Slot(member.slot), Type::PTR);
    let mut result = build.offset_by(base, element * member.size() + (within - member.bytes.start).max(0));
    for &Term { index, scale, length } in &address.terms {
        let scale = if length.is_some() { scale } else { scale / layout.period * member.size() };
        result = build.push(Op::Offset { scale, length }, [result, index], Type::PTR);
    }
    result
}

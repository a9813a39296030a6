//! Masked and gathered access as a loop over the active lanes.
//!
//! It is slower than the code of [`super::memory`], which has instructions for each lane. But a loop with hundreds of
//! such accesses would overflow the instruction cache with those, and keep LLVM busy for minutes.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::backend::rewrite::{rewrite, scratch};
use crate::cfg::{Cfg, Dominators, Loop, Loops};
use crate::ir::{BinaryOp, Block, Builder, Comparison, Function, Inst, Op, Operands, Type, UnaryOp, Value};
use crate::target::Target;

/// The most lanes, over all the accesses of one loop, that get instructions of their own.
const MOST_UNROLLED_LANES: u32 = 2048;

/// The most lanes whose mask fits in an integer.
pub const MAX_LANES: u32 = 64;

/// Rewrites the accesses that `is_emulated` picks, in each loop that has too many.
pub fn shorten_crowded_loops(func: &mut Function, target: Target, is_emulated: impl Fn(&Function, &Inst) -> bool) {
    let crowded = crowded_accesses(func, &is_emulated);
    if crowded.is_empty() {
        return;
    }
    let [data, addresses] = [(); 2].map(|()| scratch(func, 8 * u64::from(MAX_LANES), 16));
    let spill = Spill { data, addresses, target };
    rewrite(func, |builder, inst| {
        (crowded.contains(&inst.args) && is_emulated(builder, inst)).then(|| spill.access(builder, inst))
    });
}

/// The operands of each.
fn crowded_accesses(func: &Function, is_emulated: impl Fn(&Function, &Inst) -> bool) -> FxHashSet<Operands> {
    let lanes = |inst: Value| func[inst].args.last().map_or(0, |&mask| func.ty(mask).lanes);
    let accesses = func.insts().filter(|&(_, inst)| is_emulated(func, &func[inst]) && lanes(inst) <= MAX_LANES);
    let accesses: Vec<_> = accesses.collect();
    if accesses.iter().map(|&(_, inst)| lanes(inst)).sum::<u32>() <= MOST_UNROLLED_LANES {
        return FxHashSet::default();
    }
    let cfg = Cfg::new(func);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    // A loop's tail lies in no loop, and so does the body of a vector function.
    let (mut in_loop, mut outside) = (SecondaryMap::<Loop, u32>::new(), 0);
    for &(block, inst) in &accesses {
        *loops.innermost(block).map_or(&mut outside, |id| &mut in_loop[id]) += lanes(inst);
    }
    let is_crowded = |block| loops.innermost(block).map_or(outside, |id| in_loop[id]) > MOST_UNROLLED_LANES;
    accesses.iter().filter(|&&(block, _)| is_crowded(block)).map(|&(_, inst)| func[inst].args.clone()).collect()
}

/// The slots through which a vector's lanes are reached by a variable index.
struct Spill {
    data: Value,
    addresses: Value,
    target: Target,
}

impl Spill {
    /// `inst` is a masked store, a scatter or a gather.
    fn access(&self, builder: &mut Builder, inst: &Inst) -> Value {
        let (place, mask) = (inst.args[0], inst.args[inst.args.len() - 1]);
        let is_load = inst.op == Op::Gather;
        let ty = if is_load { inst.ty } else { builder.ty(inst.args[1]) };
        if !is_load {
            builder.store(self.data, inst.args[1]);
        }
        if inst.op != Op::MaskedStore {
            builder.store(self.addresses, place);
        }
        for_each_active_lane(builder, mask, |builder, lane| {
            let size = ty.scalar.bytes(self.target).into();
            let in_memory = if inst.op == Op::MaskedStore {
                builder.offset(place, lane, size)
            } else {
                let spilled = builder.offset(self.addresses, lane, self.target.pointer_bytes().into());
                builder.load(Type::PTR, spilled)
            };
            let in_slot = builder.offset(self.data, lane, size);
            let (from, to) = if is_load { (in_memory, in_slot) } else { (in_slot, in_memory) };
            let element = builder.load(ty.element(), from);
            builder.store(to, element);
        });
        if is_load { builder.load(ty, self.data) } else { place }
    }
}

/// Visits the lanes in rising order, so the highest wins where a scatter collides.
fn for_each_active_lane(builder: &mut Builder, mask: Value, body: impl FnOnce(&mut Builder, Value)) {
    let [next_lane, done] = ["lanes.next", "lanes.done"].map(|name| builder.add_block(name));
    let all_bits = builder.push(Op::MaskBits, [mask], Type::I64);
    let any = builder.compare_with(Comparison::Ne, all_bits, 0);
    builder.branch(any, next_lane, done);
    for_each_set_bit(builder, all_bits, [next_lane, done], body);
}

/// Makes `next_lane` a loop that leaves to `done`. The current block enters it, with at least one bit set.
pub(super) fn for_each_set_bit(
    builder: &mut Builder,
    all_bits: Value,
    [next_lane, done]: [Block; 2],
    body: impl FnOnce(&mut Builder, Value),
) {
    let start = builder.block;
    builder.block = next_lane;
    let bits = builder.phi(Type::I64, [(start, all_bits)]);
    let lane = builder.unary(UnaryOp::TrailingZeros, bits);
    body(builder, lane);
    let below = builder.binary_with(BinaryOp::Sub, bits, 1);
    let rest = builder.binary(BinaryOp::And, bits, below);
    builder.add_incoming(bits, next_lane, rest);
    let more = builder.compare_with(Comparison::Ne, rest, 0);
    builder.branch(more, next_lane, done);
    builder.block = done;
}

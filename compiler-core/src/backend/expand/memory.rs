//! Masked and gathered access, for machines that have none.
//!
//! The paths avoid a branch per lane, which a divergent mask would mispredict. A lane that is off is pointed at
//! memory that is safe: a scratch slot, or the address of a lane that is on.

use super::addresses::Addresses;
use super::lane_loops::MAX_LANES;
use super::lane_loops::for_each_set_bit;
use crate::backend::masks::int_like;
use crate::backend::rewrite::scratch;
use crate::ir::{
    BinaryOp, Block, Builder, Cast, Comparison, Flags, Function, Inst, Op, Scalar, Terminator, Type, UnaryOp, Value,
    Weights,
};
use crate::target::Target;

/// Memory is protected in units of at least this size.
const PAGE_BYTES: i64 = 4096;

/// With more lanes under one test, a mask would too seldom be full or empty.
const MAX_STORED_LANES: u32 = 16;

/// Gives the addresses of a hardware gather or scatter a scalar base.
pub fn with_scalar_base(builder: &mut Builder, inst: &Inst) -> Option<Value> {
    let (Op::Gather | Op::Scatter) = inst.op else { return None };
    let lanes = builder.ty(inst.args[0]).lanes;
    let mut inst = inst.clone();
    inst.args[0] = Addresses::take_apart(builder, inst.args[0]).vector(builder, lanes);
    Some(builder.append(inst))
}

/// Expands the accesses of one function.
pub struct Emulator {
    target: Target,
    /// One slot serves all the accesses, since each is done with it before the next begins.
    scratch: Option<Value>,
}

impl Emulator {
    pub fn new(target: Target) -> Self {
        Self { target, scratch: None }
    }

    pub fn expand(&mut self, builder: &mut Builder, inst: &Inst) -> Option<Value> {
        let (Op::MaskedLoad | Op::MaskedStore | Op::Gather | Op::Scatter) = inst.op else { return None };
        let (address, mask) = (inst.args[0], *inst.args.last()?);
        let most = if inst.op == Op::MaskedStore { MAX_STORED_LANES } else { MAX_LANES };
        if builder.ty(mask).lanes > most {
            return self.in_halves(builder, inst);
        }
        Some(match inst.op {
            Op::MaskedLoad => self.masked_load(builder, inst.ty, address, mask),
            Op::Gather => gather(builder, inst.ty, address, mask),
            Op::MaskedStore => self.masked_store(builder, address, inst.args[1], mask),
            _ => scatter(builder, address, inst.args[1], mask),
        })
    }

    /// A hardware gather takes twice as long with 64-bit indices, and then a load for each lane is faster.
    pub fn gather_or_loads(&mut self, builder: &mut Builder, inst: &Inst) -> Option<Value> {
        let is_direct = match &Addresses::take_apart(builder, inst.args[0]).indices[..] {
            [index] => builder.ty(index.vector).scalar <= Scalar::I32 && matches!(index.scale, 1 | 2 | 4 | 8),
            _ => false,
        };
        match inst.ty.scalar.bytes(self.target) {
            8 => with_scalar_base(builder, inst),
            4 if is_direct => with_scalar_base(builder, inst),
            _ => self.expand(builder, inst),
        }
    }

    /// Whether the instruction becomes code for each of its lanes, on a target with no mask registers.
    pub fn unrolls(&self, func: &Function, inst: &Inst) -> bool {
        match inst.op {
            Op::Gather | Op::Scatter => true,
            Op::MaskedStore => !self.target.masks_accesses_of(data_type(func, inst).scalar.bytes(self.target)),
            _ => false,
        }
    }

    /// Leaves a masked load or store alone if the target has it.
    pub fn masked_or_expanded(&mut self, builder: &mut Builder, inst: &Inst) -> Option<Value> {
        let bytes = data_type(builder, inst).scalar.bytes(self.target);
        if self.target.masks_accesses_of(bytes) { None } else { self.expand(builder, inst) }
    }

    fn in_halves(&mut self, builder: &mut Builder, inst: &Inst) -> Option<Value> {
        let data = data_type(builder, inst);
        let half = data.lanes / 2;
        let [low, high] = [0, half].map(|first| {
            let mut part = inst.clone();
            for arg in &mut part.args {
                *arg = match builder.ty(*arg).is_vector() {
                    true => builder.shuffle(*arg, *arg, first..first + half),
                    false => builder.offset_by(*arg, (first * data.scalar.bytes(self.target)).into()),
                };
            }
            part.ty.lanes = part.ty.lanes.min(half);
            self.expand(builder, &part)
        });
        if inst.ty == Type::VOID { high } else { Some(builder.shuffle(low?, high?, 0..data.lanes)) }
    }

    fn scratch(&mut self, builder: &mut Builder, bytes: u32) -> Value {
        let address = *self.scratch.get_or_insert_with(|| scratch(builder, 16, 16));
        if let Op::Slot(slot) = builder[address].op {
            builder[slot].size = builder[slot].size.max(bytes.into());
        }
        address
    }

    /// If one lane may read a page, so may all. Only a vector that straddles two pages is read lane by lane.
    fn masked_load(&mut self, builder: &mut Builder, ty: Type, address: Value, mask: Value) -> Value {
        if is_full(builder, mask) {
            return builder.load(ty, address);
        }
        let [some, straddling, next_lane, done] =
            ["load.some", "load.straddling", "load.lane", "load.done"].map(|name| builder.add_block(name));
        let bytes = ty.bytes(self.target);
        let copy = self.scratch(builder, bytes);
        let any = builder.reduce(BinaryOp::Or, mask);
        let start = builder.block;
        builder.branch(any, some, done);

        builder.block = some;
        let number = builder.cast(Cast::Bits, address, int_like(Scalar::Ptr, self.target));
        let in_page = builder.binary_with(BinaryOp::And, number, PAGE_BYTES - 1);
        let fits = builder.compare_with(Comparison::ULe, in_page, PAGE_BYTES - i64::from(bytes));
        branch_likely(builder, fits, done, straddling);

        builder.block = straddling;
        let all_bits = builder.push(Op::MaskBits, [mask], Type::I64);
        builder.jump(next_lane);
        for_each_set_bit(builder, all_bits, [next_lane, done], |builder, lane| {
            let size = ty.scalar.bytes(self.target).into();
            let [from, to] = [address, copy].map(|base| builder.offset(base, lane, size));
            let element = builder.load(ty.element(), from);
            builder.store(to, element);
        });

        let source = builder.phi(Type::PTR, [(start, copy), (some, address), (next_lane, copy)]);
        builder.append(Inst {
            flags: Flags { reads_ahead: true, ..Flags::default() },
            ..Inst::new(Op::Load { volatile: false }, [source], ty, builder.span)
        })
    }

    fn masked_store(&mut self, builder: &mut Builder, address: Value, value: Value, mask: Value) -> Value {
        if is_full(builder, mask) {
            return builder.store(address, value);
        }
        let [whole, partial, some, done] =
            ["store.whole", "store.partial", "store.some", "store.done"].map(|name| builder.add_block(name));
        let all = builder.reduce(BinaryOp::And, mask);
        builder.branch(all, whole, partial);

        builder.block = whole;
        builder.store(address, value);
        builder.jump(done);

        builder.block = partial;
        let any = builder.reduce(BinaryOp::Or, mask);
        builder.branch(any, some, done);

        builder.block = some;
        self.store_lanes(builder, address, value, mask);
        builder.jump(done);
        builder.block = done;
        value
    }

    /// Lanes that are off store to the scratch slot.
    fn store_lanes(&mut self, builder: &mut Builder, first: Value, value: Value, mask: Value) {
        let (ty, bits) = (builder.ty(value), builder.push(Op::MaskBits, [mask], Type::I64));
        for lane in 0..ty.lanes {
            let own = builder.offset_by(first, (lane * ty.scalar.bytes(self.target)).into());
            let bit = builder.binary_with(BinaryOp::And, bits, 1 << lane);
            let is_on = builder.compare_with(Comparison::Ne, bit, 0);
            let nowhere = self.scratch(builder, 8);
            let (address, lane) = (builder.select(is_on, own, nowhere), builder.int(Type::I32, lane.into()));
            let element = builder.extract(value, lane);
            builder.store(address, element);
        }
    }
}

/// Lanes that are off read what the first active lane reads.
fn gather(builder: &mut Builder, ty: Type, addresses: Value, mask: Value) -> Value {
    let mut addresses = Addresses::take_apart(builder, addresses);
    if is_full(builder, mask) {
        return load_lanes(builder, ty, &addresses);
    }
    let [partial, redirect, load, done] =
        ["gather.partial", "gather.redirect", "gather.load", "gather.done"].map(|name| builder.add_block(name));
    let all = builder.reduce(BinaryOp::And, mask);
    let start = builder.block;
    builder.branch(all, load, partial);

    builder.block = partial;
    let bits = builder.push(Op::MaskBits, [mask], Type::I64);
    let any = builder.compare_with(Comparison::Ne, bits, 0);
    builder.branch(any, redirect, done);

    builder.block = redirect;
    let first = builder.unary(UnaryOp::TrailingZeros, bits);
    let first = builder.resize(first, Scalar::I32, false);
    for vector in addresses.vectors_mut(builder) {
        builder.block = redirect;
        let safe = builder.extract(*vector, first);
        let safe = builder.splat(safe, ty.lanes);
        let redirected = builder.select(mask, *vector, safe);
        builder.block = load;
        *vector = builder.phi(builder.ty(*vector), [(start, *vector), (redirect, redirected)]);
    }
    builder.block = redirect;
    builder.jump(load);

    builder.block = load;
    let loaded = load_lanes(builder, ty, &addresses);
    builder.jump(done);

    builder.block = done;
    let nothing = builder.undef(ty);
    builder.phi(ty, [(partial, nothing), (load, loaded)])
}

/// Stores in rising order of lanes, so the highest wins a collision. Lanes that are off repeat the store of the last
/// active lane.
fn scatter(builder: &mut Builder, addresses: Value, mut values: Value, mask: Value) -> Value {
    let (mut addresses, lanes) = (Addresses::take_apart(builder, addresses), builder.ty(values).lanes);
    let done = (!is_full(builder, mask)).then(|| {
        let [some, done] = ["scatter.some", "scatter.done"].map(|name| builder.add_block(name));
        let any = builder.reduce(BinaryOp::Or, mask);
        builder.branch(any, some, done);
        builder.block = some;
        let last = builder.last_lane(mask);
        for vector in addresses.vectors_mut(builder).into_iter().chain([&mut values]) {
            let safe = builder.extract(*vector, last);
            let safe = builder.splat(safe, lanes);
            *vector = builder.select(mask, *vector, safe);
        }
        done
    });
    for lane in 0..lanes {
        let (address, lane) = (addresses.lane(builder, lane), builder.int(Type::I32, lane.into()));
        let element = builder.extract(values, lane);
        builder.store(address, element);
    }
    if let Some(done) = done {
        builder.jump(done);
        builder.block = done;
    }
    values
}

fn load_lanes(builder: &mut Builder, ty: Type, addresses: &Addresses) -> Value {
    (0..ty.lanes).fold(builder.undef(ty), |vector, lane| {
        let address = addresses.lane(builder, lane);
        let element = builder.load(ty.element(), address);
        let lane = builder.int(Type::I32, lane.into());
        builder.insert(vector, element, lane)
    })
}

fn data_type(func: &Function, access: &Inst) -> Type {
    if access.ty == Type::VOID { func.ty(access.args[1]) } else { access.ty }
}

fn is_full(builder: &Builder, mask: Value) -> bool {
    builder.as_const(mask) == Some(1)
}

fn branch_likely(builder: &mut Builder, condition: Value, usual: Block, rare: Block) {
    builder.terminate(Terminator::Branch {
        condition,
        targets: [usual, rare],
        weights: Some(Weights::expecting(true)),
    });
}

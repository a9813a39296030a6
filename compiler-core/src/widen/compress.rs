//! Stores whose active lanes go to consecutive places, as a filter's do.

use super::widener::Widener;
use crate::ir::{BinaryOp, Cast, Comparison, Global, Linkage, Op, Scalar, Type, Value};
use crate::plan::{Packing, Pieces, TABLE_LANES};
use crate::source::Span;

/// For each mask of [`TABLE_LANES`] lanes, the numbers of its set lanes, in order.
pub fn lane_table() -> Global {
    let row = |mask: u32| {
        (0..TABLE_LANES as u8)
            .filter(move |lane| mask >> lane & 1 == 1)
            .chain(std::iter::repeat(0))
            .take(TABLE_LANES as usize)
    };
    let bytes: Vec<_> = (0..1 << TABLE_LANES).flat_map(row).collect();
    Global {
        name: "lanewise.set_lanes".to_owned(),
        linkage: Linkage::Internal,
        size: bytes.len() as u64,
        align: 64,
        constant: true,
        bytes: bytes.into(),
        relocations: Vec::new(),
        element: Some(Scalar::I8),
        span: Span::NONE,
    }
}

impl Widener<'_> {
    pub fn store_compressed(&mut self, store: Value, packing: Packing, mask: Value) {
        let inst = &self.func[store];
        let (address, values) = (self.in_first_rank(inst.args[0]), self.vector(inst.args[1]));
        let values = self.reinterpret(values, self.carrier(inst.args[1]));
        let bytes = self.func.ty(inst.args[1]).bytes(self.machine.target);
        match packing {
            Packing::OneByOne => self.store_one_by_one(address, values, mask, bytes),
            Packing::InRegisters(pieces) => _ = self.store_packed(address, values, mask, pieces, inst.flags.has_slack),
            Packing::ThroughBuffer(pieces) => self.store_through_buffer(address, values, mask, pieces),
        }
    }

    /// Goes through the vector a register at a time, moving the set lanes of each to its front. Returns their number.
    fn store_packed(&mut self, first: Value, values: Value, mask: Value, pieces: Pieces, has_slack: bool) -> Value {
        let bytes = self.build.ty(values).scalar.bytes(self.machine.target);
        let lanes = pieces.lanes;
        let (mut address, mut total) = (first, self.build.int(Type::I32, 0));
        for first in (0..self.width).step_by(lanes as usize) {
            let [values, mask] = [values, mask].map(|whole| {
                if lanes == self.width { whole } else { self.build.shuffle(whole, whole, first..first + lanes) }
            });
            let packed = if pieces.by_instruction {
                self.build.push(Op::Compress, [values, mask], self.build.ty(values))
            } else {
                self.pack(values, mask)
            };
            let count = self.build.count_lanes(mask);
            let written = if has_slack {
                self.build.constant(Scalar::Bool.lanes(lanes), 1)
            } else {
                self.build.first_lanes(count, lanes)
            };
            self.store_consecutive(address, packed, written);
            address = self.build.offset(address, count, bytes.into());
            total = self.build.binary(BinaryOp::Add, total, count);
        }
        total
    }

    /// Masked stores are emulated, or slow on some processors. So the lanes are packed on the stack, and copied from
    /// there in whole registers, of which the last ones overlap.
    fn store_through_buffer(&mut self, address: Value, values: Value, mask: Value, pieces: Pieces) {
        let bytes = self.build.ty(values).scalar.bytes(self.machine.target);
        let piece = self.build.ty(values).with_lanes(pieces.lanes);
        let slot = self.build.add_slot("packed", (self.width * bytes).into(), piece.lanes * bytes, Span::NONE);
        let buffer = self.build.leaf(Op::Slot(slot), Type::PTR);
        let count = self.store_packed(buffer, values, mask, pieces, true);
        let [many, few, done] = ["packed.many", "packed.few", "packed.done"].map(|name| self.build.add_block(name));
        let fills_register = self.build.compare_with(Comparison::SGe, count, piece.lanes.into());
        self.build.branch(fills_register, many, few);

        self.build.block = many;
        let last = self.build.binary_with(BinaryOp::Sub, count, piece.lanes.into());
        for first in (0..self.width).step_by(piece.lanes as usize) {
            let at = self.build.binary_with(BinaryOp::SMin, last, first.into());
            let [from, to] = [buffer, address].map(|base| self.build.offset(base, at, bytes.into()));
            let copied = self.build.load(piece, from);
            self.build.store(to, copied);
        }
        self.build.jump(done);

        self.build.block = few;
        let (copied, written) = (self.build.load(piece, buffer), self.build.first_lanes(count, piece.lanes));
        self.store_consecutive(address, copied, written);
        self.build.jump(done);
        self.build.block = done;
    }

    fn pack(&mut self, values: Value, mask: Value) -> Value {
        let ty = self.build.ty(values);
        let (table, bits) = (
            self.build.leaf(Op::Global(self.forms.lane_table), Type::PTR),
            self.build.push(Op::MaskBits, [mask], Type::I64),
        );
        let row = self.build.offset(table, bits, TABLE_LANES.into());
        let lanes = self.build.load(ty.with_scalar(Scalar::I8), row);
        let lanes = self.build.cast(Cast::ZeroExtend, lanes, Scalar::I32);
        self.build.push(Op::Permute, [values, lanes], ty)
    }

    /// With no branch: a lane that is off writes to a scratch slot.
    fn store_one_by_one(&mut self, mut address: Value, values: Value, mask: Value, bytes: u32) {
        let scratch = self.scratch();
        for (lane, active) in (0..).zip(self.lane_flags(mask)) {
            let lane = self.build.int(Type::I32, lane);
            let (place, value) = (self.build.select(active, address, scratch), self.build.extract(values, lane));
            self.build.store(place, value);
            let count = self.build.cast(Cast::ZeroExtend, active, Scalar::pointer_sized(self.machine.target));
            address = self.build.offset(address, count, bytes.into());
        }
    }

    /// Each lane of a mask, as a scalar.
    pub fn lane_flags(&mut self, mask: Value) -> Vec<Value> {
        let bits = (self.width <= 64).then(|| self.build.push(Op::MaskBits, [mask], Type::I64));
        let flag = |lane: u32| match bits {
            Some(bits) => {
                let own = self.build.binary_with(BinaryOp::And, bits, 1 << lane);
                self.build.compare_with(Comparison::Ne, own, 0)
            }
            None => {
                let lane = self.build.int(Type::I32, lane.into());
                self.build.extract(mask, lane)
            }
        };
        (0..self.width).map(flag).collect()
    }

    /// A place that inactive lanes may read and write.
    pub fn scratch(&mut self) -> Value {
        let slot = *self.scratch.get_or_insert_with(|| self.build.add_slot("scratch", 32, 16, Span::NONE));
        self.build.leaf(Op::Slot(slot), Type::PTR)
    }

    /// The value in the first active lane, of something that is made of uniform values and the rank.
    fn in_first_rank(&mut self, value: Value) -> Value {
        let inst = &self.func[value];
        match inst.op {
            _ if self.shapes[value].is_uniform() => self.get(value),
            Op::Lane(_) => self.build.int(Type::I32, 0),
            _ => {
                let args: Vec<_> = inst.args.iter().map(|&arg| self.in_first_rank(arg)).collect();
                self.build.push(inst.op.clone(), args, inst.ty)
            }
        }
    }
}

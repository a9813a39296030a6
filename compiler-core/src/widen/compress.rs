//! Stores whose active lanes go to consecutive places, as a filter's do.

use super::widener::Widener;
use crate::ir::{BinaryOp, Cast, Global, Linkage, Op, Scalar, Type, Value};
use crate::source::Span;

/// The lanes that one row of the table serves.
const PIECE: u32 = 8;

/// For each mask of [`PIECE`] lanes, the numbers of its set lanes, in order.
pub fn lane_table() -> Global {
    let row = |mask: u32| {
        (0..PIECE as u8).filter(move |lane| mask >> lane & 1 == 1).chain(std::iter::repeat(0)).take(PIECE as usize)
    };
    let bytes: Vec<_> = (0..1 << PIECE).flat_map(row).collect();
    Global {
        name: "lanewise.set_lanes".to_owned(),
        linkage: Linkage::Internal,
        size: bytes.len() as u64,
        align: 64,
        constant: true,
        bytes,
        relocations: Vec::new(),
        element: Some(Scalar::I8),
        span: Span::NONE,
    }
}

impl Widener<'_> {
    /// Goes through the vector a register at a time, moving the set lanes of each to its front.
    pub fn store_compressed(&mut self, store: Value, mask: Value) {
        let inst = &self.func[store];
        let (mut address, values) = (self.in_first_rank(inst.args[0]), self.vector(inst.args[1]));
        let values = self.reinterpret(values, self.carrier(inst.args[1]));
        let bytes = self.func.ty(inst.args[1]).bytes(self.machine.target);
        let permutes = bytes >= 4 && (self.machine.has_masked_access || inst.has_slack);
        let in_register = self.machine.register_bytes / bytes;
        let has_instruction = self.machine.register_bytes == 64 && bytes * self.width >= 16;
        let lanes = if !permutes {
            1
        } else if has_instruction {
            in_register
        } else {
            in_register.min(PIECE)
        }
        .min(self.width);
        if lanes == 1 {
            return self.store_one_by_one(address, values, mask, bytes);
        }
        for first in (0..self.width).step_by(lanes as usize) {
            let [values, mask] = [values, mask].map(|whole| {
                if lanes == self.width { whole } else { self.build.shuffle(whole, whole, first..first + lanes) }
            });
            let packed = if has_instruction {
                self.build.push(Op::Compress, [values, mask], self.build.ty(values))
            } else {
                self.pack(values, mask)
            };
            let count = self.build.count_lanes(mask);
            let written = if inst.has_slack {
                self.build.constant(Scalar::Bool.lanes(lanes), 1)
            } else {
                self.build.first_lanes(count, lanes)
            };
            self.store_consecutive(address, packed, written);
            address = self.build.offset(address, count, bytes.into());
        }
    }

    fn pack(&mut self, values: Value, mask: Value) -> Value {
        let ty = self.build.ty(values);
        let (table, bits) = (
            self.build.leaf(Op::Global(self.forms.lane_table), Type::PTR),
            self.build.push(Op::MaskBits, [mask], Type::I64),
        );
        let row = self.build.offset(table, bits, PIECE.into());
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
                self.build.compare_with(crate::ir::Comparison::Ne, own, 0)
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
        let slot = *self.scratch.get_or_insert_with(|| self.build.add_slot("scratch", 16, 16, Span::NONE));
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

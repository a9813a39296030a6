//! Scattered accesses that lie next to each other in each lane, such as the members of `table[i]` or the rows of a
//! transposed tile. Each lane moves its short row at once, and the rows are transposed in registers.

use super::widener::Widener;
use crate::ir::{BinaryOp, Cast, Op, Scalar, Value};
use crate::plan::Group;

impl Widener<'_> {
    pub fn load_rows(&mut self, group: &Group, mask: Value) {
        let (length, scalar) = (group.factor, self.carrier(group.members[0].0));
        let (addresses, all) = (self.row_addresses(group, mask), self.build.bool(true));
        let rows: Vec<_> =
            addresses.into_iter().map(|address| self.load_consecutive(scalar.lanes(length), address, all)).collect();
        let stacked: Vec<_> = (0..length as usize)
            .map(|first| self.build.join(rows[first..].iter().copied().step_by(length as usize).collect()))
            .collect();
        let columns = self.transpose(stacked);
        for &(member, place) in &group.members {
            let values = self.reinterpret(columns[place as usize], self.func.ty(member).scalar);
            self.define(member, values);
        }
    }

    pub fn store_rows(&mut self, group: &Group, mask: Value) {
        let length = group.factor;
        let columns = self.stored_values(group);
        let mut by_place: Vec<_> = group.members.iter().map(|&(_, place)| place).zip(columns).collect();
        by_place.sort();
        let stacked = self.transpose(by_place.into_iter().map(|(_, column)| column).collect());
        for (lane, address) in (0..).zip(self.row_addresses(group, mask)) {
            let (rows, first) = (stacked[(lane % length) as usize], lane / length * length);
            let row = if length == self.width { rows } else { self.build.shuffle(rows, rows, first..first + length) };
            self.build.store(address, row);
        }
    }

    /// Transposes each square of as many lanes as there are vectors. Shuffles are cheapest within 128 bits, so a square
    /// of twice that is turned in quarters, of which two then change places.
    fn transpose(&mut self, vectors: Vec<Value>) -> Vec<Value> {
        let (half, width) = (vectors.len() as u32 / 2, self.width);
        if half * self.build.ty(vectors[0]).scalar.bytes(self.machine.target) < 16 {
            return self.transpose_by_interleaving(vectors);
        }
        let (upper, lower) = vectors.split_at(half as usize);
        let [upper, lower] = [upper, lower].map(|rows| self.transpose_by_interleaving(rows.to_vec()));
        let mut turned = Vec::new();
        for first in [0, half] {
            let source = |lane: u32| if lane & half == 0 { lane + first } else { width + lane + first - half };
            turned.extend(upper.iter().zip(&lower).map(|(&a, &b)| self.build.shuffle(a, b, (0..width).map(source))));
        }
        turned
    }

    fn transpose_by_interleaving(&mut self, mut vectors: Vec<Value>) -> Vec<Value> {
        let (side, width) = (vectors.len() as u32, self.width);
        for _ in 0..side.ilog2() {
            let interleave = |at: u32| {
                let (a, b, half) =
                    (vectors[(at / 2) as usize], vectors[(at / 2 + side / 2) as usize], at % 2 * side / 2);
                self.build.shuffle(
                    a,
                    b,
                    (0..width).map(|lane| lane / side * side + half + lane % side / 2 + lane % 2 * width),
                )
            };
            vectors = (0..side).map(interleave).collect();
        }
        vectors
    }

    /// Where each lane's row starts. An inactive lane gets a scratch slot.
    fn row_addresses(&mut self, group: &Group, mask: Value) -> Vec<Value> {
        let (first, place) = group.members[0];
        let address = self.func[first].args[0];
        let mut addresses = Vec::<Value>::new();
        let stride = self.has_lane_zero(self.block).then(|| self.run_time_stride(address, 8)).flatten();
        for lane in 0..self.width {
            addresses.push(match (addresses.last(), stride) {
                (Some(&before), Some(stride)) => self.build.offset(before, stride, 1),
                _ => {
                    let own = self.computed_in_lane(address, lane, if stride.is_some() { 8 } else { 0 });
                    self.build.offset_by(own, -i64::from(place * group.bytes))
                }
            });
        }
        if !self.is_all_lanes(mask) {
            let scratch = self.scratch();
            addresses = addresses
                .into_iter()
                .zip(self.lane_flags(mask))
                .map(|(own, active)| self.build.select(active, own, scratch))
                .collect();
        }
        addresses
    }

    /// One lane's value. Addresses, and arithmetic down to `depth`, are computed in scalars rather than extracted.
    fn computed_in_lane(&mut self, value: Value, lane: u32, depth: u32) -> Value {
        let inst = &self.func[value];
        if self.shapes[value].is_varying() && (matches!(inst.op, Op::Offset { .. }) || depth > 0 && inst.op.is_pure()) {
            let args: Vec<_> =
                inst.args.iter().map(|&arg| self.computed_in_lane(arg, lane, depth.saturating_sub(1))).collect();
            return self.build.push(inst.op.clone(), args, inst.ty);
        }
        let lane = self.build.int(crate::ir::Type::I32, lane.into());
        self.in_lane(value, lane)
    }

    /// The step from lane to lane of a value such as `i * rows`, as an `i64`, where it is the same for all lanes.
    fn run_time_stride(&mut self, value: Value, depth: u32) -> Option<Value> {
        let (inst, shape) = (&self.func[value], self.shapes[value]);
        let is_wide = inst.ty.scalar.bits(self.machine.target) == 64 || inst.ty.scalar == Scalar::Ptr;
        if let Some(stride) = shape.stride {
            return (is_wide || shape.signed_exact).then(|| self.build.int(Scalar::I64.into(), stride));
        }
        let mut of = |at: usize| self.run_time_stride(inst.args[at], depth.checked_sub(1)?);
        match inst.op {
            Op::Cast(Cast::SignExtend) => of(0),
            Op::Offset { scale, .. } => {
                let (base, index) = (of(0)?, of(1)?);
                let bytes = self.build.binary_with(BinaryOp::Mul, index, scale);
                Some(self.build.binary(BinaryOp::Add, base, bytes))
            }
            _ if !is_wide && !inst.flags.no_signed_wrap => None,
            Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub)) => {
                let (a, b) = (of(0)?, of(1)?);
                Some(self.build.binary(op, a, b))
            }
            Op::Binary(BinaryOp::Mul) => {
                let factor = (0..2).find(|&at| self.shapes[inst.args[at]].is_uniform())?;
                let stride = self.run_time_stride(inst.args[1 - factor], depth.checked_sub(1)?)?;
                let factor = self.get(inst.args[factor]);
                let factor = self.build.resize(factor, Scalar::I64, true);
                Some(self.build.binary(BinaryOp::Mul, stride, factor))
            }
            _ => None,
        }
    }
}

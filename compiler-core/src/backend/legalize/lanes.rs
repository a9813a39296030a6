//! Operations across the lanes of a vector.

use smallvec::SmallVec;

use super::{Legalizer, Parts, REGISTER_BYTES, Reg, Step, bytes, part_count, part_type, register_of};
use crate::backend::masks::{int_like, is_mask};
use crate::ir::{BinaryOp, Cast, Comparison, Scalar, Type, UnaryOp, Value};

/// Each part of a permutation takes a swizzle of every part, so a longer vector is cheaper to permute in memory.
const MAX_SWIZZLED_PARTS: usize = 4;

/// A register, and a lane of it.
type Source = (Reg, u32);

impl Parts {
    fn source(&self, lane: u32) -> Source {
        let per_part = part_type(self.ty).lanes;
        (self.regs[(lane / per_part) as usize], lane % per_part)
    }
}

impl Legalizer<'_> {
    /// A scalar as a vector holds it: a truth value becomes all ones or all zeros.
    pub(super) fn as_lane(&mut self, scalar: Value, lane: Scalar) -> Reg {
        if self.func.ty(scalar) == Type::BOOL {
            self.cast(Cast::SignExtend, scalar, lane.into()).regs[0]
        } else {
            self.scalar(scalar)
        }
    }

    pub(super) fn splat(&mut self, scalar: Reg, ty: Type) -> Parts {
        let reg = self.emit(Step::Splat, [scalar], part_type(ty));
        Parts { ty, regs: std::iter::repeat_n(reg, part_count(ty)).collect() }
    }

    fn lane(&mut self, vector: &Parts, lane: u32) -> Reg {
        let (reg, lane) = vector.source(lane);
        self.emit(Step::Extract(lane as u8), [reg], vector.ty.element())
    }

    fn set_lane(&mut self, vector: &mut Parts, lane: u32, scalar: Reg) {
        let ty = part_type(vector.ty);
        let (reg, at) = vector.source(lane);
        let starts_part = at == 0 && bytes(ty.scalar) >= 4 && self.code.regs[reg].step == Step::Undefined;
        vector.regs[(lane / ty.lanes) as usize] = match starts_part {
            true => self.emit(Step::FromScalar, [scalar], ty),
            false => self.emit(Step::Insert(at as u8), [reg, scalar], ty),
        };
    }

    /// Does in scalar code what the vector unit cannot.
    pub(super) fn each_lane<const N: usize>(
        &mut self,
        ty: Type,
        operands: [Parts; N],
        mut operation: impl FnMut(&mut Self, [Reg; N]) -> Reg,
    ) -> Parts {
        let mut result = self.zip(ty, [], |this, []| this.emit(Step::Undefined, [], part_type(ty)));
        for lane in 0..ty.lanes {
            let scalars = operands.each_ref().map(|operand| self.lane(operand, lane));
            let scalar = operation(self, scalars);
            self.set_lane(&mut result, lane, scalar);
        }
        result
    }

    pub(super) fn extract(&mut self, vector: Value, lane: Value) -> Parts {
        let parts = self.get(vector);
        let element = parts.ty.element();
        let mut scalar = match self.func.as_const(lane) {
            Some(lane) => self.lane(&parts, lane as u32 % parts.ty.lanes),
            None => {
                let (copy, lane) = (self.spill(&parts), self.scalar(lane));
                let address = self.lane_address(copy, parts.ty, lane);
                self.load(address, 0, element, false).regs[0]
            }
        };
        if is_mask(self.func.ty(vector)) {
            scalar = self.test_with(Comparison::Ne, element, scalar, 0);
        }
        self.single(scalar)
    }

    pub(super) fn insert(&mut self, vector: Value, scalar: Value, lane: Value, ty: Type) -> Parts {
        let mut vector = self.get_as(vector, ty.scalar);
        let scalar = self.as_lane(scalar, ty.scalar);
        if let Some(lane) = self.func.as_const(lane) {
            self.set_lane(&mut vector, lane as u32 % ty.lanes, scalar);
            return vector;
        }
        // A blend, because a vector load of a lane that was just stored would stall.
        let numbers = ty.with_scalar(int_like(ty.scalar, self.target));
        let lane = self.scalar(lane);
        let lane = self.apply_with(BinaryOp::And, Type::I32, lane, (ty.lanes - 1).into());
        let lane = self.resize(self.single(lane), numbers.scalar, false).regs[0];
        let (lane, scalar) = (self.splat(lane, numbers), self.splat(scalar, ty));
        let all_lanes = self.constant_parts(numbers, &(0..ty.lanes.into()).collect::<Vec<_>>());
        self.zip(ty, [lane, all_lanes, scalar, vector], |this, [lane, all_lanes, scalar, vector]| {
            let is_chosen = this.test(Comparison::Eq, part_type(numbers), lane, all_lanes);
            this.emit(Step::Blend, [is_chosen, scalar, vector], part_type(ty))
        })
    }

    fn lane_address(&mut self, copy: Reg, ty: Type, lane: Reg) -> Reg {
        let pointer = self.code.regs[copy].ty;
        let lane = self.apply_with(BinaryOp::And, Type::I32, lane, (ty.lanes - 1).into());
        let lane = self.resize(self.single(lane), pointer.scalar, false).regs[0];
        let offset = self.scale(lane, pointer, bytes(ty.scalar).into());
        self.apply(BinaryOp::Add, pointer, copy, offset)
    }

    pub(super) fn shuffle(&mut self, a: Value, b: Value, lanes: &[u32], ty: Type) -> Parts {
        let [a, b] = [a, b].map(|vector| self.get_as(vector, ty.scalar));
        let source = |&lane: &u32| if lane < a.ty.lanes { a.source(lane) } else { b.source(lane - a.ty.lanes) };
        let sources: Vec<_> = lanes.iter().map(source).collect();
        Parts {
            ty,
            regs: sources.chunks(part_type(ty).lanes as usize).map(|part| self.pick(ty.scalar, part)).collect(),
        }
    }

    /// A register whose first lanes come from these sources.
    pub(super) fn pick(&mut self, lane: Scalar, sources: &[Source]) -> Reg {
        let first = sources[0].0;
        if (0..).zip(sources).all(|(at, &source)| source == (first, at)) {
            return first;
        }
        let mut regs: SmallVec<[Reg; 4]> = SmallVec::new();
        for &(reg, _) in sources {
            if !regs.contains(&reg) {
                regs.push(reg);
            }
        }
        if regs.len() > 2 {
            // With each lane twice over, all three shuffles of 32-bit lanes have the form that x86 does in one step.
            let half = sources.len() / 2;
            let halves = [&sources[..half], &sources[half..]]
                .map(|half| self.pick(lane, &half.iter().flat_map(|&source| [source; 2]).collect::<Vec<_>>()));
            let evens = halves.into_iter().flat_map(|reg| (0..half as u32).map(move |at| (reg, 2 * at)));
            return self.pick(lane, &evens.collect::<Vec<_>>());
        }
        let size = bytes(lane);
        let pattern = std::array::from_fn(|byte| {
            let (reg, at) = sources[byte / size as usize % sources.len()];
            (u32::from(reg != first) * REGISTER_BYTES + at * size + byte as u32 % size) as u8
        });
        self.emit(Step::Shuffle(pattern), [first, regs[regs.len() - 1]], register_of(Scalar::I8))
    }

    pub(super) fn permute(&mut self, vector: Value, lanes: Value, ty: Type) -> Parts {
        let (vector, lanes) = (self.get_as(vector, ty.scalar), self.get(lanes));
        if vector.regs.len() <= MAX_SWIZZLED_PARTS {
            let lanes = self.resize(lanes, int_like(ty.scalar, self.target), false);
            return self.zip(ty, [lanes], |this, [lanes]| this.swizzle(&vector, lanes));
        }
        let copy = self.spill(&vector);
        self.each_lane(ty, [lanes], |this, [lane]| {
            let address = this.lane_address(copy, vector.ty, lane);
            this.load(address, 0, ty.element(), false).regs[0]
        })
    }

    /// Each part gives the bytes that lie in it, and zeros for the others.
    fn swizzle(&mut self, vector: &Parts, lanes: Reg) -> Reg {
        let (ints, all_bytes) = (register_of(int_like(vector.ty.scalar, self.target)), register_of(Scalar::I8));
        let size = bytes(ints.scalar);
        let lanes = self.apply_with(BinaryOp::And, ints, lanes, (vector.ty.lanes - 1).into());
        let starts = self.scale(lanes, ints, size.into());
        let lowest_bytes: Vec<_> = (0..REGISTER_BYTES).map(|byte| (starts, byte - byte % size)).collect();
        let starts = self.pick(Scalar::I8, &lowest_bytes);
        let mut indices = self.apply_with(BinaryOp::Or, ints, starts, 0x0706_0504_0302_0100);
        let mut result = self.emit(Step::Swizzle, [vector.regs[0], indices], all_bytes);
        for &part in &vector.regs[1..] {
            indices = self.apply_with(BinaryOp::Sub, all_bytes, indices, REGISTER_BYTES.into());
            let found = self.emit(Step::Swizzle, [part, indices], all_bytes);
            result = self.apply(BinaryOp::Or, all_bytes, result, found);
        }
        result
    }

    pub(super) fn reduce(&mut self, op: BinaryOp, vector: Value) -> Parts {
        let mut parts = self.get(vector);
        while parts.regs.len() > 1 {
            parts = self.fold(op, &parts);
        }
        let result = if is_mask(self.func.ty(vector)) {
            self.reduce_mask(op, parts)
        } else {
            while parts.ty.lanes > 2 {
                parts = self.fold(op, &parts);
            }
            let [low, high] = [0, 1].map(|lane| self.lane(&parts, lane));
            self.apply(op, parts.ty.element(), low, high)
        };
        self.single(result)
    }

    /// Combines the lower half with the upper.
    fn fold(&mut self, op: BinaryOp, vector: &Parts) -> Parts {
        let ty = vector.ty.with_lanes(vector.ty.lanes / 2);
        let [low, high] = [0, ty.lanes].map(|first| {
            let sources: Vec<_> = (first..first + ty.lanes).map(|lane| vector.source(lane)).collect();
            let regs = sources.chunks(part_type(ty).lanes as usize).map(|part| self.pick(ty.scalar, part));
            Parts { ty, regs: regs.collect() }
        });
        self.combine(op, low, high)
    }

    fn reduce_mask(&mut self, op: BinaryOp, mask: Parts) -> Reg {
        let (lanes, fills_register) = (mask.ty.lanes, mask.ty == part_type(mask.ty));
        match op {
            BinaryOp::Or if fills_register => self.emit(Step::Any, mask.regs, Type::I8),
            BinaryOp::And if fills_register => self.emit(Step::All, mask.regs, Type::I8),
            _ => {
                let bits = self.mask_bits(mask);
                match op {
                    BinaryOp::Or => self.test_with(Comparison::Ne, Type::I64, bits, 0),
                    BinaryOp::And => self.test_with(Comparison::Eq, Type::I64, bits, (1 << lanes) - 1),
                    _ => {
                        let count = self.emit(Step::Unary(UnaryOp::Popcount), [bits], Type::I64);
                        let parity = self.apply_with(BinaryOp::And, Type::I64, count, 1);
                        self.test_with(Comparison::Ne, Type::I64, parity, 0)
                    }
                }
            }
        }
    }

    fn test_with(&mut self, comparison: Comparison, ty: Type, a: Reg, constant: i64) -> Reg {
        let b = self.constant(ty, constant);
        self.test(comparison, ty, a, b)
    }

    pub(super) fn mask_bits(&mut self, mask: Parts) -> Reg {
        let packed = Scalar::int_of_bytes(REGISTER_BYTES / mask.ty.lanes).unwrap_or(Scalar::I8).min(mask.ty.scalar);
        let mask = self.resize_mask(mask, packed);
        let part = part_type(mask.ty);
        let mut bits = None;
        for (first, &reg) in (0..).step_by(part.lanes as usize).zip(&mask.regs) {
            let mut signs = self.emit(Step::Signs(part), [reg], Type::I32);
            if mask.ty.lanes < part.lanes {
                signs = self.apply_with(BinaryOp::And, Type::I32, signs, (1 << mask.ty.lanes) - 1);
            }
            let signs = self.resize(self.single(signs), Scalar::I64, false).regs[0];
            let signs = self.apply_with(BinaryOp::Shl, Type::I64, signs, first);
            bits = Some(bits.map_or(signs, |bits| self.apply(BinaryOp::Or, Type::I64, bits, signs)));
        }
        bits.expect("a vector has a part")
    }
}

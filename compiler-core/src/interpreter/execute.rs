//! Runs one instruction for a set of lanes, lowest first.

use super::frame::result_cells;
use super::lane_set::LaneSet;
use super::machine::Machine;
use super::memory::UNINITIALIZED;
use super::{Stop, variadic};
use crate::ir::{BinaryOp, Flags, Inst, LaneOp, Op, Scalar, Sharing, SlotId, Value, eval, sign_extend};

impl Machine<'_, '_> {
    pub(super) fn execute(&mut self, value: Value, inst: &Inst, lanes: LaneSet) -> Result<(), Stop> {
        let func = self.frame.func;
        let ty = inst.ty.scalar;
        let operand_type = |at: usize| func.ty(inst.args[at]).scalar;
        match inst.op {
            Op::Unary(op) => self.map(value, inst, lanes, |[a]| Ok(eval::unary(op, ty, a))),
            // A vector does not say which of its lanes matter.
            Op::Binary(op)
                if inst.flags != inst.flags.wrapping() && !inst.ty.is_vector() && self.process.checks_overflow =>
            {
                self.map(value, inst, lanes, |[a, b]| without_overflow(op, inst.flags, ty, a, b))
            }
            Op::Binary(op) => self.map(value, inst, lanes, |[a, b]| binary(op, ty, a, b)),
            Op::Fma => self.map(value, inst, lanes, |[a, b, c]| Ok(eval::fma(ty, a, b, c))),
            Op::Compare(comparison) => {
                let bits = self.bits(operand_type(0));
                self.map(value, inst, lanes, |[a, b]| Ok(eval::compare(comparison, bits, a, b).into()))
            }
            Op::Cast(cast) => {
                let from = operand_type(0);
                self.map(value, inst, lanes, |[a]| Ok(eval::cast(cast, from, ty, a)))
            }
            Op::Select => self.map(value, inst, lanes, |[condition, a, b]| Ok(if condition != 0 { a } else { b })),
            Op::Splat => self.map(value, inst, lanes, |[a]| Ok(a)),
            Op::Offset { scale, .. } => {
                let (index_bits, pointer_mask) = (operand_type(1).constant_bits(), self.process.pointer(u64::MAX));
                let bytes = |index| sign_extend(index, index_bits).wrapping_mul(scale);
                self.map(value, inst, lanes, |[base, index]| Ok(base.wrapping_add_signed(bytes(index)) & pointer_mask))
            }
            Op::Lane(op) => {
                self.lane_op(op, value, inst, lanes);
                Ok(())
            }
            _ => lanes.into_iter().try_for_each(|lane| self.execute_in_lane(value, inst, lane)).map_err(Stop::Fault),
        }
    }

    #[inline]
    fn map<const N: usize>(
        &mut self,
        value: Value,
        inst: &Inst,
        lanes: LaneSet,
        compute: impl Fn([u64; N]) -> Result<u64, &'static str>,
    ) -> Result<(), Stop> {
        let result = self.frame.register(value);
        let operands: [_; N] = std::array::from_fn(|at| self.frame.register(inst.args[at]));
        for lane in lanes {
            for (element, cell) in result.cells(lane).enumerate() {
                self.cells[cell] = compute(operands.map(|operand| self.cells[operand.cell(lane, element)]))?;
            }
        }
        Ok(())
    }

    fn lane_op(&mut self, op: LaneOp, value: Value, inst: &Inst, lanes: LaneSet) {
        let (result, width) = (self.frame.register(value), self.frame.width);
        let votes = matches!(op, LaneOp::Any | LaneOp::All | LaneOp::Ballot);
        let in_favour = if votes { self.lanes_where(inst.args[0], lanes) } else { LaneSet::NONE };
        for lane in lanes {
            self.cells[result.cell(lane, 0)] = match op {
                LaneOp::Any => (!in_favour.is_empty()).into(),
                LaneOp::All => (in_favour == lanes).into(),
                LaneOp::Ballot => in_favour.low_bits(),
                LaneOp::Index => lane as u64,
                LaneOp::Count => width as u64,
                LaneOp::Rank => (lanes & LaneSet::prefix(lane)).len() as u64,
                LaneOp::Read => {
                    // What an inactive lane holds is unspecified, but it must not make a uniform value vary.
                    let source = Some(self.scalar(inst.args[1], lane) as usize % width)
                        .filter(|&source| lanes.contains(source) || self.frame.layout.claimed[inst.args[0]] != Some(0));
                    self.scalar(inst.args[0], source.unwrap_or(lane))
                }
                LaneOp::Launched => 1,
            };
        }
    }

    fn execute_in_lane(&mut self, value: Value, inst: &Inst, lane: usize) -> Result<(), String> {
        match inst.op {
            Op::Load { .. } | Op::MaskedLoad | Op::Gather => self.load(value, inst, lane),
            Op::Store { .. } | Op::MaskedStore | Op::Scatter => self.store(inst, lane),
            Op::Copy | Op::Fill => {
                let [to, source, bytes] = [0, 1, 2].map(|at| self.scalar(inst.args[at], lane));
                self.steps = self.steps.saturating_add(bytes / 64);
                match inst.op {
                    Op::Copy => self.process.memory.copy(to, source, bytes),
                    _ => self.process.memory.write(to, bytes).map(|place| place.fill(source as u8)),
                }
            }
            Op::Fresh(slot) => self.refresh(slot, lane),
            Op::VaStart => {
                let list = self.scalar(inst.args[0], lane);
                variadic::start(self.process, list, self.frame.unnamed_arguments)
            }
            Op::Reduce(op) => {
                self.cells[self.frame.register(value).cell(lane, 0)] = self.reduce(op, inst, lane)?;
                Ok(())
            }
            _ => {
                for (element, cell) in self.frame.register(value).cells(lane).enumerate() {
                    self.cells[cell] = self.rearranged(inst, lane, element);
                }
                Ok(())
            }
        }
    }

    /// One element of the result of an instruction that only moves data.
    fn rearranged(&self, inst: &Inst, lane: usize, element: usize) -> u64 {
        let operand = |at: usize, element| self.cells[self.frame.register(inst.args[at]).cell(lane, element)];
        let length = self.frame.register(inst.args[0]).size;
        match &inst.op {
            Op::Extract | Op::Permute => operand(0, operand(1, element) as usize % length),
            Op::Insert => operand(usize::from(operand(2, 0) as usize % length == element), element),
            Op::Shuffle(sources) => operand(sources[element] as usize / length, sources[element] as usize % length),
            Op::Compress => (0..length).filter(|&at| operand(1, at) == 1).nth(element).map_or(0, |at| operand(0, at)),
            Op::MaskBits => (0..length).map(|element| operand(0, element) << element).sum(),
            Op::Result(at) => {
                let before = result_cells(self.process.module, self.frame.func, inst.args[0]).take(*at as usize);
                operand(0, before.sum::<usize>() + element)
            }
            op => unreachable!("{op:?} is a leaf, or is run elsewhere"),
        }
    }

    fn reduce(&mut self, op: BinaryOp, inst: &Inst, lane: usize) -> Result<u64, &'static str> {
        let elements = &mut self.scratch;
        elements.clear();
        elements.extend(&self.cells[self.frame.register(inst.args[0]).cells(lane)]);
        while elements.len() > 1 {
            let half = elements.len() / 2;
            for at in 0..half {
                elements[at] = binary(op, inst.ty.scalar, elements[at], elements[at + half])?;
            }
            elements.truncate(half);
        }
        Ok(elements[0])
    }

    /// The address of one element of an access, unless its mask is off.
    #[inline]
    fn element_address(&self, inst: &Inst, lane: usize, element: usize, bytes: u32) -> Option<u64> {
        let operand = |at: usize| self.cells[self.frame.register(inst.args[at]).cell(lane, element)];
        let step = if matches!(inst.op, Op::Gather | Op::Scatter) { 0 } else { u64::from(bytes) };
        let on = matches!(inst.op, Op::Load { .. } | Op::Store { .. }) || operand(inst.args.len() - 1) != 0;
        on.then(|| self.process.pointer(operand(0).wrapping_add(element as u64 * step)))
    }

    fn load(&mut self, value: Value, inst: &Inst, lane: usize) -> Result<(), String> {
        let bytes = self.bits(inst.ty.scalar) / 8;
        for (element, cell) in self.frame.register(value).cells(lane).enumerate() {
            self.cells[cell] =
                match self.element_address(inst, lane, element, bytes).map(|at| self.process.memory.load(at, bytes)) {
                    Some(Err(_)) if inst.flags.reads_ahead => self.garbage(inst.ty.scalar),
                    Some(loaded) => loaded?,
                    None => self.garbage(inst.ty.scalar),
                };
        }
        Ok(())
    }

    fn store(&mut self, inst: &Inst, lane: usize) -> Result<(), String> {
        let bytes = self.bits(self.frame.func.ty(inst.args[1]).scalar) / 8;
        for (element, cell) in self.frame.register(inst.args[1]).cells(lane).enumerate() {
            if let Some(address) = self.element_address(inst, lane, element, bytes) {
                self.process.memory.store(address, bytes, self.cells[cell])?;
            }
        }
        Ok(())
    }

    /// Makes a lane's part of a slot uninitialized again.
    fn refresh(&mut self, id: SlotId, lane: usize) -> Result<(), String> {
        let slot = &self.frame.func[id];
        let piece = if let Sharing::Interleaved { element } = slot.sharing { element.into() } else { slot.size };
        let start = self.slot_address(id, lane);
        self.steps += slot.size / 64;
        for row in 0..slot.size / piece {
            self.process.memory.write(start + row * piece * self.frame.width as u64, piece)?.fill(UNINITIALIZED);
        }
        Ok(())
    }
}

#[inline]
fn binary(op: BinaryOp, ty: Scalar, a: u64, b: u64) -> Result<u64, &'static str> {
    eval::binary(op, ty, a, b).ok_or(if b == 0 { "division by zero" } else { "a signed division overflows" })
}

#[inline]
fn without_overflow(op: BinaryOp, flags: Flags, ty: Scalar, a: u64, b: u64) -> Result<u64, &'static str> {
    let result = binary(op, ty, a, b)?;
    let overflows = |read: &dyn Fn(u64) -> i128| {
        let exact = match op {
            BinaryOp::Add => Some(read(a) + read(b)),
            BinaryOp::Sub => Some(read(a) - read(b)),
            BinaryOp::Mul => read(a).checked_mul(read(b)),
            _ => Some(read(a) << (b % u64::from(ty.constant_bits()))),
        };
        exact != Some(read(result))
    };
    if flags.no_signed_wrap && overflows(&|bits| sign_extend(bits, ty.constant_bits()).into()) {
        Err("signed overflow")
    } else if flags.no_unsigned_wrap && overflows(&i128::from) {
        Err("unsigned overflow")
    } else {
        Ok(result)
    }
}

//! Loads, stores and copies. None touches a byte more than the IR's operation does.

use super::{Legalizer, Parts, REGISTER_BYTES, Reg, Step, bytes, part_count, part_type, register_of};
use crate::ir::{Op, Scalar, Sharing, Slot, Type, Value};
use crate::source::Span;

/// Copies and fills up to this size are a few moves, rather than a call.
const MAX_INLINE_BYTES: u64 = 128;

impl Legalizer<'_> {
    pub(super) fn access(&mut self, value: Value) -> Option<Parts> {
        let inst = &self.func[value];
        match (&inst.op, &inst.args[..]) {
            (Op::Load { volatile }, &[address]) => {
                let address = self.scalar(address);
                return Some(self.load(address, 0, self.type_of(value), *volatile));
            }
            (Op::Store { volatile }, &[address, data]) => {
                let (address, data) = (self.scalar(address), self.get(data));
                self.store(address, 0, &data, *volatile);
            }
            (Op::Copy | Op::Fill, &[to, source, size]) => {
                let args = [to, source, size].map(|arg| self.scalar(arg));
                match (self.func.as_const(size).filter(|&size| size <= MAX_INLINE_BYTES), &inst.op) {
                    (Some(size), Op::Copy) => self.copy(args[0], args[1], size as u32),
                    (Some(size), _) => self.fill(args[0], args[1], size as u32),
                    (None, op) => {
                        _ = self.emit(if *op == Op::Copy { Step::Copy } else { Step::Fill }, args, Type::VOID)
                    }
                }
            }
            (Op::Fresh(_) | Op::Mark(_) | Op::LoopMark(_), _) => {}
            (op, _) => unreachable!("{op:?} does not reach legalization"),
        }
        None
    }

    pub(super) fn load(&mut self, address: Reg, offset: u32, ty: Type, volatile: bool) -> Parts {
        let regs = (0..part_count(ty) as u32).map(|part| {
            let load = Step::Load { offset: offset + part * REGISTER_BYTES, volatile };
            let Some(carrier) = carrier(ty) else { return self.emit(load, [address], part_type(ty)) };
            let scalar = self.emit(load, [address], carrier.into());
            self.emit(
                if carrier == Scalar::I16 { Step::Splat } else { Step::FromScalar },
                [scalar],
                register_of(carrier),
            )
        });
        Parts { ty, regs: regs.collect() }
    }

    fn store(&mut self, address: Reg, offset: u32, data: &Parts, volatile: bool) {
        for (part, &reg) in (0..).zip(&data.regs) {
            let reg = carrier(data.ty).map_or(reg, |carrier| self.emit(Step::Extract(0), [reg], carrier.into()));
            self.emit(Step::Store { offset: offset + part * REGISTER_BYTES, volatile }, [address, reg], Type::VOID);
        }
    }

    /// The address of a copy of the vector, good until the next one is made.
    pub(super) fn spill(&mut self, vector: &Parts) -> Reg {
        let slots = &mut self.code.slots;
        let slot = *self.scratch.get_or_insert_with(|| {
            slots.push(Slot {
                name: "lanes".into(),
                size: 0,
                align: 16,
                sharing: Sharing::PerLane,
                parts: Vec::new(),
                span: Span::NONE,
            })
        });
        slots[slot].size = slots[slot].size.max(vector.regs.len() as u64 * u64::from(REGISTER_BYTES));
        let address = self.emit(Step::Slot(slot), [], Scalar::pointer_sized(self.target).into());
        self.store(address, 0, vector, false);
        address
    }

    /// Reads all before it writes any, since the two may overlap.
    fn copy(&mut self, to: Reg, from: Reg, size: u32) {
        let pieces: Vec<_> = pieces(size).map(|(offset, ty)| (offset, self.load(from, offset, ty, false))).collect();
        pieces.iter().for_each(|(offset, data)| self.store(to, *offset, data, false));
    }

    fn fill(&mut self, to: Reg, byte: Reg, size: u32) {
        let byte = self.resize(self.single(byte), Scalar::I8, false).regs[0];
        let known = if let Step::Const(bits) = self.code.regs[byte].step { Some(bits as u8) } else { None };
        for (offset, ty) in pieces(size) {
            let size = ty.lanes * bytes(ty.scalar);
            let data = match known {
                Some(byte) => self.constant_parts(ty, &[u64::from_le_bytes([byte; 8])]),
                None if size == 1 => self.single(byte),
                None => self.splat(byte, Scalar::I8.lanes(size)),
            };
            self.store(to, offset, &data, false);
        }
    }
}

/// The scalar that moves a vector which is shorter than a register. A float never leaves the vector unit.
fn carrier(ty: Type) -> Option<Scalar> {
    match ty.lanes * bytes(ty.scalar) {
        _ if !ty.is_vector() => None,
        2 => Some(Scalar::I16),
        4 => Some(Scalar::F32),
        8 => Some(Scalar::F64),
        _ => None,
    }
}

/// The largest moves that cover `size` bytes, each with its offset.
fn pieces(size: u32) -> impl Iterator<Item = (u32, Type)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let bytes = REGISTER_BYTES.min(1 << (size - done).checked_ilog2()?);
        done += bytes;
        Some((done - bytes, Scalar::int_of_bytes(bytes).map_or(register_of(Scalar::I64), Type::from)))
    })
}

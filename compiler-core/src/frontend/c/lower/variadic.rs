//! `va_arg`, on the `va_list` of each target's ABI, so that a list can pass to and from other compilers' code.

use super::lowering::Lowering;
use crate::frontend::c::types::Type;
use crate::ir::{self, Aggregate, BinaryOp, Comparison, Convention, Op, Scalar, Value};
use crate::target::Architecture;

/// One kind of argument register, as saved for a `va_list`.
#[derive(Clone, Copy, PartialEq)]
struct Bank {
    /// The offsets in the list of the `int` that says where the next register is, and of the pointer that it adds to.
    cursor: i64,
    base: i64,
    /// The bytes that each register takes, and the cursor's value after the last.
    cell: i64,
    end: i64,
}

const X86_INTEGERS: Bank = Bank { cursor: 0, base: 16, cell: 8, end: 48 };
const X86_FLOATS: Bank = Bank { cursor: 4, base: 16, cell: 16, end: 176 };
const X86_STACK: i64 = 8;
const ARM_INTEGERS: Bank = Bank { cursor: 24, base: 8, cell: 8, end: 0 };
const ARM_FLOATS: Bank = Bank { cursor: 28, base: 16, cell: 16, end: 0 };

impl Bank {
    fn of(scalar: Scalar, architecture: Architecture) -> Self {
        match (architecture == Architecture::X86, scalar.is_float()) {
            (true, false) => X86_INTEGERS,
            (true, true) => X86_FLOATS,
            (false, false) => ARM_INTEGERS,
            (false, true) => ARM_FLOATS,
        }
    }
}

/// The part of an argument that one register holds.
struct Piece {
    bank: Bank,
    offset: u64,
    scalar: Scalar,
}

impl<'a> Lowering<'a, '_, '_> {
    pub(super) fn next_argument(&mut self, list: Value, ty: Type<'a>) -> Value {
        let (types, architecture) = (&self.unit.types, self.unit.types.target.architecture());
        let by_address = ty.is_aggregate() && types.passed(ty).convention(architecture).is_by_address(architecture);
        let layout = if by_address { Aggregate::opaque(8, 8) } else { types.passed(ty) };
        let Convention { registers, align } = layout.convention(architecture);
        let piece = |(offset, scalar): (u64, Scalar)| Piece { bank: Bank::of(scalar, architecture), offset, scalar };
        let pieces: Vec<_> = registers.into_iter().flatten().map(piece).collect();

        let stack = self.b.offset_by(list, if architecture == Architecture::X86 { X86_STACK } else { 0 });
        let address = if pieces.is_empty() {
            self.take_from_stack(stack, layout.size, align)
        } else {
            self.take(list, stack, &pieces, &layout, align)
        };
        let address = if by_address { self.b.load(ir::Type::PTR, address) } else { address };
        self.read(address, ty)
    }

    /// Takes the argument from the registers if enough are left, or else from the stack.
    fn take(&mut self, list: Value, stack: Value, pieces: &[Piece], layout: &Aggregate, align: u32) -> Value {
        let slot = self.b.func.add_slot("argument", layout.size.next_multiple_of(8), layout.align.max(8), self.b.span);
        let copy = self.b.fresh(slot);
        let [registers, memory, end] = ["va.registers", "va.stack", "va.end"].map(|name| self.b.add_block(name));
        let mut fits = self.b.bool(true);
        for bank in pieces.iter().map(|piece| piece.bank) {
            let needed = pieces.iter().filter(|piece| piece.bank == bank).count() as i64;
            let cursor = self.b.offset_by(list, bank.cursor);
            if bank == ARM_INTEGERS && align == 16 {
                self.round_up(cursor, Scalar::I32, 16);
            }
            let used = self.b.load(ir::Type::I32, cursor);
            let enough = self.b.compare_with(Comparison::SLe, used, bank.end - needed * bank.cell);
            fits = self.b.binary(BinaryOp::And, fits, enough);
        }
        self.b.branch(fits, registers, memory);

        self.enter(registers);
        pieces.iter().for_each(|piece| self.take_register(list, piece, copy));
        self.b.jump(end);

        self.enter(memory);
        if let bank @ (ARM_INTEGERS | ARM_FLOATS) = pieces[0].bank {
            // On AArch64, no later argument gets the registers that this one had to leave.
            let (cursor, exhausted) = (self.b.offset_by(list, bank.cursor), self.b.int(ir::Type::I32, bank.end));
            self.b.store(cursor, exhausted);
        }
        let operands = [copy, self.take_from_stack(stack, layout.size, align), self.size_constant(layout.size)];
        self.b.push(Op::Copy, operands, ir::Type::VOID);
        self.fall_into(end);
        copy
    }

    fn take_register(&mut self, list: Value, piece: &Piece, copy: Value) {
        let (cursor, base) = (self.b.offset_by(list, piece.bank.cursor), self.b.offset_by(list, piece.bank.base));
        let (used, base) = (self.b.load(ir::Type::I32, cursor), self.b.load(ir::Type::PTR, base));
        let (saved, next) = (self.b.offset(base, used, 1), self.b.binary_with(BinaryOp::Add, used, piece.bank.cell));
        let (bits, part) = (self.b.load(piece.scalar.into(), saved), self.b.offset_by(copy, piece.offset as i64));
        self.b.store(part, bits);
        self.b.store(cursor, next);
    }

    /// Steps the pointer at `stack` over the argument, and gives the argument's address.
    fn take_from_stack(&mut self, stack: Value, size: u64, align: u32) -> Value {
        if align > 8 {
            self.round_up(stack, self.pointer_sized(), align.into());
        }
        let address = self.b.load(ir::Type::PTR, stack);
        let next = self.b.offset_by(address, size.next_multiple_of(8) as i64);
        self.b.store(stack, next);
        address
    }

    fn round_up(&mut self, address: Value, scalar: Scalar, multiple: i64) {
        let value = self.b.load(scalar.into(), address);
        let raised = self.b.binary_with(BinaryOp::Add, value, multiple - 1);
        let rounded = self.b.binary_with(BinaryOp::And, raised, -multiple);
        self.b.store(address, rounded);
    }
}

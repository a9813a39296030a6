//! `va_arg`, on the `va_list` of each target's ABI, so that a list can pass to and from other compilers' code.

use super::Lowering;
use crate::frontend::c::types::Type;
use crate::ir::{self, Aggregate, BinaryOp, Comparison, Op, Scalar, Value};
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

/// The part of an argument that one register holds.
struct Piece {
    bank: Bank,
    offset: u64,
    scalar: Scalar,
}

impl<'a> Lowering<'a, '_, '_> {
    pub(super) fn next_argument(&mut self, list: Value, ty: Type<'a>) -> Value {
        let (target, mut layout) = (self.unit.types.target, self.unit.types.aggregate(ty));
        let architecture = target.architecture();
        let floats = homogeneous_floats(&layout);
        let by_address = match architecture {
            Architecture::X86 => false,
            Architecture::Aarch64 => layout.size > 16 && floats.is_none(),
            Architecture::Wasm => ty.is_aggregate(),
        };
        if by_address {
            layout = Aggregate { size: 8, align: 8, fields: Vec::new() };
        }
        let (pieces, stack) = match architecture {
            Architecture::X86 => (x86_pieces(&layout), X86_STACK),
            Architecture::Aarch64 => (floats.unwrap_or_else(|| eightbytes(&layout, |_| ARM_INTEGERS)), 0),
            Architecture::Wasm => (Vec::new(), 0),
        };
        let stack = self.b.offset_by(list, stack);
        let address = if pieces.is_empty() {
            self.take_from_stack(stack, &layout)
        } else {
            self.take(list, stack, &pieces, &layout)
        };
        let address = if by_address { self.b.load(ir::Type::PTR, address) } else { address };
        self.read(address, ty)
    }

    /// Takes the argument from the registers if enough are left, or else from the stack.
    fn take(&mut self, list: Value, stack: Value, pieces: &[Piece], layout: &Aggregate) -> Value {
        let slot = self.b.func.add_slot("argument", layout.size.next_multiple_of(8), layout.align.max(8), self.b.span);
        let copy = self.b.fresh(slot);
        let [registers, memory, end] = ["va.registers", "va.stack", "va.end"].map(|name| self.b.add_block(name));
        let mut fits = self.b.bool(true);
        for bank in pieces.iter().map(|piece| piece.bank) {
            let needed = pieces.iter().filter(|piece| piece.bank == bank).count() as i64;
            let cursor = self.b.offset_by(list, bank.cursor);
            if bank == ARM_INTEGERS && layout.align == 16 {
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
        let operands = [copy, self.take_from_stack(stack, layout), self.size_constant(layout.size)];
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
    fn take_from_stack(&mut self, stack: Value, layout: &Aggregate) -> Value {
        if layout.align > 8 {
            self.round_up(stack, self.pointer_sized(), layout.align.into());
        }
        let address = self.b.load(ir::Type::PTR, stack);
        let next = self.b.offset_by(address, layout.size.next_multiple_of(8) as i64);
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

fn eightbytes(layout: &Aggregate, bank: impl Fn(u64) -> Bank) -> Vec<Piece> {
    (0..layout.size).step_by(8).map(|offset| Piece { bank: bank(offset), offset, scalar: Scalar::I64 }).collect()
}

/// None at all, for an argument that is always passed in memory.
fn x86_pieces(layout: &Aggregate) -> Vec<Piece> {
    let misaligned = layout.fields.iter().any(|&(offset, scalar)| offset % u64::from(scalar.constant_bits() / 8) != 0);
    if layout.size > 16 || misaligned {
        return Vec::new();
    }
    let scalars_at =
        |start: u64| layout.fields.iter().filter(move |field| field.0 / 8 == start / 8).map(|field| field.1);
    // A union with too many scalars to list counts as integers.
    let unlisted = layout.fields.is_empty();
    let is_floating = |offset| !unlisted && scalars_at(offset).all(Scalar::is_float);
    let mut pieces = eightbytes(layout, |offset| if is_floating(offset) { X86_FLOATS } else { X86_INTEGERS });
    pieces.retain(|piece| unlisted || scalars_at(piece.offset).next().is_some());
    pieces
}

/// The pieces of up to four floats of one type, which AArch64 passes in a register each.
fn homogeneous_floats(layout: &Aggregate) -> Option<Vec<Piece>> {
    let (&(_, scalar), count) = (layout.fields.first()?, layout.fields.len() as u64);
    let alike = scalar.is_float() && layout.fields.iter().all(|field| field.1 == scalar);
    let pieces = layout.fields.iter().map(|&(offset, scalar)| Piece { bank: ARM_FLOATS, offset, scalar });
    (alike && count <= 4 && layout.size == count * u64::from(scalar.constant_bits() / 8)).then(|| pieces.collect())
}

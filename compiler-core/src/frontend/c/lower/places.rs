//! Finds objects, and reads and writes them.

use super::lowering::Lowering;
use super::vecimp::{Spot, Store};
use crate::frontend::c::tree::{Expr, ExprKind, LocalId, Node, Operator, Variable};
use crate::frontend::c::types::{BitField, Length, Type};
use crate::ir::{self, BinaryOp, FactKind, Op, Scalar, Value};

/// An object, and the expression that designates it.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub address: Value,
    pub expr: Node<'a>,
}

/// What an address is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To read or write there, so that a subscript must be within its array.
    Access,
    Pointer,
}

impl<'a> Lowering<'a, '_, '_> {
    pub(super) fn place(&mut self, expr: Node<'a>) -> Place<'a> {
        Place { address: self.address(expr, Purpose::Access), expr }
    }

    pub(super) fn address(&mut self, expr: Node<'a>, purpose: Purpose) -> Value {
        if !self.descend(expr.span) {
            return self.b.undef(ir::Type::PTR);
        }
        let address = match expr.kind {
            ExprKind::Variable(variable) => {
                self.b.span = expr.span;
                self.variable_address(variable)
            }
            ExprKind::Literal(local, initials) => self.compound_literal(local, initials),
            ExprKind::Deref(pointer) if purpose == Purpose::Access => self.accessed_element(pointer),
            ExprKind::Deref(pointer) => self.value(pointer),
            ExprKind::Member(record, member) => {
                let record = self.address(record, purpose);
                self.b.span = expr.span;
                self.b.offset_by(record, member.offset as i64)
            }
            _ => self.value(expr),
        };
        self.depth -= 1;
        address
    }

    pub(super) fn variable_address(&mut self, variable: Variable) -> Value {
        let slot = match (self.slots.get(&variable), variable) {
            (Some(&slot), _) => slot,
            (None, Variable::Local(id)) => self.local_slot(id),
            (None, Variable::Static(id)) => {
                let symbol = self.linker.symbol(id);
                return self.symbol_address(symbol);
            }
        };
        let address = self.b.leaf(Op::Slot(slot), ir::Type::PTR);
        if self.unit.describe(variable).1.has_variable_size() { self.b.load(ir::Type::PTR, address) } else { address }
    }

    /// The value of a pointer through which an object is read or written.
    fn accessed_element(&mut self, pointer: Node<'a>) -> Value {
        let ExprKind::Binary(Operator::Add, &Expr { kind: ExprKind::Address(array), ty, .. }, index) = pointer.kind
        else {
            return self.value(pointer);
        };
        // `&a + 1` is not a subscript of `a`.
        let Some(dimension) = array.ty.array().filter(|_| ty.pointee().is_some_and(|to| !to.is_like(array.ty))) else {
            return self.value(pointer);
        };
        let (base, count) = (self.address(array, Purpose::Access), self.value(index));
        self.b.span = pointer.span;
        let element = self.move_pointer(base, dimension.element, Operator::Add, count, index.ty);
        if let (ExprKind::Member(_, member), Length::Fixed(fixed @ 1..)) = (array.kind, dimension.length)
            && let Op::Offset { length, .. } = &mut self.b[element].op
        {
            *length = u32::try_from(fixed).ok().filter(|_| !member.trailing);
        }
        element
    }

    /// `pointer + count` or `pointer - count`.
    pub(super) fn move_pointer(
        &mut self,
        pointer: Value,
        element: Type,
        op: Operator,
        count: Value,
        count_type: Type,
    ) -> Value {
        let (elements, size) = self.size_parts(element);
        let wide = self.pointer_sized();
        let is_kept = elements.is_none() && count_type.is_signed() && self.b.ty(count).scalar <= wide;
        let count = if is_kept { count } else { self.resize(count, wide, count_type.is_signed()) };
        let index = elements.map_or(count, |elements| {
            let (count, elements) = self.alike(count, elements);
            self.exact(BinaryOp::Mul, count, elements)
        });
        self.b.offset(pointer, index, if op == Operator::Sub { -(size as i64) } else { size as i64 })
    }

    /// The size of a type, as the product of its variable lengths, if it has any, and a number of bytes.
    pub(super) fn size_parts(&mut self, ty: Type) -> (Option<Value>, u64) {
        let (mut product, mut bytes) = (None, self.unit.types.size_of(ty.innermost()).unwrap_or(1));
        for array in ty.dimensions() {
            match array.length {
                Length::Fixed(length) => bytes = bytes.wrapping_mul(length),
                Length::Variable(local) => {
                    let length = self.read_hidden(local);
                    product = Some(product.map_or(length, |product| self.exact(BinaryOp::Mul, product, length)));
                }
                Length::Unknown => {}
            }
        }
        (product, bytes & self.unit.types.max_size())
    }

    pub(super) fn size_value(&mut self, ty: Type) -> Value {
        let (elements, bytes) = self.size_parts(ty);
        let bytes = self.size_constant(bytes);
        elements.map_or(bytes, |elements| self.exact(BinaryOp::Mul, elements, bytes))
    }

    fn read_hidden(&mut self, local: LocalId) -> Value {
        let address = self.variable_address(Variable::Local(local));
        self.read(address, self.unit.locals[local].ty)
    }

    pub(super) fn read(&mut self, address: Value, ty: Type) -> Value {
        if ty.is_aggregate() {
            return address;
        }
        self.b.push(Op::Load { volatile: ty.qualifiers.volatile }, [address], ty.ir())
    }

    pub(super) fn write(&mut self, address: Value, value: Value, ty: Type<'a>) {
        let types = &self.unit.types;
        if ty.is_aggregate() && types.holds_vectors(ty) {
            self.write_lanes(Spot { address, ty }, (value, ty), Store::All);
        } else if ty.is_aggregate() {
            self.b.copy_aggregate(address, value, &types.aggregate(ty), types.target);
        } else {
            self.b.push(Op::Store { volatile: ty.qualifiers.volatile }, [address, value], ir::Type::VOID);
        }
    }

    /// The name of the variable that a place is, if that is in a slot.
    fn own_variable(&self, place: Place) -> Option<&'a str> {
        let ExprKind::Variable(variable) = place.expr.kind else { return None };
        self.slots.contains_key(&variable).then(|| self.unit.describe(variable).0)
    }

    fn mark_access(&mut self, place: Place, store: bool) {
        let is_plain_variable = self.own_variable(place).is_some() && !place.expr.ty.is_aggregate();
        let is_temporary = !matches!(place.expr.whole().kind, ExprKind::Variable(_) | ExprKind::Deref(_));
        if !is_plain_variable && !is_temporary {
            let unit = place.expr.bit_field().map(|bits| bits.unit.bytes(self.unit.types.target).into());
            let bytes = unit.or(self.unit.types.size_of(place.expr.ty)).unwrap_or(0);
            let fact = self.fact(FactKind::Access { store, bytes }, place.expr.span);
            self.mark(fact, &[place.address]);
        }
    }

    pub(super) fn load(&mut self, place: Place<'a>) -> Value {
        self.b.span = place.expr.span;
        self.mark_access(place, false);
        match place.expr.bit_field() {
            Some(bits) => self.read_bits(place.address, bits, place.expr.ty),
            None if place.expr.ty.is_scalar() && self.has_lanes(place.address, place.expr.ty) => {
                self.read_place_lanes(place.address, place.expr)
            }
            None => self.read(place.address, place.expr.ty),
        }
    }

    /// Gives the value that the object then has. `value_type` differs from the object's only in its lanes.
    pub(super) fn store(&mut self, place: Place<'a>, value: Value, value_type: Type<'a>) -> Value {
        let Expr { ty, span, .. } = *place.expr;
        self.b.span = span;
        self.mark_access(place, true);
        if let Some(bits) = place.expr.bit_field() {
            self.write_bits(place.address, value, bits, ty);
            return self.extend_bits(value, 0, bits.width, ty.is_signed());
        }
        if self.has_lanes(place.address, ty) {
            self.write_place_lanes(place.address, place.expr, (value, value_type));
        } else {
            self.write(place.address, value, ty);
        }
        let stored = if ty.is_aggregate() && !self.b.ty(place.address).is_vector() { place.address } else { value };
        if let Some(name) = self.own_variable(place) {
            self.mark_variable(name, ty, span, stored);
        }
        stored
    }

    /// The `width` bits of `value` from bit `first` on, extended to its whole type.
    fn extend_bits(&mut self, value: Value, first: u8, width: u8, signed: bool) -> Value {
        let unused = i64::from(self.b.ty(value).scalar.constant_bits()) - i64::from(width);
        let top = self.b.binary_with(BinaryOp::Shl, value, unused - i64::from(first));
        self.b.binary_with(if signed { BinaryOp::AShr } else { BinaryOp::LShr }, top, unused)
    }

    /// Moves bits up by `by`, or down if that is negative.
    fn shift_bits(&mut self, value: Value, by: i64) -> Value {
        match by {
            0 => value,
            ..0 => self.b.binary_with(BinaryOp::LShr, value, -by),
            _ => self.b.binary_with(BinaryOp::Shl, value, by),
        }
    }

    fn read_bits(&mut self, address: Value, bits: BitField, ty: Type) -> Value {
        let load = Op::Load { volatile: ty.qualifiers.volatile };
        if bits.unit == ty.scalar() && bits.units().count() == 1 {
            let unit = self.b.push(load, [address], bits.unit.into());
            return self.extend_bits(unit, bits.shift, bits.width, ty.is_signed());
        }
        let mut joined = self.b.int(ir::Type::I64, 0);
        for offset in bits.units() {
            let at = self.b.offset_by(address, offset as i64);
            let unit = self.b.push(load.clone(), [at], bits.unit.into());
            let unit = self.b.resize(unit, Scalar::I64, false);
            let moved = self.shift_bits(unit, 8 * offset as i64 - i64::from(bits.shift));
            joined = self.b.binary(BinaryOp::Or, joined, moved);
        }
        let value = self.b.resize(joined, ty.scalar(), false);
        self.extend_bits(value, 0, bits.width, ty.is_signed())
    }

    pub(super) fn write_bits(&mut self, address: Value, value: Value, bits: BitField, ty: Type) {
        let (mask, volatile) = (((1u128 << bits.width) - 1) << bits.shift, ty.qualifiers.volatile);
        let value = if bits.units().count() > 1 { self.b.resize(value, Scalar::I64, false) } else { value };
        for offset in bits.units() {
            let (at, mask) = (self.b.offset_by(address, offset as i64), (mask >> (8 * offset)) as i64);
            let old = self.b.push(Op::Load { volatile }, [at], bits.unit.into());
            let kept = self.b.binary_with(BinaryOp::And, old, !mask);
            let moved = self.shift_bits(value, i64::from(bits.shift) - 8 * offset as i64);
            let moved = self.b.resize(moved, bits.unit, false);
            let new = self.b.binary_with(BinaryOp::And, moved, mask);
            let unit = self.b.binary(BinaryOp::Or, kept, new);
            self.b.push(Op::Store { volatile }, [at, unit], ir::Type::VOID);
        }
    }
}

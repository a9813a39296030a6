//! Reads and writes vectors, and the structs that hold them, through scalar and vector pointers (§4.3).

use crate::frontend::c::lower::lowering::Lowering;
use crate::frontend::c::tree::{Expr, ExprKind, Node, Operator, Variable};
use crate::frontend::c::types::{Length, Type};
use crate::ir::{self, BinaryOp, Comparison, Op, Value};

/// An array with more elements than this is walked by a loop.
const MOST_UNROLLED: u64 = 16;

/// An object, or with a vector of addresses one for each lane.
#[derive(Clone, Copy)]
pub struct Spot<'a> {
    pub address: Value,
    pub ty: Type<'a>,
}

/// Which lanes of a vector are written.
#[derive(Clone, Copy)]
pub enum Store {
    All,
    /// The active ones, in an object that nothing else sees meanwhile and that may yet live in registers.
    Blended,
    /// The active ones, leaving the others untouched.
    Masked,
    /// All but those of this mask.
    Except(Value),
}

impl<'a> Lowering<'a, '_, '_> {
    /// Whether an access needs more than C has.
    pub(in crate::frontend::c::lower) fn has_lanes(&self, address: Value, ty: Type) -> bool {
        self.b.ty(address).is_vector() || self.unit.types.holds_vectors(ty)
    }

    /// Lane `i` of a vector of pointers sees lane `i` of the vector that it points to.
    fn lane_addresses(&mut self, Spot { address, ty }: Spot) -> Value {
        if !ty.is_vector() {
            return address;
        }
        let lanes = self.b.steps(ty.ir().with_scalar(ir::Scalar::I32), 1);
        self.b.offset(address, lanes, ty.scalar().bytes(self.unit.types.target).into())
    }

    /// One lane of a vector in memory, or a scalar as it is.
    pub(super) fn lane_of(&mut self, whole: Spot<'a>, lane: Value) -> Spot<'a> {
        if !whole.ty.is_vector() {
            return whole;
        }
        let lane = self.b.binary_with(BinaryOp::And, lane, i64::from(whole.ty.lanes) - 1);
        let address = self.b.offset(whole.address, lane, whole.ty.scalar().bytes(self.unit.types.target).into());
        Spot { address, ty: whole.ty.with_lanes(1) }
    }

    /// Reads a number or a pointer, with or without lanes.
    pub(in crate::frontend::c::lower) fn read_lanes(&mut self, from: Spot) -> Value {
        let lanes = self.b.ty(from.address).lanes;
        if lanes == 1 {
            return self.b.push(Op::Load { volatile: from.ty.qualifiers.volatile }, [from.address], from.ty.ir());
        }
        let operands = [self.lane_addresses(from), self.active(lanes)];
        self.b.push(Op::Gather, operands, from.ty.scalar().lanes(lanes))
    }

    /// Reads the number or pointer that `place` designates. A cast may make a vector of an array's last few
    /// elements, so there the inactive lanes are left alone.
    pub(in crate::frontend::c::lower) fn read_place_lanes(&mut self, address: Value, place: Node<'a>) -> Value {
        let is_cast = |pointer: Node| match pointer.kind {
            ExprKind::Binary(_, base, _) => matches!(base.kind, ExprKind::Convert(_)),
            kind => matches!(kind, ExprKind::Convert(_)),
        };
        match place.kind {
            ExprKind::Deref(pointer) if is_cast(pointer) && !pointer.ty.is_vector() => {
                let active = self.active(place.ty.lanes.into());
                self.b.push(Op::MaskedLoad, [address, active], place.ty.ir())
            }
            _ => self.read_lanes(Spot { address, ty: place.ty }),
        }
    }

    fn write_number(&mut self, to: Spot, value: Value, store: Store) {
        let spread = self.b.ty(to.address).lanes;
        let lanes = spread.max(to.ty.lanes.into());
        let mut value = self.broadcast(value, lanes);
        if spread > 1 {
            let operands = [self.lane_addresses(to), value, self.active(lanes)];
            self.b.push(Op::Scatter, operands, ir::Type::VOID);
            return;
        }
        match store {
            Store::Masked if lanes > 1 => {
                let active = self.active(lanes);
                self.b.push(Op::MaskedStore, [to.address, value, active], ir::Type::VOID);
                return;
            }
            Store::Blended if lanes > 1 => {
                let (active, old) = (self.active(lanes), self.read_lanes(to));
                value = self.b.select(active, value, old);
            }
            Store::Except(kept) if lanes == self.b.ty(kept).lanes => {
                let old = self.read_lanes(to);
                value = self.b.select(kept, old, value);
            }
            _ => {}
        }
        self.b.push(Op::Store { volatile: to.ty.qualifiers.volatile }, [to.address, value], ir::Type::VOID);
    }

    /// Writes a value of type `ty`, broadcasting it where `to` has more lanes.
    pub(in crate::frontend::c::lower) fn write_lanes(
        &mut self,
        to: Spot<'a>,
        (value, ty): (Value, Type<'a>),
        store: Store,
    ) {
        if !ty.is_aggregate() {
            return self.write_number(to, value, store);
        }
        self.for_each_number(to, Spot { address: value, ty }, &mut |this, to, from| {
            if to.ty.is_aggregate() {
                return this.write(to.address, from.address, to.ty);
            }
            let value = this.read_lanes(from);
            this.write_number(to, value, store);
        });
    }

    /// Writes the active lanes of what `place` designates.
    pub(in crate::frontend::c::lower) fn write_place_lanes(
        &mut self,
        address: Value,
        place: Node<'a>,
        value: (Value, Type<'a>),
    ) {
        let store = if is_local(place) { Store::Blended } else { Store::Masked };
        self.write_lanes(Spot { address, ty: place.ty }, value, store);
    }

    /// One struct as another variant of it.
    pub(in crate::frontend::c::lower) fn convert_record(
        &mut self,
        value: Value,
        from: Type<'a>,
        to: Type<'a>,
    ) -> Value {
        if from.is_like(to) && !self.b.ty(value).is_vector() {
            return value;
        }
        let address = self.temporary(to);
        self.write_lanes(Spot { address, ty: to }, (value, from), Store::All);
        address
    }

    pub(in crate::frontend::c::lower) fn clear_lanes(&mut self, object: Spot<'a>) {
        self.for_each_number(object, object, &mut |this, to, _| {
            if to.ty.is_aggregate() {
                return this.zero(to.address, this.unit.types.size_of(to.ty).unwrap_or(0));
            }
            let zero = this.b.constant(to.ty.ir(), 0);
            this.b.store(to.address, zero);
        });
    }

    /// Visits the matching parts of two variants of a type: numbers and pointers, and whole aggregates in which
    /// neither has lanes.
    pub(super) fn for_each_number(
        &mut self,
        a: Spot<'a>,
        b: Spot<'a>,
        visit: &mut dyn FnMut(&mut Self, Spot<'a>, Spot<'a>),
    ) {
        if !a.ty.is_aggregate() || !(self.has_lanes(a.address, a.ty) || self.has_lanes(b.address, b.ty)) {
            return visit(self, a, b);
        } else if !self.descend(self.b.span) {
            return;
        }
        let types = &self.unit.types;
        match a.ty.array().zip(b.ty.array()).map(|(x, y)| (x.length, x.element, y.element)) {
            Some((Length::Fixed(count), x, y)) if count > MOST_UNROLLED => self.repeat(count, &mut |this, index| {
                let [a, b] = [(a, x), (b, y)].map(|(array, ty)| {
                    let size = types.size_of(ty).unwrap_or(0) as i64;
                    Spot { address: this.b.offset(array.address, index, size), ty }
                });
                this.for_each_number(a, b, visit);
            }),
            _ => {
                for (x, y) in types.parts(a.ty).zip(types.parts(b.ty)) {
                    let [a, b] = [(a, x), (b, y)].map(|(whole, (offset, ty))| Spot {
                        address: self.b.offset_by(whole.address, offset as i64),
                        ty,
                    });
                    self.for_each_number(a, b, visit);
                }
            }
        }
        self.depth -= 1;
    }

    fn repeat(&mut self, count: u64, body: &mut dyn FnMut(&mut Self, Value)) {
        let [again, end] = ["copy.next", "copy.end"].map(|name| self.b.add_block(name));
        let zero = self.size_constant(0);
        let counter = self.b.variable("index", zero, self.unit.types.target);
        self.fall_into(again);
        let index = self.b.get(counter);
        body(self, index);
        let next = self.b.binary_with(BinaryOp::Add, index, 1);
        self.b.set(counter, next);
        let more = self.b.compare_with(Comparison::ULt, next, count as i64);
        self.b.branch(more, again, end);
        self.enter(end);
    }
}

/// Whether a place is a local variable, or a member or element of one.
pub fn is_local(mut place: Node) -> bool {
    loop {
        place = match place.kind {
            ExprKind::Variable(variable) => return matches!(variable, Variable::Local(_)),
            ExprKind::Member(record, _) => record,
            ExprKind::Deref(pointer) => match pointer.kind {
                ExprKind::Binary(Operator::Add, &Expr { kind: ExprKind::Address(array), .. }, _) => array,
                _ => return false,
            },
            _ => return false,
        };
    }
}

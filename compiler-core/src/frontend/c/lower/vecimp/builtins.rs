//! The operations on whole vectors and on single lanes.

use super::memory::{Spot, is_local};
use crate::frontend::c::lower::lowering::Lowering;
use crate::frontend::c::tree::{Expr, ExprKind, Node, VectorOp};
use crate::ir::{self, BinaryOp, Cast, Comparison, LaneOp, Op, Scalar, UnaryOp, Value};

impl<'a> Lowering<'a, '_, '_> {
    pub(in crate::frontend::c::lower) fn vector_op(
        &mut self,
        expr: &Expr<'a>,
        op: VectorOp,
        args: &[Node<'a>],
    ) -> Value {
        match op {
            VectorOp::Literal => self.vector_literal(expr, args),
            VectorOp::CurrentMask => {
                let mask = self.visible_mask.unwrap_or_else(|| self.active(expr.ty.lanes.into()));
                self.b.cast(Cast::ZeroExtend, mask, expr.ty.scalar())
            }
            VectorOp::ByActivity => self.by_activity(args[0], args[1]),
            VectorOp::EachLane => self.call_each_lane(expr, args),
            VectorOp::Get => self.get_lane(expr, args[0], args[1]),
            VectorOp::Set => self.set_lane(expr, args[0], args[1], args[2]),
            VectorOp::Scan => {
                let (mask, from) = (self.truth(args[0]), self.value(args[1]));
                self.b.span = expr.span;
                self.scan(mask, from)
            }
            VectorOp::ShiftLanes => {
                let (vector, by) = (self.value(args[0]), self.value(args[1]));
                self.b.span = expr.span;
                self.shift_lanes(vector, by)
            }
        }
    }

    /// `any`, `all` or `ballot`, over the active lanes of a mask.
    pub(in crate::frontend::c::lower) fn vote(&mut self, op: LaneOp, mask: Value) -> Value {
        let active = self.active(self.b.ty(mask).lanes);
        let sought = if op == LaneOp::All { self.b.unary(UnaryOp::Not, mask) } else { mask };
        let found = self.b.binary(BinaryOp::And, active, sought);
        if op == LaneOp::Ballot {
            return self.b.push(Op::MaskBits, [found], ir::Type::I64);
        }
        let any = self.b.reduce(BinaryOp::Or, found);
        if op == LaneOp::All { self.b.unary(UnaryOp::Not, any) } else { any }
    }

    fn vector_literal(&mut self, expr: &Expr<'a>, elements: &[Node<'a>]) -> Value {
        let values: Vec<_> = elements.iter().map(|element| self.value(element)).collect();
        self.b.span = expr.span;
        let known: Vec<_> = values.iter().map(|&value| self.b.as_const(value)).collect();
        let mut vector = self.b.constant_vector(expr.ty.scalar(), known.iter().map(|bits| bits.unwrap_or(0)));
        for (lane, value) in values.into_iter().enumerate().filter(|&(lane, _)| known[lane].is_none()) {
            let lane = self.b.int(ir::Type::I32, lane as i64);
            vector = self.b.insert(vector, value, lane);
        }
        vector
    }

    fn get_lane(&mut self, expr: &Expr<'a>, vector: Node<'a>, lane: Node<'a>) -> Value {
        // A local variable is read whole, so that it can stay in registers.
        let in_memory = match vector.kind {
            ExprKind::Load(place) if place.is_place() && !is_local(place) && place.address_lanes() == 1 => Some(place),
            _ => None,
        };
        if let Some(place) = in_memory.filter(|place| place.ty.is_vector() && !expr.ty.is_vector()) {
            let (address, lane) = (self.place(place).address, self.value(lane));
            self.b.span = expr.span;
            let from = self.lane_of(Spot { address, ty: place.ty }, lane);
            return self.read_lanes(from);
        }
        let (value, lane) = (self.value(vector), self.value(lane));
        self.b.span = expr.span;
        if !expr.ty.is_aggregate() {
            return match (vector.ty.is_vector(), expr.ty.is_vector()) {
                (true, true) => self.b.push(Op::Permute, [value, lane], expr.ty.ir()),
                (true, false) => self.b.extract(value, lane),
                (false, _) => self.broadcast(value, expr.ty.lanes.into()),
            };
        }
        let address = self.temporary(expr.ty);
        self.for_each_number(
            Spot { address, ty: expr.ty },
            Spot { address: value, ty: vector.ty },
            &mut |this, to, from| {
                let from = if in_memory.is_some() && to.ty.lanes == 1 { this.lane_of(from, lane) } else { from };
                let value = this.read(from.address, from.ty);
                let value = if from.ty.lanes > to.ty.lanes { this.b.extract(value, lane) } else { value };
                this.write(to.address, value, to.ty);
            },
        );
        address
    }

    /// It is a scalar statement, which no mask holds back.
    fn set_lane(&mut self, expr: &Expr<'a>, target: Node<'a>, lane: Node<'a>, new: Node<'a>) -> Value {
        let (lane, value) = (self.value(lane), self.value(new));
        let object = Spot { address: self.place(target).address, ty: target.ty };
        self.b.span = expr.span;
        self.contexts.guarded.insert(self.b.block);
        let put = |this: &mut Self, mut to: Spot<'a>, mut value: Value| {
            let is_one_lane = to.ty.is_vector() && !this.b.ty(value).is_vector();
            if is_one_lane && !is_local(target) {
                to = this.lane_of(to, lane);
            } else if is_one_lane {
                let old = this.read(to.address, to.ty);
                value = this.b.insert(old, value, lane);
            }
            this.write(to.address, value, to.ty);
        };
        if new.ty.is_aggregate() {
            self.for_each_number(object, Spot { address: value, ty: new.ty }, &mut |this, to, from| {
                let value = this.read(from.address, from.ty);
                put(this, to, value);
            });
        } else {
            put(self, object, value);
        }
        self.read(object.address, object.ty)
    }

    /// The lanes' numbers, for a vector or a scalar.
    fn lane_numbers(&mut self, like: Value) -> Value {
        let ty = self.b.ty(like).with_scalar(Scalar::I32);
        self.b.steps(ty, 1)
    }

    /// The first lane from `from` on that is set, or -1.
    fn scan(&mut self, mask: Value, from: Value) -> Value {
        let numbers = self.lane_numbers(mask);
        let (numbers, from) = self.alike(numbers, from);
        let later = self.b.compare(Comparison::SGe, numbers, from);
        let (found, none) = (self.b.binary(BinaryOp::And, mask, later), self.b.int(ir::Type::I32, -1));
        let (any, first) = match self.b.ty(mask).is_vector() {
            true => (self.b.reduce(BinaryOp::Or, found), self.b.first_lane(found)),
            false => (found, numbers),
        };
        self.b.select(any, first, none)
    }

    fn shift_lanes(&mut self, vector: Value, by: Value) -> Value {
        let (ty, numbers) = (self.b.ty(vector), self.lane_numbers(vector));
        let (numbers, by) = self.alike(numbers, by);
        let sources = self.b.binary(BinaryOp::Add, numbers, by);
        let inside = self.b.compare_with(Comparison::ULt, sources, ty.lanes.into());
        let moved = if ty.is_vector() { self.b.push(Op::Permute, [vector, sources], ty) } else { vector };
        let zeros = self.b.constant(ty, 0);
        self.b.select(inside, moved, zeros)
    }
}

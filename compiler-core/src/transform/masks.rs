//! Masks and blends: the data flow that takes the place of divergent edges.
//!
//! Lanes that wait at a deferred block are described by a mask and by the values that the block's phis will have in
//! them. An edge of the scalar program adds lanes to these; where linearized edges meet, they get phis of their own.

use rustc_hash::FxHashMap;

use crate::ir::{BinaryOp, Block, Function, Inst, LaneOp, Op, Type, UnaryOp, Value};
use crate::lanes::{Shape, Shapes};
use crate::source::Span;

/// The lanes that wait at one block.
#[derive(Clone)]
pub struct Party {
    pub mask: Value,
    /// One for each of the block's phis.
    pub values: Vec<Value>,
}

/// Who waits where, on one edge of the linearized graph.
pub type Parties = FxHashMap<Block, Party>;

/// Builds total instructions, and records their shapes.
pub struct Masks<'a> {
    pub func: &'a mut Function,
    pub shapes: &'a mut Shapes,
}

impl Masks<'_> {
    pub fn total(&mut self, block: Block, op: Op, args: &[Value], ty: Type, shape: Shape) -> Value {
        let span = self.func[block].span;
        let value = self.func.values.push(Inst { total: true, ..Inst::new(op, args.iter().copied(), ty, span) });
        self.func[block].insts.push(value);
        self.shapes[value] = shape;
        value
    }

    pub fn combine(&mut self, block: Block, op: BinaryOp, a: Value, b: Value) -> Value {
        let mask = self.total(block, Op::Binary(op), &[a, b], Type::BOOL, Shape::VARYING);
        self.func[mask].name = Some("mask".into());
        mask
    }

    pub fn not(&mut self, block: Block, condition: Value) -> Value {
        self.total(block, Op::Unary(UnaryOp::Not), &[condition], Type::BOOL, self.shapes[condition])
    }

    pub fn any(&mut self, block: Block, mask: Value) -> Value {
        self.total(block, Op::Lane(LaneOp::Any), &[mask], Type::BOOL, Shape::UNIFORM)
    }

    /// No lanes, for a block with these phis.
    pub fn nobody(&mut self, phis: &[Value]) -> Party {
        Party {
            mask: self.func.bool(false),
            values: phis.iter().map(|&phi| self.func.undef(self.func.ty(phi))).collect(),
        }
    }

    /// Adds `new` to `old`. `blend` must hold in the new lanes and fail in the old; elsewhere it does not matter.
    pub fn unite(&mut self, block: Block, phis: &[Value], old: Party, new: Party, blend: Value) -> Party {
        let mask = self.combine(block, BinaryOp::Or, old.mask, new.mask);
        let values = phis.iter().zip(old.values).zip(new.values).map(|((&phi, old_value), new_value)| {
            if self.func.is_undef(new_value) || new_value == old_value {
                return old_value;
            }
            if self.func.is_undef(old_value) {
                return new_value;
            }
            // A phi that is not varying gets all its lanes from one edge, so only one of the two parties has any.
            let shape = self.shapes[phi];
            let condition = if shape.is_varying() { blend } else { self.any(block, new.mask) };
            let value = self.total(block, Op::Select, &[condition, new_value, old_value], self.func.ty(phi), shape);
            (self.func[value].name, self.func[value].span) = (self.func[phi].name.clone(), self.func[phi].span);
            value
        });
        Party { mask, values: values.collect() }
    }

    /// One party, from what each edge into `block` brings of it. With `always`, more edges are still to come.
    pub fn merge(&mut self, block: Block, phis: &[Value], incoming: &[(Block, Party)], always: bool) -> Party {
        let mut merge = |like: Option<Value>, part: &dyn Fn(&Party) -> Value| {
            let first = part(&incoming[0].1);
            if !always && incoming.iter().all(|(_, party)| part(party) == first) {
                return first;
            }
            let phi =
                self.func.add_phi(block, self.func.ty(first), like.map_or(Span::NONE, |like| self.func[like].span));
            incoming.iter().for_each(|(from, party)| self.func.add_incoming(phi, *from, part(party)));
            self.func[phi].name = like.map_or(Some("mask".into()), |like| self.func[like].name.clone());
            self.shapes[phi] = like.map_or(Shape::VARYING, |like| self.shapes[like]);
            phi
        };
        let mask = merge(None, &|party| party.mask);
        Party {
            mask,
            values: phis.iter().enumerate().map(|(at, &phi)| merge(Some(phi), &|party| party.values[at])).collect(),
        }
    }

    /// Completes the phis of a party that was merged with `always`.
    pub fn add_edge(&mut self, merged: &Party, from: Block, party: &Party) {
        self.func.add_incoming(merged.mask, from, party.mask);
        merged.values.iter().zip(&party.values).for_each(|(&phi, &value)| self.func.add_incoming(phi, from, value));
    }
}

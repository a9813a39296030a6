//! Vector literals, and the names that ask about lengths, masks and single lanes.

use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{Builtin, Constant, ExprKind, Infix, Node, Operator, VectorOp};
use crate::frontend::c::types::{Binding, Int, Type};
use crate::ir::LaneOp;
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    fn vector_op(&self, op: VectorOp, args: &[Node<'a>], ty: Type<'a>, span: Span) -> Node<'a> {
        self.node(ExprKind::Builtin(Builtin::Vector(op), self.arena.alloc_slice_copy(args)), ty, span)
    }

    /// An element binds more tightly than a comparison.
    ///
    /// vector-literal = "<" binary ("," binary)* ">"
    pub fn vector_literal(&mut self) -> Checked<Node<'a>> {
        let (open, mut elements) = (self.advance().span, Vec::new());
        while elements.is_empty() || self.eat(",") {
            let element = self.binary_from(Infix::Plain(Operator::Shl).precedence())?;
            let element = self.truth_operand(element)?;
            elements.push(self.require_scalar(element, "an element of a vector literal")?);
        }
        let span = open.to(self.expect(">")?);
        let lanes = self.checked_length(elements.len() as i128, span)?;
        let mut types = elements.iter().map(|element| element.ty);
        let ty = types.clone().find(|ty| ty.is_pointer()).or_else(|| {
            let first = types.next()?;
            Some(types.fold(first, |a, b| if a.is_like(b) { a } else { self.common_type(a, b) }))
        });
        let ty = ty.unwrap_or(Int::INT.into());
        let elements =
            elements.iter().map(|element| self.assigned(element, ty, "initialize")).collect::<Checked<Vec<_>>>()?;
        let literal = if lanes == 1 {
            elements[0]
        } else {
            self.vector_op(VectorOp::Literal, &elements, ty.with_lanes(lanes), span)
        };
        self.require_access(literal).map(|()| literal)
    }

    /// Reads the arguments of the builtin `name`, if VecIMP has one of that name.
    pub fn vector_builtin(&mut self, name: &Token<'a>) -> Option<Checked<Node<'a>>> {
        let context = self.context().lanes;
        Some(match name.text {
            "current_mask" if context == 1 => Ok(self.integer(1, Int::BOOL, name.span)),
            "current_mask" => {
                Ok(self.vector_op(VectorOp::CurrentMask, &[], Type::from(Int::BOOL).with_lanes(context), name.span))
            }
            "lengthof" | "preferred_lengthof" => self.nested("expressions", |this| this.length_query(name)),
            "get" | "set" | "bitscan" | "whole_reg_shr" => {
                self.arguments().and_then(|args| self.lane_access(name, &args))
            }
            "lane_index" | "lane_count" if context > 1 => {
                self.expect("(").and_then(|_| self.expect(")")).map(|close| {
                    let span = name.span.to(close);
                    if name.text == "lane_count" {
                        return self.integer(context.into(), Int::INT, span);
                    }
                    let lanes: Vec<_> = (0..context).map(|lane| self.integer(lane.into(), Int::INT, span)).collect();
                    self.vector_op(VectorOp::Literal, &lanes, lanes[0].ty.with_lanes(context), span)
                })
            }
            _ => return None,
        })
    }

    /// length-query = ("lengthof" | "preferred_lengthof") "(" (type-name | expression) ")"
    fn length_query(&mut self, name: &Token) -> Checked<Node<'a>> {
        self.expect("(")?;
        let (ty, spread) = match self.starts_type(0) {
            true => (self.type_name()?, 1),
            false => self.expression().map(|operand| (operand.ty, operand.address_lanes()))?,
        };
        let span = name.span.to(self.expect(")")?);
        self.require_complete(ty.innermost(), span, &format!("the operand of `{}`", name.text))?;
        let types = &self.unit.types;
        let length = if name.text == "lengthof" { types.length_of(ty).max(spread) } else { types.preferred_length(ty) };
        Ok(self.integer(length.into(), Int::INT, span))
    }

    fn lane_access(&mut self, name: &Token, args: &[Node<'a>]) -> Checked<Node<'a>> {
        let span = self.since(name.span);
        match (name.text, args) {
            ("get", [vector, lane]) => self.value(vector).and_then(|vector| self.get_lane(vector, lane, span)),
            ("set", [target, lane, value]) => self.set_lane(target, lane, value, span),
            ("bitscan", [mask, from]) => {
                let (mask, from) = (self.truth_operand(mask)?, self.lane_number(from)?);
                Ok(self.vector_op(VectorOp::Scan, &[mask, from], Int::INT.into(), span))
            }
            ("whole_reg_shr", [vector, by]) => {
                let (vector, by) = (self.truth_operand(vector)?, self.lane_number(by)?);
                Ok(self.vector_op(VectorOp::ShiftLanes, &[vector, by], vector.ty, span))
            }
            _ => Err(self.error(span, format!("wrong number of arguments for `{}`", name.text))),
        }
    }

    /// The condition of `any`, `all` or `ballot`. In a vector context, each active lane votes on a scalar.
    pub fn voting_lanes(&mut self, op: LaneOp, condition: Node<'a>) -> Checked<Node<'a>> {
        let condition = self.truth_operand(condition)?;
        let condition = self.convert(condition, condition.ty.with_lanes(self.context().lanes));
        if op == LaneOp::Ballot && condition.ty.lanes > 64 {
            return Err(self.error(condition.span, format!("a ballot holds 64 lanes, not {}", condition.ty.lanes)));
        }
        Ok(condition)
    }

    fn lane_number(&mut self, number: Node<'a>) -> Checked<Node<'a>> {
        let number = self.integer_operand(number, "a lane's number")?;
        self.require_scalar(self.convert(number, Int::INT.into()), "a lane's number")
    }

    fn check_lane(&mut self, vector: Node<'a>, lane: Node<'a>) -> Checked<()> {
        let lanes = self.unit.types.length_of(vector.ty);
        match lane.kind {
            ExprKind::Constant(Constant::Int(number)) if lanes > 1 && number >= lanes.into() => {
                Err(self.error(lane.span, format!("a vector of length {lanes} has no lane {}", number as i64)))
            }
            _ => Ok(()),
        }
    }

    /// The type of one lane of a value. The members that pin their length keep it.
    fn lane_type(&mut self, vector: Node<'a>) -> Checked<Type<'a>> {
        let ty = self.unit.types.bind(vector.ty.unqualified(), Binding::Unbound, 1, 1);
        let one = self.node(ExprKind::Statements(&[], None), ty, vector.span);
        self.require_fit(one, vector.ty, None, "take a lane of").map(|()| ty)
    }

    pub fn get_lane(&mut self, vector: Node<'a>, lane: Node<'a>, span: Span) -> Checked<Node<'a>> {
        let lane = self.integer_operand(lane, "a lane's number").map(|lane| self.convert(lane, Int::INT.into()))?;
        if !vector.ty.is_scalar() {
            self.require_complete(vector.ty, vector.span, "the operand of `get`")?;
            self.require_scalar(lane, "the lane of a struct")?;
        }
        self.common_length(&[vector, lane])?;
        self.check_lane(vector, lane)?;
        let ty = self.lane_type(vector)?.with_lanes(lane.ty.lanes);
        Ok(self.vector_op(VectorOp::Get, &[vector, lane], ty, span))
    }

    fn set_lane(&mut self, target: Node<'a>, lane: Node<'a>, value: Node<'a>, span: Span) -> Checked<Node<'a>> {
        self.require_assignable(target)?;
        if target.address_lanes() > 1 || target.bit_field().is_some() {
            return Err(self.error(target.span, "`set` needs one whole object, not a bit-field or a vector of objects"));
        }
        self.require_access(target)?;
        self.note_change(target);
        let (lane, value, ty) = (self.lane_number(lane)?, self.value(value)?, self.lane_type(target)?);
        self.check_lane(target, lane)?;
        self.require_fit(value, ty, None, "set a lane to")?;
        let value = self.assigned(value, ty, "assign")?;
        Ok(self.vector_op(VectorOp::Set, &[target, lane, value], target.ty.unqualified(), span))
    }
}

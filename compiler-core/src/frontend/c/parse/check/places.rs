//! The operators that find an object, take its address, or change it.

use crate::diagnostic::Diagnostic;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{ExprKind, Node, Operator, Update, Variable};
use crate::frontend::c::types::{Member, Type};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    pub fn address_of(&mut self, place: Node<'a>, operator: Span) -> Checked<Node<'a>> {
        let span = operator.to(place.span);
        if !place.is_place() || place.bit_field().is_some() {
            let what = if place.is_place() { "a bit-field" } else { "a value that is not in a variable" };
            return Err(self.error(span, format!("cannot take the address of {what}")));
        }
        if let ExprKind::Variable(Variable::Local(id)) = place.kind {
            self.unit.locals[id].address_taken = true;
        }
        self.note_change(place);
        if let ExprKind::Variable(Variable::Static(id)) = place.kind {
            self.take_function(id)?;
        }
        let ty = self.checked_weight(self.unit.types.pointer_to(place.ty).with_lanes(place.address_lanes()), span)?;
        Ok(self.node(ExprKind::Address(place), ty, span))
    }

    pub fn dereference(&mut self, pointer: Node<'a>, span: Span) -> Checked<Node<'a>> {
        let pointer = self.value(pointer)?;
        let ty = pointer.ty.pointee().ok_or_else(|| self.wrong_operand(pointer, "`*`", "a pointer"))?;
        Ok(self.node(ExprKind::Deref(pointer), ty, span))
    }

    pub fn element_of(&mut self, array: Node<'a>, index: Node<'a>, span: Span) -> Checked<Node<'a>> {
        let (a, b) = (self.value(array)?, self.value(index)?);
        let (pointer, index) = if b.ty.is_pointer() && a.ty.is_int() { (b, a) } else { (a, b) };
        if !pointer.ty.is_pointer() {
            return Err(self.wrong_operand(pointer, "a subscript", "an array or a pointer"));
        }
        let index = self.integer_operand(index, "a subscript")?;
        self.moved(Operator::Add, pointer, index, span).and_then(|address| self.dereference(address, span))
    }

    /// The member of this name, or the anonymous member that holds it, with its index.
    pub fn find_member(&mut self, ty: Type<'a>, name: &Token) -> Checked<(usize, &'a Member<'a>)> {
        let layout = self.unit.types.layout(ty);
        if let Some((members, &index)) = layout.and_then(|layout| Some((layout.members, layout.names.get(name.text)?)))
        {
            return Ok((index, &members[index]));
        }
        let problem = match (layout, ty.record()) {
            _ if ty.is_error() => return Err(Reported),
            (None, Some(_)) => "is incomplete, so it has",
            _ => "has",
        };
        let mut error =
            Diagnostic::error(name.span, format!("{} {problem} no member `{}`", self.unit.types.quote(ty), name.text));
        error.help =
            ty.pointee().and_then(Type::record).map(|_| "use `->` to reach a member through a pointer".to_owned());
        Err(self.reporter.report(error))
    }

    pub fn member_access(&mut self, mut record: Node<'a>, name: &Token, through_pointer: bool) -> Checked<Node<'a>> {
        let span = record.span.to(name.span);
        if through_pointer {
            let pointer = self.value(record)?;
            if !pointer.ty.is_pointer() {
                return Err(self.wrong_operand(pointer, "`->`", "a pointer"));
            }
            record = self.dereference(pointer, record.span)?;
        }
        loop {
            let (_, member) = self.find_member(record.ty, name)?;
            if member.field.ty.is_error() {
                return Err(Reported);
            }
            let ty = self.unit.types.qualify(member.field.ty, record.ty.qualifiers);
            record = self.node(ExprKind::Member(record, member), ty, span);
            if member.field.name.is_some() {
                return Ok(record);
            }
        }
    }

    pub fn require_assignable(&mut self, target: Node<'a>) -> Checked<()> {
        let problem = match target.kind {
            _ if !target.is_place() || target.ty.function().is_some() => "it is not a variable".to_owned(),
            _ if target.ty.array().is_some() => "it is an array".to_owned(),
            ExprKind::Variable(variable) if target.ty.qualifiers.constant => {
                format!("`{}` is `const`", self.unit.describe(variable).0)
            }
            _ if target.ty.qualifiers.constant => "it is `const`".to_owned(),
            _ => return self.require_complete(target.ty, target.span, "what is assigned to"),
        };
        Err(self.error(target.span, format!("cannot assign to this: {problem}")))
    }

    pub fn assign(&mut self, target: Node<'a>, value: Node<'a>) -> Checked<Node<'a>> {
        self.require_assignable(target)?;
        let value = self.value(value)?;
        let ty = self.stored_type(target, value)?;
        let value = self.assigned(value, ty, "assign")?;
        Ok(self.node(ExprKind::Assign(target, value), ty, target.span.to(value.span)))
    }

    pub fn update(
        &mut self,
        target: Node<'a>,
        op: Operator,
        operand: Node<'a>,
        token: &Token,
        postfix: bool,
    ) -> Checked<Node<'a>> {
        self.require_assignable(target)?;
        let value = self.value(operand)?;
        let ty = self.stored_type(target, value)?;
        let (mut operand, span) = (self.promote(value), target.span.to(operand.span));
        let via = match (self.operation_type(op, self.promoted_type(target), operand.ty), target.ty.pointee()) {
            (Some(via), _) => via,
            (None, Some(element)) if operand.ty.is_int() && matches!(op, Operator::Add | Operator::Sub) => {
                self.require_stride(element, span).map(|()| target.ty)?
            }
            _ => return Err(self.mismatch(token, target, value)),
        };
        if !op.is_shift() && !via.is_pointer() {
            operand = self.convert(operand, via);
        }
        let update =
            self.arena.alloc(Update { target, op, operand, via: via.with_lanes(ty.lanes), gives_old_value: postfix });
        Ok(self.node(ExprKind::Update(update), ty, span))
    }
}

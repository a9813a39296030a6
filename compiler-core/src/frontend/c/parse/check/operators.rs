//! The arithmetic, logical and conditional operators, and `sizeof`.

use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{ExprKind, Node, Operator, Variable};
use crate::frontend::c::types::{Int, Kind, Type};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    /// `+`, `-`, `~` or `!`.
    pub fn unary_operation(&mut self, token: &Token, operand: Node<'a>) -> Checked<Node<'a>> {
        let span = token.span.to(operand.span);
        let value = self.value(operand).map(|value| self.promote(value))?;
        Ok(match token.text {
            "!" if value.ty.is_scalar() => self.folded(ExprKind::Not(value), Int::INT.into(), span),
            "~" if value.ty.is_int() => self.folded(ExprKind::Complement(value), value.ty, span),
            "-" if value.ty.is_arithmetic() => self.folded(ExprKind::Negate(value), value.ty, span),
            "+" if value.ty.is_arithmetic() => self.folded(ExprKind::Convert(value), value.ty, span),
            text => {
                return Err(self.wrong_operand(
                    value,
                    &token.describe(),
                    if text == "~" { "an integer" } else { "a number" },
                ));
            }
        })
    }

    /// The type in which `op` works on two promoted numbers, if it takes them.
    pub(super) fn operation_type(&self, op: Operator, a: Type<'a>, b: Type<'a>) -> Option<Type<'a>> {
        let takes_floats =
            op.is_comparison() || matches!(op, Operator::Add | Operator::Sub | Operator::Mul | Operator::Div);
        let takes = |ty: Type| ty.is_int() || (takes_floats && ty.is_floating());
        (takes(a) && takes(b)).then(|| if op.is_shift() { a } else { self.common_type(a, b) })
    }

    pub(super) fn mismatch(&mut self, token: &Token, a: Node, b: Node) -> Reported {
        let (first, second) = (self.unit.types.quote(a.ty), self.unit.types.quote(b.ty));
        self.error(a.span.to(b.span), format!("{} cannot be applied to {first} and {second}", token.describe()))
    }

    pub fn operation(&mut self, op: Operator, left: Node<'a>, right: Node<'a>, token: &Token) -> Checked<Node<'a>> {
        let span = left.span.to(right.span);
        let (left, right) = (self.value(left)?, self.value(right)?);
        self.common_length(&[left, right])?;
        let (a, b) = (self.promote(left), self.promote(right));
        if let Some(ty) = self.operation_type(op, a.ty, b.ty) {
            let (a, b) = (self.convert(a, ty), if op.is_shift() { b } else { self.convert(b, ty) });
            return Ok(self.folded(
                ExprKind::Binary(op, a, b),
                if op.is_comparison() { Int::INT.into() } else { ty },
                span,
            ));
        }
        match (op, a.ty.kind, b.ty.kind) {
            (Operator::Add | Operator::Sub, Kind::Pointer(_), Kind::Int(_)) => self.moved(op, a, b, span),
            (Operator::Add, Kind::Int(_), Kind::Pointer(_)) => self.moved(op, b, a, span),
            (Operator::Sub, Kind::Pointer(x), Kind::Pointer(y)) if x.is_like(*y) => self.distance(a, b, *x, span),
            (_, Kind::Pointer(_) | Kind::Int(_), Kind::Pointer(_) | Kind::Int(_)) if op.is_comparison() => {
                let ty = self.common_pointer(a, b);
                Ok(self.folded(ExprKind::Binary(op, self.convert(a, ty), self.convert(b, ty)), Int::INT.into(), span))
            }
            _ => Err(self.mismatch(token, left, right)),
        }
    }

    pub(super) fn moved(&mut self, op: Operator, pointer: Node<'a>, count: Node<'a>, span: Span) -> Checked<Node<'a>> {
        self.common_length(&[pointer, count])?;
        self.require_stride(pointer.ty.pointee().ok_or(Reported)?, span)?;
        Ok(self.folded(ExprKind::Binary(op, pointer, count), pointer.ty.unqualified(), span))
    }

    fn distance(&mut self, a: Node<'a>, b: Node<'a>, element: Type<'a>, span: Span) -> Checked<Node<'a>> {
        self.require_stride(element, span)?;
        let long = Int::long(self.unit.types.target);
        // Unsigned, since addresses may lie on both sides of the sign bit.
        let [a, b] = [a, b].map(|pointer| self.convert(pointer, long.unsigned().into()));
        let bytes = self.convert(self.folded(ExprKind::Binary(Operator::Sub, a, b), a.ty, span), long.into());
        let (op, operand) = match self.unit.types.size_of(element) {
            None if element.has_variable_size() => (Operator::Div, self.convert(self.size(element, span), long.into())),
            None | Some(0 | 1) => return Ok(bytes),
            Some(size) if size.is_power_of_two() => (Operator::Shr, self.integer(size.ilog2().into(), long, span)),
            Some(size) => (Operator::Div, self.integer(size, long, span)),
        };
        Ok(self.folded(ExprKind::Binary(op, bytes, operand), long.into(), span))
    }

    /// The type in which two pointers, or a pointer and an integer, meet.
    fn common_pointer(&mut self, a: Node<'a>, b: Node<'a>) -> Type<'a> {
        let (pointer, other) =
            if b.ty.is_pointer() && (!a.ty.is_pointer() || self.is_null(a)) { (b, a) } else { (a, b) };
        let types = &self.unit.types;
        let (ty, agree) = match (pointer.ty.pointee(), other.ty.pointee()) {
            _ if self.is_null(other) => (pointer.ty, true),
            (Some(x), Some(y)) => {
                let element = if x.is_like(y) { x } else { Type { qualifiers: x.qualifiers, ..Kind::Void.into() } };
                (types.pointer_to(types.qualify(element, y.qualifiers)), x.is_like(y) || x.is_void() || y.is_void())
            }
            _ => (pointer.ty, false),
        };
        if !agree {
            let message = format!("{} and {} are mixed without a cast", types.quote(a.ty), types.quote(b.ty));
            self.reporter.warning(a.span.to(b.span), message);
        }
        ty
    }

    pub fn logical(&mut self, is_and: bool, operands: &[Node<'a>]) -> Checked<Node<'a>> {
        self.common_length(operands)?;
        let (values, span) =
            (self.arena.alloc_slice_copy(operands), operands[0].span.to(operands[operands.len() - 1].span));
        Ok(self.node(if is_and { ExprKind::And(values) } else { ExprKind::Or(values) }, Int::INT.into(), span))
    }

    /// A chain of `?:`. It groups to the right, and stays one list as far as its links have one type.
    pub fn choice(&mut self, mut arms: Vec<(Node<'a>, Node<'a>)>, last: Node<'a>) -> Checked<Node<'a>> {
        let mut last = self.value(last)?;
        let mut run = Vec::new();
        while let Some((condition, value)) = arms.pop() {
            // Only the type of the chain so far matters here, and that it is not a null pointer constant.
            let rest =
                if run.is_empty() { last } else { self.node(ExprKind::Statements(&[], None), last.ty, last.span) };
            let ty = self.choice_type(value, rest)?;
            let ty = self.choice_length(ty, [condition, value, rest])?;
            let are_pointers = ty.is_pointer() && last.ty.is_pointer() && ty.lanes == last.ty.lanes;
            if !(run.is_empty() || ty.is_like(last.ty) || are_pointers) {
                last = self.chain(std::mem::take(&mut run), last);
            }
            last = if ty.is_pointer() && !run.is_empty() {
                self.node(last.kind, ty, last.span)
            } else {
                self.convert(last, ty)
            };
            run.push((condition, self.convert(value, ty)));
        }
        Ok(self.chain(run, last))
    }

    fn chain(&self, reversed: Vec<(Node<'a>, Node<'a>)>, last: Node<'a>) -> Node<'a> {
        let span = reversed.last().map_or(last.span, |(condition, _)| condition.span.to(last.span));
        let arms = self.arena.alloc_slice_fill_iter(reversed.into_iter().rev());
        self.node(ExprKind::Conditional(arms, last), last.ty, span)
    }

    fn choice_type(&mut self, a: Node<'a>, b: Node<'a>) -> Checked<Type<'a>> {
        Ok(match (a.ty.kind, b.ty.kind) {
            _ if a.ty.is_arithmetic() && b.ty.is_arithmetic() => {
                self.common_type(self.promoted_type(a), self.promoted_type(b))
            }
            (Kind::Void, _) | (_, Kind::Void) => Kind::Void.into(),
            _ if self.are_variants(a.ty, b.ty) => {
                if a.ty.lanes < b.ty.lanes {
                    b.ty
                } else {
                    a.ty
                }
            }
            (Kind::Pointer(_) | Kind::Int(_), Kind::Pointer(_) | Kind::Int(_)) => self.common_pointer(a, b),
            _ => {
                let (first, second) = (self.unit.types.quote(a.ty), self.unit.types.quote(b.ty));
                return Err(self.error(a.span.to(b.span), format!("`?:` cannot choose between {first} and {second}")));
            }
        })
    }

    fn size(&self, ty: Type<'a>, span: Span) -> Node<'a> {
        let size_t = Int::long(self.unit.types.target).unsigned();
        if ty.has_variable_size() {
            return self.node(ExprKind::SizeOf(self.arena.alloc(ty)), size_t.into(), span);
        }
        self.integer(self.unit.types.size_of(ty).unwrap_or(1), size_t, span)
    }

    /// `sizeof` or `_Alignof`, of an operand or of a type whose lengths `steps` compute.
    pub fn measure(
        &mut self,
        keyword: &Token,
        ty: Type<'a>,
        mut steps: Vec<Node<'a>>,
        operand: Option<Node<'a>>,
    ) -> Checked<Node<'a>> {
        let span = self.since(keyword.span);
        if !ty.is_void() && ty.function().is_none() {
            self.require_complete(ty, span, &format!("the operand of {}", keyword.describe()))?;
        }
        let operand_kind = operand.map(|operand| operand.kind);
        if let Some(ExprKind::Member(_, member)) = operand_kind
            && member.bits.is_some()
        {
            return Err(self.error(span, format!("{} cannot be applied to a bit-field", keyword.describe())));
        }
        if keyword.text != "sizeof" {
            let declared = match operand_kind {
                Some(ExprKind::Variable(Variable::Local(id))) => self.unit.locals[id].align,
                Some(ExprKind::Variable(Variable::Static(id))) => self.unit.symbols[id].align,
                Some(ExprKind::Member(_, member)) => member.field.align.unwrap_or(1),
                _ => 1,
            };
            let size_t = Int::long(self.unit.types.target).unsigned();
            return Ok(self.integer(self.unit.types.align_of(ty).max(declared).into(), size_t, span));
        }
        if !ty.has_variable_size() {
            return Ok(self.size(ty, span));
        }
        steps.extend(operand.map(|operand| self.value(operand)).transpose()?);
        steps.push(self.size(ty, span));
        Ok(self.sequence(&steps, span))
    }
}

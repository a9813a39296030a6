//! The typing rules. Each function checks operands that have been parsed, and builds the node with its conversions.

mod conversions;
mod operators;
mod places;

use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::tree::{Constant, Expr, ExprKind, LocalId, Node, Variable};
use crate::frontend::c::types::{Int, Kind, Type};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    pub fn node(&self, kind: ExprKind<'a>, ty: Type<'a>, span: Span) -> Node<'a> {
        let ty = if self.vecimp.is_on { self.with_operand_lanes(kind, ty) } else { ty };
        self.arena.alloc(Expr { kind, ty, span })
    }

    /// An operation on constants becomes a constant, so that a long chain of them is never a deep tree.
    fn folded(&self, kind: ExprKind<'a>, ty: Type<'a>, span: Span) -> Node<'a> {
        let is_constant = |operand: Node| matches!(operand.kind, ExprKind::Constant(_));
        let foldable = match kind {
            ExprKind::Convert(a) | ExprKind::Negate(a) | ExprKind::Complement(a) | ExprKind::Not(a) => is_constant(a),
            ExprKind::Binary(_, a, b) => is_constant(a) && is_constant(b),
            _ => false,
        };
        let constant = foldable.then(|| self.unit.evaluate(&Expr { kind, ty, span })).flatten();
        self.node(constant.map_or(kind, ExprKind::Constant), ty, span)
    }

    pub fn integer(&self, value: u64, int: Int, span: Span) -> Node<'a> {
        self.node(ExprKind::Constant(Constant::Int(value)), int.into(), span)
    }

    pub fn variable(&self, variable: Variable, span: Span) -> Node<'a> {
        self.node(ExprKind::Variable(variable), self.unit.describe(variable).1, span)
    }

    /// Evaluates each of the values, of which there is at least one, and gives the last.
    pub fn sequence(&self, values: &[Node<'a>], span: Span) -> Node<'a> {
        match *values {
            [only] => only,
            _ => self.node(ExprKind::Comma(self.arena.alloc_slice_copy(values)), values[values.len() - 1].ty, span),
        }
    }

    /// A hidden variable, and the expression that puts `value` in it.
    pub fn bind(&mut self, value: Node<'a>) -> (LocalId, Node<'a>) {
        let local = self.add_local("", value.ty.unqualified(), value.span);
        (local, self.node(ExprKind::Bind(local, value), value.ty, value.span))
    }

    pub fn read_local(&self, local: LocalId, span: Span) -> Node<'a> {
        self.node(ExprKind::Load(self.variable(Variable::Local(local), span)), self.unit.locals[local].ty, span)
    }

    /// A scalar value for its first use, and for any later one.
    pub fn evaluated_once(&mut self, value: Node<'a>) -> (Node<'a>, Node<'a>) {
        if let ExprKind::Constant(_) = value.kind {
            return (value, value);
        }
        let (local, bind) = self.bind(value);
        (bind, self.read_local(local, value.span))
    }

    pub fn require_complete(&mut self, ty: Type, span: Span, what: &str) -> Checked<()> {
        match ty.innermost().kind {
            Kind::Error => Err(Reported),
            _ if self.unit.types.is_complete(ty) => Ok(()),
            Kind::LongDouble => Err(self.unsupported(span, "`long double`")),
            Kind::Function(_) => Err(self.error(span, format!("{what} cannot be a function"))),
            _ => Err(self.error(span, format!("{what} cannot have the incomplete type {}", self.unit.types.quote(ty)))),
        }
    }

    /// Checks that a pointer to `element` can be moved. As in GNU C, `void` and functions count as one byte.
    pub fn require_stride(&mut self, element: Type, span: Span) -> Checked<()> {
        if element.is_void() || element.function().is_some() {
            return Ok(());
        }
        self.require_complete(element, span, "what a pointer steps over")
    }
}

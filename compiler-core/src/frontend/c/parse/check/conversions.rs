//! Conversions: the implicit ones, casts, and those of a call's arguments.

use crate::diagnostic::Diagnostic;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::tree::{Constant, ExprKind, Node, Variable};
use crate::frontend::c::types::{FunctionType, Int, Kind, Type};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    /// The pointer that an array or a function turns into.
    pub fn decayed(&self, ty: Type<'a>) -> Type<'a> {
        match ty.kind {
            Kind::Array(array) => self.unit.types.pointer_to(array.element),
            Kind::Function(_) => self.unit.types.pointer_to(ty),
            _ => ty,
        }
    }

    /// The value of an expression: an object is read, and an array or a function gives its address.
    pub fn value(&mut self, expr: Node<'a>) -> Checked<Node<'a>> {
        let designates = expr.is_place() || matches!(expr.kind, ExprKind::Member(..));
        Ok(match (expr.ty.kind, expr.kind) {
            (Kind::Array(_) | Kind::Function(_), _) => {
                if let ExprKind::Variable(Variable::Static(id)) = expr.kind {
                    self.take_function(id)?;
                }
                self.node(ExprKind::Address(expr), self.decayed(expr.ty).with_lanes(expr.address_lanes()), expr.span)
            }
            (Kind::Void, ExprKind::Deref(pointer)) => self.node(ExprKind::Convert(pointer), expr.ty, expr.span),
            (Kind::Void, _) if !designates => expr,
            _ => {
                if !expr.ty.is_scalar() {
                    self.require_complete(expr.ty, expr.span, "a value")?;
                }
                if designates { self.load(expr)? } else { expr }
            }
        })
    }

    /// Converts a value, with no checks. A vector keeps its lanes.
    pub fn convert(&self, value: Node<'a>, ty: Type<'a>) -> Node<'a> {
        let ty = ty.with_lanes(ty.lanes.max(value.ty.lanes));
        if value.ty.is_like(ty) && !ty.is_pointer() {
            value
        } else {
            self.folded(ExprKind::Convert(value), ty.unqualified(), value.span)
        }
    }

    /// The type that the integer promotions give a value.
    pub(super) fn promoted_type(&self, value: Node<'a>) -> Type<'a> {
        match (value.ty.int(), value.bit_field()) {
            (Some(int), Some(bits)) if bits.width <= 32 => {
                Int { signed: int.signed || bits.width < 32, ..Int::INT }.into()
            }
            (Some(int), _) => int.promoted().into(),
            (None, _) => value.ty.unqualified(),
        }
    }

    pub(super) fn promote(&self, value: Node<'a>) -> Node<'a> {
        if value.ty.is_int() { self.convert(value, self.promoted_type(value)) } else { value }
    }

    /// The type in which a value is passed where no prototype gives one.
    pub fn passed_as(&self, ty: Type<'a>) -> Type<'a> {
        match ty.kind {
            Kind::Float => Kind::Double.into(),
            Kind::Int(int) => int.promoted().into(),
            _ => ty,
        }
    }

    /// The usual arithmetic conversions, on promoted types.
    pub fn common_type(&self, a: Type<'a>, b: Type<'a>) -> Type<'a> {
        match (a.kind, b.kind) {
            (Kind::Int(a), Kind::Int(b)) => a.common(b).into(),
            (Kind::Double, _) | (_, Kind::Double) => Kind::Double.into(),
            _ => Kind::Float.into(),
        }
    }

    pub(super) fn is_null(&self, value: Node) -> bool {
        let may_be = value.ty.is_int()
            || value.ty.pointee().is_some_and(|to| to.is_void() && to.is_compatible(Kind::Void.into()));
        may_be && self.unit.evaluate(value) == Some(Constant::Int(0))
    }

    pub(super) fn wrong_operand(&mut self, value: Node, what: &str, wanted: &str) -> Reported {
        self.error(value.span, format!("{what} needs {wanted}, not {}", self.unit.types.quote(value.ty)))
    }

    /// The promoted value of an expression that must be an integer.
    pub fn integer_operand(&mut self, expr: Node<'a>, what: &str) -> Checked<Node<'a>> {
        let value = self.value(expr)?;
        if value.ty.is_int() { Ok(self.promote(value)) } else { Err(self.wrong_operand(value, what, "an integer")) }
    }

    /// The value of an expression that is compared with zero.
    pub fn truth_operand(&mut self, expr: Node<'a>) -> Checked<Node<'a>> {
        let value = self.value(expr)?;
        if value.ty.is_scalar() {
            Ok(value)
        } else {
            Err(self.wrong_operand(value, "a condition", "a number or a pointer"))
        }
    }

    /// Converts as an assignment does. `action` is `assign`, `initialize`, `pass` or `return`.
    pub fn assigned(&mut self, expr: Node<'a>, ty: Type<'a>, action: &str) -> Checked<Node<'a>> {
        let value = self.value(expr)?;
        self.require_complete(ty, expr.span, "a value")?;
        let remark = match (value.ty.kind, ty.kind) {
            _ if value.ty.is_arithmetic() && ty.is_arithmetic() => None,
            _ if self.are_variants(value.ty, ty) => None,
            (Kind::Pointer(_), Kind::Int(Int::BOOL)) => None,
            (Kind::Pointer(from), Kind::Pointer(to)) => pointer_remark(*from, *to),
            (Kind::Int(_), Kind::Pointer(_)) => (!self.is_null(value)).then_some("makes a pointer from an integer"),
            (Kind::Pointer(_), Kind::Int(_)) => Some("makes an integer from a pointer"),
            _ => {
                let (from, to) = (self.unit.types.quote(value.ty), self.unit.types.quote(ty));
                return Err(self.error(
                    expr.span,
                    match action {
                        "assign" => format!("cannot assign {from} to {to}"),
                        "initialize" => format!("cannot initialize {to} with {from}"),
                        _ => format!("cannot {action} {from} as {to}"),
                    },
                ));
            }
        };
        if let Some(remark) = remark {
            let (from, to) = (self.unit.types.quote(value.ty), self.unit.types.quote(ty));
            self.reporter.warning(expr.span, format!("converting {from} to {to} {remark}"));
        }
        Ok(self.convert(value, ty))
    }

    pub fn cast(&mut self, expr: Node<'a>, ty: Type<'a>, span: Span) -> Checked<Node<'a>> {
        let value = self.value(expr)?;
        if !ty.is_void() {
            self.require_complete(ty, span, "a cast")?;
        }
        let mixes = |a: Type, b: Type| a.is_pointer() && b.is_floating();
        let between_scalars = ty.is_scalar() && value.ty.is_scalar() && !mixes(ty, value.ty) && !mixes(value.ty, ty);
        if !(ty.is_void() || between_scalars || self.are_variants(ty, value.ty)) {
            let types = &self.unit.types;
            return Err(self.error(span, format!("cannot cast {} to {}", types.quote(value.ty), types.quote(ty))));
        }
        let ty = self.cast_type(value, ty, span)?;
        Ok(self.folded(ExprKind::Convert(value), ty.unqualified(), span))
    }

    pub fn call(&mut self, callee: Node<'a>, args: &[Node<'a>], span: Span) -> Checked<Node<'a>> {
        if let Some(call) = self.call_instance(callee, args, span)? {
            return Ok(call);
        }
        let pointer = self.value(callee)?;
        let Some(function) = pointer.ty.pointee().and_then(Type::function) else {
            return Err(self.wrong_operand(pointer, "a call", "a function"));
        };
        self.check_argument_count(callee, function, args.len(), span)?;
        if !function.result.is_void() {
            self.require_complete(function.result, span, "a call's result")?;
        }
        let mut passed = Vec::with_capacity(args.len());
        for (index, arg) in args.iter().enumerate() {
            let value = self.value(arg)?;
            passed.push(match function.params.get(index).filter(|_| function.prototyped) {
                Some(param) => {
                    // A vector for a scalar makes a call for each lane.
                    let ty = if param.ty.lanes > 1 { param.ty } else { param.ty.with_lanes(value.ty.lanes) };
                    self.require_fit(value, ty, param.local.map(Variable::Local), "pass")?;
                    self.assigned(value, ty, "pass")?
                }
                None => self.assigned(value, self.passed_as(self.promoted_type(value)), "pass")?,
            });
        }
        if self.vecimp.is_on
            && let Some(call) = self.call_in_lanes(pointer, function, &passed, span)?
        {
            return Ok(call);
        }
        let call = self.node(ExprKind::Call(pointer, self.arena.alloc_slice_copy(&passed)), function.result, span);
        self.require_access(call).map(|()| call)
    }

    fn check_argument_count(&mut self, callee: Node, function: &FunctionType, given: usize, span: Span) -> Checked<()> {
        let needed = function.params.len();
        if !function.prototyped || given == needed || (given > needed && function.variadic) {
            return Ok(());
        }
        let (name, declared) = match callee.kind {
            ExprKind::Variable(Variable::Static(id)) => {
                (format!("`{}`", self.unit.symbols[id].name), Some(self.unit.symbols[id].span))
            }
            _ => ("this function".to_owned(), None),
        };
        let (least, plural) = (if function.variadic { "at least " } else { "" }, if needed == 1 { "" } else { "s" });
        let mut error = Diagnostic::error(span, format!("{name} takes {least}{needed} argument{plural}, not {given}"));
        error.related.extend(declared.filter(|&at| !span.contains(at)).map(|at| (at, "declared here".to_owned())));
        Err(self.reporter.report(error))
    }
}

/// What is doubtful about converting a pointer to `from` into a pointer to `to`.
fn pointer_remark(from: Type, to: Type) -> Option<&'static str> {
    let differ_in_sign =
        from.int().zip(to.int()).is_some_and(|(a, b)| a.bytes == b.bytes && a.promoted().rank == b.promoted().rank);
    if !(from.is_void() || to.is_void() || differ_in_sign || from.is_like(to)) {
        Some("changes the type that is pointed to")
    } else if from.qualifiers.constant && !to.innermost().qualifiers.constant {
        Some("drops `const`")
    } else {
        None
    }
}

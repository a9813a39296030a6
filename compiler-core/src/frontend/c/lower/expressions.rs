//! Computes the values of expressions.

use smallvec::SmallVec;

use super::lowering::Lowering;
use super::places::Purpose;
use crate::frontend::c::tree::{Constant, Expr, ExprKind, LocalId, Node, Operator, Update};
use crate::frontend::c::types::Type;
use crate::ir::{self, BinaryOp, Cast, Comparison, Scalar, UnaryOp, Value};

impl<'a> Lowering<'a, '_, '_> {
    pub(super) fn value(&mut self, expr: Node<'a>) -> Value {
        if !self.descend(expr.span) {
            return self.undefined(expr.ty);
        }
        let value = match expr.kind {
            ExprKind::Constant(constant) => self.constant(constant, expr.ty),
            ExprKind::Variable(_) | ExprKind::Literal(..) | ExprKind::Deref(_) | ExprKind::Member(..) => {
                self.read_place(expr)
            }
            ExprKind::Load(place) => self.read_place(place),
            ExprKind::Address(place) => self.address(place, Purpose::Pointer),
            ExprKind::Convert(_) | ExprKind::Binary(..) => self.chain(expr),
            ExprKind::Negate(operand) | ExprKind::Complement(operand) | ExprKind::Not(operand) => {
                self.unary(expr, operand)
            }
            ExprKind::And(_) | ExprKind::Or(_) => self.logical_value(expr),
            ExprKind::Conditional(arms, last) => self.conditional(expr, arms, last),
            ExprKind::Comma(operands) => self.last_value(operands),
            ExprKind::Assign(target, value) => self.assign(target, value),
            ExprKind::Update(update) => self.update(expr, update),
            ExprKind::Bind(local, value) => self.bind(local, value),
            ExprKind::Call(callee, args) => self.call(expr, callee, args),
            ExprKind::Builtin(builtin, args) => self.builtin(expr, builtin, args),
            ExprKind::SizeOf(ty) => {
                self.b.span = expr.span;
                self.size_value(*ty)
            }
            ExprKind::Statements(statements, value) => self.statement_expression(expr, statements, value),
        };
        self.depth -= 1;
        value
    }

    fn constant(&mut self, constant: Constant, ty: Type) -> Value {
        let Constant::Address(id, offset) = constant else {
            return self.b.constant(ty.scalar().into(), constant.bits(ty).unwrap_or(0));
        };
        let symbol = self.linker.symbol(id);
        let base = self.symbol_address(symbol);
        let address = self.b.offset_by(base, offset);
        if ty.is_pointer() { address } else { self.b.cast(Cast::Bits, address, ty.scalar()) }
    }

    fn read_place(&mut self, expr: Node<'a>) -> Value {
        let place = self.place(expr);
        self.load(place)
    }

    fn last_value(&mut self, operands: &[Node<'a>]) -> Value {
        for operand in &operands[..operands.len() - 1] {
            self.value(operand);
        }
        self.value(operands[operands.len() - 1])
    }

    fn assign(&mut self, target: Node<'a>, value: Node<'a>) -> Value {
        let (ty, value, place) = (value.ty, self.value(value), self.place(target));
        self.store(place, value, ty)
    }

    /// The operand comes first, since no call may run between reading the target and writing it.
    fn update(&mut self, expr: &Expr<'a>, update: &Update<'a>) -> Value {
        let (operand, place) = (self.value(update.operand), self.place(update.target));
        let old = self.load(place);
        self.b.span = expr.span;
        let widened = self.convert(old, expr.ty, update.via);
        let result = self.operate(update.op, (widened, update.via), (operand, update.operand.ty));
        let narrowed = self.convert(result, update.via, expr.ty);
        let new = self.store(place, narrowed, expr.ty);
        if update.gives_old_value { old } else { new }
    }

    fn bind(&mut self, local: LocalId, expr: Node<'a>) -> Value {
        let value = self.value(expr);
        self.b.span = expr.span;
        let address = self.fresh_local(local);
        self.write(address, value, self.unit.locals[local].ty);
        value
    }

    fn unary(&mut self, expr: &Expr, operand: Node<'a>) -> Value {
        let value = if let ExprKind::Not(_) = expr.kind { self.truth(operand) } else { self.value(operand) };
        self.b.span = expr.span;
        match expr.kind {
            ExprKind::Not(_) => {
                let negated = self.b.unary(UnaryOp::Not, value);
                self.b.cast(Cast::ZeroExtend, negated, Scalar::I32)
            }
            ExprKind::Complement(_) => self.b.unary(UnaryOp::Not, value),
            _ if expr.ty.is_floating() => self.b.unary(UnaryOp::FNeg, value),
            _ => {
                let zero = self.b.int(expr.ty.ir(), 0);
                self.operate(Operator::Sub, (zero, expr.ty), (value, expr.ty))
            }
        }
    }

    /// Binary operators and conversions lean to the left, as far as the source likes, so this walks down in a loop.
    fn chain(&mut self, expr: Node<'a>) -> Value {
        let (mut links, mut first) = (SmallVec::<[Node; 4]>::new(), expr);
        while let ExprKind::Convert(left) | ExprKind::Binary(_, left, _) = first.kind {
            links.push(std::mem::replace(&mut first, left));
        }
        let mut value = self.value(first);
        while let Some(link) = links.pop() {
            let right = if let ExprKind::Binary(_, _, right) = link.kind { self.value(right) } else { value };
            value = self.apply(link, value, right);
        }
        value
    }

    fn apply(&mut self, link: &Expr<'a>, left: Value, right: Value) -> Value {
        self.b.span = link.span;
        match link.kind {
            ExprKind::Binary(op, a, b) => self.operate(op, (left, a.ty), (right, b.ty)),
            ExprKind::Convert(operand) => self.convert(left, operand.ty, link.ty),
            _ => left,
        }
    }

    /// An operation that does not overflow as a signed number. In a vector, the inactive lanes may.
    pub(super) fn exact(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        let result = self.b.binary(op, a, b);
        self.b[result].flags.no_signed_wrap = !self.b.ty(result).is_vector();
        result
    }

    fn operate(&mut self, op: Operator, (a, ty): (Value, Type), (b, right_type): (Value, Type)) -> Value {
        if let Some(comparison) = comparison(op, ty) {
            let (a, b) = self.alike(a, b);
            let holds = self.b.compare(comparison, a, b);
            return self.b.cast(Cast::ZeroExtend, holds, Scalar::I32);
        } else if let Some(element) = ty.pointee() {
            return self.move_pointer(a, element, op, b, right_type);
        }
        let b = if op.is_shift() { self.resize(b, ty.scalar(), false) } else { b };
        let (a, b) = self.alike(a, b);
        match arithmetic(op, ty) {
            op if op.is_division() => {
                let divisor = self.safe_divisor(b);
                self.b.binary(op, a, divisor)
            }
            op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul) if ty.is_signed() => self.exact(op, a, b),
            op => self.b.binary(op, a, b),
        }
    }

    /// As the builder's, but a constant stays a constant.
    pub(super) fn resize(&mut self, value: Value, to: Scalar, signed: bool) -> Value {
        match self.b.as_const(value).zip(self.b.as_int(value)) {
            Some((bits, number)) => {
                self.b.func.constant(self.b.func.ty(value).with_scalar(to), if signed { number as u64 } else { bits })
            }
            None => self.b.resize(value, to, signed),
        }
    }

    pub(super) fn convert(&mut self, value: Value, from: Type<'a>, to: Type<'a>) -> Value {
        if to.record().is_some() {
            return self.convert_record(value, from, to);
        } else if !to.is_scalar() {
            return value;
        }
        let converted = self.convert_lanes(value, from, to);
        self.broadcast(converted, to.lanes.into())
    }

    fn convert_lanes(&mut self, value: Value, from: Type, to: Type) -> Value {
        let (source, target, wide) = (from.scalar(), to.scalar(), self.pointer_sized());
        let cast = match (source.is_float(), target.is_float()) {
            _ if to.is_bool() && !from.is_bool() => {
                let holds = self.test(value);
                return self.b.cast(Cast::ZeroExtend, holds, target);
            }
            _ if source == target => return value,
            (true, true) => Cast::FloatResize,
            (true, false) => return self.float_to_int(value, to),
            (false, true) if source < Scalar::I32 => {
                let promoted = self.resize(value, Scalar::I32, from.is_signed());
                return self.b.cast(Cast::SignedToFloat, promoted, target);
            }
            (false, true) if from.is_signed() => Cast::SignedToFloat,
            (false, true) => Cast::UnsignedToFloat,
            (false, false) if target == Scalar::Ptr => {
                let bits = self.resize(value, wide, from.is_signed());
                return self.b.cast(Cast::Bits, bits, target);
            }
            (false, false) => {
                let bits = if source == Scalar::Ptr { self.b.cast(Cast::Bits, value, wide) } else { value };
                return self.resize(bits, target, from.is_signed() || from.is_pointer());
            }
        };
        self.b.cast(cast, value, target)
    }

    /// A narrow result goes by way of `int`, as it does in other compilers.
    fn float_to_int(&mut self, value: Value, to: Type) -> Value {
        let via = to.scalar().max(Scalar::I32);
        let cast = if to.is_signed() || via != to.scalar() { Cast::FloatToSigned } else { Cast::FloatToUnsigned };
        let whole = self.b.cast(cast, value, via);
        self.b.resize(whole, to.scalar(), true)
    }

    /// Whether a scalar is not zero.
    pub(super) fn test(&mut self, value: Value) -> Value {
        let ir::Inst { op, args, ty, .. } = &self.b[value];
        if *op == ir::Op::Cast(Cast::ZeroExtend) && self.b.ty(args[0]).scalar == Scalar::Bool {
            return args[0];
        }
        let comparison = if ty.scalar.is_float() { Comparison::FNe } else { Comparison::Ne };
        self.b.compare_with(comparison, value, 0)
    }
}

/// The one of three forms that suits the type: for floats, for signed integers, or for the rest.
fn form_for<T>(ty: Type, [float, signed, unsigned]: [T; 3]) -> T {
    match (ty.is_floating(), ty.is_signed()) {
        (true, _) => float,
        (_, true) => signed,
        _ => unsigned,
    }
}

pub fn comparison(op: Operator, ty: Type) -> Option<Comparison> {
    use Comparison::*;
    let forms = match op {
        Operator::Eq => [FEq, Eq, Eq],
        Operator::Ne => [FNe, Ne, Ne],
        Operator::Lt => [FLt, SLt, ULt],
        Operator::Le => [FLe, SLe, ULe],
        Operator::Gt => [FGt, SGt, UGt],
        Operator::Ge => [FGe, SGe, UGe],
        _ => return None,
    };
    Some(form_for(ty, forms))
}

fn arithmetic(op: Operator, ty: Type) -> BinaryOp {
    use BinaryOp::*;
    let forms = match op {
        Operator::Add => [FAdd, Add, Add],
        Operator::Sub => [FSub, Sub, Sub],
        Operator::Mul => [FMul, Mul, Mul],
        Operator::Div => [FDiv, SDiv, UDiv],
        Operator::Rem => [SRem, SRem, URem],
        Operator::Shr => [AShr, AShr, LShr],
        Operator::Shl => [Shl; 3],
        Operator::And => [And; 3],
        Operator::Or => [Or; 3],
        Operator::Xor => [Xor; 3],
        _ => unreachable!("a comparison is not arithmetic"),
    };
    form_for(ty, forms)
}

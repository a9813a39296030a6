//! Evaluates constant expressions, with the results that the target would compute.

use std::cmp::Ordering;

use super::library;
use super::reporter::MAX_NESTING;
use super::tree::{Builtin, Constant, Content, Expr, ExprKind, Operator, Unit, Variable};
use super::types::{Int, Kind, Type};
use crate::ir::UnaryOp;

impl Constant {
    pub fn is_true(self) -> bool {
        !matches!(self, Self::Int(0) | Self::Float(0.0))
    }

    /// What it is in memory, unless it is an address.
    pub fn bits(self, ty: Type) -> Option<u64> {
        match (self, ty.kind) {
            (Self::Int(bits), _) => Some(bits),
            (Self::Float(value), Kind::Float) => Some((value as f32).to_bits().into()),
            (Self::Float(value), _) => Some(value.to_bits()),
            (Self::Address(..), _) => None,
        }
    }
}

impl From<bool> for Constant {
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
    }
}

impl Unit<'_> {
    pub fn evaluate(&self, expr: &Expr) -> Option<Constant> {
        self.value(expr, 4 * MAX_NESTING)
    }

    pub fn evaluate_integer(&self, expr: &Expr) -> Option<i128> {
        let int = expr.ty.int()?;
        if let Constant::Int(bits) = self.evaluate(expr)? { Some(int.value(bits)) } else { None }
    }

    /// `fuel` bounds the depth of the recursion.
    fn value(&self, expr: &Expr, fuel: usize) -> Option<Constant> {
        let fuel = fuel.checked_sub(1)?;
        match expr.kind {
            _ if expr.ty.is_vector() => None,
            ExprKind::Constant(constant) => Some(constant),
            ExprKind::Load(place) => self.load(place, fuel),
            ExprKind::Address(place) => self.address(place, fuel),
            ExprKind::Convert(a) => self.convert(self.value(a, fuel)?, a.ty, expr.ty),
            ExprKind::Negate(a) | ExprKind::Complement(a) | ExprKind::Not(a) => unary(expr, self.value(a, fuel)?),
            ExprKind::Binary(op, a, b) => self.binary(op, a.ty, self.value(a, fuel)?, self.value(b, fuel)?),
            ExprKind::And(operands) => self.any_is(false, operands, fuel).map(|found| (!found).into()),
            ExprKind::Or(operands) => self.any_is(true, operands, fuel).map(Constant::from),
            ExprKind::Conditional(arms, last) => self.value(self.chosen(arms, last, fuel)?, fuel),
            ExprKind::Builtin(builtin, [a]) => intrinsic(builtin, self.value(a, fuel)?, a.ty, expr.ty),
            ExprKind::Call(callee, [a]) => self.library_call(callee, a, fuel),
            _ => None,
        }
    }

    fn any_is(&self, truth: bool, operands: &[&Expr], fuel: usize) -> Option<bool> {
        for operand in operands {
            if self.value(operand, fuel)?.is_true() == truth {
                return Some(true);
            }
        }
        Some(false)
    }

    fn chosen<'e>(&self, arms: &[(&Expr, &'e Expr<'e>)], last: &'e Expr<'e>, fuel: usize) -> Option<&'e Expr<'e>> {
        for (condition, value) in arms {
            if self.value(condition, fuel)?.is_true() {
                return Some(value);
            }
        }
        Some(last)
    }

    fn library_call(&self, callee: &Expr, argument: &Expr, fuel: usize) -> Option<Constant> {
        let Constant::Address(id, 0) = self.value(callee, fuel)? else { return None };
        let builtin = library::as_builtin(&self.symbols[id], &self.types)?;
        intrinsic(builtin, self.value(argument, fuel)?, argument.ty, argument.ty)
    }

    fn load(&self, place: &Expr, fuel: usize) -> Option<Constant> {
        match place.kind {
            ExprKind::Variable(Variable::Local(id)) => self.locals[id].constant,
            ExprKind::Variable(Variable::Static(id)) => self.symbols[id].constant,
            ExprKind::Deref(pointer) => {
                let Constant::Address(id, offset) = self.value(pointer, fuel)? else { return None };
                let (symbol, int) = (&self.symbols[id], place.ty.int().filter(|int| int.bytes == 1)?);
                let Content::Data(data) = &symbol.content else { return None };
                let byte = data.bytes.get(usize::try_from(offset).ok()?).filter(|_| symbol.name == STRING_NAME)?;
                Some(Constant::Int(int.wrap((*byte).into())))
            }
            _ => None,
        }
    }

    fn address(&self, place: &Expr, fuel: usize) -> Option<Constant> {
        match place.kind {
            ExprKind::Variable(Variable::Static(id)) => Some(Constant::Address(id, 0)),
            ExprKind::Deref(pointer) => self.value(pointer, fuel),
            ExprKind::Member(record, member) => {
                self.moved(self.address(record, fuel.checked_sub(1)?)?, member.offset as i64)
            }
            _ => None,
        }
    }

    fn pointer_sized(&self) -> Int {
        Int::long(self.types.target).unsigned()
    }

    fn moved(&self, address: Constant, bytes: i64) -> Option<Constant> {
        match address {
            Constant::Int(bits) => Some(Constant::Int(self.pointer_sized().wrap(bits.wrapping_add_signed(bytes)))),
            Constant::Address(id, offset) => Some(Constant::Address(id, offset.wrapping_add(bytes))),
            Constant::Float(_) => None,
        }
    }

    fn convert(&self, value: Constant, from: Type, to: Type) -> Option<Constant> {
        let int = to.int().or(to.is_pointer().then(|| self.pointer_sized()));
        Some(match (value, int) {
            (_, Some(Int::BOOL)) => value.is_true().into(),
            (Constant::Int(bits), Some(int)) => Constant::Int(int.wrap(bits)),
            (Constant::Float(value), Some(int)) => {
                let least = if int.signed { -1 - i128::from(int.greatest()) } else { 0 };
                Constant::Int((value as i128).clamp(least, int.greatest().into()) as u64)
            }
            (Constant::Address(..), Some(int)) if int.bytes == self.pointer_sized().bytes => value,
            (Constant::Int(bits), None) if matches!(to.kind, Kind::Float) => {
                Constant::Float((from.int()?.value(bits) as f32).into())
            }
            (Constant::Int(bits), None) if to.is_floating() => Constant::Float(from.int()?.value(bits) as f64),
            (Constant::Float(value), None) if to.is_floating() => rounded(value, to),
            _ => return None,
        })
    }

    /// `ty` is the type of `a`.
    fn binary(&self, op: Operator, ty: Type, a: Constant, b: Constant) -> Option<Constant> {
        let unit = match ty.pointee() {
            Some(to) if to.is_void() || to.function().is_some() => Some(1),
            Some(to) => self.types.size_of(to).map(|size| size as i64),
            None => Some(1),
        };
        match (a, b, op) {
            (Constant::Float(a), Constant::Float(b), _) => float_operation(op, ty, a, b),
            (Constant::Int(a), Constant::Int(b), _) if ty.is_int() || op.is_comparison() => {
                integer_operation(op, ty.int().unwrap_or(self.pointer_sized()), a, b).map(Constant::Int)
            }
            (_, Constant::Int(count), Operator::Add) => self.moved(a, (count as i64).wrapping_mul(unit?)),
            (_, Constant::Int(count), Operator::Sub) => self.moved(a, (count as i64).wrapping_mul(-unit?)),
            (Constant::Address(first, a), Constant::Address(second, b), _) if first == second => {
                let applies = op.is_comparison() || op == Operator::Sub;
                let bits = integer_operation(op, Int::LONG_LONG, a as u64, b as u64).filter(|_| applies)?;
                Some(Constant::Int(ty.int().map_or(bits, |int| int.wrap(bits))))
            }
            (Constant::Address(..), Constant::Int(0), Operator::Eq | Operator::Ne) => Some((op == Operator::Ne).into()),
            _ => None,
        }
    }
}

/// The name of every symbol that holds a string literal.
pub const STRING_NAME: &str = ".str";

fn rounded(value: f64, ty: Type) -> Constant {
    Constant::Float(if matches!(ty.kind, Kind::Float) { (value as f32).into() } else { value })
}

fn unary(expr: &Expr, operand: Constant) -> Option<Constant> {
    Some(match (expr.kind, operand) {
        (ExprKind::Not(_), _) => (!operand.is_true()).into(),
        (ExprKind::Negate(_), Constant::Float(value)) => Constant::Float(-value),
        (ExprKind::Negate(_), Constant::Int(bits)) => Constant::Int(expr.ty.int()?.wrap(bits.wrapping_neg())),
        (ExprKind::Complement(_), Constant::Int(bits)) => Constant::Int(expr.ty.int()?.wrap(!bits)),
        _ => return None,
    })
}

fn compare(op: Operator, order: Option<Ordering>) -> Option<bool> {
    Some(match op {
        Operator::Eq => order.is_some_and(Ordering::is_eq),
        Operator::Ne => order.is_none_or(Ordering::is_ne),
        Operator::Lt => order.is_some_and(Ordering::is_lt),
        Operator::Le => order.is_some_and(Ordering::is_le),
        Operator::Gt => order.is_some_and(Ordering::is_gt),
        Operator::Ge => order.is_some_and(Ordering::is_ge),
        _ => return None,
    })
}

/// `None` for a division by zero, and for a shift by too much.
pub fn integer_operation(op: Operator, int: Int, a: u64, b: u64) -> Option<u64> {
    let (x, y) = (int.value(a), int.value(b));
    let result = match op {
        Operator::Shl | Operator::Shr if b >= int.bits().into() => return None,
        Operator::Add => x + y,
        Operator::Sub => x - y,
        Operator::Mul => x.wrapping_mul(y),
        Operator::Div => x.checked_div(y)?,
        Operator::Rem => x.checked_rem(y)?,
        Operator::And => x & y,
        Operator::Or => x | y,
        Operator::Xor => x ^ y,
        Operator::Shl => x << b,
        Operator::Shr => x >> b,
        _ => return compare(op, Some(x.cmp(&y))).map(u64::from),
    };
    Some(int.wrap(result as u64))
}

/// A `double` has more than twice the bits of a `float`, so rounding twice gives what rounding once would.
fn float_operation(op: Operator, ty: Type, a: f64, b: f64) -> Option<Constant> {
    let result = match op {
        Operator::Add => a + b,
        Operator::Sub => a - b,
        Operator::Mul => a * b,
        Operator::Div => a / b,
        _ => return compare(op, a.partial_cmp(&b)).map(Constant::from),
    };
    // The sign of a NaN must not depend on the machine that compiles.
    Some(rounded(if result.is_nan() { f64::NAN } else { result }, ty))
}

fn intrinsic(builtin: Builtin, operand: Constant, from: Type, to: Type) -> Option<Constant> {
    match (builtin, operand) {
        (Builtin::Expect(_), _) => Some(operand),
        (Builtin::BitCast, _) => {
            let bits = operand.bits(from)?;
            let value = match to.kind {
                Kind::Float => f32::from_bits(bits as u32).into(),
                Kind::Double => f64::from_bits(bits),
                _ => return Some(Constant::Int(to.int()?.wrap(bits))),
            };
            // Widening may change the payload of a NaN.
            (!value.is_nan()).then_some(Constant::Float(value))
        }
        (_, Constant::Float(value)) => float_intrinsic(builtin, value, to),
        (_, Constant::Int(bits)) => integer_intrinsic(builtin, bits, from.int()?).map(Constant::Int),
        (_, Constant::Address(..)) => None,
    }
}

fn float_intrinsic(builtin: Builtin, value: f64, to: Type) -> Option<Constant> {
    Some(match builtin {
        Builtin::Unary(UnaryOp::FAbs) => Constant::Float(value.abs()),
        Builtin::Unary(UnaryOp::Sqrt) if value >= 0.0 => rounded(value.sqrt(), to),
        Builtin::Unary(UnaryOp::Floor) => Constant::Float(value.floor()),
        Builtin::Unary(UnaryOp::Ceil) => Constant::Float(value.ceil()),
        Builtin::Unary(UnaryOp::Trunc) => Constant::Float(value.trunc()),
        Builtin::IsNan => value.is_nan().into(),
        Builtin::IsFinite => value.is_finite().into(),
        _ => return None,
    })
}

fn integer_intrinsic(builtin: Builtin, bits: u64, int: Int) -> Option<u64> {
    let unused = 64 - int.bits();
    Some(match builtin {
        Builtin::Abs => int.wrap((bits as i64).unsigned_abs()),
        Builtin::SwapBytes => bits.swap_bytes() >> unused,
        Builtin::Unary(UnaryOp::Popcount) => bits.count_ones().into(),
        Builtin::Unary(UnaryOp::LeadingZeros) => (bits.leading_zeros() - unused).into(),
        Builtin::Unary(UnaryOp::TrailingZeros) => bits.trailing_zeros().min(int.bits()).into(),
        _ => return None,
    })
}

//! Arithmetic, memory and calls, as C expressions.

use super::expression::{Binding, CType, Expr, list, literal};
use super::function::Writer;
use super::usage::wants_unsigned;
use crate::ir::{BinaryOp, Cast, Comparison, Inst, Op, Passing, Scalar, Signature, Type, UnaryOp, Value};

impl Writer<'_, '_> {
    /// An instruction with no result gives an expression that is written as a statement, or nothing.
    pub fn operation(&mut self, value: Value) -> Option<Expr> {
        let inst = &self.func[value];
        let statement = |text: String| Expr::new(text, CType::of(Type::VOID), Binding::Loose);
        Some(match (&inst.op, &inst.args[..]) {
            (Op::Unary(op), &[a]) => self.unary(*op, a),
            (Op::Binary(op), &[a, b]) => self.binary(value, *op, a, b),
            (Op::Fma, &[a, b, c]) => {
                let [a, b, c] = [a, b, c].map(|operand| self.get(operand));
                Expr::call(&self.math_function("fma", a.ty), &[&a, &b, &c], a.ty)
            }
            (Op::Compare(comparison), &[a, b]) => self.compare(value, *comparison, a, b),
            (Op::Cast(cast), &[a]) => self.cast(value, *cast, a),
            (Op::Select, &[condition, a, b]) => self.select(condition, a, b),
            (Op::Offset { scale, .. }, &[base, index]) => self.offset(CType::of(inst.ty), base, index, *scale),
            (Op::Load { volatile }, &[address]) => self.place(inst, self.preferred_type(value), address, *volatile),
            (Op::Store { volatile }, &[address, stored]) => {
                let stored = self.get(stored);
                statement(format!("{} = {stored}", self.place(inst, stored.ty, address, *volatile)))
            }
            (Op::Copy | Op::Fill, args) => {
                let name = if inst.op == Op::Copy { "memmove" } else { "memset" };
                statement(format!("__builtin_{name}({})", list(args.iter().map(|&arg| self.get(arg)))))
            }
            (Op::VaStart, &[list]) => {
                let (list, last) = (self.get(list).untyped(), self.params.last().map_or("", String::as_str));
                statement(format!("__builtin_va_start(*(__builtin_va_list *)lw_opaque({list}), {last})"))
            }
            (Op::Call(signature), [callee, args @ ..]) => self.call(signature, *callee, args),
            (Op::Result(at), &[call]) => {
                let Op::Call(signature) = &self.func[call].op else { unreachable!("a result reads a call") };
                Expr::atom(format!("{}.r{at}", self.get(call)), CType::of_param(&signature.returns[*at as usize]))
            }
            (Op::Fresh(_), _) => return None,
            _ => self.vector_operation(value),
        })
    }

    /// A load that may run past its object must not let the compiler see which object that is.
    fn place(&mut self, inst: &Inst, ty: CType, address: Value, volatile: bool) -> Expr {
        let mut address = self.get(address);
        if inst.flags.reads_ahead {
            address = Expr::call("lw_opaque", &[&address.untyped()], CType::POINTER);
        }
        Expr::call("lw_at", &[&format!("{ty}{}", if volatile { " volatile" } else { "" }), &address], ty)
    }

    fn math_function(&self, name: &str, ty: CType) -> String {
        match ty.scalar {
            _ if ty.is_vector() => self.helper(name, ty),
            Scalar::F32 => format!("__builtin_{name}f"),
            _ => format!("__builtin_{name}"),
        }
    }

    fn is_truth_value(&self, value: Value) -> bool {
        let inst = &self.func[value];
        inst.ty == Type::BOOL || matches!(inst.op, Op::Cast(_)) && self.is_truth_value(inst.args[0])
    }

    fn unary(&mut self, op: UnaryOp, operand: Value) -> Expr {
        let ty = self.common_type(&[operand]);
        let name = match op {
            UnaryOp::Not if ty == CType::BOOL => return self.get(operand).negated(),
            // gcc takes `~` on a comparison for a slip.
            UnaryOp::Not if !ty.is_vector() && self.is_truth_value(operand) => {
                return narrowed(self.get(operand).infix(
                    "^",
                    &literal(ty, u64::MAX >> (64 - ty.scalar.constant_bits())),
                    ty,
                ));
            }
            UnaryOp::Not => return narrowed(self.get(operand).prefix("~")),
            UnaryOp::FNeg => return self.get(operand).prefix("-"),
            UnaryOp::FAbs if ty.is_vector() => {
                let ints = ty.as_ints().with_sign(true);
                let magnitude = literal(ints.element(), u64::MAX >> (65 - ty.scalar.constant_bits()));
                return self.get(operand).cast(ints).infix("&", &magnitude, ints).cast(ty);
            }
            UnaryOp::Popcount | UnaryOp::LeadingZeros | UnaryOp::TrailingZeros => return self.count_bits(op, operand),
            UnaryOp::FAbs => "fabs",
            UnaryOp::Sqrt => "sqrt",
            UnaryOp::Floor => "floor",
            UnaryOp::Ceil => "ceil",
            UnaryOp::Trunc => "trunc",
            UnaryOp::Nearest => "nearbyint",
        };
        Expr::call(&self.math_function(name, ty), &[&self.get(operand)], ty)
    }

    fn count_bits(&mut self, op: UnaryOp, operand: Value) -> Expr {
        let ty = self.common_type(&[operand]).with_sign(true);
        let (operand, bits, int) = (self.get_as(operand, ty), ty.scalar.constant_bits(), CType::of(Type::I32));
        let count = |x: &dyn std::fmt::Display| match op {
            UnaryOp::Popcount => Expr::call("__builtin_popcountl", &[x], int),
            _ => Expr::call(if op == UnaryOp::LeadingZeros { "lw_clz" } else { "lw_ctz" }, &[&bits, x], int),
        };
        if ty.is_vector() {
            Expr::call("lw_map", &[&operand, &count(&"lw_x")], ty)
        } else {
            count(&operand).convert(ty.with_sign(false))
        }
    }

    /// Beside a vector, one scalar constant stands for all the lanes.
    fn operands(&mut self, a: Value, b: Value, ty: CType) -> [Expr; 2] {
        let func = self.func;
        let is_number = |value: Value| func.as_const(value).is_some() && func.ty(value).scalar != Scalar::Bool;
        [(a, b), (b, a)].map(|(own, other)| match func.as_const(own) {
            Some(bits) if is_number(own) && !is_number(other) && ty.is_vector() && is_finite(ty.scalar, bits) => {
                literal(ty.element(), bits)
            }
            _ => self.get_as(own, ty),
        })
    }

    fn binary(&mut self, value: Value, mut op: BinaryOp, a: Value, b: Value) -> Expr {
        use BinaryOp::*;
        let mut ty = self.common_type(&[a, b]);
        ty = ty.with_sign(wants_unsigned(&self.func[value]).unwrap_or(ty.unsigned));
        let [mut left, mut right] = self.operands(a, b, ty);
        let bits = ty.scalar.constant_bits();
        match (op, self.func.as_int(b)) {
            (Add, Some(negative @ -0xffff..0)) if bits >= 32 && left.ty == ty => {
                (op, right) = (Sub, literal(ty.element(), negative.unsigned_abs()));
            }
            (Shl | LShr | AShr, Some(count)) if left.ty == ty => {
                right = Expr::atom((count & i64::from(bits - 1)).to_string(), ty)
            }
            (Shl | LShr | AShr, _) => {
                // A scalar on the left would not take the type of the vector on the right.
                left = if left.ty == ty { left } else { self.get_as(a, ty) };
                right = right.infix("&", &Expr::atom((bits - 1).to_string(), ty), ty);
            }
            (SDiv | UDiv | SRem | URem, Some(0)) => right = Expr::call("lw_opaque", &[&literal(ty.element(), 0)], ty),
            _ => {}
        }
        if matches!(op, Mul | Shl) && bits < 32 && !ty.is_vector() {
            // They would be promoted to `int`, which can overflow.
            left = left.cast(CType::of(Type::I32).with_sign(true));
        }
        let operator = match op {
            And if ty == CType::BOOL => "&&",
            Or if ty == CType::BOOL => "||",
            Add | FAdd => "+",
            Sub | FSub => "-",
            Mul | FMul => "*",
            SDiv | UDiv | FDiv => "/",
            SRem | URem => "%",
            And => "&",
            Or => "|",
            Xor => "^",
            Shl => "<<",
            LShr | AShr => ">>",
            SMin | SMax | UMin | UMax | FMin | FMax => unreachable!("extremes have become choices"),
        };
        narrowed(left.infix(operator, &right, ty))
    }

    fn compare(&mut self, value: Value, comparison: Comparison, a: Value, b: Value) -> Expr {
        let mut ty = self.common_type(&[a, b]);
        if ty == CType::POINTER {
            ty = ty.as_ints().with_sign(true);
        }
        ty = ty.with_sign(wants_unsigned(&self.func[value]).unwrap_or(ty.unsigned));
        let [a, b] = self.operands(a, b, ty);
        let result = if ty.is_vector() { ty.as_ints() } else { CType::BOOL };
        let test = |comparison| {
            use Comparison::*;
            let operator = match comparison {
                Eq | FEq => "==",
                Ne | FNe => "!=",
                SLt | ULt | FLt => "<",
                SLe | ULe | FLe => "<=",
                SGt | UGt | FGt => ">",
                SGe | UGe | FGe => ">=",
            };
            a.infix(operator, &b, result)
        };
        match result.scalar {
            Scalar::Bool => {
                Expr { opposite: comparison.negated().map(|opposite| test(opposite).into()), ..test(comparison) }
            }
            // Compilers differ on which of C's types of this size the lanes have.
            Scalar::I8 | Scalar::I64 => test(comparison).cast(result).convert(self.preferred_type(value)),
            _ => test(comparison).convert(self.preferred_type(value)),
        }
    }

    fn cast(&mut self, value: Value, cast: Cast, operand: Value) -> Expr {
        let (from, to) = (self.common_type(&[operand]), self.preferred_type(value));
        if self.func.ty(operand).scalar == Scalar::Bool {
            // True is 1 in a scalar, and -1 in a mask.
            let number = self.get(operand).convert(to.with_sign(false));
            return if (cast == Cast::SignExtend) == to.is_vector() { number } else { number.prefix("-") };
        }
        let from = from.with_sign(wants_unsigned(&self.func[value]).unwrap_or(from.unsigned));
        let operand = self.get_as(operand, from);
        match cast {
            Cast::Bits if to.is_vector() || !(from.scalar.is_float() || to.scalar.is_float()) => operand.cast(to),
            Cast::Bits => Expr::call("lw_bit_cast", &[&to, &from, &operand], to),
            Cast::FloatToSigned | Cast::FloatToUnsigned => operand.convert(to.with_sign(cast == Cast::FloatToUnsigned)),
            _ => operand.convert(to),
        }
    }

    fn select(&mut self, condition: Value, a: Value, b: Value) -> Expr {
        let ty = self.common_type(&[a, b]);
        let [a, b] = [a, b].map(|choice| self.get_as(choice, ty).untyped());
        if self.func.ty(condition).is_vector() {
            return Expr::call("lw_select", &[&self.get_as(condition, ty.as_ints()), &a, &b], ty);
        }
        let [condition, a, b] = [self.get(condition), a, b].map(|part| part.within(Binding::Sum));
        Expr::new(format!("{condition} ? {a} : {b}"), ty, Binding::Loose)
    }

    fn offset(&mut self, ty: CType, base: Value, index: Value, scale: i64) -> Expr {
        let (func, long) = (self.func, CType::of(Type::I64));
        let signed_index = CType::of(func.ty(index));
        if ty.is_vector() {
            let word = |lanes| CType { lanes, ..ty };
            let mut steps = self.get_as(index, signed_index).convert(word(signed_index.lanes));
            if scale != 1 {
                steps = steps.infix("*", &literal(word(1), scale as u64), steps.ty);
            }
            return self.get_as(base, word(func.ty(base).lanes)).infix("+", &steps, ty);
        }
        let mut base = self.get(base);
        if base.step < 2 || scale % base.step as i64 != 0 {
            base = base.untyped();
        }
        let scale = scale / base.step as i64;
        let constant = func.as_int(index).map(|index| index.wrapping_mul(scale));
        let factor = constant.unwrap_or(scale);
        let (operator, size) = if factor < 0 && factor != i64::MIN { ("-", -factor) } else { ("+", factor) };
        let steps = match constant {
            Some(_) => literal(if i32::try_from(size).is_ok() { CType::of(Type::I32) } else { long }, size as u64),
            None if size == 1 => self.get_as(index, signed_index),
            None => literal(long, size as u64).infix("*", &self.get_as(index, signed_index), long),
        };
        Expr { step: base.step, ..base.infix(operator, &steps, ty) }
    }

    fn call(&mut self, signature: &Signature, callee: Value, args: &[Value]) -> Expr {
        let own_type = self.unit.structs.declare(signature, "(*)", &[]);
        let direct = if let Op::Function(id) = self.func[callee].op { Some(id) } else { None };
        let callee = match direct {
            Some(id)
                if self.unit.structs.declare(&self.unit.module.functions[id].signature, "(*)", &[]) == own_type =>
            {
                self.unit.names.functions[id].clone()
            }
            // GCC objects if it can see that the function has another type.
            Some(_) => format!("(({own_type})lw_opaque({}))", self.get(callee)),
            None => format!("(({own_type}){})", self.get(callee).within(Binding::Prefix)),
        };
        let (mut passed, mut destination) = (Vec::new(), String::new());
        for (param, &arg) in signature.params.iter().zip(args) {
            let arg = self.get_as(arg, CType::of_param(param));
            match &param.passing {
                Passing::ByValue(aggregate) => {
                    passed.push(format!("lw_at({}, {arg})", self.unit.structs.of(aggregate)))
                }
                Passing::Returned(aggregate) => {
                    destination = format!("lw_at({}, {arg}) = ", self.unit.structs.of(aggregate))
                }
                _ => passed.push(arg.untyped().text),
            }
        }
        let ty = if let [only] = &signature.returns[..] { CType::of_param(only) } else { CType::of(Type::VOID) };
        Expr::atom(format!("{destination}{callee}({})", list(passed)), ty)
    }
}

fn is_finite(scalar: Scalar, bits: u64) -> bool {
    !scalar.is_float() || crate::ir::eval::to_f64(scalar, bits).is_finite()
}

/// C computes with small scalars in `int`.
fn narrowed(expr: Expr) -> Expr {
    if matches!(expr.ty.scalar, Scalar::I8 | Scalar::I16) && !expr.ty.is_vector() { expr.cast(expr.ty) } else { expr }
}

//! The primitives on numbers. Each takes its instruction from the type that it is used at.

use super::stager::Stager;
use super::values::Val;
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::runtime::{self, Routine};
use crate::frontend::haskell::typed::{Form, Number};
use crate::frontend::haskell::types::Type;
use crate::ir::{self, BinaryOp, Cast, Comparison, Scalar, UnaryOp, Value};

/// Of three forms of an operation, the one for floats, for signed integers or for unsigned ones.
fn pick<T: Copy>(number: Number, [float, signed, unsigned]: [T; 3]) -> T {
    match number {
        _ if number.scalar.is_float() => float,
        Number { signed: true, .. } => signed,
        _ => unsigned,
    }
}

fn binary_op(name: &str, number: Number) -> Option<BinaryOp> {
    use BinaryOp::*;
    let forms = match name {
        "add#" => [FAdd, Add, Add],
        "subtract#" => [FSub, Sub, Sub],
        "multiply#" => [FMul, Mul, Mul],
        "divide#" => [FDiv, SDiv, UDiv],
        "remainder#" => [SRem, SRem, URem],
        "min#" => [FMin, SMin, UMin],
        "max#" => [FMax, SMax, UMax],
        "shiftRight#" => [AShr, AShr, LShr],
        "shiftLeft#" => [Shl; 3],
        "shiftRightLogical#" => [LShr; 3],
        "and#" => [And; 3],
        "or#" => [Or; 3],
        "xor#" => [Xor; 3],
        _ => return None,
    };
    Some(pick(number, forms))
}

fn comparison(name: &str, number: Number) -> Option<Comparison> {
    use Comparison::*;
    let forms = match name {
        "equal#" => [FEq, Eq, Eq],
        "notEqual#" => [FNe, Ne, Ne],
        "less#" => [FLt, SLt, ULt],
        "lessEqual#" => [FLe, SLe, ULe],
        _ => return None,
    };
    Some(pick(number, forms))
}

fn unary_op(name: &str) -> Option<UnaryOp> {
    use UnaryOp::*;
    Some(match name {
        "not#" => Not,
        "popCount#" => Popcount,
        "leadingZeros#" => LeadingZeros,
        "trailingZeros#" => TrailingZeros,
        "negate#" => FNeg,
        "abs#" => FAbs,
        "sqrt#" => Sqrt,
        "floor#" => Floor,
        "ceiling#" => Ceil,
        "truncate#" => Trunc,
        "round#" => Nearest,
        _ => return None,
    })
}

impl Stager<'_> {
    fn number(&self, ty: Type) -> Result<Number> {
        match self.checker.program.form(ty) {
            Some(Form::Number(number)) => Ok(number),
            Some(Form::Truth) => Ok(Number { scalar: Scalar::Bool, signed: false }),
            _ => Err(self.confusion("a built-in number")),
        }
    }

    pub(super) fn number_primitive(&mut self, name: &str, types: &[Type], args: &[Val]) -> Result<Val> {
        let number = self.number(types[0])?;
        let operand = |arg: &Val| match arg {
            Val::Scalar(scalar) => Ok(*scalar),
            Val::Buffer(digits) => Ok(digits.columns[0]),
            _ => Err(self.confusion("a built-in number")),
        };
        let operands = args.iter().map(operand).collect::<Result<Vec<_>>>()?;
        Ok(Val::Scalar(match (name, &operands[..]) {
            (_, &[a, b]) if let Some(op) = binary_op(name, number) => self.code.binary(op, a, b),
            (_, &[a, b]) if let Some(comparison) = comparison(name, number) => self.code.compare(comparison, a, b),
            (_, &[a]) if let Some(op) = unary_op(name) => self.code.unary(op, a),
            ("select#", &[condition, then, otherwise]) => self.code.select(condition, then, otherwise),
            ("convert#", &[a]) => self.convert(a, number, self.number(types[1])?),
            ("reinterpret#", &[a]) => self.code.cast(Cast::Bits, a, self.number(types[1])?.scalar),
            ("format#", &[digits, is_argument, value]) => self.format(digits, is_argument, value, number),
            _ => {
                let function = runtime::math_function(name.trim_end_matches('#'), number.scalar);
                self.code.call_c(&function, &operands, Some(number.scalar.into()))
            }
        }))
    }

    fn convert(&mut self, value: Value, from: Number, to: Number) -> Value {
        let code = &mut self.code;
        match (from.scalar.is_float(), to.scalar.is_float()) {
            _ if from.scalar == to.scalar => value,
            (true, true) => code.cast(Cast::FloatResize, value, to.scalar),
            (false, true) => code.int_to_float(value, from.signed, to.scalar),
            (false, false) => code.resize(value, to.scalar, from.signed),
            // As in GHC, a narrower type takes the low bits.
            (true, false) => {
                let signed = code.cast(Cast::FloatToSigned, value, Scalar::I64);
                if to.signed || to.scalar != Scalar::I64 {
                    return code.resize(signed, to.scalar, true);
                }
                let (unsigned, zero) =
                    (code.cast(Cast::FloatToUnsigned, value, Scalar::I64), code.pool.float(from.scalar.into(), 0.0));
                let is_negative = code.compare(Comparison::FLt, value, zero);
                code.select(is_negative, signed, unsigned)
            }
        }
    }

    fn format(&mut self, digits: Value, is_argument: Value, value: Value, number: Number) -> Value {
        let (routine, widest, flag) = match number.scalar.is_float() {
            true => (Routine::ShowReal, Scalar::F64, number.scalar == Scalar::F32),
            false => (Routine::ShowWhole, Scalar::I64, number.signed),
        };
        let value = self.convert(value, number, Number { scalar: widest, ..number });
        let (is_argument, flag) =
            (self.code.resize(is_argument, Scalar::I32, false), self.code.pool.int(ir::Type::I32, flag.into()));
        let length = self.code.call_runtime(routine, &[digits, is_argument, value, flag]);
        self.code.resize(length, Scalar::I64, true)
    }
}

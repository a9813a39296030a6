//! Literals, and the constant data that strings and tables become.

use std::rc::Rc;

use super::stager::Stager;
use super::values::{Buffer, Val};
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::syntax::Literal;
use crate::frontend::haskell::typed::Form;
use crate::frontend::haskell::types::Type;
use crate::ir::{self, Global, Linkage, Op, Scalar, UnaryOp, Value, eval};
use crate::source::Span;

impl Stager<'_> {
    pub(super) fn literal(&mut self, literal: &Literal, ty: Type) -> Result<Val> {
        match (literal, self.checker.program.form(ty)) {
            (Literal::String(text), _) => {
                let buffer = self.text(text);
                self.list_of(buffer, self.arguments(ty)[1])
            }
            (_, Some(Form::Number(number))) => {
                let bits = self.bits(literal, number.scalar, ty)?;
                Ok(Val::Scalar(self.code.pool.constant(number.scalar.into(), bits)))
            }
            (Literal::Integer(_), _) => {
                let integer = self.literal(literal, self.checker.library_type("Integer"))?;
                self.call_global(self.checker.library_variable("fromInteger"), vec![ty], [integer])
            }
            _ => {
                let [double, float] = ["Double", "Float"].map(|name| self.checker.library_type(name));
                let roundings = [self.literal(literal, double)?, self.literal(literal, float)?];
                self.call_global(self.checker.library_variable("fraction"), vec![ty], roundings)
            }
        }
    }

    fn bits(&self, literal: &Literal, scalar: Scalar, ty: Type) -> Result<u64> {
        let decimal = match literal {
            Literal::Integer(value) if scalar.is_float() => value.to_string(),
            Literal::Integer(value)
                if i64::try_from(*value).is_err() && self.checker.program.is_named(ty, "Integer") =>
            {
                return Err(self.error("an Integer has 64 bits here, and this literal does not fit"));
            }
            Literal::Integer(value) => return Ok(*value as u64),
            Literal::Char(c) => return Ok(u64::from(*c)),
            Literal::Fraction(text) | Literal::String(text) => text.to_string(),
        };
        let bits = match scalar {
            Scalar::F32 => decimal.parse::<f32>().map(|value| value.to_bits().into()),
            _ => decimal.parse::<f64>().map(f64::to_bits),
        };
        bits.map_err(|_| self.confusion("a number"))
    }

    /// A list of number literals as constant data, unless the user has defined their type.
    pub(super) fn table(&mut self, entries: &[(Literal, bool)], element: Type) -> Result<Option<Val>> {
        let Some(Form::Number(number)) = self.checker.program.form(element) else { return Ok(None) };
        let (scalar, mut bytes) = (number.scalar, Vec::new());
        for (literal, is_negated) in entries {
            let bits = match self.bits(literal, scalar, element)? {
                bits if !is_negated => bits,
                bits if scalar.is_float() => eval::unary(UnaryOp::FNeg, scalar, bits),
                bits => bits.wrapping_neg(),
            };
            bytes.extend(&bits.to_le_bytes()[..scalar.bytes(self.options.target) as usize]);
        }
        let buffer = Buffer { length: self.code.int(entries.len() as i64), columns: vec![self.constant(bytes)] };
        self.list_of(buffer, element).map(Some)
    }

    fn list_of(&mut self, buffer: Buffer, element: Type) -> Result<Val> {
        let types = vec![self.checker.library_type("Linked"), element];
        self.call_global(self.checker.library_variable("fromBuffer"), types, [Val::Buffer(Rc::new(buffer))])
    }

    pub(super) fn text(&mut self, text: &str) -> Buffer {
        let bytes = text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        Buffer { length: self.code.int(text.chars().count() as i64), columns: vec![self.constant(bytes)] }
    }

    /// The address of constant data.
    pub(super) fn constant(&mut self, bytes: Vec<u8>) -> Value {
        let globals = &mut self.code.module.globals;
        let id = *self.constants.entry(bytes).or_insert_with_key(|bytes| {
            globals.push(Global {
                name: format!("constant.{}", globals.len()),
                linkage: Linkage::Internal,
                size: bytes.len().max(1) as u64,
                align: 8,
                constant: true,
                bytes: bytes.clone().into(),
                relocations: Vec::new(),
                element: None,
                span: Span::NONE,
            })
        });
        self.code.pool.leaf(Op::Global(id), ir::Type::PTR)
    }
}

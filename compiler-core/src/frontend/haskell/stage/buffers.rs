//! The primitives on stored arrays. An array of tuples is one array for each of their parts.

use std::rc::Rc;

use super::flatten::LONGEST_ARRAY;
use super::stager::Stager;
use super::values::{Buffer, Step, Val};
use crate::frontend::haskell::errors::Result;
use crate::frontend::haskell::runtime::Routine;
use crate::frontend::haskell::types::Type;
use crate::ir::{self, BinaryOp, Comparison, FactKind, Scalar, Value};

/// How a scalar lies in memory.
pub fn stored(ty: ir::Type) -> ir::Type {
    if ty == ir::Type::BOOL { ir::Type::I8 } else { ty }
}

impl Stager<'_> {
    pub(super) fn buffer_primitive(&mut self, name: &str, types: &[Type], args: &[Val]) -> Result<Option<Val>> {
        Ok(Some(match (name, args) {
            ("new#", &[Val::Scalar(length)]) => self.allocate(length, types[0])?,
            ("none#", _) => {
                let columns = vec![self.constant(Vec::new()); self.require_layout(types[0])?.len()];
                Val::Buffer(Rc::new(Buffer { length: self.code.int(0), columns }))
            }
            ("size#", [Val::Buffer(buffer)]) => Val::Scalar(buffer.length),
            ("slice#", [Val::Scalar(start), Val::Scalar(length), Val::Buffer(buffer)]) => {
                let columns =
                    self.addresses(buffer, *start, types[0])?.into_iter().map(|(address, _)| address).collect();
                Val::Buffer(Rc::new(Buffer { length: self.as_length(*length), columns }))
            }
            ("read#", [Val::Buffer(buffer), Val::Scalar(index)]) => self.read(buffer, *index, types[0])?,
            ("write#", [Val::Buffer(buffer), Val::Scalar(index), value]) => {
                self.write(buffer, *index, value, types[0])?
            }
            ("filling#", [fill]) => {
                self.filling.push(self.code.scope);
                let result = self.call(Step::Value(fill.clone()), [self.unit()])?;
                self.filling.pop();
                result
            }
            ("output#", [Val::Buffer(text)]) => self.output(Routine::PutText, &[text.columns[0], text.length]),
            ("field#", _) => {
                let operands = args.iter().flat_map(|arg| match arg {
                    Val::Buffer(text) => vec![text.columns[0], text.length],
                    &Val::Scalar(number) => vec![number],
                    _ => Vec::new(),
                });
                let length = self.code.call_runtime(Routine::ShowField, &operands.collect::<Vec<_>>());
                Val::Scalar(self.code.resize(length, Scalar::I64, true))
            }
            ("putChar#", &[Val::Scalar(character)]) => self.output(Routine::PutChar, &[character]),
            _ => return Ok(None),
        }))
    }

    fn output(&mut self, routine: Routine, args: &[Value]) -> Val {
        self.code.call_runtime(routine, args);
        self.code.here().has_effect = true;
        self.unit()
    }

    pub(super) fn bytes(&self, ty: ir::Type) -> i64 {
        stored(ty).bytes(self.options.target).into()
    }

    /// The same number wherever it is a valid length, in a form whose range shows that it is one.
    pub(super) fn as_length(&mut self, length: Value) -> Value {
        let (zero, longest) = (self.code.int(0), self.code.int(LONGEST_ARRAY));
        let natural = self.code.binary(BinaryOp::SMax, length, zero);
        self.code.binary(BinaryOp::SMin, natural, longest)
    }

    fn allocate(&mut self, length: Value, element: Type) -> Result<Val> {
        let mut columns = Vec::new();
        for &ty in self.require_layout(element)?.iter() {
            let (arena, size) =
                (self.code.pool.constant(ir::Type::PTR, 0), self.code.pool.int(ir::Type::I32, self.bytes(ty)));
            let holds_arrays = self.code.pool.int(ir::Type::I32, (ty == ir::Type::PTR).into());
            let column = self.code.call_runtime(Routine::Allocate, &[arena, length, size, holds_arrays]);
            self.code.allocations.push((self.code.scope, column));
            columns.push(column);
        }
        Ok(Val::Buffer(Rc::new(Buffer { length: self.as_length(length), columns })))
    }

    fn addresses(&mut self, buffer: &Buffer, index: Value, element: Type) -> Result<Vec<(Value, ir::Type)>> {
        let layout = self.require_layout(element)?;
        let address = |(&column, &ty): (&Value, &ir::Type)| match (self.code.pool.as_const(index), self.bytes(ty)) {
            (Some(0), _) => (column, ty),
            (_, bytes) => (self.code.build().offset(column, index, bytes), ty),
        };
        Ok(buffer.columns.iter().zip(layout.iter()).map(address).collect())
    }

    /// The report judges an access of several columns by the first.
    fn mark_access(&mut self, addresses: &[(Value, ir::Type)], store: bool) {
        if let Some(&(address, ty)) = addresses.first() {
            self.mark(self.code.span, FactKind::Access { store, bytes: self.bytes(ty) as u64 }, address);
        }
    }

    fn read(&mut self, buffer: &Buffer, index: Value, element: Type) -> Result<Val> {
        let addresses = self.addresses(buffer, index, element)?;
        self.mark_access(&addresses, false);
        let mut build = self.code.build();
        let load = |(address, ty)| {
            let loaded = build.load(stored(ty), address);
            if ty == ir::Type::BOOL { build.compare_with(Comparison::Ne, loaded, 0) } else { loaded }
        };
        let scalars: Vec<_> = addresses.into_iter().map(load).collect();
        self.unflatten(&scalars, element)
    }

    fn write(&mut self, buffer: &Buffer, index: Value, value: &Val, element: Type) -> Result<Val> {
        let (span, scalars) = (self.code.span, self.flatten(value, element)?);
        self.code.span = span;
        let addresses = self.addresses(buffer, index, element)?;
        self.mark_access(&addresses, true);
        for (&(address, ty), scalar) in addresses.iter().zip(scalars) {
            let scalar = if ty == ir::Type::BOOL { self.code.resize(scalar, Scalar::I8, false) } else { scalar };
            self.code.build().store(address, scalar);
        }
        if addresses.iter().any(|&(_, ty)| ty == ir::Type::PTR) {
            let inside = self.code.ancestors(self.code.scope).take_while(|scope| Some(scope) != self.filling.last());
            inside.collect::<Vec<_>>().into_iter().for_each(|scope| self.code.scopes[scope].stores_arrays = true);
        }
        self.code.here().is_risky = true;
        Ok(self.unit())
    }
}

//! Initializes local objects. A small one gets a store for each scalar, so that it can be split into registers.

use std::ops::Range;

use super::lowering::Lowering;
use super::vecimp::Spot;
use crate::frontend::c::tree::{Content, Initial, InitialValue, LocalId, SymbolId, Variable};
use crate::frontend::c::types::Type;
use crate::ir::{self, Aggregate, Op, Value};

impl<'a> Lowering<'a, '_, '_> {
    pub(super) fn compound_literal(&mut self, id: LocalId, initials: &[Initial<'a>]) -> Value {
        self.b.span = self.unit.locals[id].span;
        let address = self.fresh_local(id);
        self.initialize(address, self.unit.locals[id].ty, initials);
        address
    }

    /// Gives a scalar's value, or an aggregate's address.
    pub(super) fn initialize(&mut self, address: Value, ty: Type<'a>, initials: &[Initial<'a>]) -> Value {
        let span = self.b.span;
        if !ty.is_aggregate() {
            let value = match initials.last() {
                Some(Initial { value: InitialValue::Value(value), .. }) => self.value(value),
                _ => self.b.constant(ty.ir(), 0),
            };
            self.b.span = span;
            self.write(address, value, ty);
            return value;
        }
        self.clear_rest(address, ty, initials);
        for initial in initials {
            let value = match initial.value {
                InitialValue::Value(value) | InitialValue::Bits(value, _) => self.value(value),
                InitialValue::String(..) | InitialValue::Zeros(_) => address,
            };
            self.b.span = span;
            self.initialize_part(address, initial, value);
        }
        address
    }

    fn initialize_part(&mut self, object: Value, initial: &Initial<'a>, value: Value) {
        let address = self.b.offset_by(object, initial.offset as i64);
        match initial.value {
            InitialValue::Value(expr) => self.write(address, value, expr.ty.unqualified()),
            InitialValue::Bits(expr, bits) => self.write_bits(address, value, bits, expr.ty.unqualified()),
            InitialValue::String(string, bytes) => self.copy_string(address, string, bytes),
            InitialValue::Zeros(bytes) => self.zero(address, bytes),
        }
    }

    pub(super) fn zero(&mut self, address: Value, bytes: u64) {
        let operands = [address, self.b.int(ir::Type::I8, 0), self.size_constant(bytes)];
        self.b.push(Op::Fill, operands, ir::Type::VOID);
    }

    /// Zeroes at least what the initials leave out.
    fn clear_rest(&mut self, address: Value, ty: Type<'a>, initials: &[Initial<'a>]) {
        let types = &self.unit.types;
        let (covered, size) = (self.covered(initials), types.size_of(ty).unwrap_or(0));
        let is_covered = |part: Range<u64>| covered.iter().any(|run| run.start <= part.start && part.end <= run.end);
        let end_of = |(offset, scalar): (u64, ir::Scalar)| offset + u64::from(scalar.bytes(types.target));
        match types.scalars(ty).filter(|scalars| scalars.windows(2).all(|pair| end_of(pair[0]) <= pair[1].0)) {
            _ if is_covered(0..size) => {}
            _ if types.holds_vectors(ty) => self.clear_lanes(Spot { address, ty }),
            Some(scalars) => {
                for (offset, scalar) in scalars.into_iter().filter(|&part| !is_covered(part.0..end_of(part))) {
                    let (part, zero) = (self.b.offset_by(address, offset as i64), self.b.constant(scalar.into(), 0));
                    self.b.store(part, zero);
                }
            }
            None => self.zero(address, size),
        }
    }

    /// The runs of bytes that the initials write whole.
    fn covered(&self, initials: &[Initial<'a>]) -> Vec<Range<u64>> {
        let mut runs: Vec<Range<u64>> = Vec::new();
        for initial in initials {
            let size = match initial.value {
                InitialValue::Value(value) => self.unit.types.size_of(value.ty).unwrap_or(0),
                InitialValue::String(_, bytes) => bytes,
                InitialValue::Bits(..) | InitialValue::Zeros(_) => continue,
            };
            match runs.last_mut() {
                Some(run) if run.end == initial.offset => run.end += size,
                _ => runs.push(initial.offset..initial.offset + size),
            }
        }
        runs
    }

    fn copy_string(&mut self, address: Value, string: SymbolId, bytes: u64) {
        let symbol = &self.unit.symbols[string];
        let scalar = symbol.ty.innermost().scalar();
        match &symbol.content {
            Content::Data(data) if scalar == ir::Scalar::I8 && bytes <= Aggregate::MAX_FIELDS as u64 => {
                for (offset, &byte) in (0..).zip(&data.bytes[..bytes as usize]) {
                    let (part, byte) = (self.b.offset_by(address, offset), self.b.constant(ir::Type::I8, byte.into()));
                    self.b.store(part, byte);
                }
            }
            _ => {
                let operands = [address, self.variable_address(Variable::Static(string)), self.size_constant(bytes)];
                self.b.push(Op::Copy, operands, ir::Type::VOID);
            }
        }
    }
}

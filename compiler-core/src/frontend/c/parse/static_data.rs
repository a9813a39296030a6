//! Turns the initializer of a static object into bytes and addresses.

use super::parser::Parser;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::tree::{Constant, Content, Data, ExprKind, Initial, InitialValue, Node, SymbolId, Variable};
use crate::frontend::c::types::{BitField, Type};
use crate::ir::{MAX_INITIALIZED_BYTES, TOO_MUCH_DATA, are_zeros};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    pub(super) fn static_data(&mut self, ty: Type, initials: &[Initial<'a>], span: Span) -> Checked<Data> {
        let end = initials.iter().map(|initial| initial.offset + self.initial_size(initial)).max().unwrap_or(0);
        // A designator can ask for any amount in a few tokens.
        self.spend_static_bytes(end, span)?;
        let mut data = Data { bytes: vec![0; end as usize], ..Data::default() };
        for initial in initials {
            let (offset, size) = (initial.offset, self.initial_size(initial));
            let overlap = offset.saturating_sub(u64::from(self.unit.types.target.pointer_bytes()) - 1)..offset + size;
            data.addresses.extract_if(overlap, |_, _| size > 0).for_each(drop);
            let bytes = &mut data.bytes[offset as usize..(offset + size) as usize];
            match initial.value {
                InitialValue::Zeros(_) => bytes.fill(0),
                InitialValue::String(string, _) => self.copy_object(string, offset, size, &mut data),
                InitialValue::Bits(value, bits) => {
                    let constant = self.static_value(value)?.bits(value.ty).ok_or_else(|| self.not_constant(value))?;
                    write_bits(bytes, constant, bits);
                }
                InitialValue::Value(value) if value.ty.is_aggregate() => {
                    let object = self.constant_object(value).ok_or_else(|| self.not_constant(value))?;
                    self.copy_object(object, offset, size, &mut data);
                }
                InitialValue::Value(value) => {
                    let constant = self.static_value(value)?;
                    bytes.copy_from_slice(&constant.bits(value.ty).unwrap_or(0).to_le_bytes()[..bytes.len()]);
                    if let Constant::Address(symbol, addend) = constant {
                        data.addresses.insert(offset, (symbol, addend));
                    }
                }
            }
        }
        if !(data.addresses.is_empty() && are_zeros(&data.bytes)) {
            self.spend_static_bytes(self.unit.types.size_of(ty).unwrap_or(0).saturating_sub(end), span)?;
        }
        Ok(data)
    }

    fn spend_static_bytes(&mut self, bytes: u64, span: Span) -> Checked<()> {
        self.static_bytes = self.static_bytes.saturating_add(bytes);
        if self.static_bytes > MAX_INITIALIZED_BYTES { Err(self.error(span, TOO_MUCH_DATA)) } else { Ok(()) }
    }

    fn static_value(&mut self, value: Node) -> Checked<Constant> {
        self.unit.evaluate(value).ok_or_else(|| self.not_constant(value))
    }

    fn not_constant(&mut self, value: Node) -> Reported {
        self.error(value.span, "a global or static variable needs a constant initializer")
    }

    /// The compound literal or `const` object whose value this is.
    fn constant_object(&self, value: Node) -> Option<SymbolId> {
        let ExprKind::Load(place) = value.kind else { return None };
        let ExprKind::Variable(Variable::Static(id)) = place.kind else { return None };
        let symbol = &self.unit.symbols[id];
        let fixed = symbol.ty.qualifiers.constant || symbol.name.starts_with('.');
        (fixed && matches!(symbol.content, Content::Data(_))).then_some(id)
    }

    fn copy_object(&self, object: SymbolId, offset: u64, size: u64, data: &mut Data) {
        let Content::Data(source) = &self.unit.symbols[object].content else { return };
        let padded = source.bytes.iter().copied().chain(std::iter::repeat(0));
        data.bytes[offset as usize..(offset + size) as usize].iter_mut().zip(padded).for_each(|(to, from)| *to = from);
        data.addresses.extend(source.addresses.range(..size).map(|(at, address)| (offset + at, *address)));
    }
}

fn write_bits(bytes: &mut [u8], value: u64, bits: BitField) {
    let mask = ((1u128 << bits.width) - 1) << bits.shift;
    let shifted = u128::from(value) << bits.shift & mask;
    for (byte, (mask, new)) in bytes.iter_mut().zip(mask.to_le_bytes().into_iter().zip(shifted.to_le_bytes())) {
        *byte = *byte & !mask | new;
    }
}

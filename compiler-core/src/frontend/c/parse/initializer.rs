//! Initializers, which become a flat list of offsets and values.
//!
//! Within a pair of braces, a stack of cursors points at the next part to initialize. Designators move it, and it
//! grows where the braces of an inner aggregate are left out.

use super::parser::Parser;
use crate::frontend::c::constant::STRING_NAME;
use crate::frontend::c::reporter::{Checked, MAX_NESTING, MAX_TOKENS, Reported};
use crate::frontend::c::tree::{ExprKind, Initial, InitialValue, Node, SymbolId, Variable};
use crate::frontend::c::types::{BitField, Kind, Length, Type};
use crate::source::Span;

/// A part of the object.
#[derive(Clone, Copy)]
struct Part<'a> {
    ty: Type<'a>,
    offset: u64,
    bits: Option<BitField>,
}

/// An aggregate, and which of its elements or members is next.
struct Cursor<'a> {
    part: Part<'a>,
    index: u64,
}

/// A designator `[first ... last]`.
struct Range {
    /// Its cursor's place in the stack.
    level: usize,
    extra: u64,
    stride: u64,
    span: Span,
}

#[derive(Default)]
struct Collected<'a> {
    initials: Vec<Initial<'a>>,
    /// Nothing from this offset on has been initialized.
    end: u64,
}

impl<'a> Parser<'a, '_> {
    /// Gives the type too, since the initializer may decide an array's length.
    pub(super) fn initializer(&mut self, ty: Type<'a>) -> Checked<(Type<'a>, Vec<Initial<'a>>)> {
        if self.vecimp.is_on { self.vector_initializer(ty) } else { self.plain_initializer(ty) }
    }

    /// initializer = assignment | braces
    pub(super) fn plain_initializer(&mut self, ty: Type<'a>) -> Checked<(Type<'a>, Vec<Initial<'a>>)> {
        let (start, whole) = (self.peek().span, Part { ty, offset: 0, bits: None });
        if ty.is_error() {
            return Err(Reported);
        } else if ty.has_variable_size() {
            return Err(self.error(start, "an array of variable length cannot have an initializer"));
        }
        let mut collected = Collected::default();
        let length = if self.sees("{") {
            self.braces(whole, &mut collected)?
        } else {
            let value = self.assignment()?;
            self.set(whole, value, &mut collected)?
        };
        let ty = match ty.array() {
            Some(array) if array.length == Length::Unknown => {
                self.unit.types.array_of(array.element, Length::Fixed(length))
            }
            _ => ty,
        };
        Ok((self.checked_size(ty, start)?, collected.initials))
    }

    /// Gives the number of elements that it reaches.
    ///
    /// braces = "{" (element ("," element)* ","?)? "}"
    fn braces(&mut self, whole: Part<'a>, collected: &mut Collected<'a>) -> Checked<u64> {
        self.nested("initializers", |this| {
            this.advance();
            this.clear(whole, collected);
            let (mut cursors, mut length) = (vec![Cursor { part: whole, index: 0 }], 0);
            while !this.sees("}") {
                length = length.max(this.element(&mut cursors, collected)?);
                if !this.eat(",") {
                    break;
                }
            }
            this.expect("}").map(|_| length)
        })
    }

    /// element = (designator+ "=")? initializer
    fn element(&mut self, cursors: &mut Vec<Cursor<'a>>, collected: &mut Collected<'a>) -> Checked<u64> {
        let start = self.peek().span;
        let at_first = cursors.len() == 1 && cursors[0].index == 0 && !matches!(self.peek().text, "." | "[");
        let ranges = self.designators(cursors, collected)?;
        let first = collected.initials.len();
        if self.sees("{") {
            let Some(part) = self.next_part(cursors) else { return self.excess(start, None) };
            self.braces(part, collected)?;
        } else {
            let value = self.assignment()?;
            if at_first && self.string_for(cursors[0].part.ty, value).is_some() {
                cursors[0].index = u64::MAX;
                return self.set(cursors[0].part, value, collected);
            }
            let Some(part) = self.part_for(value, cursors)? else {
                self.reject_lanes_in_braces(cursors[0].part.ty, value.span)?;
                return self.excess(start, Some(value));
            };
            self.set(part, value, collected)?;
        }
        for range in ranges.iter().rev() {
            self.repeat(range, first, collected)?;
            if let Some(cursor) = cursors.get_mut(range.level) {
                cursor.index += range.extra;
            }
        }
        let length = cursors[0].index.saturating_add(1);
        self.step(cursors);
        Ok(length)
    }

    fn excess(&mut self, start: Span, read: Option<Node>) -> Checked<u64> {
        if read.is_none() {
            return Err(self.error(start, "the initializer has more elements than the object"));
        }
        self.reporter
            .warning(self.since(start), "the initializer has more elements than the object; this one is ignored");
        Ok(0)
    }

    /// The part that a cursor points at, unless it is past the end. Braces may also stand around a scalar.
    fn part_at(&self, cursor: &mut Cursor<'a>) -> Option<Part<'a>> {
        let Part { ty, offset, .. } = cursor.part;
        if let Some(array) = ty.array() {
            let size = self.unit.types.size_of(array.element)?;
            let length = if let Length::Fixed(length) = array.length {
                length
            } else {
                self.unit.types.max_size() / size.max(1)
            };
            return (cursor.index < length).then(|| Part {
                ty: array.element,
                offset: offset + cursor.index * size,
                bits: None,
            });
        }
        let Some(layout) = self.unit.types.layout(ty) else { return (cursor.index == 0).then_some(cursor.part) };
        let rest = layout.members.get(usize::try_from(cursor.index).ok()?..)?;
        let (skipped, member) = rest.iter().enumerate().find(|(_, member)| !member.is_padding())?;
        cursor.index += skipped as u64;
        Some(Part { ty: member.field.ty, offset: offset + member.offset, bits: member.bits })
    }

    fn is_union(&self, ty: Type) -> bool {
        ty.record().is_some_and(|id| self.unit.types.records[id].is_union)
    }

    fn step(&self, cursors: &mut [Cursor]) {
        if let Some(cursor) = cursors.last_mut() {
            cursor.index = if self.is_union(cursor.part.ty) { u64::MAX } else { cursor.index.saturating_add(1) };
        }
    }

    /// Leaves the aggregates that are full.
    fn next_part(&self, cursors: &mut Vec<Cursor<'a>>) -> Option<Part<'a>> {
        loop {
            let part = self.part_at(cursors.last_mut()?);
            if part.is_some() || cursors.len() == 1 {
                return part;
            }
            cursors.pop();
            self.step(cursors);
        }
    }

    /// Enters aggregates until it finds the part that takes `value` whole.
    fn part_for(&mut self, value: Node<'a>, cursors: &mut Vec<Cursor<'a>>) -> Checked<Option<Part<'a>>> {
        while let Some(part) = self.next_part(cursors) {
            let is_same_record = self.are_variants(part.ty, value.ty);
            if !part.ty.is_aggregate() || is_same_record || self.string_for(part.ty, value).is_some() {
                return Ok(Some(part));
            } else if self.unit.types.size_of(part.ty) == Some(0) {
                return Err(self.error(value.span, "this initializes a part that has no room for a value"));
            } else if cursors.len() > MAX_NESTING {
                return Err(self.reporter.too_deep(value.span, "initializers"));
            }
            cursors.push(Cursor { part, index: 0 });
        }
        Ok(None)
    }

    /// designator = "[" constant ("..." constant)? "]" | "." name
    fn designators(&mut self, cursors: &mut Vec<Cursor<'a>>, collected: &mut Collected<'a>) -> Checked<Vec<Range>> {
        let (mut ranges, mut first) = (Vec::new(), true);
        if self.peek().is_identifier() && self.ahead(1).text == ":" {
            // GNU C's older spelling of `.name =`.
            cursors.truncate(1);
            self.member_designator(cursors, collected)?;
            return self.expect(":").map(|_| ranges);
        }
        while matches!(self.peek().text, "." | "[") {
            if std::mem::take(&mut first) {
                cursors.truncate(1);
            } else {
                self.enter(cursors)?;
            }
            if self.eat(".") {
                self.member_designator(cursors, collected)?;
            } else {
                ranges.extend(self.index_designator(cursors)?);
            }
        }
        if !first && (self.sees("=") || self.tokens[self.at - 1].text != "]") {
            self.expect("=")?;
        }
        Ok(ranges)
    }

    fn enter(&mut self, cursors: &mut Vec<Cursor<'a>>) -> Checked<()> {
        let part = cursors.last_mut().and_then(|cursor| self.part_at(cursor)).ok_or(Reported)?;
        cursors.push(Cursor { part, index: 0 });
        Ok(())
    }

    fn member_designator(&mut self, cursors: &mut Vec<Cursor<'a>>, collected: &mut Collected<'a>) -> Checked<()> {
        let name = self.identifier("a member's name")?;
        loop {
            let cursor = cursors.last_mut().ok_or(Reported)?;
            let (index, member) = self.find_member(cursor.part.ty, name)?;
            cursor.index = index as u64;
            if self.is_union(cursor.part.ty) && member.field.name.is_some() && matches!(self.peek().text, "=" | ":") {
                self.clear(cursor.part, collected);
            }
            if member.field.name.is_some() {
                return Ok(());
            }
            self.enter(cursors)?;
        }
    }

    fn index_designator(&mut self, cursors: &mut [Cursor<'a>]) -> Checked<Option<Range>> {
        let open = self.advance().span;
        let first = self.integer_constant("an index")?;
        let last = if self.eat("...") { self.integer_constant("an index")? } else { first };
        let span = open.to(self.expect("]")?);
        let level = cursors.len() - 1;
        let cursor = &mut cursors[level];
        let Some(array) = cursor.part.ty.array() else {
            return Err(self.error(span, format!("{} is not an array", self.unit.types.quote(cursor.part.ty))));
        };
        cursor.index = last as u64;
        if first < 0 || last < first || self.part_at(cursor).is_none() {
            return Err(self.error(span, "this index is outside the array"));
        }
        cursor.index = first as u64;
        let stride = self.unit.types.size_of(array.element).unwrap_or(0);
        Ok((last > first).then_some(Range { level, extra: (last - first) as u64, stride, span }))
    }

    /// Copies the initials from `first` on to the other elements of a range.
    fn repeat(&mut self, range: &Range, first: usize, collected: &mut Collected<'a>) -> Checked<()> {
        let mut pattern = collected.initials[first..].to_vec();
        self.repeated = self.repeated.saturating_add(range.extra.saturating_mul(pattern.len().max(1) as u64));
        if self.repeated > MAX_TOKENS as u64 {
            return Err(self.error(range.span, format!("ranges initialize more values than the limit of {MAX_TOKENS}")));
        }
        for (at, initial) in (first..).zip(&mut pattern) {
            // The value is computed once, for the first element.
            if let InitialValue::Value(value) | InitialValue::Bits(value, _) = &mut initial.value
                && value.ty.is_scalar()
                && self.function.ty.is_some()
                && self.unit.evaluate(value).is_none()
            {
                let (once, again) = self.evaluated_once(value);
                *value = again;
                if let InitialValue::Value(value) | InitialValue::Bits(value, _) = &mut collected.initials[at].value {
                    *value = once;
                }
            }
        }
        for step in 1..=range.extra {
            for initial in &pattern {
                self.collect(Initial { offset: initial.offset + step * range.stride, ..*initial }, collected);
            }
        }
        Ok(())
    }

    /// The string literal that `value` is, if it can fill an array of type `ty`, and its number of characters.
    fn string_for(&self, ty: Type, value: Node<'a>) -> Option<(SymbolId, u64)> {
        let ExprKind::Variable(Variable::Static(id)) = value.kind else { return None };
        let (string, element) = (value.ty.array()?, ty.array()?.element.int()?);
        let Length::Fixed(length) = string.length else { return None };
        (self.unit.symbols[id].name == STRING_NAME && string.element.int()?.bytes == element.bytes)
            .then_some((id, length))
    }

    /// Initializes a part from one expression. For a string, gives its length.
    fn set(&mut self, part: Part<'a>, value: Node<'a>, collected: &mut Collected<'a>) -> Checked<u64> {
        let Part { ty, offset, bits } = part;
        let Kind::Array(array) = ty.kind else {
            let value = self.fit_part(value, ty)?;
            let value = self.assigned(value, ty, "initialize")?;
            let value = bits.map_or(InitialValue::Value(value), |bits| InitialValue::Bits(value, bits));
            self.collect(Initial { offset, value }, collected);
            return Ok(1);
        };
        let Some((string, length)) = self.string_for(ty, value) else {
            return Err(self.error(value.span, "an array is initialized by a list in braces, or by a string"));
        };
        let room = if let Length::Fixed(room) = array.length { room } else { length };
        if length - 1 > room {
            self.reporter.warning(value.span, format!("the string is cut off after {room} characters"));
        }
        self.clear(part, collected);
        let bytes = length.min(room) * self.unit.types.size_of(array.element).unwrap_or(1);
        self.collect(Initial { offset, value: InitialValue::String(string, bytes) }, collected);
        Ok(length)
    }

    /// Forgets what earlier elements may have put in a part.
    fn clear(&self, part: Part, collected: &mut Collected<'a>) {
        let size = self.unit.types.size_of(part.ty).unwrap_or(0).min(collected.end.saturating_sub(part.offset));
        if size > 0 && part.bits.is_none() {
            collected.initials.push(Initial { offset: part.offset, value: InitialValue::Zeros(size) });
        }
    }

    fn collect(&self, initial: Initial<'a>, collected: &mut Collected<'a>) {
        collected.end = collected.end.max(initial.offset + self.initial_size(&initial));
        collected.initials.push(initial);
    }

    pub(super) fn initial_size(&self, initial: &Initial) -> u64 {
        match initial.value {
            InitialValue::Value(value) => self.unit.types.size_of(value.ty).unwrap_or(0),
            InitialValue::Bits(_, bits) => u64::from(bits.shift + bits.width).div_ceil(8),
            InitialValue::String(_, bytes) | InitialValue::Zeros(bytes) => bytes,
        }
    }
}

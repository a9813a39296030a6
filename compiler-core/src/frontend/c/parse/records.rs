//! Structs and unions.

use rustc_hash::FxHashMap;

use super::attributes::Attributes;
use super::declarator::{Context, Declarator};
use super::parser::Parser;
use super::specifiers::Specifiers;
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::token::{Token, TokenKind};
use crate::frontend::c::types::{Field, Kind, Length, Packing, Record, RecordId, Type};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    /// record = ("struct" | "union") attributes tag? ("{" members* "}" attributes)?
    pub(super) fn record_specifier(&mut self) -> Checked<Type<'a>> {
        let keyword = self.advance();
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let id = self.record_tag(keyword)?;
        if self.eat("{") {
            let fields = self.nested("structs", Self::member_list)?;
            self.attributes(&mut attributes)?;
            self.define_record(id, &fields, attributes, keyword.span)?;
        }
        Ok(Kind::Record(id).into())
    }

    /// The type that a tag names. A definition, or the tag alone, makes a new type unless this scope has one.
    pub(super) fn find_tag(&self, tag: &str) -> Option<Type<'a>> {
        let scopes = if matches!(self.peek().text, "{" | ";") { 1 } else { usize::MAX };
        self.scopes.iter().rev().take(scopes).find_map(|scope| scope.tags.get(tag)).copied()
    }

    pub(super) fn wrong_tag(&mut self, tag: &Token, ty: Type) -> Reported {
        self.error(tag.span, format!("the tag `{}` already belongs to {}", tag.text, self.unit.types.quote(ty)))
    }

    fn record_tag(&mut self, keyword: &Token) -> Checked<RecordId> {
        let is_union = keyword.text == "union";
        let tag = if self.sees("{") { None } else { Some(self.identifier("a tag or `{`")?) };
        if let Some((tag, ty)) = tag.and_then(|tag| Some((tag, self.find_tag(tag.text)?))) {
            let id = ty.record().filter(|&id| self.unit.types.records[id].is_union == is_union);
            return id.ok_or_else(|| self.wrong_tag(tag, ty));
        }
        let record = Record {
            tag: tag.map(|tag| tag.text),
            is_union,
            span: self.since(keyword.span),
            layout: None,
            variant: None,
        };
        let id = self.unit.types.records.push(record);
        self.scope().tags.extend(tag.map(|tag| (tag.text, Kind::Record(id).into())));
        Ok(id)
    }

    fn member_list(&mut self) -> Checked<Vec<Field<'a>>> {
        let mut fields = Vec::new();
        while !self.sees("}") && !self.is_done() {
            let start = self.at;
            if self.members(&mut fields).is_err() {
                self.recover(start);
            }
        }
        self.expect("}").map(|_| fields)
    }

    /// members = specifiers (member ("," member)*)? ";" | static-assert | pragma | ";"
    fn members(&mut self, fields: &mut Vec<Field<'a>>) -> Checked<()> {
        match self.peek().text {
            _ if self.peek().kind == TokenKind::Pragma => return self.declaration_pragma(),
            "_Static_assert" => return self.static_assertion(),
            ";" => return self.semicolon(),
            _ => {}
        }
        let specifiers = self.plain_specifiers()?;
        let Specifiers { ty, attributes, span, .. } = specifiers;
        if !self.sees(";") {
            fields.push(self.member(&specifiers)?);
        } else if ty.alias.is_none() && ty.record().is_some_and(|id| self.unit.types.records[id].tag.is_none()) {
            fields.push(Field { name: None, ty, width: None, align: attributes.align, packed: false, span });
        }
        while self.eat(",") {
            fields.push(self.member(&specifiers)?);
        }
        self.semicolon()
    }

    /// member = declarator | declarator? ":" constant attributes
    fn member(&mut self, specifiers: &Specifiers<'a>) -> Checked<Field<'a>> {
        let context = if self.sees(":") { Context::TypeName } else { Context::Declaration };
        let Declarator { name, mut ty, mut attributes, span } = self.declarator(specifiers, context)?;
        let width = if self.eat(":") { Some(self.bit_width(ty, name)?) } else { None };
        self.attributes(&mut attributes)?;
        if self.check_member(ty, span).is_err() {
            ty = Kind::Error.into();
        }
        let name = Some(name).filter(|name| !name.is_empty());
        Ok(Field { name, ty, width, align: attributes.align, packed: attributes.packed, span })
    }

    fn check_member(&mut self, ty: Type<'a>, span: Span) -> Checked<()> {
        match ty.array() {
            _ if ty.is_variably_modified() => Err(self.unsupported(span, "a member with a variable length")),
            Some(flexible) if flexible.length == Length::Unknown => Ok(()),
            _ => self.require_complete(ty, span, "a member"),
        }
    }

    fn bit_width(&mut self, ty: Type, name: &str) -> Checked<u8> {
        let start = self.peek().span;
        let width = self.integer_constant("a bit-field's width")?;
        let Some(int) = ty.int() else {
            return Err(if ty.is_error() { Reported } else { self.error(start, "a bit-field needs an integer type") });
        };
        let (least, most) = (i128::from(!name.is_empty()), if ty.is_bool() { 1 } else { int.bits().into() });
        if !(least..=most).contains(&width) {
            return Err(self.error(self.since(start), format!("this bit-field's width must be from {least} to {most}")));
        }
        Ok(width as u8)
    }

    fn define_record(&mut self, id: RecordId, fields: &[Field<'a>], attributes: Attributes, span: Span) -> Checked<()> {
        let ty = Kind::Record(id).into();
        let record = &self.unit.types.records[id];
        if record.layout.is_some() {
            let name = format!("{} {}", self.unit.types.keyword(id), record.tag.unwrap_or_default());
            return Err(self.redefinition(&name, span, record.span));
        }
        let mut names = FxHashMap::default();
        for (index, field) in fields.iter().enumerate() {
            let anonymous = self.unit.types.layout(field.ty).filter(|_| field.name.is_none());
            let own = anonymous.into_iter().flat_map(|layout| layout.names.keys().copied()).chain(field.name);
            for name in own.collect::<Vec<_>>() {
                if let Some(first) = names.insert(name, index) {
                    self.redefinition(name, field.span, fields[first].span);
                }
            }
            if index + 1 < fields.len() && field.ty.array().is_some_and(|array| array.length == Length::Unknown) {
                self.error(field.span, "only the last member can be an array with no length");
            }
        }
        let limit = self.pack.last().copied().flatten();
        self.unit.types.complete(
            id,
            fields,
            names,
            Packing { packed: attributes.packed, limit, align: attributes.align },
        );
        self.unit.types.complete_variants();
        self.checked_size(ty, span).map(drop)
    }
}

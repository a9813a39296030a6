//! Enums. An enum is another name for the integer type that GCC would choose for it.

use super::attributes::Attributes;
use super::parser::Parser;
use super::state::scope::Meaning;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::types::{Alias, Int, Type};
use crate::source::Span;

struct Enumerator<'a> {
    name: &'a str,
    value: i128,
    span: Span,
}

impl<'a> Parser<'a, '_> {
    /// enum = "enum" attributes tag? (":" specifiers)? ("{" enumerators "}" attributes)?
    pub(super) fn enum_specifier(&mut self) -> Checked<Type<'a>> {
        let keyword = self.advance().span;
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let tag = self.peek().is_identifier().then(|| self.advance());
        let fixed = self.underlying_type()?;
        let known = tag.and_then(|tag| Some((tag, self.find_tag(tag.text)?)));
        match known {
            Some((tag, ty)) if !ty.is_int() => return Err(self.wrong_tag(tag, ty)),
            Some((tag, _)) if self.sees("{") => {
                _ = self.error(tag.span, format!("`enum {}` is defined twice", tag.text))
            }
            Some((_, ty)) => return Ok(ty),
            None if tag.is_some() && !self.sees("{") => return Ok(fixed.unwrap_or(Int::INT.unsigned()).into()),
            None => {}
        }
        let span = self.since(keyword);
        self.expect("{")?;
        let enumerators = self.nested("enums", |this| this.enumerators(fixed))?;
        self.attributes(&mut attributes)?;
        let int = self.enum_type(&enumerators, fixed, attributes.packed, span)?;

        let name = tag.map_or("", |tag| self.arena.alloc_str(&format!("enum {}", tag.text)));
        let enumerators =
            self.arena.alloc_slice_fill_iter(enumerators.iter().map(|each| (each.name, each.value as i64)));
        let ty = self.unit.types.add_alias(Alias { name, ty: int.into(), align: None, enumerators, span });
        self.scope().tags.extend(tag.map(|tag| (tag.text, ty)));
        Ok(ty)
    }

    fn underlying_type(&mut self) -> Checked<Option<Int>> {
        // Otherwise the colon is that of a bit-field or of `_Generic`.
        if !(self.sees(":") && self.starts_type(1)) {
            return Ok(None);
        }
        self.advance();
        let specifiers = self.nested("enums", Self::plain_specifiers)?;
        specifiers.ty.int().map(Some).ok_or_else(|| self.error(specifiers.span, "an enum needs an integer type"))
    }

    /// enumerators = enumerator ("," enumerator)* ","?
    /// enumerator  = name attributes ("=" constant)?
    fn enumerators(&mut self, fixed: Option<Int>) -> Checked<Vec<Enumerator<'a>>> {
        let mut enumerators: Vec<Enumerator> = Vec::new();
        loop {
            let name = self.identifier("an enumerator")?;
            self.skip_attributes()?;
            let next = enumerators.last().map_or(0, |last| last.value + 1);
            let value = if self.eat("=") { self.integer_constant("an enumerator's value")? } else { next };
            let wide = [Int::INT, Int::INT.unsigned(), Int::LONG_LONG].into_iter().find(|int| int.holds(value));
            let int = fixed.or(wide).unwrap_or(Int::LONG_LONG.unsigned());
            self.declare(name.text, Meaning::Constant(int.wrap(value as u64), int.into()), name.span);
            enumerators.push(Enumerator { name: name.text, value, span: name.span });
            if !self.eat(",") || self.sees("}") {
                return self.expect("}").map(|_| enumerators);
            }
        }
    }

    fn enum_type(
        &mut self,
        enumerators: &[Enumerator<'a>],
        fixed: Option<Int>,
        packed: bool,
        span: Span,
    ) -> Checked<Int> {
        let signed = enumerators.iter().any(|each| each.value < 0);
        let sizes = [Int::SIGNED_CHAR, Int::SHORT, Int::INT, Int::long(self.unit.types.target), Int::LONG_LONG];
        let candidates =
            sizes.into_iter().skip(if packed { 0 } else { 2 }).map(|int| fixed.unwrap_or(Int { signed, ..int }));
        let Some(int) = candidates.into_iter().find(|int| enumerators.iter().all(|each| int.holds(each.value))) else {
            return Err(self.error(span, "this enum's values do not fit in its type"));
        };
        for Enumerator { name, value, span } in enumerators.iter().filter(|each| !Int::INT.holds(each.value)) {
            self.scope().names.insert(name, (Meaning::Constant(*value as u64, int.into()), *span));
        }
        Ok(int)
    }
}

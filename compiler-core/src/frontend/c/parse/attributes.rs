//! Attributes, in the GNU and the C23 syntax.

use super::parser::Parser;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::{Token, TokenKind};
use crate::ir::Inlining;
use crate::source::Span;

const MAX_ALIGNMENT: i128 = 1 << 16;
const BRANCH_WORDS: &[(&str, bool)] = &[("\"inbranch\"", true), ("\"notinbranch\"", false)];

#[derive(Clone, Copy, Default)]
pub struct Attributes {
    pub align: Option<u32>,
    pub packed: bool,
    pub used: bool,
    pub inlining: Option<Inlining>,
    /// Where `simd` stands, and whether it says `inbranch` or `notinbranch`.
    pub simd: Option<(Span, Option<bool>)>,
}

const OBEYED: &str = "aligned packed used always_inline noinline noipa simd";
/// Promises and hints, without which a correct program does the same.
const HARMLESS: &str = "access alloc_align alloc_size artificial assume assume_aligned cdecl cold const counted_by \
    deprecated designated_init error externally_visible fallthrough flatten format format_arg gnu_inline hot leaf \
    likely malloc may_alias maybe_unused no_instrument_function no_sanitize noclone nodiscard nonnull nonstring \
    noreturn nothrow optimize pure reproducible returns_nonnull section sentinel unlikely \
    unsequenced unused visibility warn_unused_result warning weak";
/// Ignoring one of these would change what the program does.
const REFUSED: &str = "alias cleanup constructor destructor ext_vector_type ifunc mode ms_abi ms_struct naked \
    returns_twice scalar_storage_order transparent_union vector_size weakref";

fn is_among(name: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == name.trim_matches('_'))
}

pub fn has_attribute(name: &str) -> bool {
    is_among(name, OBEYED) || is_among(name, HARMLESS)
}

impl<'a> Parser<'a, '_> {
    pub(super) fn sees_attribute(&self) -> bool {
        self.sees("__attribute__") || (self.sees("[") && self.ahead(1).text == "[")
    }

    /// attributes = ("__attribute__" "(" "(" list ")" ")" | "[" "[" list "]" "]")*
    /// list       = attribute? ("," attribute?)*
    pub(super) fn attributes(&mut self, attributes: &mut Attributes) -> Checked<()> {
        while self.sees_attribute() {
            let (open, close) = if self.eat("__attribute__") { ("(", ")") } else { ("[", "]") };
            self.expect(open)?;
            self.expect(open)?;
            while !self.eat(close) {
                if !self.eat(",") {
                    self.attribute(attributes)?;
                }
            }
            self.expect(close)?;
        }
        Ok(())
    }

    pub(super) fn skip_attributes(&mut self) -> Checked<()> {
        self.attributes(&mut Attributes::default())
    }

    /// attribute = (name ":" ":")? name ("(" token* ")")?
    fn attribute(&mut self, attributes: &mut Attributes) -> Checked<()> {
        if self.ahead(1).text == ":" && self.ahead(2).text == ":" {
            self.at += 3;
        }
        if !matches!(self.peek().kind, TokenKind::Identifier | TokenKind::Keyword) {
            return Err(self.expected("an attribute"));
        }
        let &Token { text: name, span, .. } = self.advance();
        match name.trim_matches('_') {
            "aligned" => {
                let align = if self.sees("(") { self.alignment()? } else { Some(16) };
                attributes.align = attributes.align.max(align);
            }
            "packed" => attributes.packed = true,
            "used" => attributes.used = true,
            "always_inline" => attributes.inlining = Some(Inlining::Always),
            "noinline" | "noipa" => attributes.inlining = Some(Inlining::Never),
            "simd" if self.sees("(") => {
                let masked = self.word_argument(BRANCH_WORDS, "`\"inbranch\"` or `\"notinbranch\"`")?;
                attributes.simd = Some((span, Some(masked)));
            }
            "simd" => attributes.simd = Some((span, None)),
            "target" | "target_clones" => {
                let message = format!("`{name}` is ignored: this function is compiled once, for the file's target");
                self.reporter.warning(span, message);
            }
            _ if is_among(name, REFUSED) => _ = self.unsupported(span, &format!("the attribute `{name}`")),
            _ if has_attribute(name) => {}
            _ => self.reporter.warning(span, format!("unknown attribute `{name}` is ignored")),
        }
        self.skip_arguments()
    }

    /// arguments = ("(" token* ")")?
    pub(super) fn skip_arguments(&mut self) -> Checked<()> {
        if self.sees("(") && self.skip_parentheses(self.at).is_err() { Err(self.expected("`)`")) } else { Ok(()) }
    }

    /// alignment = "(" (type-name | constant) ")"
    pub(super) fn alignment(&mut self) -> Checked<Option<u32>> {
        let open = self.expect("(")?;
        let align = if self.starts_type(0) {
            let ty = self.type_name()?;
            self.unit.types.align_of(ty).into()
        } else {
            self.integer_constant("an alignment")?
        };
        let span = open.to(self.expect(")")?);
        if !(0..=MAX_ALIGNMENT).contains(&align) || align.count_ones() > 1 {
            return Err(self.error(span, format!("an alignment must be a power of two, up to {MAX_ALIGNMENT}")));
        }
        Ok((align > 0).then_some(align as u32))
    }
}

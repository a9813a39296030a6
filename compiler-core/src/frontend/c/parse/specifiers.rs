//! Declaration specifiers: the part of a declaration that its declarators share.

use super::attributes::Attributes;
use super::parser::Parser;
use super::vecimp::LengthQualifier;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::{Token, TokenKind, is_length_qualifier};
use crate::frontend::c::types::{Int, Kind, Qualifiers, Type};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Typedef,
    Extern,
    Static,
}

#[derive(Clone, Copy)]
pub struct Specifiers<'a> {
    pub ty: Type<'a>,
    /// The type comes from the initializer, and `ty` gives only the qualifiers.
    pub inferred: bool,
    pub storage: Option<Storage>,
    pub inline: bool,
    pub attributes: Attributes,
    pub span: Span,
}

/// The specifiers that together name a type.
#[derive(Default)]
struct TypeWords<'a> {
    /// A type that one specifier names whole, such as a typedef.
    whole: Option<Type<'a>>,
    base: Option<&'a str>,
    signed: Option<bool>,
    short: bool,
    longs: u8,
    conflict: bool,
    auto: bool,
    qualifiers: Qualifiers,
    length: Option<LengthQualifier>,
}

impl TypeWords<'_> {
    fn is_empty(&self) -> bool {
        self.whole.is_none() && self.base.is_none() && self.signed.is_none() && !self.short && self.longs == 0
    }
}

fn is_type_keyword(word: &str) -> bool {
    matches!(
        word,
        "int"
            | "float"
            | "double"
            | "char"
            | "void"
            | "const"
            | "unsigned"
            | "signed"
            | "long"
            | "short"
            | "struct"
            | "union"
            | "enum"
            | "volatile"
            | "restrict"
            | "_Bool"
            | "typeof"
            | "typeof_unqual"
            | "__attribute__"
            | "_Alignas"
            | "_Atomic"
            | "_Complex"
            | "_BitInt"
            | "_Float16"
            | "_Float128"
            | "__float128"
            | "__int128"
    )
}

fn is_storage_keyword(word: &str) -> bool {
    matches!(
        word,
        "static"
            | "typedef"
            | "extern"
            | "inline"
            | "register"
            | "auto"
            | "constexpr"
            | "_Noreturn"
            | "_Thread_local"
            | "__auto_type"
    )
}

impl<'a> Parser<'a, '_> {
    /// Whether a type name starts so many tokens ahead.
    pub(super) fn starts_type(&self, ahead: usize) -> bool {
        let token = self.ahead(ahead);
        if token.kind == TokenKind::Keyword {
            is_type_keyword(token.text) || is_length_qualifier(token)
        } else {
            self.typedef(token).is_some()
        }
    }

    pub(super) fn starts_declaration(&self) -> bool {
        // `scalar` may also start a statement.
        let is_prefix =
            |token: &Token| token.kind == TokenKind::Keyword && matches!(token.text, "__extension__" | "scalar");
        let skipped = (0..).take_while(|&ahead| is_prefix(self.ahead(ahead))).count();
        let token = self.ahead(skipped);
        (token.kind == TokenKind::Keyword && (is_storage_keyword(token.text) || token.text == "_Static_assert"))
            || self.starts_type(skipped)
            || self.sees_unknown_type()
    }

    /// Whether an undeclared name stands where only a type makes sense.
    pub(super) fn sees_unknown_type(&self) -> bool {
        let next = self.ahead(1);
        self.peek().is_identifier()
            && (next.is_identifier() || matches!(next.text, "*" | "const" | "restrict"))
            && self.lookup(self.peek().text).is_none()
            && (next.text != "*" || self.ahead(2).kind != TokenKind::Number)
    }

    /// The specifiers of a member, a parameter or a type name.
    pub(super) fn plain_specifiers(&mut self) -> Checked<Specifiers<'a>> {
        let specifiers = self.specifiers()?;
        if specifiers.storage.is_some() || specifiers.inferred {
            return Err(self.error(specifiers.span, "only a type can stand here, with no storage class"));
        }
        Ok(specifiers)
    }

    /// specifiers = (storage-class | qualifier | type-specifier | "inline" | alignment | attributes)+
    pub(super) fn specifiers(&mut self) -> Checked<Specifiers<'a>> {
        let (start, span, ty) = (self.at, self.peek().span, Kind::Error.into());
        let attributes = Attributes::default();
        let mut specifiers = Specifiers { ty, inferred: false, storage: None, inline: false, attributes, span };
        let mut words = TypeWords::default();
        while self.specifier(&mut specifiers, &mut words)? {}
        if self.at == start && !(self.at_file_scope() && self.peek().is_identifier() && self.ahead(1).text == "(") {
            return Err(self.expected(if self.at_file_scope() { "a declaration" } else { "a type" }));
        }
        specifiers.span = if self.at == start { span } else { self.since(span) };
        specifiers.inferred = words.auto && words.is_empty();
        let ty = self.resolve(&words, specifiers.span);
        let ty = self.with_length(ty, words.length, specifiers.span).unwrap_or(Kind::Error.into());
        specifiers.ty = self.unit.types.qualify(ty, words.qualifiers);
        Ok(specifiers)
    }

    /// Reads one specifier, if there is one.
    fn specifier(&mut self, specifiers: &mut Specifiers<'a>, words: &mut TypeWords<'a>) -> Checked<bool> {
        let token = self.peek();
        let whole = match token.text {
            _ if token.is_identifier() => match self.named_type(words) {
                Some(ty) => Ok(ty),
                None => return Ok(false),
            },
            "struct" | "union" => self.record_specifier(),
            "enum" => self.enum_specifier(),
            "typeof" | "typeof_unqual" => self.typeof_specifier(),
            "_Alignas" => {
                self.advance();
                specifiers.attributes.align = specifiers.attributes.align.max(self.alignment()?);
                return Ok(true);
            }
            _ if self.sees_attribute() => return self.attributes(&mut specifiers.attributes).map(|()| true),
            _ => return self.keyword_specifier(specifiers, words),
        };
        words.conflict |= words.whole.replace(whole?).is_some();
        Ok(true)
    }

    fn named_type(&mut self, words: &TypeWords) -> Option<Type<'a>> {
        let token = self.peek();
        let ty = match self.typedef(token) {
            _ if !words.is_empty() => return None,
            Some(ty) => ty,
            None if self.sees_unknown_type() || (self.ahead(1).text == "<" && token.text == "template") => {
                self.undeclared(token, "type");
                Kind::Error.into()
            }
            None => return None,
        };
        self.advance();
        Some(ty)
    }

    fn keyword_specifier(&mut self, specifiers: &mut Specifiers<'a>, words: &mut TypeWords<'a>) -> Checked<bool> {
        if self.qualifier(&mut words.qualifiers) || self.length_qualifier(&mut words.length)? {
            return Ok(true);
        }
        let token = self.peek();
        let mut store = |storage| specifiers.storage.replace(storage).is_some();
        match token.text {
            _ if token.kind != TokenKind::Keyword => return Ok(false),
            "void" | "_Bool" | "char" | "int" | "float" | "double" => {
                words.conflict |= words.base.replace(token.text).is_some();
            }
            "signed" | "unsigned" => words.conflict |= words.signed.replace(token.text == "signed").is_some(),
            "short" => words.conflict |= std::mem::replace(&mut words.short, true),
            "long" => words.longs = words.longs.saturating_add(1),
            "extern" if self.ahead(1).kind == TokenKind::String => return Err(self.cpp(token.span, "`extern \"C\"`")),
            "typedef" => words.conflict |= store(Storage::Typedef),
            "extern" => words.conflict |= store(Storage::Extern),
            "static" => words.conflict |= store(Storage::Static),
            "constexpr" => {
                words.qualifiers.constant = true;
                specifiers.storage = specifiers.storage.or(self.at_file_scope().then_some(Storage::Static));
            }
            "inline" => specifiers.inline = true,
            "auto" | "__auto_type" => words.auto = true,
            "register" | "_Noreturn" | "__extension__" => {}
            "_Thread_local" => _ = self.unsupported(token.span, "thread-local storage"),
            word if is_type_keyword(word) => {
                self.unsupported(token.span, &token.describe());
                words.whole = Some(Kind::Error.into());
                self.advance();
                return self.skip_arguments().map(|()| true);
            }
            _ => return Ok(false),
        }
        self.advance();
        Ok(true)
    }

    /// qualifier = "const" | "volatile" | "restrict"
    pub(super) fn qualifier(&mut self, qualifiers: &mut Qualifiers) -> bool {
        match self.peek().text {
            "const" => qualifiers.constant = true,
            "volatile" => qualifiers.volatile = true,
            "restrict" => qualifiers.restrict = true,
            _ => return false,
        }
        self.advance();
        true
    }

    fn resolve(&mut self, words: &TypeWords<'a>, span: Span) -> Type<'a> {
        let target = self.unit.types.target;
        let int = |int: Int| Kind::Int(Int { signed: words.signed.unwrap_or(true), ..int });
        let kind = match (words.whole, words.base, words.signed, words.short, words.longs) {
            (Some(whole), ..) if whole.is_error() => Some(Kind::Error),
            _ if words.conflict => None,
            (Some(whole), None, None, false, 0) => return whole,
            (Some(_), ..) => None,
            (_, Some("void"), None, false, 0) => Some(Kind::Void),
            (_, Some("_Bool"), None, false, 0) => Some(Kind::Int(Int::BOOL)),
            (_, Some("float"), None, false, 0) => Some(Kind::Float),
            (_, Some("double"), None, false, 0) => Some(Kind::Double),
            (_, Some("double"), None, false, 1) => Some(Kind::LongDouble),
            (_, Some("char"), None, false, 0) => Some(Kind::Int(Int::plain_char(target))),
            (_, Some("char"), _, false, 0) => Some(int(Int::SIGNED_CHAR)),
            (_, None | Some("int"), _, true, 0) => Some(int(Int::SHORT)),
            (_, None | Some("int"), _, false, 0) => Some(int(Int::INT)),
            (_, None | Some("int"), _, false, 1) => Some(int(Int::long(target))),
            (_, None | Some("int"), _, false, 2) => Some(int(Int::LONG_LONG)),
            _ => None,
        };
        if words.is_empty() && !words.auto && !self.sees(";") {
            self.reporter.warning(span, "no type is given, so it is `int`");
        }
        if kind.is_none() {
            self.error(span, "these specifiers do not go together");
        }
        kind.unwrap_or(Kind::Error).into()
    }

    /// typeof = ("typeof" | "typeof_unqual") "(" (type-name | expression) ")"
    fn typeof_specifier(&mut self) -> Checked<Type<'a>> {
        let keeps_qualifiers = self.advance().text == "typeof";
        self.expect("(")?;
        let ty = if self.starts_type(0) {
            self.type_name()?
        } else {
            let operand = self.nested("expressions", Self::expression)?;
            if operand.ty.is_variably_modified() {
                let value = self.value(operand)?;
                self.lengths.push(value);
            }
            operand.ty
        };
        self.expect(")")?;
        Ok(if keeps_qualifiers { ty } else { ty.unqualified() })
    }
}

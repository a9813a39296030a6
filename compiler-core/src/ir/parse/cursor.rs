//! Reads the smallest parts of the grammar from the tokens: names, numbers, types and lists.

use std::str::FromStr;

use super::lexer::{Kind, Token, unescape};
use crate::diagnostic::Diagnostic;
use crate::ir::syntax::{SCALARS, Words, meaning_of};
use crate::ir::{Scalar, Type, truncate};
use crate::options::MAX_WIDTH;
use crate::source::Span;

/// A group of interleaved accesses is loaded as one vector, several times as long as its region is wide.
const MAX_LANES: u32 = 16 * MAX_WIDTH;

#[derive(Clone, Copy)]
pub struct Cursor<'s> {
    tokens: &'s [Token<'s>],
    at: usize,
}

impl<'s> Cursor<'s> {
    pub fn new(tokens: &'s [Token<'s>]) -> Self {
        Self { tokens, at: 0 }
    }

    pub fn peek(&self) -> Token<'s> {
        self.tokens[self.at]
    }

    pub fn advance(&mut self) -> Token<'s> {
        let token = self.peek();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        token
    }

    /// From `start` to the last token read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    pub fn is_at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub fn is_at_end_of_line(&self) -> bool {
        matches!(self.peek().kind, Kind::EndOfLine | Kind::EndOfFile)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.is_at(text);
        if found {
            self.advance();
        }
        found
    }

    pub fn eat_one_of<T: Clone>(&mut self, words: Words<T>) -> Option<T> {
        meaning_of(words, self.peek().text).inspect(|_| _ = self.advance())
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek() {
            Token { kind: Kind::EndOfLine, .. } => "the end of the line".to_owned(),
            Token { kind: Kind::EndOfFile, .. } => "the end of the file".to_owned(),
            Token { text, .. } => format!("`{}`", text.chars().take(40).collect::<String>()),
        };
        Diagnostic::error(self.peek().span, format!("expected {what}, found {found}"))
    }

    pub fn skip_blank_lines(&mut self) {
        while self.peek().kind == Kind::EndOfLine {
            self.advance();
        }
    }

    pub fn end_line(&mut self) -> Parsed<()> {
        if !self.is_at_end_of_line() {
            return Err(self.expected("the end of the line"));
        }
        self.skip_blank_lines();
        Ok(())
    }

    /// Reads the next word if `read` can make sense of it.
    fn word_as<T>(&mut self, what: &str, read: impl FnOnce(&'s str) -> Option<T>) -> Parsed<T> {
        let meaning = Some(self.peek()).filter(|token| token.kind == Kind::Word).and_then(|token| read(token.text));
        meaning.ok_or_else(|| self.expected(what)).inspect(|_| _ = self.advance())
    }

    pub fn word(&mut self, what: &str) -> Parsed<&'s str> {
        self.word_as(what, Some)
    }

    /// name := word | string
    pub fn name(&mut self) -> Parsed<String> {
        if self.peek().kind == Kind::String {
            Ok(String::from_utf8_lossy(&self.string()?).replace('\0', "\u{fffd}"))
        } else {
            self.word("a name").map(str::to_owned)
        }
    }

    pub fn string(&mut self) -> Parsed<Vec<u8>> {
        if self.peek().kind != Kind::String {
            return Err(self.expected("a string"));
        }
        let token = self.advance();
        let help = r#"the escapes are \0, \n, \", \\ and \x with two hexadecimal digits"#;
        unescape(token.text).ok_or_else(|| Diagnostic::error(token.span, "unknown escape").with_help(help))
    }

    pub fn number<T: FromStr>(&mut self) -> Parsed<T> {
        let what = format!("a whole number that fits in {}", std::any::type_name::<T>());
        self.word_as(&what, |text| text.parse().ok())
    }

    /// A number that is there only if `keyword` comes first.
    pub fn number_after<T: FromStr>(&mut self, keyword: &str) -> Parsed<Option<T>> {
        self.eat(keyword).then(|| self.number()).transpose()
    }

    fn power_of_two(&mut self, most: u64) -> Parsed<u64> {
        let read = |text: &str| text.parse().ok().filter(|&number: &u64| number.is_power_of_two() && number <= most);
        self.word_as(&format!("a power of two up to {most}"), read)
    }

    pub fn power_of_two_after(&mut self, keyword: &str, most: u64) -> Parsed<Option<u64>> {
        self.eat(keyword).then(|| self.power_of_two(most)).transpose()
    }

    pub fn width(&mut self) -> Parsed<u32> {
        self.power_of_two(MAX_WIDTH.into()).map(|width| width as u32)
    }

    pub fn width_after(&mut self, keyword: &str) -> Parsed<Option<u32>> {
        self.eat(keyword).then(|| self.width()).transpose()
    }

    /// extent := "size" number ["align" number]
    pub fn extent(&mut self) -> Parsed<(u64, u32)> {
        self.expect("size")?;
        let size: u32 = self.number()?;
        Ok((size.into(), self.power_of_two_after("align", 1 << 28)?.unwrap_or(1) as u32))
    }

    pub fn eat_type(&mut self) -> Option<Type> {
        self.word_as("", parse_type).ok()
    }

    pub fn ty(&mut self) -> Parsed<Type> {
        self.word_as("a type such as `i32` or `f32x4`", parse_type)
    }

    pub fn storable_scalar(&mut self) -> Parsed<Scalar> {
        let read = |text| meaning_of(SCALARS, text).filter(|&scalar| scalar != Scalar::Void && scalar != Scalar::Bool);
        self.word_as("a number type or `ptr`", read)
    }

    /// The bits of a constant.
    pub fn literal(&mut self, ty: Scalar) -> Parsed<u64> {
        self.word_as(&format!("a value of type {}", Type::from(ty)), |text| parse_literal(text, ty))
    }

    /// list := open [item {"," item} [","]] close
    pub fn list<T>(&mut self, brackets: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let (open, close) = brackets.split_at(1);
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.is_at(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }
}

fn parse_type(text: &str) -> Option<Type> {
    let (scalar, lanes) = text.split_once('x').unwrap_or((text, "1"));
    let lanes = lanes.parse().ok().filter(|&lanes: &u32| lanes.is_power_of_two() && lanes <= MAX_LANES)?;
    Some(meaning_of(SCALARS, scalar).filter(|&scalar| scalar != Scalar::Void)?.lanes(lanes))
}

fn parse_literal(text: &str, ty: Scalar) -> Option<u64> {
    let bits = ty.constant_bits();
    match (ty, text.strip_prefix("0x")) {
        (Scalar::Void, _) => None,
        (Scalar::Bool, _) => text.parse::<bool>().ok().map(u64::from),
        (_, Some(digits)) => u64::from_str_radix(digits, 16).ok().filter(|&value| value == truncate(value, bits)),
        (Scalar::F32, _) => text.parse::<f32>().ok().map(|value| value.to_bits().into()),
        (Scalar::F64, _) => text.parse::<f64>().ok().map(f64::to_bits),
        (Scalar::Ptr, _) if text == "null" => Some(0),
        _ => {
            let signed_or_unsigned = -(1 << (bits - 1))..1 << bits;
            let value = text.parse::<i128>().ok().filter(|value| signed_or_unsigned.contains(value))?;
            Some(truncate(value as u64, bits))
        }
    }
}

pub type Parsed<T> = Result<T, Diagnostic>;

//! Splits IR text into tokens. The end of a line is a token, but not inside brackets.

use crate::diagnostic::Diagnostic;
use crate::ir::syntax::is_word_char;
use crate::source::{FileId, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, label or number.
    Word,
    /// With its quotes.
    String,
    Punctuation,
    EndOfLine,
    EndOfFile,
}

#[derive(Clone, Copy)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
}

/// The last two tokens are always the end of a line and the end of the file.
pub fn tokenize(source: &str) -> Result<Vec<Token<'_>>, Diagnostic> {
    let span = |start: usize, length| Span { file: FileId::MAIN, start: start as u32, end: (start + length) as u32 };
    let mut tokens = Vec::new();
    let (mut at, mut open_brackets) = (0, 0u32);
    while let Some(first) = source[at..].chars().next() {
        let rest = &source[at..];
        let (kind, length) = match first {
            '\n' if open_brackets == 0 => (Some(Kind::EndOfLine), 1),
            ';' => (None, rest.find('\n').unwrap_or(rest.len())),
            '"' => match string_length(rest) {
                Some(length) => (Some(Kind::String), length),
                None => return Err(Diagnostic::error(span(at, 1), "this string does not end on its line")),
            },
            _ if first.is_whitespace() => (None, first.len_utf8()),
            _ if rest.starts_with(":=") || rest.starts_with("->") => (Some(Kind::Punctuation), 2),
            _ if first == '-' || is_word_char(first) => (Some(Kind::Word), word_length(rest)),
            _ if "%@$#:=,*+()[]{}".contains(first) => (Some(Kind::Punctuation), 1),
            _ => return Err(Diagnostic::error(span(at, first.len_utf8()), format!("unexpected character {first:?}"))),
        };
        match first {
            '(' | '[' => open_brackets += 1,
            ')' | ']' => open_brackets = open_brackets.saturating_sub(1),
            _ => {}
        }
        tokens.extend(kind.map(|kind| Token { kind, text: &rest[..length], span: span(at, length) }));
        at += length;
    }
    let end = span(source.trim_end().len(), 0);
    tokens.extend([Kind::EndOfLine, Kind::EndOfFile].map(|kind| Token { kind, text: "", span: end }));
    Ok(tokens)
}

fn word_length(text: &str) -> usize {
    let numeric = text.starts_with(|c: char| c == '-' || c.is_ascii_digit());
    let is_exponent_sign = |at: usize, c| numeric && matches!(c, '+' | '-') && text[..at].ends_with(['e', 'E']);
    let end = text.char_indices().skip(1).find(|&(at, c)| !is_word_char(c) && !is_exponent_sign(at, c));
    end.map_or(text.len(), |(at, _)| at)
}

fn string_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    for (at, byte) in text.bytes().enumerate().skip(1).take_while(|&(_, byte)| byte != b'\n') {
        if byte == b'"' && !escaped {
            return Some(at + 1);
        }
        escaped = byte == b'\\' && !escaped;
    }
    None
}

/// The bytes that a string token stands for; `None` if it has an unknown escape.
pub fn unescape(token: &str) -> Option<Vec<u8>> {
    let mut input = token[1..token.len() - 1].bytes();
    let mut bytes = Vec::new();
    while let Some(byte) = input.next() {
        bytes.push(match (byte == b'\\').then(|| input.next()).flatten() {
            None => byte,
            Some(b'0') => 0,
            Some(b'n') => b'\n',
            Some(b'x') => u8::from_str_radix(str::from_utf8(&[input.next()?, input.next()?]).ok()?, 16).ok()?,
            Some(quoted @ (b'"' | b'\\')) => quoted,
            Some(_) => return None,
        });
    }
    Some(bytes)
}

//! Cuts text into preprocessing tokens.
//!
//! It reports nothing, since the text may lie in a group that `#if` skips. What is wrong becomes a stray token, or
//! waits in [`Lexer::problem`].

use bumpalo::Bump;

use super::token::{Token, TokenKind};
use crate::source::{FileId, Span};

#[derive(Clone, Copy)]
pub enum Problem {
    /// A character that looks like a space or like nothing, and was taken for a space.
    Invisible(char, Span),
    UnclosedComment(Span),
}

#[derive(Clone)]
pub struct Lexer<'a> {
    /// With each line that ends in a backslash joined to the next.
    text: &'a str,
    /// For each such join, its offset in `text`, and how many bytes of the file are gone up to there.
    joins: &'a [(u32, u32)],
    file: FileId,
    at: usize,
    after_space: bool,
    starts_line: bool,
    pub problem: Option<Problem>,
}

impl<'a> Lexer<'a> {
    pub fn new(arena: &'a Bump, source: &str, file: FileId) -> Self {
        let mut text = bumpalo::collections::String::with_capacity_in(source.len(), arena);
        let mut joins = Vec::new();
        let mut copied = 0;
        for (backslash, _) in source.match_indices('\\') {
            if let Some(rest) = source[backslash + 1..].trim_start_matches([' ', '\t']).strip_prefix('\n') {
                text.push_str(&source[copied..backslash]);
                copied = source.len() - rest.len();
                joins.push((text.len() as u32, (copied - text.len()) as u32));
            }
        }
        text.push_str(&source[copied..]);
        Self { joins: arena.alloc_slice_copy(&joins), ..Self::of_line(text.into_bump_str(), file) }
    }

    /// For text that the preprocessor made.
    pub fn of_line(text: &'a str, file: FileId) -> Self {
        Self { text, joins: &[], file, at: 0, after_space: false, starts_line: true, problem: None }
    }

    pub fn next_token(&mut self) -> Token<'a> {
        self.skip_blanks();
        while self.byte(0) == b'\n' {
            self.at += 1;
            (self.starts_line, self.after_space) = (true, true);
            self.skip_blanks();
        }
        self.token()
    }

    pub fn next_in_line(&mut self) -> Option<Token<'a>> {
        self.skip_blanks();
        (self.at < self.text.len() && self.byte(0) != b'\n').then(|| self.token())
    }

    /// The `<name>` of an `#include`, brackets and all, in which `//` and quotes mean nothing.
    pub fn bracketed_name(&mut self) -> Option<(&'a str, Span)> {
        self.skip_blanks();
        let (start, rest) = (self.at, &self.text[self.at..]);
        let end = rest.strip_prefix('<')?.find(['>', '\n'])? + 2;
        let name = Some(&rest[..end]).filter(|name| name.ends_with('>'))?;
        self.at += end;
        Some((name, self.span_from(start)))
    }

    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn character(&self) -> char {
        self.text[self.at..].chars().next().unwrap_or_default()
    }

    fn span_from(&self, start: usize) -> Span {
        let in_file = |offset: usize, joins_before: usize| {
            offset as u32 + joins_before.checked_sub(1).map_or(0, |last| self.joins[last].1)
        };
        let start = in_file(start, self.joins.partition_point(|join| join.0 as usize <= start));
        let end = in_file(self.at, self.joins.partition_point(|join| (join.0 as usize) < self.at));
        Span { file: self.file, start, end: end.max(start) }
    }

    fn skip_blanks(&mut self) {
        loop {
            let start = self.at;
            match self.byte(0) {
                // DOS editors end a file with 0x1a.
                b' ' | b'\t' | 0x0b | 0x0c | 0x1a => self.at += 1,
                b'/' if self.byte(1) == b'/' => {
                    self.at = self.text[start..].find('\n').map_or(self.text.len(), |end| start + end);
                }
                b'/' if self.byte(1) == b'*' => {
                    self.at += 2;
                    if let Some(end) = self.text[self.at..].find("*/") {
                        self.at += end + 2;
                    } else {
                        self.problem = Some(Problem::UnclosedComment(self.span_from(start)));
                        self.at = self.text.len();
                    }
                }
                0x80.. if is_invisible(self.character()) => {
                    let character = self.character();
                    self.at += character.len_utf8();
                    self.problem = self.problem.or(Some(Problem::Invisible(character, self.span_from(start))));
                }
                _ => return,
            }
            self.after_space = true;
        }
    }

    fn token(&mut self) -> Token<'a> {
        let start = self.at;
        let kind = match self.byte(0) {
            _ if start == self.text.len() => TokenKind::End,
            b'0'..=b'9' => self.number(),
            b'.' if self.byte(1).is_ascii_digit() => self.number(),
            b'"' | b'\'' => self.quoted(),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' => self.word(),
            0x80.. if self.character().is_alphabetic() => self.word(),
            _ => self.punctuator(),
        };
        let text = match (kind, &self.text[start..self.at]) {
            (TokenKind::Punctuator, text) => without_digraph(text),
            (_, text) => text,
        };
        let (after_space, starts_line) = (std::mem::take(&mut self.after_space), std::mem::take(&mut self.starts_line));
        Token { after_space, starts_line, ..Token::new(kind, text, self.span_from(start)) }
    }

    fn word(&mut self) -> TokenKind {
        let start = self.at;
        loop {
            match self.byte(0) {
                b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'$' => self.at += 1,
                0x80.. if self.character().is_alphanumeric() => self.at += self.character().len_utf8(),
                b'"' | b'\'' if matches!(&self.text[start..self.at], "L" | "u" | "U" | "u8") => return self.quoted(),
                _ => return TokenKind::Identifier,
            }
        }
    }

    fn number(&mut self) -> TokenKind {
        loop {
            self.at += match (self.byte(0), self.byte(1)) {
                (b'e' | b'E' | b'p' | b'P', b'+' | b'-') => 2,
                (b'\'', next) if next.is_ascii_hexdigit() => 1,
                (b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'.', _) => 1,
                _ => return TokenKind::Number,
            };
        }
    }

    fn quoted(&mut self) -> TokenKind {
        let quote = self.byte(0);
        self.at += 1;
        while self.at < self.text.len() && self.byte(0) != b'\n' {
            let byte = self.byte(0);
            self.at += if byte == b'\\' && matches!(self.byte(1), b'\\' | b'"' | b'\'') { 2 } else { 1 };
            if byte == quote {
                return if quote == b'"' { TokenKind::String } else { TokenKind::Character };
            }
        }
        TokenKind::Stray
    }

    fn punctuator(&mut self) -> TokenKind {
        self.at += match [self.byte(0), self.byte(1), self.byte(2), self.byte(3)] {
            [b'%', b':', b'%', b':'] => 4,
            [b'<', b'<', b'=', _] | [b'>', b'>', b'=', _] | [b'.', b'.', b'.', _] => 3,
            [b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^' | b'<' | b'>' | b'=' | b'!', b'=', ..] => 2,
            [first @ (b'+' | b'-' | b'&' | b'|' | b'<' | b'>' | b'#'), second, ..] if first == second => 2,
            [b'-' | b':' | b'%', b'>', ..] | [b'<', b':' | b'%', ..] | [b'%', b':', ..] => 2,
            [first, ..] if first.is_ascii_punctuation() && !matches!(first, b'@' | b'`' | b'\\') => 1,
            _ => {
                self.at += self.character().len_utf8();
                return TokenKind::Stray;
            }
        };
        TokenKind::Punctuator
    }
}

fn is_invisible(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{ad}' | '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}')
}

fn without_digraph(punctuator: &str) -> &str {
    match punctuator.as_bytes() {
        [b'<', b':'] => "[",
        [b':', b'>'] => "]",
        [b'<', b'%'] => "{",
        [b'%', b'>'] => "}",
        [b'%', b':'] => "#",
        [b'%', b':', ..] => "##",
        _ => punctuator,
    }
}

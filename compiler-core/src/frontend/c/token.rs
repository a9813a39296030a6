//! Tokens, as the lexer, the preprocessor and the parser share them.

use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Identifier,
    /// Only after preprocessing, and always in its one canonical spelling.
    Keyword,
    Number,
    Character,
    String,
    Punctuator,
    /// A character that starts no token, or a literal with no closing quote. Harmless until the parser meets it.
    Stray,
    /// Opens a pragma that the parser must see. The text is its name, such as `omp simd`; the clauses follow.
    Pragma,
    PragmaEnd,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    /// Literals keep their quotes, so the text alone identifies a punctuator or a keyword.
    pub text: &'a str,
    pub span: Span,
    pub after_space: bool,
    pub starts_line: bool,
    /// It names a macro, but was found in that macro's own expansion, and is never expanded.
    pub painted: bool,
}

impl<'a> Token<'a> {
    pub fn new(kind: TokenKind, text: &'a str, span: Span) -> Self {
        Self { kind, text, span, after_space: false, starts_line: false, painted: false }
    }

    pub fn is_identifier(&self) -> bool {
        self.kind == TokenKind::Identifier
    }

    /// The token, for a message that says "found …".
    pub fn describe(&self) -> String {
        match self.kind {
            TokenKind::End => "the end of the file".to_owned(),
            TokenKind::PragmaEnd => "the end of the line".to_owned(),
            TokenKind::Pragma => format!("`#pragma {}`", self.text),
            _ => match self.text.char_indices().nth(40) {
                Some((cut, _)) => format!("`{}…`", &self.text[..cut]),
                None => format!("`{}`", self.text),
            },
        }
    }

    /// The error for finding this token where `wanted` should be.
    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        if self.kind != TokenKind::Stray {
            return Diagnostic::error(self.span, format!("expected {wanted}, found {}", self.describe()));
        }
        match self.text.chars().find(|c| matches!(c, '"' | '\'')) {
            Some(quote) => Diagnostic::error(self.span, format!("this literal has no closing `{quote}`")),
            None => stray_character(self.text.chars().next().unwrap_or_default(), self.span),
        }
    }
}

/// The error for a character that C has no use for. Most of them come from web pages and word processors.
pub fn stray_character(character: char, span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(character));
    let (name, replacement) = match character {
        '\u{a0}' => ("non-breaking space", "an ordinary space"),
        '\u{202f}' => ("narrow non-breaking space", "an ordinary space"),
        '\u{3000}' => ("ideographic space", "an ordinary space"),
        '\u{200b}'..='\u{200d}' | '\u{2060}' => ("zero-width space", ""),
        '\u{feff}' => ("byte-order mark", ""),
        '\u{ad}' => ("soft hyphen", ""),
        '\u{201c}'..='\u{201e}' => ("curly double quote", "`\"`"),
        '\u{2018}'..='\u{201a}' => ("curly single quote", "`'`"),
        '\u{2010}' | '\u{2011}' => ("typographic hyphen", "`-`"),
        '\u{2013}' => ("en dash", "`-`"),
        '\u{2014}' => ("em dash", "`-` or `--`"),
        '\u{2212}' => ("minus sign", "`-`"),
        '\u{d7}' => ("multiplication sign", "`*`"),
        '\u{2217}' => ("asterisk operator", "`*`"),
        '\u{2026}' => ("ellipsis", "`...`"),
        '\u{2260}' => ("not-equal sign", "`!=`"),
        '\u{2264}' => ("less-or-equal sign", "`<=`"),
        '\u{2265}' => ("greater-or-equal sign", "`>=`"),
        '\u{37e}' => ("Greek question mark", "`;`"),
        '\u{ff1b}' => ("full-width semicolon", "`;`"),
        '\0' => ("null character", ""),
        _ if character.is_control() => ("control character", ""),
        _ if character.is_whitespace() => ("typographic space", "an ordinary space"),
        _ => return Diagnostic::error(span, format!("stray `{character}` ({code}) in the program")),
    };
    let help = if replacement.is_empty() { "delete it".to_owned() } else { format!("replace it with {replacement}") };
    Diagnostic::error(span, format!("stray {name} ({code}) in the program")).with_help(help)
}

/// Whether `<lanewise.h>` makes a keyword of it.
pub fn is_length_word(word: &str) -> bool {
    matches!(word, "block" | "scalar" | "uniform" | "varying")
}

/// The canonical spelling of a keyword.
pub fn keyword(word: &str) -> Option<&str> {
    Some(match word {
        "auto" | "break" | "case" | "char" | "const" | "constexpr" | "continue" | "default" | "do" | "double"
        | "else" | "enum" | "extern" | "float" | "for" | "goto" | "if" | "inline" | "int" | "long" | "register"
        | "restrict" | "return" | "short" | "signed" | "sizeof" | "static" | "struct" | "switch" | "typedef"
        | "union" | "unsigned" | "void" | "volatile" | "while" | "_Atomic" | "_BitInt" | "_Bool" | "_Complex"
        | "_Float16" | "_Float128" | "_Generic" | "_Noreturn" | "__auto_type" | "__extension__" | "__float128"
        | "__int128" | "__label__" => word,
        "_Alignas" | "alignas" => "_Alignas",
        "_Alignof" | "alignof" | "__alignof" | "__alignof__" => "_Alignof",
        "_Static_assert" | "static_assert" => "_Static_assert",
        "_Thread_local" | "__thread" => "_Thread_local",
        "asm" | "__asm" | "__asm__" => "asm",
        "typeof" | "__typeof" | "__typeof__" => "typeof",
        "typeof_unqual" | "__typeof_unqual__" => "typeof_unqual",
        "__attribute" | "__attribute__" => "__attribute__",
        "__complex__" => "_Complex",
        "__const" | "__const__" => "const",
        "__inline" | "__inline__" => "inline",
        "__int128_t" | "__uint128_t" => "__int128",
        "__restrict" | "__restrict__" => "restrict",
        "__signed" | "__signed__" => "signed",
        "__volatile" | "__volatile__" => "volatile",
        _ => return None,
    })
}

/// The tokens as they were written, with one space wherever there was any.
pub fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.after_space && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(token.text);
    }
    text
}

pub fn is_length_qualifier(token: &Token) -> bool {
    token.kind == TokenKind::Keyword && is_length_word(token.text)
}

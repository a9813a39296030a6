//! Splits the text into tokens, each with the column that the layout rule needs.

use super::{BASE, Literal, Name};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::source::{FileId, Span};

/// Where a text comes from. All but the user's may use every extension, names that end in `#`, and the qualifier
/// `Base`.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    User,
    Library(FileId),
    /// Written by the compiler on behalf of this place.
    Derived(Span),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Variable,
    Constructor,
    Operator,
    /// A keyword or punctuation. `!`, `~` and `@` count where they cling to what follows.
    Reserved(&'static str),
    Literal(Literal),
    /// The inside of `[stencil2| … |]`.
    Stencil,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub qualifier: Option<Name>,
    pub text: Name,
    pub span: Span,
    pub column: u32,
    pub starts_line: bool,
}

const RESERVED: &[&str] = &[
    "(", ")", "=", ",", "->", "::", "|", "\\", "_", "[", "]", "`", "=>", "<-", "..", "{", "}", ";", "case", "class",
    "data", "default", "deriving", "do", "else", "foreign", "if", "import", "in", "infix", "infixl", "infixr",
    "instance", "let", "module", "newtype", "of", "then", "type", "where",
];

fn reserved(text: &str) -> Option<Kind> {
    RESERVED.iter().find(|&&word| word == text).map(|word| Kind::Reserved(word))
}

fn is_symbol(c: char) -> bool {
    "!#$%&*+./<=>?@\\^|-~:".contains(c)
}

/// An extension, and the pragma that names it.
type Extension = (Name, Span);

/// Gives the tokens, which finish with [`Kind::End`], and the extensions that `LANGUAGE` pragmas name.
pub fn tokens(text: &str, origin: Origin) -> Result<(Vec<Token>, Vec<Extension>)> {
    let mut lexer = Lexer { text, origin, at: 0, column: 1, starts_line: true, extensions: Vec::new() };
    let mut tokens = Vec::new();
    loop {
        lexer.skip_blanks(tokens.is_empty())?;
        let (start, column) = (lexer.at, lexer.column);
        let starts_line = std::mem::take(&mut lexer.starts_line);
        let (kind, qualifier, text) = lexer.token()?;
        let is_last = kind == Kind::End;
        tokens.push(Token { kind, qualifier, text: text.into(), span: lexer.span(start), column, starts_line });
        if is_last {
            return Ok((tokens, lexer.extensions));
        }
    }
}

struct Lexer<'a> {
    text: &'a str,
    origin: Origin,
    at: usize,
    column: u32,
    starts_line: bool,
    extensions: Vec<Extension>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn span(&self, start: usize) -> Span {
        let (start, end) = (start as u32, self.at as u32);
        match self.origin {
            Origin::User => Span { file: FileId::MAIN, start, end },
            Origin::Library(file) => Span { file, start, end },
            Origin::Derived(span) => span,
        }
    }

    fn error<T>(&self, start: usize, message: impl Into<String>) -> Result<T> {
        Err(Diagnostic::error(self.span(start), message))
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let taken = &self.rest()[..bytes];
        for c in taken.chars() {
            self.column = match c {
                '\n' => 1,
                '\t' => self.column.next_multiple_of(8) + 1,
                _ => self.column + 1,
            };
        }
        self.at += bytes;
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest().find(|c| !wanted(c)).unwrap_or(self.rest().len()))
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest().starts_with(prefix) && !self.take(prefix.len()).is_empty()
    }

    fn next_char(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| _ = self.take(c.len_utf8()))
    }

    fn skip_blanks(&mut self, in_header: bool) -> Result<()> {
        loop {
            let (start, rest) = (self.at, self.rest());
            if rest.starts_with(char::is_whitespace) {
                self.take_while(char::is_whitespace);
            } else if rest.starts_with("--") && !rest.trim_start_matches('-').starts_with(is_symbol) {
                self.take_while(|c| c != '\n');
            } else if rest.starts_with("{-") {
                self.block_comment(in_header)?;
            } else {
                return Ok(());
            }
            self.starts_line |= self.text[start..self.at].contains('\n');
        }
    }

    fn block_comment(&mut self, in_header: bool) -> Result<()> {
        let (start, mut depth) = (self.at, 0);
        loop {
            if self.eat("{-") {
                depth += 1;
            } else if self.eat("-}") {
                depth -= 1;
            } else if self.next_char().is_none() {
                self.at = start + 2;
                return self.error(start, "this comment has no end");
            }
            if depth == 0 {
                break;
            }
        }
        let pragma = self.text[start..self.at].strip_prefix("{-#").and_then(|inside| inside.strip_suffix("#-}"));
        let mut words = pragma.unwrap_or_default().split([' ', ',', '\n', '\t']).filter(|word| !word.is_empty());
        if in_header && words.next().is_some_and(|word| word.eq_ignore_ascii_case("LANGUAGE")) {
            let span = self.span(start);
            self.extensions.extend(words.map(|word| (word.into(), span)));
        }
        Ok(())
    }

    fn token(&mut self) -> Result<(Kind, Option<Name>, &'a str)> {
        let start = self.at;
        let kind = match self.rest().chars().next() {
            None => Kind::End,
            Some(first) if first.is_uppercase() => return Ok(self.qualified_name()),
            Some(first) if first.is_alphabetic() || first == '_' => reserved(self.word()).unwrap_or(Kind::Variable),
            Some('0'..='9') => Kind::Literal(self.number()?),
            Some('"' | '\'') => Kind::Literal(self.quoted()?),
            Some('[') if self.eat("[stencil2|") => {
                let Some(length) = self.rest().find("|]") else { return self.error(start, "this stencil has no `|]`") };
                return Ok((Kind::Stencil, None, &self.take(length + 2)[..length]));
            }
            Some(first) if is_symbol(first) => self.symbol(),
            Some(first) => match reserved(self.take(first.len_utf8())) {
                Some(kind) => kind,
                None => return self.error(start, format!("unexpected character {first:?}")),
            },
        };
        Ok((kind, None, &self.text[start..self.at]))
    }

    fn word(&mut self) -> &'a str {
        let has_primitives = self.origin != Origin::User;
        self.take_while(|c| c.is_alphanumeric() || c == '_' || c == '\'' || (c == '#' && has_primitives))
    }

    fn symbol(&mut self) -> Kind {
        let follows_operand = self.text[..self.at].ends_with(|c: char| c.is_alphanumeric() || ")]}_'\"".contains(c));
        let symbol = self.take_while(is_symbol);
        let clings = !self.rest().starts_with(|c: char| c.is_whitespace() || c == ')');
        match symbol {
            "!" if clings && !follows_operand => Kind::Reserved("!"),
            "~" if clings && !follows_operand => Kind::Reserved("~"),
            "@" => Kind::Reserved("@"),
            _ => reserved(symbol).unwrap_or(Kind::Operator),
        }
    }

    fn qualified_name(&mut self) -> (Kind, Option<Name>, &'a str) {
        let start = self.at;
        let (mut kind, mut name) = (Kind::Constructor, self.word());
        while kind == Kind::Constructor
            && let Some(first) = self.rest().strip_prefix('.').and_then(|rest| rest.chars().next())
            && (first.is_alphabetic() || first == '_' || is_symbol(first))
        {
            self.take(1);
            (kind, name) = match first {
                _ if first.is_uppercase() => (Kind::Constructor, self.word()),
                _ if is_symbol(first) => (Kind::Operator, self.take_while(is_symbol)),
                _ => (Kind::Variable, self.word()),
            };
        }
        let qualifier = self.text[start..self.at - name.len()].strip_suffix('.');
        let is_base = self.origin != Origin::User && qualifier == Some("Base");
        (kind, if is_base { Some(BASE.into()) } else { qualifier.map(Name::from) }, name)
    }

    fn digits(&mut self, radix: u32) -> String {
        self.take_while(|c| c.is_digit(radix) || c == '_').replace('_', "")
    }

    /// Takes one of the prefixes if a digit follows it.
    fn eat_before_digit(&mut self, prefixes: &[&'static str], radix: u32) -> Option<&'static str> {
        let fits = |prefix: &&str| {
            self.rest().strip_prefix(prefix).is_some_and(|rest| rest.starts_with(|c: char| c.is_digit(radix)))
        };
        prefixes.iter().copied().find(fits).inspect(|prefix| _ = self.take(prefix.len()))
    }

    fn number(&mut self) -> Result<Literal> {
        let start = self.at;
        let radix = [(["0x", "0X"], 16), (["0o", "0O"], 8), (["0b", "0B"], 2)]
            .into_iter()
            .find_map(|(prefixes, radix)| self.eat_before_digit(&prefixes, radix).map(|_| radix))
            .unwrap_or(10);
        let mut text = self.digits(radix);
        let whole = text.len();
        for prefixes in [&["."][..], &["e", "E", "e-", "E-", "e+", "E+"]] {
            if radix == 10
                && let Some(prefix) = self.eat_before_digit(prefixes, 10)
            {
                text = text + prefix + &self.digits(10);
            }
        }
        match i128::from_str_radix(&text, radix) {
            _ if text.len() > whole => Ok(Literal::Fraction(text.into())),
            Ok(value) => Ok(Literal::Integer(value)),
            Err(_) => self.error(start, "an integer literal of more than 127 bits is not supported"),
        }
    }

    fn quoted(&mut self) -> Result<Literal> {
        let (start, quote) = (self.at, self.next_char());
        let mut text = String::new();
        loop {
            match self.next_char() {
                None | Some('\n') => return self.error(start, "this quotation has no end"),
                Some('\\') => text.extend(self.escape()?),
                closing if closing == quote => break,
                other => text.extend(other),
            }
        }
        match (quote, &text.chars().collect::<Vec<_>>()[..]) {
            (Some('"'), _) => Ok(Literal::String(text.into())),
            (_, &[only]) => Ok(Literal::Char(only)),
            _ => self.error(start, "single quotes hold exactly one character"),
        }
    }

    fn escape(&mut self) -> Result<Option<char>> {
        let start = self.at - 1;
        if !self.take_while(char::is_whitespace).is_empty() {
            return if self.eat("\\") { Ok(None) } else { self.error(start, "a gap in a string ends with `\\`") };
        }
        let radix = [("", 10), ("x", 16), ("o", 8)]
            .into_iter()
            .find_map(|(prefix, radix)| self.eat_before_digit(&[prefix], radix).map(|_| radix));
        let meaning = match radix {
            Some(radix) => {
                u32::from_str_radix(self.take_while(|c| c.is_digit(radix)), radix).ok().and_then(char::from_u32)
            }
            None => match self.next_char() {
                Some('&') => return Ok(None),
                Some(same @ ('\\' | '"' | '\'')) => Some(same),
                letter => letter.and_then(|letter| "abtnvfr".find(letter)).map(|at| char::from(7 + at as u8)),
            },
        };
        if meaning.is_some() { Ok(meaning) } else { self.error(start, "this escape is not supported") }
    }
}

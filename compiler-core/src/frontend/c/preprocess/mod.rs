//! The preprocessor: files in, one list of tokens out.
//!
//! Tokens come from the innermost macro expansion, or else from the innermost open file. Directives run as the file
//! is read, so they are never seen in an expansion.

mod condition;
mod definition;
mod directives;
mod expand;
mod include;
mod macros;
mod pragma;
mod predefined;
mod preprocessor;

use bumpalo::Bump;

pub use self::preprocessor::Origin;
use self::preprocessor::Preprocessor;
use super::reporter::{Checked, Reporter};
use super::token::{Token, TokenKind};
use crate::options::Options;
use crate::source::{FileId, Sources, Span};

/// The tokens of `file`, up to and with an `End` token.
pub fn preprocess<'a>(
    arena: &'a Bump,
    (file, origin): (FileId, Origin),
    sources: &mut Sources,
    options: &Options,
    reporter: &mut Reporter,
) -> Checked<Vec<Token<'a>>> {
    let mut preprocessor = Preprocessor::new(arena, sources, options, reporter);
    let prelude = preprocessor.sources.add("<built-in>", &predefined::prelude(options.target));
    preprocessor.read(prelude, Origin::BuiltIn)?;
    if origin == Origin::User {
        let defines = preprocessor.sources.add("<command line>", &predefined::command_line(options));
        preprocessor.read(defines, Origin::User)?;
    }
    preprocessor.read(file, origin)?;

    let mut tokens = preprocessor.output;
    let end = tokens.last().map_or(Span::NONE, |last| Span { start: last.span.end, ..last.span });
    tokens.push(Token::new(TokenKind::End, "", end));
    Ok(tokens)
}

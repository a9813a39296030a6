//! The preprocessor: files in, one list of tokens out.
//!
//! Tokens come from the innermost macro expansion, or else from the innermost open file. Directives run as the file
//! is read, so they are never seen in an expansion.

mod condition;
mod directives;
mod expand;
mod include;
mod macros;
mod pragma;
mod predefined;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use self::directives::Conditional;
use self::expand::Expansion;
use self::macros::Macro;
use super::lexer::{Lexer, Problem};
use super::reporter::{Checked, MAX_TOKENS, Reporter};
use super::token::{self, Token, TokenKind};
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::source::{FileId, Sources, Span};

/// A macro may expand for ever and leave nothing behind, so the tokens handled on the way are limited too.
const MAX_WORK: usize = 4 * MAX_TOKENS;

/// Whose text a file is. Built-in files include only one another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    User,
    BuiltIn,
}

struct OpenFile<'a> {
    lexer: Lexer<'a>,
    id: FileId,
    origin: Origin,
    conditionals: Vec<Conditional>,
    /// What `#line` adds to `__LINE__`, and the string that it gives `__FILE__`.
    line_shift: i64,
    presumed_name: Option<&'a str>,
}

struct Preprocessor<'a, 'r> {
    arena: &'a Bump,
    sources: &'r mut Sources,
    options: &'r Options,
    reporter: &'r mut Reporter,
    macros: FxHashMap<&'a str, &'a Macro<'a>>,
    /// What `#pragma push_macro` has saved.
    saved_macros: FxHashMap<&'a str, Vec<Option<&'a Macro<'a>>>>,
    files: Vec<OpenFile<'a>>,
    /// Each file that has been included, ready to be read again.
    included: FxHashMap<String, (FileId, Lexer<'a>)>,
    once: FxHashSet<FileId>,
    expansions: Vec<Expansion<'a>>,
    /// A token that was read too early.
    lookahead: Option<Token<'a>>,
    output: Vec<Token<'a>>,
    counter: u32,
    work: usize,
    invisible_seen: FxHashSet<char>,
    /// Whether the length qualifiers are keywords: after `<lanewise.h>`, and outside pragmas.
    has_lengths: bool,
}

/// The tokens of `file`, up to and with an `End` token.
pub fn preprocess<'a>(
    arena: &'a Bump,
    (file, origin): (FileId, Origin),
    sources: &mut Sources,
    options: &Options,
    reporter: &mut Reporter,
) -> Checked<Vec<Token<'a>>> {
    let mut preprocessor = Preprocessor {
        arena,
        sources,
        options,
        reporter,
        macros: macros::dynamic(arena),
        saved_macros: FxHashMap::default(),
        files: Vec::new(),
        included: FxHashMap::default(),
        once: FxHashSet::default(),
        expansions: Vec::new(),
        lookahead: None,
        output: Vec::new(),
        counter: 0,
        work: 0,
        invisible_seen: FxHashSet::default(),
        has_lengths: false,
    };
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

impl<'a> Preprocessor<'a, '_> {
    fn read(&mut self, file: FileId, origin: Origin) -> Checked<()> {
        self.open(file, Lexer::new(self.arena, &self.sources.file(file).text, file), origin);
        while !self.files.is_empty() {
            let token = self.next_expanded()?;
            match token.kind {
                TokenKind::End => self.close_file(),
                TokenKind::Identifier if token.text == "_Pragma" => self.pragma_operator(token)?,
                _ => self.emit(token)?,
            }
        }
        Ok(())
    }

    fn open(&mut self, id: FileId, lexer: Lexer<'a>, origin: Origin) {
        self.files.push(OpenFile { lexer, id, origin, conditionals: Vec::new(), line_shift: 0, presumed_name: None });
    }

    fn close_file(&mut self) {
        for open in self.files.pop().into_iter().flat_map(|file| file.conditionals) {
            self.reporter.error(open.span, "this conditional has no `#endif`");
        }
    }

    fn file(&mut self) -> &mut OpenFile<'a> {
        self.files.last_mut().expect("tokens are read only while a file is open")
    }

    fn emit(&mut self, mut token: Token<'a>) -> Checked<()> {
        if token.is_identifier()
            && let Some(keyword) = token::keyword(token.text)
                .or((self.has_lengths && token::is_length_word(token.text)).then_some(token.text))
        {
            (token.kind, token.text) = (TokenKind::Keyword, keyword);
        }
        self.output.push(token);
        self.check_count(self.output.len(), token.span)
    }

    fn check_count(&mut self, tokens: usize, span: Span) -> Checked<()> {
        if tokens <= MAX_TOKENS && self.work <= MAX_WORK {
            return Ok(());
        }
        let message = format!("preprocessing goes past the limit of {} million tokens", MAX_TOKENS / 1_000_000);
        Err(self.reporter.fatal(Diagnostic::error(span, message)))
    }

    fn spend(&mut self, work: usize, span: Span) -> Checked<()> {
        self.work += work;
        self.check_count(work, span)
    }

    /// The next token of the file, after any directives.
    fn next_in_file(&mut self) -> Checked<Token<'a>> {
        loop {
            let token = self.file().lexer.next_token();
            self.report_lexer_problem();
            if !(token.starts_line && token.text == "#") {
                return Ok(token);
            }
            self.directive(token)?;
        }
    }

    fn report_lexer_problem(&mut self) {
        match self.file().lexer.problem.take() {
            Some(Problem::UnclosedComment(span)) => {
                self.reporter.fatal(Diagnostic::error(span, "this comment has no closing `*/`"));
            }
            // Pasted text has one on every line, and one message is enough.
            Some(Problem::Invisible(character, span)) if self.invisible_seen.insert(character) => {
                let mut diagnostic = token::stray_character(character, span);
                diagnostic.help = diagnostic.help.map(|help| help + ", here and wherever else it occurs");
                self.reporter.report(diagnostic);
            }
            _ => {}
        }
    }

    fn rest_of_line(&mut self) -> Vec<Token<'a>> {
        let lexer = &mut self.file().lexer;
        std::iter::from_fn(|| lexer.next_in_line()).collect()
    }
}

/// The tokens as they were written, with one space wherever there was any.
fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.after_space && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(token.text);
    }
    text
}

//! The preprocessor's state, and how it reads files and gives out tokens.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::{self, Macro};
use crate::diagnostic::Diagnostic;
use crate::frontend::c::lexer::{Lexer, Problem};
use crate::frontend::c::reporter::{Checked, MAX_TOKENS, Reporter};
use crate::frontend::c::token::{self, Token, TokenKind};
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

pub struct OpenFile<'a> {
    pub lexer: Lexer<'a>,
    pub id: FileId,
    pub origin: Origin,
    pub conditionals: Vec<Conditional>,
    /// What `#line` adds to `__LINE__`, and the string that it gives `__FILE__`.
    pub line_shift: i64,
    pub presumed_name: Option<&'a str>,
}

/// An `#if` whose `#endif` is still to come.
pub struct Conditional {
    pub span: Span,
    /// Whether one of its groups has been chosen.
    pub taken: bool,
    pub has_else: bool,
}

pub struct Expansion<'a> {
    pub tokens: std::vec::IntoIter<Token<'a>>,
    /// `None` for tokens that are expanded on their own, such as an argument. Nothing reads past their end.
    pub of: Option<&'a Macro<'a>>,
}

pub struct Preprocessor<'a, 'r> {
    pub arena: &'a Bump,
    pub sources: &'r mut Sources,
    pub options: &'r Options,
    pub reporter: &'r mut Reporter,
    pub macros: FxHashMap<&'a str, &'a Macro<'a>>,
    /// What `#pragma push_macro` has saved.
    pub saved_macros: FxHashMap<&'a str, Vec<Option<&'a Macro<'a>>>>,
    pub files: Vec<OpenFile<'a>>,
    /// Each file that has been included, ready to be read again.
    pub included: FxHashMap<String, (FileId, Lexer<'a>)>,
    pub once: FxHashSet<FileId>,
    pub expansions: Vec<Expansion<'a>>,
    /// A token that was read too early.
    pub lookahead: Option<Token<'a>>,
    pub output: Vec<Token<'a>>,
    pub counter: u32,
    pub work: usize,
    pub invisible_seen: FxHashSet<char>,
    /// Whether the length qualifiers are keywords: after `<lanewise.h>`, and outside pragmas.
    pub has_lengths: bool,
}

impl<'a, 'r> Preprocessor<'a, 'r> {
    pub fn new(arena: &'a Bump, sources: &'r mut Sources, options: &'r Options, reporter: &'r mut Reporter) -> Self {
        Self {
            arena,
            sources,
            options,
            reporter,
            macros: definition::dynamic(arena),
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
        }
    }

    pub fn read(&mut self, file: FileId, origin: Origin) -> Checked<()> {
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

    pub fn open(&mut self, id: FileId, lexer: Lexer<'a>, origin: Origin) {
        self.files.push(OpenFile { lexer, id, origin, conditionals: Vec::new(), line_shift: 0, presumed_name: None });
    }

    fn close_file(&mut self) {
        for open in self.files.pop().into_iter().flat_map(|file| file.conditionals) {
            self.reporter.error(open.span, "this conditional has no `#endif`");
        }
    }

    pub fn file(&mut self) -> &mut OpenFile<'a> {
        self.files.last_mut().expect("tokens are read only while a file is open")
    }

    pub fn emit(&mut self, mut token: Token<'a>) -> Checked<()> {
        if token.is_identifier()
            && let Some(keyword) = token::keyword(token.text)
                .or((self.has_lengths && token::is_length_word(token.text)).then_some(token.text))
        {
            (token.kind, token.text) = (TokenKind::Keyword, keyword);
        }
        self.output.push(token);
        self.check_count(self.output.len(), token.span)
    }

    pub fn check_count(&mut self, tokens: usize, span: Span) -> Checked<()> {
        if tokens <= MAX_TOKENS && self.work <= MAX_WORK {
            return Ok(());
        }
        let message = format!("preprocessing goes past the limit of {} million tokens", MAX_TOKENS / 1_000_000);
        Err(self.reporter.fatal(Diagnostic::error(span, message)))
    }

    pub fn spend(&mut self, work: usize, span: Span) -> Checked<()> {
        self.work += work;
        self.check_count(work, span)
    }

    /// The next token of the file, after any directives.
    pub fn next_in_file(&mut self) -> Checked<Token<'a>> {
        loop {
            let token = self.file().lexer.next_token();
            self.report_lexer_problem();
            if !(token.starts_line && token.text == "#") {
                return Ok(token);
            }
            self.directive(token)?;
        }
    }

    pub fn report_lexer_problem(&mut self) {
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

    pub fn rest_of_line(&mut self) -> Vec<Token<'a>> {
        let lexer = &mut self.file().lexer;
        std::iter::from_fn(|| lexer.next_in_line()).collect()
    }
}

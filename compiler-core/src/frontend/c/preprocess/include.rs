//! `#include`.

use std::borrow::Cow;

use super::preprocessor::{Origin, Preprocessor};
use crate::diagnostic::Diagnostic;
use crate::frontend::c::lexer::Lexer;
use crate::frontend::c::reporter::{Checked, MAX_NESTING};
use crate::frontend::c::token::{Token, spell};
use crate::frontend::c::{headers, library};
use crate::source::Span;

struct Found {
    path: String,
    text: Cow<'static, str>,
    origin: Origin,
}

impl<'a> Preprocessor<'a, '_> {
    /// include = "<" name ">" | string | token+
    pub(super) fn include(&mut self, directive: Token<'a>) -> Checked<()> {
        let bracketed = self.file().lexer.bracketed_name();
        let line = self.rest_of_line();
        self.report_lexer_problem();
        let (written, span) = match (bracketed, line.last().copied()) {
            (Some((written, span)), _) => (written.to_owned(), span),
            (None, Some(last)) => (spell(&self.expand_all(line.clone())?), line[0].span.to(last.span)),
            (None, None) => (String::new(), directive.span),
        };
        let Some((name, quoted)) = split_name(&written) else {
            let wanted = "a file name in quotes or angle brackets";
            let missing = Diagnostic::error(span, format!("`#include` needs {wanted}"));
            return Err(self.reporter.fatal(line.first().map_or(missing, |first| first.unexpected(wanted))));
        };
        let Some(found) = self.find(name, quoted && directive.text == "include") else {
            return Err(self.reporter.fatal(self.not_found(name, quoted, span)));
        };
        if self.files.len() > MAX_NESTING {
            return Err(self.reporter.too_deep(span, "includes"));
        }
        // Every reading costs time, even one in which a guard skips the whole file.
        self.work += 100 + found.text.len() / 16;
        self.check_count(0, span)?;
        let (id, lexer) = self.included.entry(found.path).or_insert_with_key(|path| {
            let id = match found.origin {
                Origin::User => self.sources.add_users(path, &found.text),
                Origin::BuiltIn => self.sources.add(path, &found.text),
            };
            (id, Lexer::new(self.arena, &self.sources.file(id).text, id))
        });
        let (id, lexer) = (*id, lexer.clone());
        // One file may be reached by several paths, so it is known by its text.
        let text = &self.sources.file(id).text;
        if !self.once.iter().any(|&seen| self.sources.file(seen).text == *text) {
            self.open(id, lexer, found.origin);
        }
        Ok(())
    }

    pub(super) fn has_include(&mut self, written: &str) -> Option<bool> {
        split_name(written).map(|(name, quoted)| self.find(name, quoted).is_some())
    }

    /// The built-in headers go before the user's, unless the name is in quotes. A system's own would not compile.
    fn find(&mut self, name: &str, quoted: bool) -> Option<Found> {
        let built_in =
            |text: &'static str| Found { path: format!("<{name}>"), text: text.into(), origin: Origin::BuiltIn };
        let from = self.file().id;
        if self.file().origin == Origin::BuiltIn {
            return quoted.then(|| library::file(name)).flatten().or_else(|| headers::find(name)).map(built_in);
        }
        let users = || {
            let (path, text) = self.options.includes.as_ref()?.find(name, &self.sources.file(from).name, quoted)?;
            Some(Found { path, text: text.into(), origin: Origin::User })
        };
        if quoted && name != "lanewise.h" {
            users().or_else(|| headers::find(name).map(built_in))
        } else {
            headers::find(name).map(built_in).or_else(users)
        }
    }

    fn not_found(&self, name: &str, quoted: bool, span: Span) -> Diagnostic {
        if let Some(refusal) = headers::refusal(name, span) {
            return refusal;
        }
        let help = match (&self.options.includes, quoted) {
            (None, _) => "only the built-in headers can be included here: paste in the declarations that you need",
            (Some(_), true) => "name its folder with `-I`",
            (Some(_), false) => "it is not built in: name its folder with `-I`, or declare what you need from it",
        };
        Diagnostic::error(span, format!("cannot find the header `{name}`")).with_help(help)
    }
}

/// The name in `"name"` or `<name>`, and whether it is the first.
fn split_name(written: &str) -> Option<(&str, bool)> {
    let quoted = written.starts_with('"');
    let (open, close) = if quoted { ('"', '"') } else { ('<', '>') };
    Some((written.strip_prefix(open)?.split_once(close)?.0.trim(), quoted))
}

//! `#define`.

use rustc_hash::FxHashMap;

use super::definition::{Form, Macro, Piece};
use super::preprocessor::Preprocessor;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::{Token, TokenKind};
use crate::source::Span;

impl<'a> Preprocessor<'a, '_> {
    /// define = name ("(" parameters ")")? token*
    pub(super) fn define(&mut self, directive: Token<'a>, line: &[Token<'a>]) -> Checked<()> {
        let name = self.macro_name(directive, line)?;
        let mut params = FxHashMap::default();
        let (form, body) = match &line[1..] {
            [open, rest @ ..] if open.text == "(" && !open.after_space => self.parameters(*open, rest, &mut params)?,
            body => (Form::Object, body),
        };
        let pieces = body.iter().map(|&token| Piece { token, param: params.get(token.text).copied() });
        let body: &[Piece] = self.arena.alloc_slice_fill_iter(pieces);
        self.check_operators(body, form)?;

        let new = self.arena.alloc(Macro { form, body, span: name.span, active: false.into() });
        if let Some(old) = self.macros.insert(name.text, new)
            && !self.is_built_in(old.span)
            && !self.is_built_in(name.span)
            && (old.form != form || !old.body.iter().map(Piece::meaning).eq(body.iter().map(Piece::meaning)))
        {
            let warning = Diagnostic::warning(name.span, format!("the macro `{}` is redefined", name.text));
            self.reporter.report(warning.with_related(old.span, "first defined here"));
        }
        Ok(())
    }

    fn is_built_in(&self, span: Span) -> bool {
        span.is_none() || self.sources.file(span.file).name.starts_with('<')
    }

    pub(super) fn macro_name(&mut self, directive: Token<'a>, line: &[Token<'a>]) -> Checked<Token<'a>> {
        match line.first() {
            Some(&name) if name.is_identifier() && name.text != "defined" => Ok(name),
            Some(other) => Err(self.reporter.report(other.unexpected("a macro name"))),
            None => Err(self.reporter.error(directive.span, format!("`#{}` needs a macro name", directive.text))),
        }
    }

    /// parameters = (name ",")* (name | name? "...")?
    fn parameters<'t>(
        &mut self,
        open: Token<'a>,
        line: &'t [Token<'a>],
        params: &mut FxHashMap<&'a str, usize>,
    ) -> Checked<(Form, &'t [Token<'a>])> {
        let Some(close) = line.iter().position(|token| token.text == ")") else {
            return Err(self.reporter.error(open.span, "the macro's parameter list has no closing `)`"));
        };
        let mut variadic = false;
        for param in line[..close].split(|token| token.text == ",").filter(|_| close > 0) {
            let name = match param {
                [dots] if dots.text == "..." && !variadic => "__VA_ARGS__",
                [name] if name.is_identifier() && !variadic => name.text,
                [name, dots] if name.is_identifier() && dots.text == "..." && !variadic => name.text,
                _ => {
                    let span = param.first().unwrap_or(&open).span;
                    return Err(self.reporter.error(span, "a macro's parameters are names, with commas between them"));
                }
            };
            variadic = param.iter().any(|token| token.text == "...");
            if params.insert(name, params.len()).is_some() {
                return Err(self.reporter.error(param[0].span, format!("the parameter `{name}` appears twice")));
            }
        }
        Ok((Form::Function { params: params.len(), variadic }, &line[close + 1..]))
    }

    fn check_operators(&mut self, body: &[Piece], form: Form) -> Checked<()> {
        for (at, Piece { token, .. }) in body.iter().enumerate() {
            let operand = body.get(at + 1).is_some_and(|next| next.param.is_some() || next.token.text == "__VA_OPT__");
            let problem = match (token.kind, token.text) {
                (TokenKind::Punctuator, "##") if at == 0 || at + 1 == body.len() => "`##` needs a token on each side",
                (TokenKind::Punctuator, "#") if form != Form::Object && !operand => {
                    "`#` must be followed by a parameter of the macro"
                }
                _ => continue,
            };
            return Err(self.reporter.error(token.span, problem));
        }
        Ok(())
    }
}

impl<'a> Piece<'a> {
    fn meaning(&self) -> Result<usize, &'a str> {
        self.param.ok_or(self.token.text)
    }
}

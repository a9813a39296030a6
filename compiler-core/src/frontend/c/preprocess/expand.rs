//! Macro expansion.
//!
//! A macro is active while its expansion is on the stack. Its name, read in that time, is painted and stays as it is.

use super::definition::{Form, Macro, Piece};
use super::preprocessor::{Expansion, Preprocessor};
use crate::diagnostic::Diagnostic;
use crate::frontend::c::lexer::Lexer;
use crate::frontend::c::reporter::{Checked, MAX_NESTING};
use crate::frontend::c::token::{Token, TokenKind, spell};
use crate::source::Span;

/// One use of a macro.
struct Invocation<'a> {
    span: Span,
    form: Form,
    args: Vec<Vec<Token<'a>>>,
    /// Each argument with its macros expanded, once that is needed.
    expanded: Vec<Option<Vec<Token<'a>>>>,
}

impl<'a> Preprocessor<'a, '_> {
    pub(super) fn next_unexpanded(&mut self) -> Checked<Token<'a>> {
        if let Some(token) = self.lookahead.take() {
            return Ok(token);
        }
        while let Some(expansion) = self.expansions.last_mut() {
            if let Some(mut token) = expansion.tokens.next() {
                token.painted |= token.is_identifier() && self.macros.get(token.text).is_some_and(|m| m.active.get());
                return Ok(token);
            }
            let Some(finished) = expansion.of else { return Ok(Token::new(TokenKind::End, "", Span::NONE)) };
            finished.active.set(false);
            self.expansions.pop();
        }
        self.next_in_file()
    }

    pub(super) fn next_expanded(&mut self) -> Checked<Token<'a>> {
        loop {
            let token = self.next_unexpanded()?;
            let definition = if token.is_identifier() && !token.painted { self.macros.get(token.text) } else { None };
            let Some(&definition) = definition else { return Ok(token) };
            match definition.form {
                Form::Object => self.expand(token, definition, Vec::new(), token.span)?,
                Form::Function { params, variadic } => {
                    let next = self.next_unexpanded()?;
                    if next.text != "(" {
                        self.lookahead = Some(next);
                        return Ok(token);
                    }
                    let (args, span) = self.arguments(token, definition, params, variadic)?;
                    self.expand(token, definition, args, span)?;
                }
                form => return Ok(self.dynamic_value(token, form)),
            }
        }
    }

    /// Reads `tokens` with `read`, as if nothing came after them.
    pub(super) fn isolated<T>(
        &mut self,
        tokens: Vec<Token<'a>>,
        read: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let depth = self.expansions.len();
        if let Some(first) = tokens.first() {
            self.check_depth(first.span)?;
            self.spend(tokens.len(), first.span)?;
        }
        self.expansions.push(Expansion { tokens: tokens.into_iter(), of: None });
        let result = read(self);
        self.lookahead = None;
        self.expansions.drain(depth..).filter_map(|left| left.of).for_each(|left| left.active.set(false));
        result
    }

    pub(super) fn expand_all(&mut self, tokens: Vec<Token<'a>>) -> Checked<Vec<Token<'a>>> {
        self.isolated(tokens, |this| {
            let mut expanded = Vec::new();
            loop {
                let token = this.next_expanded()?;
                if token.kind == TokenKind::End {
                    return Ok(expanded);
                }
                expanded.push(token);
                this.check_count(expanded.len(), token.span)?;
            }
        })
    }

    fn check_depth(&mut self, span: Span) -> Checked<()> {
        if self.expansions.len() >= MAX_NESTING { Err(self.reporter.too_deep(span, "macros")) } else { Ok(()) }
    }

    fn dynamic_value(&mut self, token: Token<'a>, form: Form) -> Token<'a> {
        let (kind, text) = match form {
            Form::Line => {
                let line = i64::from(self.sources.line(token.span)) + self.file().line_shift;
                (TokenKind::Number, line.max(0).to_string())
            }
            Form::File => {
                let presumed = self.file().presumed_name.map(str::to_owned);
                (TokenKind::String, presumed.unwrap_or_else(|| quote(&self.sources.file(token.span.file).name)))
            }
            Form::Counter => {
                self.counter += 1;
                (TokenKind::Number, (self.counter - 1).to_string())
            }
            Form::Object | Form::Function { .. } | Form::Query => return token,
        };
        Token { kind, text: self.arena.alloc_str(&text), ..token }
    }

    /// The arguments after the `(`, and the span of the whole use.
    fn arguments(
        &mut self,
        name: Token<'a>,
        definition: &Macro,
        params: usize,
        variadic: bool,
    ) -> Checked<(Vec<Vec<Token<'a>>>, Span)> {
        let (mut args, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        let span = loop {
            let token = self.next_unexpanded()?;
            self.spend(1, name.span)?;
            match token.text {
                _ if token.kind == TokenKind::End => {
                    let message = format!("the arguments of the macro `{}` have no closing `)`", name.text);
                    return Err(self.reporter.fatal(Diagnostic::error(name.span, message)));
                }
                ")" if depth == 0 => break name.span.to(token.span),
                "," if depth == 0 && !(variadic && args.len() + 1 == params) => args.push(std::mem::take(&mut current)),
                text => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    current.push(token);
                }
            }
        };
        if params > 0 || !current.is_empty() || !args.is_empty() {
            args.push(current);
        }
        if variadic && args.len() + 1 == params {
            args.push(Vec::new());
        }
        if args.len() != params {
            let (least, needed) = if variadic { ("at least ", params - 1) } else { ("", params) };
            let plural = if needed == 1 { "" } else { "s" };
            let message =
                format!("the macro `{}` takes {least}{needed} argument{plural}, not {}", name.text, args.len());
            return Err(self
                .reporter
                .fatal(Diagnostic::error(span, message).with_related(definition.span, "defined here")));
        }
        Ok((args, span))
    }

    fn expand(&mut self, name: Token, definition: &'a Macro<'a>, args: Vec<Vec<Token<'a>>>, span: Span) -> Checked<()> {
        self.check_depth(span)?;
        let mut invocation = Invocation { span, form: definition.form, expanded: vec![None; args.len()], args };
        let mut tokens = self.substitute(definition.body, &mut invocation)?;
        if let Some(first) = tokens.first_mut() {
            (first.after_space, first.starts_line) = (name.after_space, name.starts_line);
        }
        definition.active.set(true);
        self.expansions.push(Expansion { tokens: tokens.into_iter(), of: Some(definition) });
        Ok(())
    }

    /// The body, with the arguments put in and `#` and `##` applied.
    fn substitute(&mut self, mut body: &[Piece<'a>], invocation: &mut Invocation<'a>) -> Checked<Vec<Token<'a>>> {
        let mut tokens: Vec<Token> = Vec::with_capacity(body.len());
        // Where the tokens start that a `##` would take as its left side.
        let mut left_start = 0;
        while let [first, rest @ ..] = body {
            let pasting = first.token.text == "##" && !rest.is_empty();
            body = if pasting { rest } else { body };
            let (piece, start) = (body[0], tokens.len());
            self.operand(&mut body, pasting, invocation, &mut tokens)?;
            self.spend(tokens.len() - start + 1, invocation.span)?;
            self.check_count(tokens.len(), invocation.span)?;
            if let Some(first) = tokens.get_mut(start).filter(|_| !pasting) {
                first.after_space = piece.token.after_space;
            }
            if !pasting {
                left_start = start;
            } else if start > left_start {
                self.join(&mut tokens, start, piece.param.is_some() && piece.param == invocation.variadic_param())?;
            }
        }
        Ok(tokens)
    }

    /// Appends what the start of `body` stands for, and steps over it.
    ///
    /// operand = "#" operand | "__VA_OPT__" "(" token* ")" | parameter | token
    fn operand(
        &mut self,
        body: &mut &[Piece<'a>],
        raw: bool,
        invocation: &mut Invocation<'a>,
        tokens: &mut Vec<Token<'a>>,
    ) -> Checked<()> {
        let Some(&Piece { token, param }) = body.split_off_first() else { return Ok(()) };
        match (param, invocation.variadic_param()) {
            (Some(param), _) if raw || body.first().is_some_and(|next| next.token.text == "##") => {
                tokens.extend(&invocation.args[param]);
            }
            (Some(param), _) => tokens.extend(self.expanded_argument(invocation, param)?),
            (None, _) if token.text == "#" && invocation.form != Form::Object => {
                let mut operand = Vec::new();
                self.operand(body, true, invocation, &mut operand)?;
                tokens.push(self.stringize(&operand, invocation.span)?);
            }
            (None, Some(rest)) if token.text == "__VA_OPT__" => {
                let inside = self.optional_part(token, body)?;
                if !self.expanded_argument(invocation, rest)?.is_empty() {
                    tokens.extend(self.substitute(inside, invocation)?);
                }
            }
            (None, _) => tokens.push(Token { span: invocation.span, ..token }),
        }
        Ok(())
    }

    fn expanded_argument<'i>(&mut self, invocation: &'i mut Invocation<'a>, param: usize) -> Checked<&'i [Token<'a>]> {
        Ok(match &mut invocation.expanded[param] {
            Some(tokens) => tokens,
            empty => empty.insert(self.expand_all(invocation.args[param].clone())?),
        })
    }

    /// What stands in the parentheses after `__VA_OPT__`.
    fn optional_part<'p>(&mut self, keyword: Token, body: &mut &'p [Piece<'a>]) -> Checked<&'p [Piece<'a>]> {
        let mut depth = 0;
        for (at, piece) in body.iter().enumerate() {
            depth += i32::from(piece.token.text == "(") - i32::from(piece.token.text == ")");
            if piece.token.text == keyword.text || (at == 0 && depth != 1) {
                break;
            } else if depth == 0 {
                let inside = &body[1..at];
                *body = &body[at + 1..];
                return Ok(inside);
            }
        }
        let message = "`__VA_OPT__` must be followed by parentheses with no other `__VA_OPT__` in them";
        Err(self.reporter.fatal(Diagnostic::error(keyword.span, message)))
    }

    fn stringize(&mut self, tokens: &[Token], span: Span) -> Checked<Token<'a>> {
        self.spend(tokens.iter().map(|token| token.text.len()).sum(), span)?;
        let escaped: Vec<String> = tokens.iter().map(|token| escape(token.text)).collect();
        let tokens = tokens.iter().zip(&escaped).map(|(&token, text)| match token.text {
            "\\" => token,
            _ => Token { text, ..token },
        });
        let text = format!("\"{}\"", spell(&tokens.collect::<Vec<_>>()));
        Ok(Token::new(TokenKind::String, self.arena.alloc_str(&text), span))
    }

    /// Applies a `##` whose right side starts at `right`.
    fn join(&mut self, tokens: &mut Vec<Token<'a>>, right: usize, variadic: bool) -> Checked<()> {
        let left = tokens[right - 1];
        if variadic && left.text == "," {
            // GNU C drops the comma of `, ## __VA_ARGS__` when there are no arguments.
            tokens.truncate(if tokens.len() == right { right - 1 } else { tokens.len() });
        } else if let Some(&next) = tokens.get(right) {
            let text = self.arena.alloc_str(&[left.text, next.text].concat());
            self.spend(text.len(), left.span)?;
            let mut lexer = Lexer::of_line(text, left.span.file);
            let (joined, more) = (lexer.next_token(), lexer.next_token());
            if joined.kind == TokenKind::End || more.kind != TokenKind::End {
                let message = format!("pasting {} and {} does not give a token", left.describe(), next.describe());
                self.reporter.error(left.span.to(next.span), message);
                return Ok(());
            }
            let span = left.span.to(next.span);
            tokens[right - 1] = Token { kind: joined.kind, text: joined.text, span, painted: false, ..left };
            tokens.remove(right);
        }
        Ok(())
    }
}

impl Invocation<'_> {
    fn variadic_param(&self) -> Option<usize> {
        if let Form::Function { params, variadic: true } = self.form { Some(params - 1) } else { None }
    }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}

fn quote(text: &str) -> String {
    format!("\"{}\"", escape(text))
}

//! The expressions of `#if`, in which every number has 64 bits.

use super::preprocessor::Preprocessor;
use crate::frontend::c::constant::integer_operation;
use crate::frontend::c::literal::{self, Number};
use crate::frontend::c::parse;
use crate::frontend::c::reporter::{Checked, MAX_NESTING, Reporter};
use crate::frontend::c::token::{Token, TokenKind, spell};
use crate::frontend::c::tree::{Infix, Operator};
use crate::frontend::c::types::Int;
use crate::target::Target;

impl<'a> Preprocessor<'a, '_> {
    pub(super) fn condition(&mut self, directive: Token<'a>, line: Vec<Token<'a>>) -> Checked<bool> {
        let end = Token::new(TokenKind::PragmaEnd, "", line.last().unwrap_or(&directive).span);
        let tokens = self.isolated(line, Self::answer_queries)?;
        let mut reader =
            Reader { tokens: &tokens, end, target: self.options.target, reporter: self.reporter, depth: 0 };
        let value = reader.conditional(true)?;
        reader.expect("", "an operator")?;
        Ok(value.bits != 0)
    }

    /// The line with its macros expanded, and with 0 or 1 for each `defined` and its like.
    fn answer_queries(&mut self) -> Checked<Vec<Token<'a>>> {
        let mut tokens = Vec::new();
        loop {
            let token = self.next_expanded()?;
            let answer = match token.text {
                _ if token.kind == TokenKind::End => return Ok(tokens),
                "defined" | "__has_include" | "__has_attribute" | "__has_c_attribute" | "__has_builtin" => {
                    self.query(token)?
                }
                _ => {
                    tokens.push(token);
                    self.check_count(tokens.len(), token.span)?;
                    continue;
                }
            };
            tokens.push(Token::new(TokenKind::Number, if answer { "1" } else { "0" }, token.span));
        }
    }

    /// query = "defined" name | name "(" token* ")"
    fn query(&mut self, query: Token<'a>) -> Checked<bool> {
        let mut operand = vec![self.next_unexpanded()?];
        let mut closed = query.text == "defined";
        if operand[0].text == "(" {
            operand.clear();
            closed = loop {
                let token = if query.text == "defined" { self.next_unexpanded()? } else { self.next_expanded()? };
                if token.text == ")" || token.kind == TokenKind::End {
                    break token.text == ")";
                }
                operand.push(token);
            };
        }
        let answer = match (query.text, &operand[..]) {
            _ if !closed => None,
            ("defined", [name]) if name.is_identifier() => Some(self.macros.contains_key(name.text)),
            ("__has_include", _) => self.has_include(&spell(&operand)),
            ("__has_builtin", [name]) => Some(parse::has_builtin(name.text)),
            ("__has_attribute" | "__has_c_attribute", [.., name]) => Some(parse::has_attribute(name.text)),
            _ => None,
        };
        answer.ok_or_else(|| self.reporter.error(query.span, format!("`{}` must be followed by a name", query.text)))
    }
}

#[derive(Clone, Copy)]
struct Integer {
    bits: u64,
    signed: bool,
}

impl From<bool> for Integer {
    fn from(truth: bool) -> Self {
        Self { bits: truth.into(), signed: true }
    }
}

/// Evaluates as it reads. Where `live` is false the value is not used, and a division by zero is no error.
struct Reader<'t, 'a> {
    tokens: &'t [Token<'a>],
    end: Token<'a>,
    target: Target,
    reporter: &'t mut Reporter,
    depth: usize,
}

impl<'a> Reader<'_, 'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens.first().copied().unwrap_or(self.end)
    }

    fn advance(&mut self) -> Token<'a> {
        self.tokens.split_off_first().copied().unwrap_or(self.end)
    }

    fn expect(&mut self, text: &str, wanted: &str) -> Checked<()> {
        let token = self.advance();
        if token.text == text { Ok(()) } else { Err(self.reporter.report(token.unexpected(wanted))) }
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Checked<Integer>) -> Checked<Integer> {
        if self.depth == MAX_NESTING {
            return Err(self.reporter.too_deep(self.peek().span, "expressions"));
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    /// conditional = binary ("?" conditional ":" conditional)?
    fn conditional(&mut self, live: bool) -> Checked<Integer> {
        let condition = self.binary(0, live)?;
        if self.peek().text != "?" {
            return Ok(condition);
        }
        self.advance();
        let holds = condition.bits != 0;
        let then = self.nested(|this| this.conditional(live && holds))?;
        self.expect(":", "`:`")?;
        let otherwise = self.nested(|this| this.conditional(live && !holds))?;
        Ok(Integer { bits: if holds { then.bits } else { otherwise.bits }, signed: then.signed && otherwise.signed })
    }

    /// binary = unary (operator unary)*, with the operators that bind tighter than `floor`
    fn binary(&mut self, floor: u8, live: bool) -> Checked<Integer> {
        let mut left = self.unary(live)?;
        while let Some(infix) = Infix::from_text(self.peek().text).filter(|infix| infix.precedence() > floor) {
            let span = self.advance().span;
            let decided = matches!((infix, left.bits != 0), (Infix::And, false) | (Infix::Or, true));
            let right = self.nested(|this| this.binary(infix.precedence(), live && !decided))?;
            left = match infix {
                Infix::And | Infix::Or => (if decided { left.bits } else { right.bits } != 0).into(),
                Infix::Plain(op) => {
                    let signed = left.signed && (right.signed || op.is_shift());
                    let bits = match integer_operation(op, Int { signed, ..Int::LONG_LONG }, left.bits, right.bits) {
                        None if live && matches!(op, Operator::Div | Operator::Rem) => {
                            return Err(self.reporter.error(span, "division by zero in `#if`"));
                        }
                        bits => bits.unwrap_or(0),
                    };
                    Integer { bits, signed: signed || op.is_comparison() }
                }
            };
        }
        Ok(left)
    }

    /// unary = ("+" | "-" | "~" | "!") unary | "(" conditional ")" | number | character | name
    fn unary(&mut self, live: bool) -> Checked<Integer> {
        let token = self.advance();
        if token.text == "(" {
            let value = self.nested(|this| this.conditional(live))?;
            return self.expect(")", "`)`").map(|()| value);
        }
        if !matches!(token.text, "+" | "-" | "~" | "!") {
            return self.literal(token);
        }
        let value = self.nested(|this| this.unary(live))?;
        Ok(match token.text {
            "-" => Integer { bits: value.bits.wrapping_neg(), ..value },
            "~" => Integer { bits: !value.bits, ..value },
            "!" => (value.bits == 0).into(),
            _ => value,
        })
    }

    fn literal(&mut self, token: Token) -> Checked<Integer> {
        let value = match token.kind {
            TokenKind::Identifier => Ok((token.text == "true").into()),
            TokenKind::Character => {
                literal::character(token.text, self.target).map(|(bits, _)| Integer { bits, signed: true })
            }
            TokenKind::Number => literal::number(token.text, self.target).and_then(|number| match number {
                Number::Int(bits, _) => {
                    Ok(Integer { bits, signed: bits >> 63 == 0 && !token.text.contains(['u', 'U']) })
                }
                _ => Err("`#if` takes only integers".to_owned()),
            }),
            _ => return Err(self.reporter.report(token.unexpected("a value"))),
        };
        value.map_err(|message| self.reporter.error(token.span, message))
    }
}
